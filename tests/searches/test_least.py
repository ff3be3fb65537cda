import time

import numpy as np
import pytest

from cnecc._errors import OutOfTime
from cnecc._limits.workers import Cancelled, until
from cnecc.algebra.field import as_field
from cnecc.searches import least, symmetries
from cnecc.searches.parity_checks import code_of
from cnecc.searches.space import Space


def test_an_mds_code_is_made_once():
    first, second = (least.least_code(as_field(101), 1, 4, 9) for _ in range(2))
    assert first.origin == "MDS construction"
    assert first.code is second.code


def test_no_search_starts_after_the_deadline(monkeypatch):
    monkeypatch.setattr(least, "_RESULTS", {})
    with pytest.raises(OutOfTime):
        least.least_code(as_field(2), 1, 2, 7, deadline=time.monotonic())
    assert least.least_code(as_field(2), 1, 2, 7).proven_best


def test_setting_a_block_up_can_be_cancelled():
    space = Space(as_field(64), 1, 2, 2)
    with pytest.raises(Cancelled), until(0):
        symmetries.highest_tiles(space, [2], space.tile(1))


def test_checks_that_depend_on_each_other_give_no_code():
    checks = np.array([[[1, 1], [1, 1], [0, 0]]], np.uint16)
    assert code_of(as_field(2), checks) is None
    assert code_of(as_field(2), 0 * checks) is None
    checks[0, 2, 1] = 1
    assert str(code_of(as_field(2), checks)) == "1, 1, 0"
