from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cnecc
from cnecc import ConvolutionalCode, InputError

from helpers import all_messages

CODES = [
    ("1+z^2, 1+z+z^2", 2),
    ("1, (1+z^2)/(1+z+z^2)", 2),
    ("1+z, z, 1; z^2, 1, 1+z+z^2", 2),
    ("1, 0, 1/(1+z+z^2); 0, 1, z/(1+z+z^2)", 2),
    ("1+z, 1+z^2", 2),
    ("1, 1, 1", 2),
    ("1+z, 2+z+z^2", 3),
    ("1, (1+2z)/(1+z)", 3),
    ("1+2z, 1+3z, 1", 4),
]
NASA = ConvolutionalCode.from_octal("171, 133", "matlab")
cached_messages = cache(all_messages)


def brute_force(code, soft, length, **options):
    q, messages = code.field.order, cached_messages(code.field.order, length)
    words = code.encode(messages, **options)
    costs = np.maximum(np.stack([-soft, soft], axis=1), 0) if q == 2 else soft
    logs = -costs[np.arange(words.shape[1]), words].sum(axis=1)
    by_value = np.argsort(messages.T, kind="stable").reshape(length, q, -1)
    masses = np.logaddexp.reduce(logs[by_value], axis=2)
    return masses[:, 0] - masses[:, 1] if q == 2 else np.logaddexp.reduce(logs) - masses


def noise(rng, code, *shape):
    return rng.normal(size=(*shape, *[code.field.order] * (code.field.order > 2)))


def test_lin_and_costello():
    llr = [-0.8, -0.1, -1, 0.5, 1.8, -1.1, -1.6, 1.6]
    assert_allclose(
        ConvolutionalCode("1, 1/(1+z)").posteriors(llr), [-0.478, -0.615, 1.03], atol=5e-4
    )


@cache
def frames_and_posteriors(generator, q, termination, scale, steps):
    """Both backends take the same frames."""
    code, rng = ConvolutionalCode(generator, q), np.random.default_rng([q, steps])
    length, options = steps * code.k, {"termination": termination}
    soft = noise(rng, code, 2, len(code.encode([0] * length, **options))) * scale
    soft[:, 0] = -abs(soft[:, 0])
    return code, soft, [brute_force(code, frame, length, **options) for frame in soft]


@pytest.mark.parametrize("scale", [0.5, 10, 60, 1e4, 1e200])
@pytest.mark.parametrize("termination", ["zero-tail", "truncated", "tail-biting"])
@pytest.mark.parametrize(("generator", "q"), CODES)
def test_against_brute_force(core, generator, q, termination, scale):
    for steps in (1, 5):
        code, soft, expected = frames_and_posteriors(generator, q, termination, scale, steps)
        assert_allclose(code.posteriors(soft, termination=termination), expected, atol=1e-9 * scale)


def test_with_every_option(rng):
    code = ConvolutionalCode("1+z^2, 1+z+z^2")
    options = {"puncture": [1, 1, 0], "invert": [0, 1], "termination": "tail-biting"}
    llr = rng.normal(size=(2, 40, 12))
    erased = rng.random(llr.shape) < 0.2
    found = code.posteriors(np.where(erased, np.nan, llr), erasures=erased, workers=2, **options)
    expected = [brute_force(code, x, 9, **options) for x in (llr * ~erased).reshape(80, 12)]
    assert_allclose(found, np.reshape(expected, (2, 40, 9)), atol=1e-9)
    whole = np.array([-128, 127, -3, 4, -128, -128], np.int8)
    assert_allclose(
        code.posteriors(whole, invert=[1, 0], precise=True),
        brute_force(code, whole.astype(float), 1, invert=[1, 0]),
    )
    assert code.posteriors(np.zeros((0, 8))).shape == (0, 2)
    assert code.posteriors([-1.0] * 4).shape == (0,)


def test_certainties(rng):
    code, message = ConvolutionalCode("1, (1+z^2)/(1+z+z^2)"), [1, 0, 0, 1, 1, 0]
    signs = 1 - 2.0 * code.encode(message)
    llr = rng.normal(size=len(signs))
    llr[[0, 4, 5]] = signs[[0, 4, 5]] * np.inf
    assert_allclose(code.posteriors(llr), brute_force(code, llr, 6))
    assert np.isinf(code.posteriors(llr)[[0, 2]]).all()
    for largest in (np.inf, np.finfo(float).max):
        assert (code.posteriors(signs * largest) < 0).tolist() == message
    signs[3] *= -1
    assert (code.posteriors(signs * np.finfo(float).max) < 0).tolist() == message
    for termination in ("zero-tail", "tail-biting"):
        with pytest.raises(InputError, match="of frame 1 rule out every codeword"):
            code.posteriors([signs, signs * np.inf], termination=termination)


@pytest.mark.parametrize("scale", [2, 300])
def test_a_long_frame_keeps_its_digits(rng, scale):
    """Its last bits depend on the symbols near them alone."""
    message = rng.integers(0, 2, 200_000 if scale == 2 else 50_000)  # logarithms are slower
    message[-2006:-2000] = 0
    llr = scale * (1 - 2.0 * NASA.encode(message) + rng.normal(0, 0.6, 2 * len(message) + 12))
    found = NASA.posteriors(llr)
    assert ((found < 0) != message).mean() < 1e-4
    assert_allclose(found[-500:], NASA.posteriors(llr[-4012:])[-500:], rtol=1e-9)


def test_bad_input():
    word = NASA.encode(np.random.default_rng(0).integers(0, 2, 200))
    with pytest.raises(InputError, match="NaN"):
        NASA.posteriors([np.nan, *[-1.0] * 19])
    with pytest.raises(InputError, match="hard bits"):
        NASA.posteriors(word.astype(float))
    with pytest.warns(cnecc.CneccWarning, match="levels"):
        NASA.posteriors(7 * word.astype(int))
    with pytest.raises(cnecc.LimitError, match="a pass from each state"):
        ConvolutionalCode("1+z^12, 1+z+z^12").posteriors([-1.0] * 60, termination="tail-biting")
