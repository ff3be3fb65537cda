import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from cnecc import _reference
from cnecc.algebra.field import as_field

orders = st.sampled_from([2, 3, 4, 9, 31, 251, 256, 257, 1024])


@settings(max_examples=60)
@given(
    order=orders,
    seed=st.integers(0, 2**32),
    length=st.integers(0, 70),
    k=st.integers(1, 3),
    n=st.integers(1, 6),
)
def test_filters_match_the_twins(core, order, seed, length, k, n):
    rng, field = np.random.default_rng(seed), as_field(order)
    x = rng.integers(0, order, (2, length, k), field.dtype)
    taps = rng.integers(0, order, (rng.integers(1, 40), k, n), np.uint16)
    assert_array_equal(core.convolve(field, x, taps), _reference.convolve(field, x, taps))

    divisor = rng.integers(1, order, 4, np.uint16)
    images = rng.integers(0, order, (5, 3, k), field.dtype)
    errors = rng.integers([0, 0, 0, 1], [2, length + 2, 5, order], (20, 4))
    ours, theirs = x.copy(), x.copy()
    for kernels, stream in ((core, ours), (_reference, theirs)):
        kernels.add_images(field, stream, images, errors)
        kernels.deconvolve(field, stream, divisor, seed % 3)
    assert_array_equal(ours, theirs)


@pytest.mark.parametrize("order", [2, 5])
@pytest.mark.parametrize("length", [4090, 4096, 9000])
def test_convolution_across_blocks(core, rng, order, length):
    x, taps = rng.integers(0, order, length), rng.integers(0, order, (9, 1, 2), np.uint16)
    found = core.convolve(as_field(order), x.astype(np.uint8).reshape(1, -1, 1), taps)
    assert_array_equal(found[0].T, [np.convolve(x, taps[:, 0, j]) % order for j in (0, 1)])
