"""Long runs: any workers, Ctrl-C and kill -9."""

import json
import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

import cnecc

from helpers import CNECC, JOBS, wait_for

LONG = [*CNECC, "search", "--rate=1/2", "--degree=16", "--min-d-free=20", "--json"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")


def has_progress(path):
    return path.exists() and bool(json.loads(path.read_text())["state"]["merged"])


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_the_answer_does_not_depend_on_the_workers(job):
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert job(workers=1) == job(workers=5) == job(executor=pool)


@pytest.mark.parametrize("job", JOBS.values(), ids=JOBS)
def test_an_interrupted_run_resumes_to_the_same_answer(job, tmp_path):
    def interrupt(progress):
        if 0.3 < progress.fraction < 1:
            raise KeyboardInterrupt

    fractions = []
    stopped = job(workers=1, checkpoint=tmp_path / "c", progress=interrupt)
    assert not stopped.to_dict().get("exhaustive", stopped.to_dict().get("complete"))
    assert job(checkpoint=tmp_path / "c", progress=lambda p: fractions.append(p.fraction)) == job()
    assert fractions[0] > 0.3
    assert fractions[-1] == 1


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15)])
def test_a_signal_reports_and_saves_the_best_so_far(tmp_path, name, status):
    path = tmp_path / "c"
    command = [*CNECC, "search", "--rate=1/2", "--degree=18", "--json", f"--checkpoint={path}"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed) as process:
        try:
            wait_for(lambda: path.exists() and json.loads(path.read_text())["state"]["best"])
            process.send_signal(signal.Signals[name])
            report = json.loads(process.communicate(timeout=30)[0])
        finally:
            process.kill()
    assert process.returncode == status
    assert (report["exhaustive"], report["code"]["degree"]) == (False, 18)
    assert list(tmp_path.iterdir()) == [path]


@posix
def test_resuming_after_kill_9(tmp_path):
    command = [*LONG, f"--checkpoint={tmp_path / 'c'}"]
    with subprocess.Popen([*command, "--workers=1"]) as process:
        try:
            wait_for(lambda: has_progress(tmp_path / "c"))
        finally:
            process.kill()
    assert process.returncode == -signal.SIGKILL
    assert (
        json.loads(subprocess.check_output(command))
        == cnecc.search("1/2", 16, min_d_free=20).to_dict()
    )
