import json
import time

import pytest

import cnecc
from cnecc.searches.search import objective_of
from cnecc.searches.survey import survey

import peers
from processes import PYTHON, output, peak_bytes

BASELINE = peers.SHARED / "baselines" / "search_baseline.c"


def searching(found, degree, d_free, workers, field=2):
    """The whole process, start-up included."""
    options = "--degree", degree, "--workers", workers, "--field", field
    options += ("--min-d-free", d_free) if d_free else ()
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


@pytest.mark.parametrize(
    ("field", "degree", "d_free", "t_dfree", "units"),
    [(2, 12, 11, 24, 1.2), (2, 14, 15, 39, 20), (16, 3, None, 8, 1.5), (256, 2, None, 5, 1.5)],
)
def test_where_many_codes_reach_the_d_free(race, tmp_path, field, degree, d_free, t_dfree, units):
    """The plain search would take hours here, so its time for another question is the unit."""
    baseline, found = peers.compiled("cc", BASELINE, tmp_path / "baseline"), set()
    race(
        f"search, GF({field}), degree {degree}" + f", d_free {d_free}" * bool(d_free),
        searching(found, degree, d_free, 1, field),
        "plain C at (14, 18)",
        lambda: output(baseline, 14, 18),
        round(1 / units, 3),
        rounds=3,
    )
    assert found == {t_dfree}


def test_the_estimate(record):
    factors = []
    for rate, degree, field, d_free in [
        ("1/2", 12, 2, 11),
        ("1/2", 13, 2, 13),
        ("1/2", 15, 2, None),
        ("1/2", 16, 2, None),
        ("1/3", 11, 2, None),
        ("2/3", 8, 2, None),
        ("3/4", 4, 2, None),
        ("1/2", 10, 3, None),
        ("1/2", 6, 4, 10),
        ("1/2", 7, 5, None),
        ("1/2", 5, 8, None),
        ("1/2", 3, 16, None),
    ]:
        estimate = survey(objective_of(rate, degree, field, "t_dfree", d_free, False, False))
        start = time.perf_counter()
        assert cnecc.search(rate, degree, field, min_d_free=d_free, workers=1).exhaustive
        ratio = estimate.seconds / (time.perf_counter() - start)
        factors.append(max(ratio, 1 / ratio))
    record(f"a search's time and its estimate, furthest of {len(factors)}", max(factors), "×", 3)


def test_the_time_limit(record):
    command = *PYTHON, "-m", "cnecc", "search", "--time-limit=2", "--workers=1", "--json"
    spans = []
    for options in (
        "--rate=1/2 --field=23 --degree=2 --all",
        "--rate=2/3 --field=8 --degree=1 --all",
        "--rate=1/2 --degree=2-22",
        "--rate=1/2 --degree=22 --objective=profile",
    ):
        start = time.perf_counter()
        output(*command, *options.split())
        spans.append(time.perf_counter() - start)
    record("`--time-limit 2`, whole process, slowest of four", max(spans), "s", 3)


def test_two_workers(race, two_cores):
    found = set()
    two, one = searching(found, 15, 18, 2), searching(found, 15, 18, 1)
    race("search, degree 15, d_free 18, two workers", two, "one worker", one, 1.8, rounds=3)
    assert len(found) == 1


def test_memory_does_not_grow(record):
    script = "assert cnecc.search('1/2', {}, min_d_free={}, workers=1).exhaustive"
    small, large = peak_bytes(script.format(14, 18)), peak_bytes(script.format(16, 20))
    record("process searching degree 16 (target: degree 14 + 5%)", large, "B", 1.05 * small)
