"""The kernels that work on a syndrome former, beside their twins. They use no vector loop."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from cnecc import ConvolutionalCode, _core, _reference
from cnecc._errors import OutOfMemory, OutOfSteps
from cnecc.algebra.field import as_field
from cnecc.algebra.matrix import from_coefficients

from helpers import FILLS, TYPE_CHANGES, extreme, with_fills

BUDGET = 1 << 26, 1 << 30


@pytest.mark.parametrize("q", [2, 3, 9, *TYPE_CHANGES])
@pytest.mark.parametrize("fill", FILLS)
def test_support_distances(rng, q, fill):
    for powers, k, n in [(1, 2, 5), (2, 1, 2), (3, 1, 2), (2, 1, 3), (2, 2, 3)]:
        taps = extreme(rng, q, (powers, k, n), fill)
        taps[0, :, :k] = np.triu(taps[0, :, :k], 1) + (q - 1) * np.eye(k, dtype=taps.dtype)
        former = ConvolutionalCode(from_coefficients(as_field(q), taps))._minimal.syndrome_former
        for cap, count in ((5, 99), (9, 2)):
            given = former.symbols, former.carry, cap, count, *BUDGET
            ours = _core.support_distances(as_field(q), *given)
            theirs = _reference.support_distances(as_field(q), *given)
            assert (ours + ours[-1:] * count)[:count] == (theirs + theirs[-1:] * count)[:count]


def test_supports_keep_to_their_budgets():
    former = ConvolutionalCode("1+2z+3z^2, 1+7z+z^2", 256)._encoder.syndrome_former
    given = former.field, former.symbols, former.carry, 6, 9
    with pytest.raises(OutOfSteps):
        _core.support_distances(*given, 100, 1 << 30)
    with pytest.raises(OutOfMemory):
        _core.support_distances(*given, 1 << 26, 100)


@pytest.mark.parametrize(("q", "fill"), with_fills(zip([2, 3, 4, 9, 127, 256, 257])))
@pytest.mark.parametrize("soft", [False, True])
def test_stages(rng, q, fill, soft):
    """On tables at random, which merge states as those of a generator that is not basic do."""
    steps, n, places = (4, 3, 3 * q) if q < 10 else (1, 1, q)
    sources = np.array([np.arange(places), *(rng.permutation(places) for _ in range(n - 1))], "u4")
    tables = sources, *rng.integers(places, size=(2, 5), dtype=np.uint32)
    received = extreme(rng, q, (steps, n, q if soft else 1), fill).astype(float)
    received[1:, 0, 0] = q
    results = []
    for stages in (_core.Stages(as_field(q), *tables), _reference.Stages(as_field(q), *tables)):
        metrics, departing = np.full((2, steps + 1, 5), np.inf)
        metrics[0, :4] = 3, 0, 0, 1
        stages.advance(received, metrics, False)
        stages.advance(received, departing, True)
        results.append([metrics, departing, stages.trace(received, metrics, metrics[-1].argmin())])
    assert_equal(*results)


@pytest.mark.parametrize("q", [65521, 65536])
def test_stages_over_the_largest_fields(q):
    """The twin would take q² steps. One symbol that is its own check must be 0 to end at rest."""
    places, ends = np.arange(q, dtype=np.uint32)[None], np.array([0, q - 1], np.uint32)
    stages = _core.Stages(as_field(q), places, ends[[0, 0]], ends)
    for symbol, costs in ((0, [0, 1]), (q - 1, [1, 0]), (q, [0, 0])):
        received, metrics = np.full((1, 1, 1), float(symbol)), np.zeros((2, 2))
        stages.advance(received, metrics, False)
        assert metrics[1].tolist() == costs
        assert stages.trace(received, metrics, 1)[0].tolist() == [[q - 1]]
