"""Priors, extrinsic values, the word's posteriors and max-log, beside sums over all messages."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

from cnecc import ConvolutionalCode, InputError

from helpers import all_messages

CODES = [
    ("1+z^2, 1+z+z^2", 2),
    ("1+z+z^4, 1+z^2+z^3+z^4", 2),
    ("1, (1+z^2)/(1+z+z^2)", 2),
    ("1+z, z, 1; z^2, 1, 1+z", 2),
    ("1, 0, 1/(1+z+z^2); 0, 1, z/(1+z+z^2)", 2),
    ("1, 0, 1", 2),
    ("1, (1+2z)/(1+z)", 3),
    ("1+2z, 1+3z, 1", 4),
]
CODE = ConvolutionalCode(CODES[0][0])
QUESTIONS = [
    {"of": of, "extrinsic": extrinsic, "algorithm": algorithm}
    for of, extrinsic, algorithm in itertools.product(
        ["message", "word"], [False, True], ["exact", "max-log"]
    )
]


def brute_force(code, soft, prior, *, of, extrinsic, algorithm, **options):
    q = code.field.order
    add = np.maximum if algorithm == "max-log" else np.logaddexp
    messages = all_messages(q, len(prior))
    symbols = np.hstack([messages, code.encode(messages, **options)])
    costs = np.concatenate([prior, soft])
    if q == 2:
        costs = np.maximum(np.stack([-costs, costs], axis=1), 0)
    places = np.arange(len(costs))
    logs = -costs[places, symbols]
    masses = []
    for place in places[: len(prior)] if of == "message" else places[len(prior) :]:
        paths = logs[:, (places != place) | (not extrinsic)].sum(axis=1)
        masses.append(
            [add.reduce(paths[symbols[:, place] == a], initial=-np.inf) for a in range(q)]
        )
    masses = np.array(masses)
    return masses[:, 0] - masses[:, 1] if q == 2 else add.reduce(masses, 1)[:, None] - masses


def soft_values(rng, q, symbols, share_certain):
    certain = rng.random(symbols.shape) < share_certain
    if q == 2:
        return np.where(certain, np.inf * (1 - 2.0 * symbols), rng.normal(0, 3, symbols.shape))
    ruled_out = certain[..., None] & (np.arange(q) != symbols[..., None])
    return np.where(ruled_out, np.inf, rng.normal(0, 3, ruled_out.shape))


def check(rng, code, share_certain, **options):
    q = code.field.order
    message = rng.integers(0, q, 5 if code.k == 1 else 8)
    soft = soft_values(rng, q, code.encode(message, **options), share_certain)
    prior = soft_values(rng, q, message, share_certain)
    for question, given in itertools.product(QUESTIONS, [prior, None]):
        found = code.posteriors(soft, prior=given, **question, **options)
        known = np.zeros_like(prior) if given is None else prior
        expected = brute_force(code, soft, known, **question, **options)
        tolerance = 1e-9 if question["algorithm"] == "exact" else 2e-4
        assert_allclose(found, expected, rtol=0, atol=tolerance, equal_nan=False)


@pytest.mark.parametrize("share_certain", [0, 0.25])
@pytest.mark.parametrize("termination", ["zero-tail", "truncated", "tail-biting"])
@pytest.mark.parametrize(("generator", "q"), CODES)
def test_against_brute_force(rng, generator, q, termination, share_certain):
    check(rng, ConvolutionalCode(generator, q), share_certain, termination=termination)


@pytest.mark.parametrize("share_certain", [0, 0.25, 1])
@pytest.mark.parametrize("termination", ["zero-tail", "truncated", "tail-biting"])
def test_punctured_and_inverted(core, rng, termination, share_certain):
    options = {"termination": termination, "puncture": [[1, 0, 1], [1, 1, 0]]}
    check(rng, CODE, share_certain, invert=[0, 1], **options)
    check(rng, ConvolutionalCode("1+z, 2+z", 3), share_certain, **options)


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_batch_with_erasures_and_a_shared_prior(rng, question):
    llr, prior = rng.normal(size=(2, 35, 12)), rng.normal(size=(35, 4))
    erased = rng.random(llr.shape) < 0.2
    given = np.where(erased, np.nan, llr)
    found = CODE.posteriors(given, prior=prior, erasures=erased, workers=2, **question)
    for i, j in [(0, 0), (0, 34), (1, 9), (1, 34)]:
        expected = brute_force(CODE, (llr * ~erased)[i, j], prior[j], **question)
        assert_allclose(found[i, j], expected, atol=1e-5)


def test_a_huge_prior_leaves_its_extrinsic_value_its_digits(rng):
    llr = rng.normal(size=12)
    for algorithm in ("exact", "max-log"):
        plain = CODE.posteriors(llr, algorithm=algorithm)
        found = CODE.posteriors(llr, prior=[0, 1e20, 0, 0], extrinsic=True, algorithm=algorithm)
        assert found[1] == pytest.approx(plain[1], abs=1e-5)


def test_the_signs_of_max_log_are_the_likeliest_message(rng):
    code = ConvolutionalCode.from_octal("171, 133", "matlab")
    word = code.encode(rng.integers(0, 2, (9, 5000)))
    llr = 1 - 2.0 * word + rng.normal(0, 0.9, word.shape)
    found = code.posteriors(llr, algorithm="max-log")
    clear = abs(found) > 1e-3
    assert clear.mean() > 0.99
    assert ((found < 0) == code.decode_soft(llr, precise=True))[clear].all()


def test_frames_with_no_message():
    assert CODE.posteriors([-1.0] * 4, prior=[], extrinsic=True).shape == (0,)
    assert CODE.posteriors([-1.0] * 4, prior=[], of="word").tolist() == [np.inf] * 4
    assert CODE.posteriors(np.zeros((0, 8)), prior=[1, 2], of="word").shape == (0, 8)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({"prior": [1.0] * 6}, r"in the shape \(4,\) and not \(6,\)"),
        ({"prior": [[1.0] * 4] * 2}, "in the shape"),
        ({"prior": [0, np.nan, 0, 0]}, "the prior holds a NaN"),
        ({"prior": np.ones(4, np.uint8)}, "the prior is unsigned"),
        ({"of": "codeword"}, "did you mean 'word'"),
        ({"algorithm": "maxlog"}, "did you mean 'max-log'"),
    ],
)
def test_bad_input(options, complaint):
    with pytest.raises(InputError, match=complaint):
        CODE.posteriors([-1.0] * 12, **options)


@pytest.mark.parametrize("question", QUESTIONS)
@pytest.mark.parametrize("termination", ["zero-tail", "tail-biting"])
def test_a_prior_that_contradicts_the_word(termination, question):
    llr = np.inf * (1 - 2.0 * CODE.encode([1, 0, 1, 1], termination=termination))
    with pytest.raises(InputError, match="and priors rule out every codeword"):
        CODE.posteriors(llr, prior=[np.inf, 0, 0, 0], termination=termination, **question)
