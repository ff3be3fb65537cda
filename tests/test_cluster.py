"""Dask, with its scheduler and workers in processes of their own, on loopback."""

import json
import re
import shutil
import time
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor
from contextlib import ExitStack
from functools import cache
from pathlib import Path

import pytest
from forked import MAIN, Forked

import cnecc

from helpers import JOBS, wait_for

pytest.importorskip("distributed")
SERVER = """
import asyncio, distributed
local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
async def serve():
    async with distributed.{} as server:
        print(server.address, flush=True)
        await server.finished()
asyncio.run(serve())
"""
WITH_ANOTHER_CNECC = """
import sys
sys.path.insert(0, "site")
for name in [name for name in sys.modules if name.partition(".")[0] == "cnecc"]:
    del sys.modules[name]
"""
EAGER = """
from cnecc._jobs import cluster, shards
cluster._WATCH_EVERY = shards._SAVE_EVERY = 0.1
"""
SHORT = ["search", "--rate=1/2", "--degree=6"]
LONG = {
    "search": ["search", "--rate=1/3", "--degree=11"],
    "simulate": ["simulate", "butterfly", "--code=1+z, 1", "--p=0.1", "--symbols=1e11"],
}


class Dask(ExitStack):
    """A scheduler, and the workers and commands that are started on it."""

    def start_scheduler(self, allowed_failures=3):
        script = SERVER.format(f"Scheduler(port=0, {allowed_failures=}, **local)")
        scheduler = self.enter_context(Forked(script))
        wait_for(lambda: scheduler.out.endswith("\n"))
        self.address = scheduler.out.strip()
        return scheduler

    def start_worker(self, prelude=""):
        call = f"Worker({self.address!r}, nthreads=1, local_directory='.', **local)"
        worker = self.enter_context(Forked(prelude + SERVER.format(call)))
        wait_for(lambda: worker.out)
        return worker

    def cnecc(self, *arguments, prelude=""):
        options = "--json", "--checkpoint=saved", f"--scheduler={self.address}"
        return self.enter_context(Forked(EAGER + prelude + MAIN, *arguments, *options))


def has_saved_work():
    state = json.loads(Path("saved").read_text())["state"] if Path("saved").exists() else {}
    return state.get("merged") or state.get("current")


@pytest.fixture
def dask(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with Dask() as cluster:
        yield cluster


@cache
def answer(name):
    return JOBS[name]()


def test_the_loss_of_a_worker_is_survived(dask):
    dask.start_scheduler()
    dask.start_worker()
    victim = dask.start_worker()

    def kill_one(progress):
        if 0.3 < progress.fraction < 0.9:
            victim.kill()

    assert JOBS["search"](executor=dask.address, progress=kill_one) == answer("search")
    assert victim.wait(0) == -9
    assert JOBS["simulation"](executor=dask.address) == answer("simulation")


@pytest.mark.exhaustive
def test_an_estimate_is_the_same_on_a_cluster(dask, butterfly):
    dask.start_scheduler()
    dask.start_worker()
    options = {"p": 1e-6, "decoder": "sequential"}
    here = cnecc.estimate(butterfly, **options)
    assert cnecc.estimate(butterfly, executor=dask.address, **options) == here


@pytest.mark.parametrize(
    ("command", "victim", "cause"),
    [
        pytest.param("search", "scheduler", "was lost", marks=pytest.mark.exhaustive),
        ("simulate", "scheduler", "was lost"),
        ("search", "worker", "lost more workers than Dask allows"),
    ],
)
def test_a_loss_ends_the_run_cleanly(dask, command, victim, cause):
    scheduler = dask.start_scheduler(allowed_failures=0)
    worker = dask.start_worker()
    run = dask.cnecc(*LONG[command])
    wait_for(has_saved_work)
    (scheduler if victim == "scheduler" else worker).kill()
    for _ in range(10):  # an idle worker's death counts against no shard, so it may take several
        if victim == "scheduler" or run.wait(2) is not None:
            break
        worker = dask.start_worker()
        time.sleep(0.3)
        worker.kill()
    assert run.wait(100) == 2
    (line,) = [x for x in run.err.splitlines() if "may take" not in x and "no workers" not in x]
    assert cause in line
    assert "saved has the progress" in line
    report = json.loads(run.out)
    assert report.get("code") or report["points"]
    assert not report.get("exhaustive", report.get("complete"))
    assert has_saved_work()


def test_waiting_for_a_worker_is_told_and_is_no_verdict(dask):
    dask.start_scheduler()
    hurried = dask.cnecc(*SHORT, "--time-limit=0.3")
    assert hurried.wait() == 2
    assert "the time ran out with no worker" in hurried.err
    Path("saved").unlink()
    patient = dask.cnecc(*SHORT)
    wait_for(lambda: "has no workers; waiting" in patient.err)
    dask.start_worker()
    assert patient.wait() == 0
    assert json.loads(patient.out) == cnecc.search("1/2", 6).to_dict()


@pytest.mark.parametrize(
    ("added", "fault"),
    [
        (None, "has no cnecc"),
        pytest.param("__version__ = '9.0'", r"has cnecc 9\.0", marks=pytest.mark.exhaustive),
        ("# a later commit", f"has cnecc {cnecc.__version__}"),
    ],
)
def test_unfit_workers_are_refused(dask, added, fault):
    """Both one that joins a run, and one that is there before it."""
    prelude = "import sys; sys.modules['cnecc'] = None"
    if added is not None:
        prelude = WITH_ANOTHER_CNECC
        copy = shutil.copytree(Path(cnecc.__file__).parent, Path("site", "cnecc"))
        with open(copy / "__init__.py", "a") as file:
            print(added, file=file)
    dask.start_scheduler()
    run = dask.cnecc(*SHORT)
    wait_for(lambda: "waiting" in run.err)
    dask.start_worker(prelude)
    assert run.wait() == 2
    assert re.fullmatch(f"warning: .*\nerror: .*worker.* {fault}.*\n", run.err)
    with pytest.raises(cnecc.InputError, match=f"worker at .* {fault}"):
        cnecc.search("1/2", 6, executor=dask.address)


def test_a_shards_own_error_is_no_loss_of_workers(dask):
    def faulty(*_):
        raise KeyError("the model's own")

    dask.start_scheduler()
    dask.start_worker()
    with pytest.raises(KeyError, match="the model's own"):
        cnecc.simulate("butterfly", "1, z", 0.1, model=faulty, executor=dask.address)
    sabotage = """
submit = cluster.Cluster.submit
cluster.Cluster.submit = lambda pool, _: submit(pool, lambda: 1 / 0)"""
    run = dask.cnecc(*SHORT, prelude=sabotage)
    assert run.wait() == 70
    assert re.search(r"(?s)in <lambda>.*ZeroDivisionError.*this is a bug in cnecc", run.err)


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
    assert job(checkpoint=tmp_path / "c") == answer("simulation")
