"""A search with too many ties is refused before it is run, and no other is."""

import sys
from dataclasses import replace
from functools import partial

import pytest

import cnecc
from cnecc import LimitError, search
from cnecc.searches import crowds


@pytest.fixture(autouse=True)
def no_hurry(monkeypatch):
    """A slow machine must come to the same verdict."""
    monkeypatch.setattr(crowds, "_SECONDS", 100)
    monkeypatch.setattr(crowds, "survey", partial(crowds.survey, seconds=100, of_interest=1e9))


@pytest.fixture
def no_scan(monkeypatch):
    """Only the checks at the start may run."""

    def started(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(sys.modules["cnecc.searches.search"], "survey", started)


@pytest.mark.parametrize(
    ("rate", "degree", "q", "options"),
    [
        ("1/2", 2, 256, {"all_optima": True}),
        ("1/2", 2, 32, {"all_optima": True, "pareto": True}),
        ("1/3", 1, 243, {"all_optima": True, "min_d_free": 6}),
        ("2/3", 1, 32, {"all_optima": True}),
        ("1/2", 2, 128, {"all_optima": True, "objective": "profile"}),
        ("1/2", 2, 256, {"tie_break": "spectrum"}),
        ("1/2", 2, 64, {"tie_break": "slope"}),
    ],
)
def test_too_many_ties_are_refused_at_the_start(no_scan, rate, degree, q, options):
    with pytest.raises(LimitError, match=r"too many generators are tied.*CNECC_MAX_OPTIMA"):
        search(rate, degree, q, **options)


@pytest.mark.parametrize("objective", ["t_dfree", "profile"])
def test_the_refusal_at_the_start_needs_more_ties_than_the_limit(monkeypatch, objective):
    options = {"objective": objective, "all_optima": True}
    whole = search("1/2", 2, 5, **options)
    monkeypatch.setenv("CNECC_MAX_OPTIMA", str(len(whole.codes)))
    assert search("1/2", 2, 5, **options) == whole
    monkeypatch.setenv("CNECC_MAX_OPTIMA", str(len(whole.codes) // 8))
    with pytest.raises(LimitError, match="a sample shows"):
        search("1/2", 2, 5, **options)


def test_ties_with_a_code_that_may_be_beaten_only_draw_a_warning(no_scan, monkeypatch):
    run = crowds.shards.run
    monkeypatch.setattr(crowds.shards, "run", lambda job, **_: replace(run(job), finished=False))
    monkeypatch.setenv("CNECC_MAX_OPTIMA", "2")
    with pytest.warns(cnecc.CneccWarning, match="unless it meets a better code"):
        assert search("1/2", 2, 5, all_optima=True).interrupted


@pytest.mark.parametrize(
    ("tie_break", "limit"), [("slope", "TRELLIS_BRANCHES"), ("spectrum", "STEPS")]
)
def test_a_tie_break_that_is_out_of_reach(no_scan, monkeypatch, tie_break, limit):
    monkeypatch.setenv(f"CNECC_MAX_{limit}", "20000")
    monkeypatch.setattr(crowds, "_is_crowded", lambda *_: False)
    with pytest.raises(LimitError, match=limit):
        search("1/2", 2, 64, tie_break=tie_break)


def test_a_code_with_many_orders_of_its_columns_is_listed_by_its_rows(monkeypatch):
    whole = search("2/6", 1, all_optima=True)
    monkeypatch.setenv("CNECC_MAX_OPTIMA", "50")
    assert search("2/6", 1, all_optima=True) == whole
