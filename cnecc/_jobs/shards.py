"""Runs a long job in shards: on threads, any executor or Dask, with progress and checkpoints.

A shard is one piece of the work, as a call with no arguments. Results are merged in the order of
the shards, however they finish. So an answer cannot depend on the number of workers, and a
checkpoint is just the state after the first so many shards.
"""

import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from .._errors import WorkersLost
from .._files.reading import FilePath
from .._limits.workers import threads, worker_count
from . import checkpoints
from .cluster import Cluster

_Result = TypeVar("_Result")
_SAVE_EVERY = 1.0  # seconds


@dataclass(frozen=True)
class Progress:
    """How far a search or a simulation has come."""

    fraction: float
    """From 0 to 1."""
    summary: str
    """The best so far, or the point at work."""


@dataclass(frozen=True)
class Outcome:
    """How a run ended."""

    finished: bool
    interrupted: bool
    unmerged: list[Any]
    """What shards returned out of turn, or in part, when the run stopped early."""
    loss: WorkersLost | None = None

    def result(self, so_far: _Result) -> _Result:
        """Returns `so_far`, the job's result, or raises it with the loss of the workers."""
        if self.loss:
            self.loss.partial = so_far
            raise self.loss
        return so_far


class Job(Protocol):
    task: dict[str, Any]
    """All that decides the shards and their results, as JSON data."""
    state: Any
    """What has been merged so far, as JSON data."""

    def shards(self) -> Iterator[Callable[[], Any]]:
        """Picklable calls, from where the state stands. Each is made as late as it can be."""

    def merge(self, result: Any) -> bool | None:
        """Replaces the state in one assignment, so that Ctrl-C cannot leave half a merge.

        It returns True if no later shard can change the answer.
        """

    def progress(self) -> Progress: ...


@contextmanager
def _pool(executor: Executor | str | None, workers: int | None) -> Iterator[tuple[Executor, int]]:
    """The executor, and how many shards it can run at once."""
    count = worker_count(workers)
    if executor is None:
        with threads(count) as pool:
            yield pool, count
    elif isinstance(executor, str):
        with Cluster(executor) as cluster:
            yield cluster, max(cluster.threads, 2) if workers is None else count
    else:
        yield executor, count


def _keep_busy(
    pool: Executor, count: int, shards: Iterator[Callable[[], Any]], pending: deque[Future[Any]]
) -> None:
    """Adds shards to `pending` for `count` workers, and waits a moment for one to end."""
    running = [future for future in pending if not future.done()]
    # The second bound keeps results from piling up behind one slow shard.
    while len(running) < 2 * count and len(pending) < 64 * count:
        shard = next(shards, None)
        if shard is None:
            break
        pending.append(pool.submit(shard))
        running.append(pending[-1])
    if pending and not pending[0].done():
        wait(running, timeout=0.1, return_when=FIRST_COMPLETED)


def run(
    job: Job,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    seconds: float | None = None,
) -> Outcome:
    """Runs the job until it is done, or until Ctrl-C, the end of `seconds` or a loss of workers."""
    if checkpoint is not None:
        job.state = checkpoints.saved_state(checkpoint, job.task, default=job.state)
    checkpoints.save(checkpoint, job.task, job.state)  # a bad place should fail now, not in an hour
    started = last_saved = time.monotonic()
    shards = job.shards()
    pending: deque[Future[Any]] = deque()
    finished = interrupted = False
    loss = None
    with _pool(executor, workers) as (pool, count):
        try:
            while not finished and (seconds is None or time.monotonic() - started < seconds):
                _keep_busy(pool, count, shards, pending)
                finished = not pending
                while not finished and pending and pending[0].done():
                    finished = bool(job.merge(pending.popleft().result()))
                if isinstance(pool, Cluster) and not finished:
                    pool.watch()
                if progress is not None:
                    progress(job.progress())
                if time.monotonic() - last_saved > _SAVE_EVERY:
                    checkpoints.save(checkpoint, job.task, job.state)
                    last_saved = time.monotonic()
            if isinstance(pool, Cluster) and not finished:
                pool.check_attended()
        except KeyboardInterrupt:
            interrupted = True
        except (WorkersLost, BrokenExecutor) as error:
            kept = "" if checkpoint is None else f"; {checkpoint} has the progress, to resume from"
            loss = WorkersLost(f"{error}{kept}")
        finally:
            for future in pending:
                future.cancel()
        checkpoints.save(checkpoint, job.task, job.state)  # before the pool, which may close slowly
    ended = [future for future in pending if future.done() and not future.cancelled()]
    unmerged = [future.result() for future in ended if future.exception() is None]
    return Outcome(finished and not loss, interrupted, unmerged, loss)
