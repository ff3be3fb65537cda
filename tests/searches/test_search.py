import json
import sys
import time

import numpy as np
import pytest

import cnecc
from cnecc import InputError, search
from cnecc._backend import kernels
from cnecc._jobs import shards
from cnecc.algebra.field import as_field
from cnecc.searches.job import scan_block
from cnecc.searches.objective import BestProfile, Find
from cnecc.searches.space import Space

from helpers import figures


@pytest.mark.parametrize(
    ("q", "rate", "degree", "d_free", "t_dfree"),
    [
        (2, "1/2", 2, 5, 6),
        (2, "1/2", 4, 7, 12),
        (2, "1/2", 5, 7, 11),
        (2, "1/2", 6, 10, 24),
        (2, "1/2", 7, 11, None),
        (2, "1/2", 8, 12, 27),
        (2, "1/2", 12, 15, 39),
        (2, "1/2", 14, 18, 54),
        (2, "1/3", 3, 10, 9),
        (2, "2/3", 2, 3, 3),
        (3, "1/2", 4, 9, 13),
        (4, "1/2", 2, 6, 6),
        (2, "1/2", 9, 9, 16),
        pytest.param(2, "1/2", 12, 11, 24, marks=pytest.mark.exhaustive),
        pytest.param(16, "1/2", 3, 8, 8, marks=pytest.mark.exhaustive),
        (256, "1/2", 2, 6, 5),
    ],
)
def test_the_table_of_least_t_dfree(q, rate, degree, d_free, t_dfree):
    result = search(rate, degree, q, min_d_free=d_free)
    assert result.exhaustive
    assert (result.code and figures(result.code)[1]) == t_dfree


@pytest.mark.parametrize(
    ("degree", "d_free", "count"),
    [(2, 5, 1), (4, 7, 6), (5, 7, 221), (6, 10, 4), (8, 12, 39), (12, 15, 9798), (14, 18, 212)],
)
def test_the_scan_meets_every_code(degree, d_free, count):
    """The counts are those of a plain independent program."""
    space, limits, met = Space(as_field(2), 1, 2, degree), np.full(2 * degree + 4, 999), 0
    limits[:d_free] = limits[-1] = 0
    for block in space.blocks():
        scan = kernels.Scan(space.field, block[0], *space.tiles(block), limits, 1 << 30)
        while not scan.finished:
            met += scan.advance(limits) is not None
    assert met == count


def test_tie_breaks():
    tied = search("1/2", 7, all_optima=True).codes
    slopes, spectra = [code.slope() for code in tied], [code.spectrum(4).events for code in tied]
    assert min(slopes) < max(slopes)
    assert min(spectra) < max(spectra)
    assert search("1/2", 7, tie_break="slope").code.slope() == max(slopes)
    best = search("1/2", 7, tie_break="spectrum").code
    assert best.spectrum(4).events == min(spectra)


def test_a_space_that_is_too_large():
    with pytest.raises(cnecc.LimitError, match=r"estimated .* for 1.6e12 candidates.*time limit"):
        search("1/2", 20)
    result = search("1/4", 11, time_limit=0.5, seed=4)
    assert not result.exhaustive
    assert figures(result.code)[0] > 20
    assert search("1/2", 3, time_limit=60).exhaustive


def test_checkpoints_of_other_runs_are_refused(tmp_path):
    path = tmp_path / "c.json"
    first = search("1/2", 8, checkpoint=path)
    saved = path.read_text()
    assert search("1/2", 8, checkpoint=path) == first
    with pytest.raises(InputError, match="another run: its goal differs"):
        search("1/2", 8, min_d_free=11, checkpoint=path)
    with pytest.raises(InputError, match="another run: its kind differs"):
        cnecc.simulate("butterfly", "1, 1+z", 0.1, checkpoint=path)
    assert path.read_text() == saved
    document = json.loads(saved)
    document["state"]["merged"] -= 1
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match="damaged"):
        search("1/2", 8, checkpoint=path)


def test_a_checkpoint_goes_on_as_it_began(tmp_path):
    whole = search("1/2", 12, checkpoint=tmp_path / "c.json")
    assert search("1/2", 12, checkpoint=tmp_path / "c.json", time_limit=0.01).code == whole.code


def test_a_long_search_warns_first(monkeypatch):
    monkeypatch.setenv("CNECC_MAX_CANDIDATES", "1e15")
    monkeypatch.setattr(sys.modules["cnecc.searches.search"], "THOROUGH", 0.6)

    def stop(_):
        raise KeyboardInterrupt

    with pytest.warns(
        cnecc.CneccWarning, match=r"may take [\d,]+ (minutes|hours|days) on one core"
    ):
        assert search("4/5", 5, progress=stop).interrupted


@pytest.mark.parametrize(
    ("degree", "weights"), [(4, [4, 12, 20]), (5, [2, 36, 32]), (9, [2, 21, 100])]
)
def test_optimum_distance_spectra(degree, weights):
    """Those of Frenger, Orten and Ottosson."""
    assert search("1/2", degree, objective="spectrum").code.spectrum(3).input_weights == weights


def test_an_optimum_distance_profile():
    code = search("1/2", 6, objective="profile").code
    assert (code.column_distances(7), figures(code)[0]) == ([2, 3, 3, 4, 4, 5, 5], 10)


def test_a_greater_profile_wins_over_a_greater_d_free():
    """At degree 11 the greatest d_free is 15."""
    objective = BestProfile(Space(as_field(2), 1, 2, 11), 1, ties=False)
    rival = Find(15, 41, [11], [], [2, 3, 3, 4, 4, 4, 4, 4, 5, 5, 5, 6])
    (find,) = scan_block(objective, next(objective.space.blocks()), [rival], [])
    assert (find.more, find.d_free < 15) == ([2, 3, 3, 4, 4, 5, 5, 6, 6, 6, 7, 7], True)


def test_objectives_that_make_no_sense():
    with pytest.raises(InputError, match="did you mean 'spectrum'"):
        search("1/2", 3, objective="spectra")
    with pytest.raises(InputError, match="front is between d_free and T_dfree"):
        search("1/2", 3, objective="profile", pareto=True)


@pytest.mark.parametrize("time_limit", [None, 60])
def test_a_code_on_the_floor_ends_a_search_of_any_size(monkeypatch, time_limit):
    monkeypatch.setattr(sys.modules["cnecc.searches.search"], "BRIEF", 30)
    result = search("1/2", 3, 65521, time_limit=time_limit)
    assert (result.exhaustive, figures(result.code)) == (True, (8, 7))
    assert result.candidates > 10**28


def test_a_settled_checkpoint_stays_settled(tmp_path):
    first = search("1/2", 2, 256, checkpoint=tmp_path / "c")
    assert json.loads((tmp_path / "c").read_text())["state"]["merged"] < 5
    assert search("1/2", 2, 256, checkpoint=tmp_path / "c") == first


@pytest.mark.parametrize("objective", ["spectrum", "profile"])
def test_checkpoints_of_the_other_objectives(tmp_path, objective):
    def stop(progress):
        if progress.fraction > 0.3:
            raise KeyboardInterrupt

    options = {"objective": objective, "workers": 1, "checkpoint": tmp_path / "c"}
    assert search("1/2", 7, progress=stop, **options).interrupted
    assert json.loads((tmp_path / "c").read_text())["state"]["merged"] > 0
    assert search("1/2", 7, **options) == search("1/2", 7, objective=objective)


@pytest.mark.parametrize(
    ("rate", "degree", "q", "options"),
    [("1/2", 2, 8, {"all_optima": True}), ("2/3", 1, 4, {"all_optima": True}),
     ("1/2", 2, 8, {"tie_break": "slope"})],
)  # fmt: skip
def test_the_time_limit_covers_the_sorting(monkeypatch, rate, degree, q, options):
    """The clock jumps past the limit just as the scan ends."""
    run, clock = shards.run, time.monotonic

    def late(*arguments):
        outcome = run(*arguments)
        monkeypatch.setattr(time, "monotonic", lambda: clock() + 1000)
        return outcome

    whole = search(rate, degree, q, **options)
    monkeypatch.setattr(shards, "run", late)
    with pytest.warns(cnecc.CneccWarning, match="time ran out before all the tied codes"):
        result = search(rate, degree, q, time_limit=900, **options)
    assert (result.exhaustive, len(result.codes)) == (False, 1)
    assert figures(result.code) == figures(whole.code)


@pytest.mark.parametrize(("q", "k", "n", "degree"), [(2, 1, 2, 8), (5, 1, 2, 3), (3, 2, 3, 3)])
def test_columns_and_blocks_know_their_numbers(q, k, n, degree):
    space = Space(as_field(q), k, n, degree)
    assert list(map(space.block_number, space.blocks())) == list(range(space.block_count))
    indices = np.arange(1 + (q ** (degree + k) - 1) // (q - 1))
    scaled = space.field.products(space.columns(indices), q - 1)
    assert space.indices(scaled).tolist() == indices.tolist()


@pytest.mark.parametrize("options", [{}, {"min_d_free": 7}, {"pareto": True}])
def test_a_d_free_that_is_known_without_its_t_dfree_loses_nothing(monkeypatch, options):
    whole, module = search("1/2", 8, **options), sys.modules["cnecc.searches.search"]
    monkeypatch.setattr(module, "survey", lambda *_: module.Survey(1, [], 12))
    assert search("1/2", 8, **options) == whole


@pytest.mark.parametrize(
    ("rate", "degree", "q"),
    [("1/60", 20, 2), pytest.param("1/600", 1, 256, marks=pytest.mark.exhaustive)],
)
def test_spaces_too_large_for_a_float(rate, degree, q):
    with pytest.raises(cnecc.LimitError, match=r"estimated .* years"):
        search(rate, degree, q, all_optima=True)
