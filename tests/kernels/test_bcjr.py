"""The BCJR kernel beside its twin."""

import numpy as np
import pytest

from cnecc import _core, _reference
from cnecc._errors import OutOfMemory

from helpers import (
    TYPE_CHANGES,
    extreme,
    on_each_backend,
    random_code,
    trellis_tables,
    with_fills,
)


def both(code):
    encoder = code._encoder
    message = encoder._numbered(encoder._taps(encoder.denominator, encoder._branch_places))
    tables = *trellis_tables(code), message
    return _core.Bcjr(*tables), _reference.Bcjr(*tables)


def soft(rng, q, word, scales):
    """A frame for each scale, which lean to the word."""
    if q == 2:
        return (1 - 2.0 * word + rng.normal(0, 0.8, word.shape)) * np.array(scales)[:, None]
    costs = rng.exponential(size=(*word.shape, q)) + (np.arange(q) != word[..., None])
    costs -= costs.min(axis=2, keepdims=True)
    return costs.reshape(len(word), -1) * np.array(scales)[:, None]


def compare(kernels, received, tail, start=0, end=-1, memory=1 << 30, more=()):
    arguments = received, tail, start, end, memory, *more
    posteriors, totals = kernels[1].posteriors(*arguments)
    possible = totals < np.inf
    assert possible.any()
    units = np.ones(len(received))
    if more and more[0]:  # max-log has the digits of a float, counted from the largest value
        units = 1e4 * np.where(np.isinf(received), 0, abs(received)).max(axis=1) + 1e-200
    expected = (posteriors / units[:, None])[possible]
    for ours in on_each_backend(lambda: kernels[0].posteriors(*arguments)):
        np.testing.assert_allclose(ours[1] / units, totals / units, rtol=1e-9, atol=1e-9)
        found = (ours[0] / units[:, None])[possible]
        np.testing.assert_allclose(found, expected, rtol=1e-9, atol=1e-9)


SHAPES = [
    (2, [0], 2), (2, [1], 2), (2, [6], 2), (2, [3], 2), (2, [5], 3), (2, [3], 5), (2, [3, 0], 3),
    (3, [2], 2), (4, [1, 1], 3), *((q, [int(q < 300)], 2) for q in TYPE_CHANGES),
]  # fmt: skip


@pytest.mark.parametrize(("q", "degrees", "n", "fill"), with_fills(SHAPES))
def test_on_every_backend(rng, q, degrees, n, fill):
    """The scales pass from frames in lanes to frames on logarithms, and leave lanes idle."""
    code = random_code(rng, q, degrees, n)
    code = code.systematic() if fill == "runs" else code
    scales = [1, 500, 0.1, 3, 0, 1e6, 8, 15, 30] if q < 100 else [1, 500, 0.1]
    word = code.encode(extreme(rng, q, (len(scales), code.k * (24 if q < 100 else 3)), fill))
    kernels, received = both(code), soft(rng, q, word, scales)
    compare(kernels, received, code.memory)
    compare(kernels, received, 0, -1)
    last = code._encoder.branch_count // q**code.k - 1
    compare(kernels, received, 0, last, last)


@pytest.mark.parametrize("max_log", [False, True])
@pytest.mark.parametrize(("q", "degrees", "n"), SHAPES[:9])
def test_outputs_and_max_log(rng, q, degrees, n, max_log):
    """More frames than lanes, with some that floats cannot hold, and some certain symbols."""
    code = random_code(rng, q, degrees, n)
    scales = [1, 500, 0.1, 3, 0, 1e6, 8, 1e60, 1e-60, 2, 2, 2]
    word = code.encode(rng.integers(0, q, (len(scales), code.k * 35)))
    kernels, received = both(code), soft(rng, q, word, scales)
    if q == 2:
        received[-2:, ::7] = np.inf * (1 - 2.0 * word[-2:, ::7])
    else:
        costs = received.reshape(*word.shape, q)
        costs[-2:, ::7] = np.where(np.arange(q) == word[-2:, ::7, None], 0, np.inf)
    if not max_log:
        received[7] = received[0]  # sums of such values have no digits left to compare
    compare(kernels, received, code.memory, more=[max_log])
    compare(kernels, received, code.memory, more=[max_log, range(n), False])
    compare(kernels, received, 0, -1, 0, more=[max_log, range(1, n), True])


@pytest.mark.parametrize("steps", [63, 64, 65, 400])
def test_in_blocks(rng, steps):
    code = random_code(rng, 2, [4], 2)
    received = soft(rng, 2, code.encode(rng.integers(0, 2, (3, steps - 4))), [2, 900, 9])
    compare(both(code), received, 4, memory=40_000 if steps > 100 else 20_000)
    compare(both(code), received, 4, memory=40_000, more=[True])
    compare(both(code), received, 4, memory=40_000, more=[True, range(2), True])
    with pytest.raises(OutOfMemory):
        both(code)[0].posteriors(received, 4, 0, -1, 2000)


def test_where_probabilities_give_out(rng):
    """Random signs make every path unlikely, which is the worst for underflow."""
    code = random_code(rng, 2, [3], 2)
    received = rng.choice([-1.0, 1.0], (60, 80)) * np.geomspace(20, 400, 60)[:, None]
    compare(both(code), received, 3)


def test_frames_that_no_path_fits(rng):
    code = random_code(rng, 2, [3], 2)
    received = rng.choice([-np.inf, np.inf, 1.0, -2.0], (40, 16), p=[0.2, 0.2, 0.3, 0.3])
    kernels = both(code)
    compare(kernels, received, 3)
    compare(kernels, received, 3, more=[True])
    assert (kernels[0].posteriors(received, 3, 0, -1, 1 << 30)[1] == np.inf).any()
    assert kernels[0].posteriors(np.ones((1, 2)), 0, 1, 1, 1 << 30)[1] == np.inf
