"""Runs a long job in shards: on threads, any executor or Dask, with progress and checkpoints.

Results are merged in the order of the shards, however they finish. So an answer cannot depend on
the number of workers, and a checkpoint is just the state after the first so many shards.
"""

import hashlib
import json
import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, Protocol, TypeVar

from .._errors import InputError, WorkersLost, located
from .._files.reading import FilePath, check_format, fields, parse_document, read_text
from .._files.writing import json_text, write_text
from .._limits.workers import threads, worker_count
from .cluster import Cluster

_Result = TypeVar("_Result")
FORMAT = 1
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
    finished: bool
    interrupted: bool
    unmerged: list[Any]
    """What shards returned out of turn, or in part, when the run stopped early."""
    loss: WorkersLost | None = None

    def result(self, so_far: _Result) -> _Result:
        """What the job makes of it. If the workers were lost, the error is raised with that."""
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


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


def _read(path: FilePath | None) -> dict[str, Any] | None:
    if path is None or not os.path.exists(path) or not os.path.getsize(path):
        return None
    with located(f"checkpoint {path}"):
        document = parse_document(read_text(path))
        check_format(document, FORMAT)
        return fields(document, ("format", "task", "state", "checksum"), ())


def saved_task(path: FilePath | None) -> dict[str, Any]:
    """The task of that checkpoint; empty if there is none."""
    task = (_read(path) or {}).get("task")
    return task if isinstance(task, dict) else {}


def _resume(job: Job, path: FilePath) -> None:
    if (table := _read(path)) is None:
        return
    with located(f"checkpoint {path}"):
        theirs, ours = table["task"], json.loads(json.dumps(job.task))
        if theirs != ours:
            other = theirs if isinstance(theirs, dict) else {}
            key = next((key for key in ours if other.get(key) != ours[key]), "task")
            raise InputError(f"belongs to another run: its {key} differs; name a new file")
        if table["checksum"] != digest([ours, table["state"]]):
            raise InputError("is damaged: its checksum does not match")
        job.state = table["state"]


def _save(job: Job, path: FilePath) -> None:
    checksum = digest([job.task, job.state])
    document = {"format": FORMAT, "task": job.task, "state": job.state, "checksum": checksum}
    write_text(path, json_text(document))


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


def run(
    job: Job,
    workers: int | None = None,
    executor: Executor | str | None = None,
    checkpoint: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    seconds: float | None = None,
) -> Outcome:
    """Ctrl-C, the end of `seconds`, or the loss of the workers stops the run early."""
    if checkpoint is not None:
        _resume(job, checkpoint)
        _save(job, checkpoint)  # a place that cannot be written should fail now, not in an hour
    started = saved = time.monotonic()
    pending: deque[Future[Any]] = deque()
    shards, finished, interrupted, loss = job.shards(), False, False, None
    with _pool(executor, workers) as (pool, count):
        try:
            while not finished and (seconds is None or time.monotonic() - started < seconds):
                running = [future for future in pending if not future.done()]
                while len(running) < 2 * count and len(pending) < 64 * count:
                    if (shard := next(shards, None)) is None:
                        break
                    pending.append(pool.submit(shard))
                    running.append(pending[-1])
                finished = not pending
                if pending and not pending[0].done():
                    wait(running, 0.1, FIRST_COMPLETED)
                while not finished and pending and pending[0].done():
                    finished = bool(job.merge(pending.popleft().result()))
                if isinstance(pool, Cluster) and not finished:
                    pool.watch()
                if progress is not None:
                    progress(job.progress())
                if checkpoint is not None and time.monotonic() - saved > _SAVE_EVERY:
                    _save(job, checkpoint)
                    saved = time.monotonic()
            if isinstance(pool, Cluster) and not finished:
                pool.check_attended()
        except KeyboardInterrupt:
            interrupted = True
        except (WorkersLost, BrokenExecutor) as error:
            kept = f"; {checkpoint} has the progress, to resume from" * (checkpoint is not None)
            loss = WorkersLost(f"{error}{kept}")
        finally:
            for future in pending:
                future.cancel()
    if checkpoint is not None:
        _save(job, checkpoint)
    ended = (future for future in pending if future.done() and not future.cancelled())
    unmerged = [future.result() for future in ended if future.exception() is None]
    return Outcome(finished and not loss, interrupted, unmerged, loss)
