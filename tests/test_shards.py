"""Long runs: any workers, Ctrl-C, kill -9, and a cluster that loses a worker."""

import json
import multiprocessing
import signal
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import pytest

import cnecc

from helpers import CNECC

JOBS = {
    "search": partial(cnecc.search, "1/2", 12, min_d_free=15, all_optima=True),
    "simulation": partial(
        cnecc.simulate,
        "butterfly",
        ["1+z, 1", "1+z^2, 1+z+z^2"],
        [0.02, 0.1],
        symbols=4 * 10**6,
        max_errors=9000,
    ),
}
LONG = [*CNECC, "search", "--rate=1/2", "--degree=16", "--min-d-free=20", "--json"]
posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals")


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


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
def test_ctrl_c_reports_the_best_so_far(tmp_path):
    path = tmp_path / "c"
    command = [*CNECC, "search", "--rate=1/2", "--degree=18", "--json", f"--checkpoint={path}"]
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(command, stdout=subprocess.PIPE, preexec_fn=heed) as process:
        try:
            wait_for(lambda: path.exists() and json.loads(path.read_text())["state"]["best"])
            process.send_signal(signal.SIGINT)
            report = json.loads(process.communicate(timeout=30)[0])
        finally:
            process.kill()
    assert (process.returncode, report["exhaustive"], report["code"]["degree"]) == (130, False, 18)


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


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process of its own, on loopback."""
    distributed = pytest.importorskip("distributed")
    dask, file, processes = [sys.executable, "-P", "-m", "dask"], tmp_path / "scheduler.json", []
    local = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]

    def start(*arguments):
        processes.append(
            subprocess.Popen([*dask, *arguments, *local], cwd=tmp_path, stderr=subprocess.DEVNULL)
        )

    try:
        start("scheduler", "--port=0", f"--scheduler-file={file}")
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        for _ in range(2):
            start("worker", address, "--no-nanny", "--nthreads=1")
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=60)
        yield address, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_survives_the_loss_of_a_worker(cluster):
    address, worker = cluster

    def kill_one(progress):
        if 0.3 < progress.fraction < 0.9:
            worker.kill()

    assert JOBS["search"](executor=address, progress=kill_one) == JOBS["search"]()
    assert worker.wait(10) != 0
    assert JOBS["simulation"](executor=address) == JOBS["simulation"]()
