"""Dask, with its scheduler and workers in processes of their own, on loopback."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import cnecc

from helpers import CNECC, JOBS, wait_for

distributed = pytest.importorskip("distributed")
LOCAL = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
LONG = {
    "search": ["search", "--rate=1/2", "--degree=18"],
    "simulate": ["simulate", "butterfly", "--code=1+z, 1", "--p=0.1", "--symbols=1e11"],
}


class Dask:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, command, errors=subprocess.DEVNULL, **environment):
        pipes = {"stdout": subprocess.PIPE, "stderr": errors, "text": True}
        process = subprocess.Popen(command, cwd=self.folder, env=os.environ | environment, **pipes)
        self.processes.append(process)
        return process

    def scheduler(self, **environment):
        file = self.folder / "scheduler.json"
        command = [sys.executable, "-P", "-m", "dask", "scheduler", "--port=0", *LOCAL]
        process = self.start([*command, f"--scheduler-file={file}"], **environment)
        wait_for(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        self.address = json.loads(file.read_text())["address"]
        return process

    def workers(self, count, **environment):
        command = [sys.executable, "-P", "-m", "dask", "worker", self.address, *LOCAL]
        with distributed.Client(self.address, set_as_default=False) as client:
            started = [
                self.start([*command, "--no-nanny", "--nthreads=1"], **environment)
                for _ in range(count)
            ]
            client.wait_for_workers(count, timeout=60)
        return started

    def cnecc(self, *arguments):
        options = "--json", "--checkpoint=saved", f"--scheduler={self.address}"
        return self.start([*CNECC, *arguments, *options], subprocess.PIPE)

    def has_saved_work(self):
        saved = self.folder / "saved"
        state = json.loads(saved.read_text())["state"] if saved.exists() else {}
        return state.get("merged") or state.get("current")


@pytest.fixture
def dask(tmp_path):
    yield (cluster := Dask(tmp_path))
    for process in cluster.processes:
        process.kill()
        process.communicate()


def test_the_loss_of_a_worker_is_survived(dask):
    dask.scheduler()
    worker, _ = dask.workers(2)

    def kill_one(progress):
        if 0.3 < progress.fraction < 0.9:
            worker.kill()

    assert JOBS["search"](executor=dask.address, progress=kill_one) == JOBS["search"]()
    assert worker.wait(10) != 0
    assert JOBS["simulation"](executor=dask.address) == JOBS["simulation"]()


@pytest.mark.parametrize(
    ("command", "victim", "cause"),
    [
        ("search", "scheduler", "was lost"),
        ("simulate", "scheduler", "was lost"),
        ("search", "worker", "lost more workers than Dask allows"),
    ],
)
def test_a_loss_ends_the_run_cleanly(dask, command, victim, cause):
    scheduler = dask.scheduler(DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0")
    (worker,), run = dask.workers(1), dask.cnecc(*LONG[command])
    wait_for(dask.has_saved_work)
    (scheduler if victim == "scheduler" else worker).kill()
    for _ in range(5 * (victim == "worker")):  # an idle worker's death counts against no shard
        with suppress(subprocess.TimeoutExpired):
            run.wait(4)
            break
        (worker,) = dask.workers(1)
        time.sleep(1)
        worker.kill()
    out, err = run.communicate(timeout=100)
    (line,) = [x for x in err.splitlines() if "may take" not in x and "no workers" not in x]
    assert (run.returncode, cause in line, "saved has the progress" in line) == (2, True, True)
    report = json.loads(out)
    assert report.get("code") or report["points"]
    assert not report.get("exhaustive", report.get("complete"))
    assert dask.has_saved_work()


def test_waiting_for_a_worker_is_told(dask):
    dask.scheduler()
    run = dask.cnecc("search", "--rate=1/2", "--degree=6")
    assert "has no workers; waiting" in run.stderr.readline()
    dask.workers(1)
    assert json.loads(run.communicate(timeout=60)[0]) == cnecc.search("1/2", 6).to_dict()


@pytest.mark.parametrize(
    ("added", "fault"),
    [
        ("raise ImportError", "has no cnecc"),
        ("__version__ = '9.0'", r"has cnecc 9\.0"),
        ("# a later commit", f"has cnecc {cnecc.__version__}"),
    ],
)
def test_unfit_workers_are_refused(dask, tmp_path, added, fault):
    """Both one that joins a run, and one that is there before it."""
    copy = shutil.copytree(Path(cnecc.__file__).parent, tmp_path / "site" / "cnecc")
    with open(copy / "__init__.py", "a") as file:
        print(added, file=file)
    dask.scheduler()
    run = dask.cnecc("search", "--rate=1/2", "--degree=6")
    assert "waiting" in run.stderr.readline()
    dask.workers(1, PYTHONPATH=str(tmp_path / "site"))
    assert run.wait(60) == 2
    assert re.fullmatch(f"error: .*worker.* {fault}.*\n", run.stderr.read())
    with pytest.raises(cnecc.InputError, match=f"worker at .* {fault}"):
        cnecc.search("1/2", 6, executor=dask.address)


def test_a_time_limit_with_no_worker_is_not_a_verdict(dask):
    dask.scheduler()
    run = dask.cnecc("search", "--rate=1/2", "--degree=6", "--time-limit=1")
    assert "the time ran out with no worker" in run.communicate(timeout=60)[1]
    assert run.returncode == 2


def test_a_shards_own_error_is_no_loss_of_workers(dask):
    def faulty(*_):
        raise KeyError("the model's own")

    dask.scheduler()
    dask.workers(1)
    with pytest.raises(KeyError, match="the model's own") as caught:
        cnecc.simulate("butterfly", "1, z", 0.1, model=faulty, executor=dask.address)
    assert caught.traceback[-1].name == "faulty"


def test_any_broken_executor_gives_the_result_so_far(tmp_path):
    class Breaking(ThreadPoolExecutor):
        count = 0

        def submit(self, shard):
            self.count += 1
            if self.count > 8:
                raise BrokenExecutor("it broke")
            return super().submit(shard)

    job = JOBS["simulation"]
    with Breaking(1) as pool, pytest.raises(cnecc.CneccError, match="it broke") as caught:
        job(executor=pool, workers=1, checkpoint=tmp_path / "c")
    assert caught.value.partial.points
    assert not caught.value.partial.complete
    assert job(checkpoint=tmp_path / "c") == job()
