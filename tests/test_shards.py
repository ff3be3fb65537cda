"""Long runs: any workers, signals and kill -9."""

import json
import os
from concurrent.futures import ProcessPoolExecutor
from functools import cache

import forked
import pytest

import cnecc

from helpers import JOBS

SEARCH = ["search", "--rate=1/2", "--degree=12", "--min-d-free=15", "--json"]
# The command sends itself the signal, from where it would move its progress bar.
SIGNALLED = """
import contextlib, os, signal
import cnecc._jobs.shards, cnecc.cli.search
def progress(state):
    if state.fraction > 0.3 and seen:
        os.kill(os.getpid(), signal.{name})
    seen.append(state)
seen = []
cnecc.cli.search.progress_bar = lambda _: contextlib.nullcontext(progress)
cnecc._jobs.shards._SAVE_EVERY = {save_every}
"""


@cache
def answer(name):
    return JOBS[name](workers=1)


@cache
def unbroken_search():
    return cnecc.search("1/2", 12, min_d_free=15)


@pytest.mark.parametrize("name", JOBS)
def test_the_answer_does_not_depend_on_the_workers(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with ProcessPoolExecutor(2, forked.context()) as pool:
        assert answer(name) == JOBS[name](workers=5) == JOBS[name](executor=pool)


@pytest.mark.parametrize("name", JOBS)
def test_an_interrupted_run_resumes_to_the_same_answer(name, tmp_path):
    def interrupt(progress):
        if 0.3 < progress.fraction < 1:
            raise KeyboardInterrupt

    job = JOBS[name]
    fractions = []
    stopped = job(workers=1, checkpoint=tmp_path / "c", progress=interrupt)
    assert not stopped.to_dict().get("exhaustive", stopped.to_dict().get("complete"))
    resumed = job(checkpoint=tmp_path / "c", progress=lambda p: fractions.append(p.fraction))
    assert resumed == answer(name)
    assert fractions[0] > 0.3
    assert fractions[-1] == 1


@pytest.mark.parametrize(
    ("name", "status"), [("SIGINT", 130), ("SIGTERM", -15), ("SIGHUP", -1), ("SIGKILL", -9)]
)
def test_a_signalled_command_resumes_to_the_same_answer(tmp_path, monkeypatch, name, status):
    """Only kill -9 needs the saves that come by the clock. The others report the best so far."""
    monkeypatch.chdir(tmp_path)
    script = SIGNALLED.format(name=name, save_every=0 if name == "SIGKILL" else 1e9) + forked.MAIN
    with forked.Forked(script, *SEARCH, "--workers=1", "--checkpoint=c") as process:
        assert process.wait() == status
        if name != "SIGKILL":
            report = json.loads(process.out)
            assert (report["exhaustive"], report["code"]["degree"]) == (False, 12)
    assert os.listdir() == ["c"]
    assert json.loads((tmp_path / "c").read_text())["state"]["merged"]
    assert cnecc.search("1/2", 12, min_d_free=15, checkpoint="c") == unbroken_search()
