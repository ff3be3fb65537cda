import json

import pytest

import peers
from processes import PYTHON, output, peak_bytes

BASELINE = peers.SHARED / "baselines" / "search_baseline.c"


def searching(found, degree, d_free, workers):
    """The whole process, start-up included."""
    options = "--degree", degree, "--min-d-free", d_free, "--workers", workers
    command = *PYTHON, "-m", "cnecc", "search", "--rate", "1/2", "--json", *options
    return lambda: found.add(json.loads(output(*command))["code"]["t_dfree"])


@pytest.mark.parametrize(
    ("degree", "d_free", "target"), [(12, 15, 10), (13, 16, 20), (14, 18, 3), (16, 20, 5)]
)
def test_beside_a_plain_search(race, tmp_path, degree, d_free, target):
    baseline, found = peers.compiled("cc", BASELINE, tmp_path / "baseline"), set()
    race(
        f"search, degree {degree}, d_free {d_free}",
        searching(found, degree, d_free, 1),
        "plain C",
        lambda: found.add(json.loads(output(baseline, degree, d_free))["t_dfree"]),
        target,
        rounds=3 if degree in (12, 14) else 1,
    )
    assert len(found) == 1


def test_two_workers(race, two_cores):
    found = set()
    two, one = searching(found, 15, 18, 2), searching(found, 15, 18, 1)
    race("search, degree 15, d_free 18, two workers", two, "one worker", one, 1.8, rounds=3)
    assert len(found) == 1


def test_memory_does_not_grow(record):
    script = "assert cnecc.search('1/2', {}, min_d_free={}, workers=1).exhaustive"
    small, large = peak_bytes(script.format(14, 18)), peak_bytes(script.format(16, 20))
    record("process searching degree 16 (target: degree 14 + 5%)", large, "B", 1.05 * small)
