"""The automaton of errors beside its twin."""

import pytest
from numpy.testing import assert_equal

from cnecc import _reference
from cnecc._errors import OutOfSteps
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
        twin = _reference.error_automaton(plain_field(q), images, separation, 10**6)
        assert_equal(core.error_automaton(as_field(q), images, separation, len(twin[1])), twin)
        for kernels, field in ((core, as_field(q)), (_reference, plain_field(q))):
            with pytest.raises(OutOfSteps):
                kernels.error_automaton(field, images, separation, len(twin[1]) - 1)
