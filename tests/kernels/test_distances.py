from functools import partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cnecc import _core, _reference
from cnecc.algebra.field import as_field

from helpers import assert_on_each_backend, random_code

BUDGET = 1 << 24, 1 << 30
SHAPES = [
    (2, (0,), 2), (2, (3,), 2), (2, (6,), 2), (2, (7,), 3), (2, (2,), 70), (2, (1, 2), 3),
    (2, (0, 2), 4), (3, (3,), 2), (3, (0, 1), 3), (4, (2,), 3), (5, (1,), 20), (9, (1,), 2),
    (257, (0,), 9), (2, (7,), 8), (2, (7,), 9),
]  # fmt: skip


@pytest.mark.parametrize(("q", "degrees", "n"), SHAPES)
@settings(max_examples=4)
@given(seed=st.integers(0, 2**32))
def test_distances_match_the_twins(q, degrees, n, seed):
    encoder = random_code(np.random.default_rng(seed), q, degrees, n)._encoder
    common = encoder.field, encoder.degrees, encoder.places(encoder.numerator)
    spectrum = (*common, encoder.places(encoder.denominator), 3, *BUDGET)
    assert _core.spectrum(*spectrum) == _reference.spectrum(*spectrum)
    for cap, count in ((250, 1000), (4, 1000), (250, 3)):
        columns = (*common, cap, count, *BUDGET)
        expected = _reference.column_distances(*columns)
        assert_on_each_backend(partial(_core.column_distances, *columns), expected)


@settings(max_examples=150)
@given(
    q=st.sampled_from([2, 3, 4, 7]),
    seed=st.integers(0, 2**32),
    most=st.integers(1, 4),
    length=st.sampled_from([3, 5, 9, 70]),
)
def test_heaviest_matches_the_twin(q, seed, most, length):
    rng = np.random.default_rng(seed)
    rows = rng.integers(0, q, (5, length)) * (rng.random((5, length)) < rng.uniform(0.3, 1))
    assert _core.heaviest(as_field(q), rows, most, 10**9) == _reference.heaviest(
        as_field(q), rows, most, 10**9
    )
