"""The other kernels where a symbol or a weight changes type, on input full of 0 and q − 1."""

from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_array_equal, assert_equal

import cnecc
from cnecc import _core, _reference
from cnecc.algebra.field import as_field
from cnecc.algebra.matrix import from_coefficients

from helpers import (
    FILLS,
    TYPE_CHANGES,
    all_messages,
    assert_on_each_backend,
    extreme,
    on_each_backend,
    plain_field,
    slow,
    with_fills,
)

BUDGET = 1 << 24, 1 << 30
every_fill = pytest.mark.parametrize("fill", FILLS)
every_order = pytest.mark.parametrize("q", TYPE_CHANGES)


def extreme_code(rng, q, degree, n, fill):
    while True:
        taps = extreme(rng, q, (degree + 1, 1, n), fill)
        if taps[0].any() and taps[-1].any():
            code = cnecc.ConvolutionalCode(from_coefficients(as_field(q), taps))
            if not code.is_catastrophic:
                return code


@every_order
def test_field_operations(rng, q):
    field, twin = as_field(q), plain_field(q)
    values = [0, 1, 2, q // 2, q - 2, q - 1, *rng.integers(0, q, 6).tolist()]
    a, b = np.array(np.meshgrid(values, values), field.dtype).reshape(2, -1)
    for name, at_once in (("add", field.sums), ("mul", field.products)):
        expected = list(map(getattr(twin, name), a.tolist(), b.tolist()))
        assert list(map(getattr(field, name), a, b)) == at_once(a, b).tolist() == expected
    for x in filter(None, values):
        assert twin.add(x, field.neg(x)) + 1 == twin.mul(x, field.inv(x)) == 1


@pytest.mark.parametrize("q", [2, 3, 5, 7, 11, 13, 17, *TYPE_CHANGES])
@pytest.mark.parametrize("fill", [slow("noise"), slow("zeros"), "tops", "runs"])
def test_polynomials(rng, q, fill):
    """Over small primes the sums of a product stay in bytes, unreduced for as long as they fit."""
    field = as_field(q)
    a, b = ([*extreme(rng, q, size, fill).tolist(), q - 1] for size in (300, 140))

    def results(x, y):
        found = x + y, x - y, x * y, *divmod(x, y), (x * y).gcd(y * y)
        return [each.coefficients for each in found], x.evaluate(q - 1)

    expected = results(_reference.Poly(field, a), _reference.Poly(field, b))
    for found in on_each_backend(lambda: results(cnecc.Polynomial(a, q), cnecc.Polynomial(b, q))):
        assert found == expected
    ones, tops = cnecc.Polynomial([1] * 300, q), cnecc.Polynomial([q - 1] * 300, q)
    counts = np.minimum(np.arange(1, 600), np.arange(599, 0, -1)) % field.characteristic
    assert_on_each_backend(lambda: (ones * tops).coefficients, field.products(counts, q - 1))


@every_order
@every_fill
def test_filters(core, rng, q, fill):
    field = as_field(q)
    x, taps = extreme(rng, q, (2, 70, 2), fill), extreme(rng, q, (5, 2, 3), fill).astype(np.uint16)
    assert_array_equal(core.convolve(field, x, taps), _reference.convolve(field, x, taps))
    images, ours, theirs = extreme(rng, q, (4, 3, 2), fill), x.copy(), x.copy()
    errors = np.column_stack([rng.integers([2, 72, 4], size=(40, 3)), extreme(rng, q, 40, fill)])
    for kernels, stream in ((core, ours), (_reference, theirs)):
        kernels.add_images(field, stream, images, errors)
        kernels.deconvolve(field, stream, np.array([q - 1, 0, 2, q - 1], np.uint16), 0)
    assert_array_equal(ours, theirs)


@every_order
@every_fill
def test_a_recursive_encoder_against_its_definition(core, rng, q, fill):
    twin, message = plain_field(q), extreme(rng, q, 40, fill).tolist()
    code = cnecc.ConvolutionalCode(f"{q - 1}, 1/(1+{q - 1}z)", q)
    expected, parity = [], 0
    for u in message:
        parity = twin.add(u, twin.neg(twin.mul(q - 1, parity)))
        expected += [twin.mul(q - 1, u), parity]
    assert code.encode(message, termination="truncated").tolist() == expected


SHAPES = [
    *((q, 1, 4, 2) if q < 300 else (q, 0, 9, 1) for q in TYPE_CHANGES),
    *((2, 2, n, 10) for n in (63, 64, 65, 85, 86, 127, 128, 255, 256, 257)),
    (3, 1, 256, 6), (256, 0, 257, 1), (2, 6, 8, 14), (2, 6, 9, 14),
]  # fmt: skip


@pytest.mark.parametrize(("q", "degree", "n", "length", "fill"), with_fills(SHAPES))
def test_distances_against_brute_force(rng, q, degree, n, length, fill):
    code = extreme_code(rng, q, degree, n, fill)
    messages = all_messages(q, length)
    words = code.encode(messages[messages[:, 0] != 0])
    weights = np.count_nonzero(words.reshape(len(words), -1, n), axis=2).cumsum(axis=1)

    def distances():
        fresh = cnecc.ConvolutionalCode(code.generator)
        return fresh.column_distances(length), fresh.free_distance()

    assert_on_each_backend(distances, (weights.min(axis=0)[:length], weights[:, -1].min()))
    encoder = code._encoder
    common = encoder.field, encoder.degrees, encoder.places(encoder.numerator)
    if q < 200 or (not degree and (q < 300 or fill != "runs")):  # the twins take seconds for more
        spectrum = (*common, encoder.places(encoder.denominator), 1, *BUDGET)
        assert _core.spectrum(*spectrum) == _reference.spectrum(*spectrum)
        columns = (*common, 999, 3, *BUDGET)
        expected = _reference.column_distances(*columns)
        assert_on_each_backend(partial(_core.column_distances, *columns), expected)


@every_order
def test_three_terms_that_cancel(core, q):
    """The input 1, −3, c sends weights 3, 1 and 0, by the choice of the last taps."""
    field, c = as_field(q), q // 3
    taps = np.array([[1, 1, 1], [3, 3, 10], [0, 0, 0]], np.uint16)
    taps[2] = field.differences(field.products(taps[1], 3), np.full(3, c))
    found = core.column_distances(field, (2,), taps, 5, 3, *BUDGET)
    assert found == [3, 4, 4]


@pytest.mark.parametrize("copies", [25, 26, 100])
def test_repeating_each_output_multiplies_the_distances(core, copies):
    code = cnecc.ConvolutionalCode.from_octal(["171", "133"] * copies, "matlab")
    assert (code.free_distance(), code.t_dfree()) == (10 * copies, 26)


def test_a_count_of_paths_past_64_bits_is_a_limit():
    with pytest.raises(cnecc.LimitError, match=r"paths passed 2\^64"):
        cnecc.ConvolutionalCode("1+z^2, 1+z+z^2").spectrum(70)


def test_registers_that_fill_a_word():
    assert cnecc.ConvolutionalCode("1, 1+z^63").free_distance() == 3
    with pytest.raises(cnecc.LimitError, match="64 bits"):
        cnecc.ConvolutionalCode("1, 1+z^64").free_distance()


@every_order
def test_a_path_longer_than_a_vector(core, q):
    edges = {"a": {"from": "s", "to": "T", "kernel": [q - 1], "delay": 70}}
    assert str(cnecc.Network(edges, "s", ["T"], q).transfer_matrix("T")) == f"{q - 1}z^69"


@pytest.mark.parametrize(
    ("q", "degree", "n"),
    [(127, 1, 2), (128, 1, 2), *((q, 0, 3) for q in TYPE_CHANGES if q != 65521), slow(65521, 0, 3),
     *((2, 2, n) for n in (32, 33, 84, 85, 86, 256)), slow(2, 2, 255)],
)  # fmt: skip
def test_scan(rng, q, degree, n):
    """The sieve holds weights in bytes, and the d_free wanted passes 255."""
    tiles = [np.full((1, degree + 1), q - 1, np.uint16)] * (n - 2)
    tiles += [np.array([[q - 1] + [0] * degree], np.uint16)]
    tiles += [np.array([[0] * degree + [q - 1], [q - 1] * (degree + 1)], np.uint16)]

    def finds(kernels, floor):
        limits = np.array([0] * floor + [999] * (n * (degree + 1) + 1 - floor) + [0])
        scan, found = kernels.Scan(as_field(q), (degree,), tiles, [False] * n, limits, 1 << 30), []
        while not scan.finished:
            found.append(scan.advance(limits))
        return list(filter(None, found))

    every = finds(_reference, 1)
    best = max(d_free for _, d_free, _ in every)
    for floor in (1, best):
        wanted = [find for find in every if find[1] >= floor]
        assert_on_each_backend(partial(finds, _core, floor), wanted)


@pytest.mark.parametrize(("q", "fill"), with_fills(zip(TYPE_CHANGES)))
def test_heaviest(rng, q, fill):
    rows = extreme(rng, q, (4, 257) if q < 300 else (2, 4), fill)
    arguments = as_field(q), rows, 2, 10**9
    assert _core.heaviest(*arguments) == _reference.heaviest(*arguments)


@every_order
@every_fill
def test_networks(core, rng, q, fill):
    """Two paths that mix: T sees x·[a·z + b·z², c; 0, q − 1], by the definition of F(z)."""
    twin, (a, b, c) = plain_field(q), np.maximum(extreme(rng, q, 3, fill), [1, 1, 0]).tolist()
    edges = {
        "e1": ("s", "u", [1, 0]),
        "e2": ("u", "v", {"e1": q - 1}),
        "e3": ("s", "v", [1, 0]),
        "e4": ("v", "T", {"e3": a, "e2": b}),
        "e5": ("s", "T", [c, q - 1]),
    }
    network = cnecc.Network(edges, "s", ["T"], q)
    first = cnecc.Polynomial([0, a, twin.mul(q - 1, b)], q)
    transfer = cnecc.PolynomialMatrix([[first, c], [0, q - 1]], q)
    assert network.transfer_matrix("T") == transfer
    word = extreme(rng, q, (1, 30, 2), fill)
    expected = _reference.convolve(twin, word, transfer.coefficients)[0]
    expected[3, 1] = twin.add(int(expected[3, 1]), q - 1)
    assert_array_equal(network.transmit(word.ravel(), [(3, "e5", q - 1)])["T"], expected.ravel())


@every_order
@pytest.mark.parametrize(("start", "end"), [(0, 0), (2, -1), (1, 2)])
def test_explain(rng, q, start, end):
    """Only the coefficients near q − 1 move the state, so they must be stored whole."""
    before = np.tile(np.arange(3, dtype=np.int32), (2, q, 1))
    before[0, q - 1], before[1, q - 2] = [1, 2, 0], [2, 0, 1]
    origin = np.array([[0, -1, 1], [2, 0, -1], [-1, 1, 2]], np.int32)
    costs, received = (
        rng.choice([1, 255, 256], (4, 2)).astype(float),
        rng.integers(0, 3, (2, 4, 1)).astype(as_field(q).dtype),
    )
    arguments = before, origin, costs, received, start, end, 2, 3
    found = _core.explain(*arguments)
    assert_equal(found, _reference.explain(*arguments))
    assert found[0].max() >= q - 2
    all_tied = before, origin, 0 * costs, received, start, end, 2, 3
    assert_equal(_core.explain(*all_tied), _reference.explain(*all_tied))


@pytest.mark.parametrize("scale", [1, 127, 128, 255, 256, 65536])
def test_find_rival(rng, scale):
    target, outcomes = np.array([[0, 1], [2, 3], [0, 1], [2, 3]]), set()
    for _ in range(40):
        label, moves = rng.integers(4, size=(4, 2)), rng.integers(3, size=(6, 2))
        cost = (scale * rng.choice([-1, 0, 1, 2], (3, 4), p=[0.1, 0.1, 0.4, 0.4])).astype(np.int32)
        arguments = target, label, np.array([0, 2, 4, 6]), moves, cost, *BUDGET
        path = _core.find_rival(*arguments)
        assert path == _reference.find_rival(*arguments)
        outcomes.add(path is None)
    assert outcomes == {False, True}


@pytest.mark.parametrize("bits", [8, 14])
@pytest.mark.parametrize("top", [127, 127.5, 128, 255, 255.5, 256, 32767, 32768, 65535])
def test_quantize(core, rng, bits, top):
    values = np.stack([top * (1 - 2.0 * extreme(rng, 2, 70, fill)) for fill in FILLS])
    values[:, ::3] *= rng.choice([0, 0.5, 0.75], values[:, ::3].shape)
    assert_equal(core.quantize(values, bits), _reference.quantize(values, bits))
