"""What a design is when its time is up. How long that takes is measured in bench/."""

import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import pytest

import cnecc
from cnecc._backend import kernels
from cnecc._errors import OutOfTime
from cnecc._limits import deadline
from cnecc._limits.budget import proofs_until
from cnecc._limits.workers import check_cancelled
from cnecc.searches import least

from helpers import CNECC, quiet_design, slow, spaced_errors

WIDE = cnecc.Network(
    {f"e{i}": ("s", "T", row) for i, row in enumerate(np.eye(20, dtype=int).tolist())}, "s", ["T"]
)


@pytest.fixture
def no_grace(monkeypatch):
    monkeypatch.setattr(deadline, "_LEAST_SECONDS", 0)
    monkeypatch.setattr(least, "_RESULTS", {})


def assert_replays(rng, design):
    message = rng.integers(0, design.network.field.order, 80 * design.k)
    errors = spaced_errors(rng, design.network, design.separation, 80)
    for sink, received in design.network.transmit(design.encode(message), errors).items():
        assert np.array_equal(design.decode(received, sink), message)


def test_the_direct_method_takes_over(rng, no_grace):
    design = quiet_design(WIDE, k=15, time_limit=1e-9)
    assert (design.method, design.k) == ("direct", 15)
    assert "cut short by the time limit" in design.to_dict()["origin"]
    assert_replays(rng, design)


def test_the_papers_method_says_that_time_ran_out(no_grace):
    late = cnecc.design("butterfly", method="paper", time_limit=1e-9)
    with pytest.raises(cnecc.NoSolutionError, match=r"found in time.*a longer time limit"):
        late.encode([1])
    assert cnecc.design("butterfly", method="paper").proven_best  # nothing of that was remembered


def test_a_search_that_is_cut_is_not_remembered(no_grace):
    with pytest.raises(OutOfTime):
        least.least_code(WIDE.field, 15, 20, 3, deadline=time.monotonic() + 0.05)
    assert not least._RESULTS


def test_the_direct_method_gives_the_papers_search_its_deadline(no_grace, monkeypatch):
    deadlines, usual = [], least._searched

    def searched(space, d_free, deadline):
        deadlines.append(deadline)
        return usual(space, d_free, deadline)

    monkeypatch.setattr(least, "_searched", searched)
    cnecc.design("butterfly", method="direct", max_degree=5, time_limit=1000)
    assert deadlines
    assert max(deadlines) < time.monotonic() + 1000


def test_auto_does_not_settle_for_a_design_whose_proof_was_cut(rng, no_grace, monkeypatch):
    monkeypatch.setattr(kernels, "find_rival", lambda *_: check_cancelled())
    design = quiet_design("butterfly", code="1+z, z", time_limit=1e-9)
    assert (design.method, design.separation) == ("direct", 7)
    assert_replays(rng, design)


def test_a_proof_that_is_cut_promises_no_more_than_it_proved(rng):
    design = cnecc.design("butterfly")
    with pytest.warns(cnecc.CneccWarning, match="time limit cut") as caught, proofs_until(0):
        report = design.to_dict()
    assert caught[0].filename == __file__
    assert report["sinks"]["T1"]["network_distance"] is None
    assert design.sinks["T1"].network_distance == 4  # a caller with time gets it
    assert_replays(rng, design)
    code = cnecc.ConvolutionalCode(rng.integers(1, 3, (1, 2, 30)).tolist(), 3)
    with pytest.raises(cnecc.LimitError, match="time limit"), proofs_until(0):
        code.column_distances(99)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
@pytest.mark.parametrize(
    ("command", "patience"),
    [
        (["design", "butterfly", "--json"], 0),
        slow(["design", "butterfly", "--json"], 1000),
        slow(["verify", "d.json", "--separation=7", "--json"], 0),
        slow(["tradeoffs", "butterfly", "--max-degree=1", "--json"], 0),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else value,
)
def test_progress_on_a_terminal(tmp_path, butterfly, command, patience):
    """The work is made to last until the first refresh, by a sleep in each proof."""
    script = f"""
import sys, time
from cnecc.cli import main, progress
from cnecc.receivers.arrivals import Arrivals
progress._PATIENCE, usual, pauses = {patience}, Arrivals.automaton, [0.5] * 3
Arrivals.automaton = lambda *given: time.sleep(pauses.pop() if pauses else 0) or usual(*given)
main(sys.argv[1:])
"""
    butterfly.save(tmp_path / "d.json")
    screen, terminal = os.openpty()
    options = {"cwd": tmp_path, "env": os.environ | {"TERM": "xterm"}, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [*CNECC[:2], "-c", script, *command], stderr=terminal, **options
    ) as process:
        os.close(terminal)
        shown = b""
        with open(screen, "rb", 0) as file, suppress(OSError):  # as Linux tells its end
            while chunk := file.read(4096):
                shown += chunk
        assert process.stdout.read().startswith(b"{")
    assert (b" s  sink T1: " in shown) == (patience == 0)
