"""The automaton of errors beside its twin."""

import numpy as np
import pytest
from numpy.testing import assert_equal

from cnecc import _reference
from cnecc._errors import OutOfMemory, OutOfSteps
from cnecc._limits.workers import Cancelled, until
from cnecc.algebra.field import as_field

from helpers import FILLS, TYPE_CHANGES, extreme, plain_field


@pytest.mark.parametrize("q", [2, 3, 9, *TYPE_CHANGES])
@pytest.mark.parametrize("fill", FILLS)
def test_error_automaton(core, rng, q, fill):
    for count, powers, width, separation in [
        (1, 1, 1, 1),
        (4, 3, 1, 0),
        (4, 3, 2, 1),
        (5, 5, 3, 3),
    ]:
        images = extreme(rng, q, (count, powers, width), fill)
        images[0] = 0
        twin = _reference.error_automaton(plain_field(q), images, separation, 10**6, 10**6)
        moves, size = len(twin[1]), (len(twin[0]) - 1) * images[0].nbytes
        assert_equal(core.error_automaton(as_field(q), images, separation, moves, size), twin)
        for kernels, field in ((core, as_field(q)), (_reference, plain_field(q))):
            with pytest.raises(OutOfSteps):
                kernels.error_automaton(field, images, separation, moves - 1, size)
            with pytest.raises(OutOfMemory):
                kernels.error_automaton(field, images, separation, moves, size - 1)


def test_it_stops_at_a_deadline(core):
    images = np.eye(600, dtype=np.uint8)[:, :, None]
    images[0] = 0
    with pytest.raises(Cancelled), until(0):
        core.error_automaton(as_field(2), images, 600, 10**6, 10**9)
