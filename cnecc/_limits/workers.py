"""Threads that can be stopped in the middle of a kernel."""

import math
import os
import threading
import time
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager

from .._errors import integer

_MOST = 1024
_local = threading.local()


class Cancelled(Exception):
    """Ends the work of a thread whose result is no longer wanted."""


def check_cancelled() -> None:
    """Ctrl-C reaches only the main thread, so long loops call this as well."""
    stop = getattr(_local, "stop", None)
    if (stop is not None and stop.is_set()) or time.monotonic() > getattr(_local, "end", math.inf):
        raise Cancelled


@contextmanager
def until(deadline: float) -> Iterator[None]:
    """This thread's work is cancelled once `time.monotonic()` passes the deadline."""
    before = getattr(_local, "end", math.inf)
    _local.end = min(before, deadline)
    try:
        yield
    finally:
        _local.end = before


@contextmanager
def threads(count: int) -> Iterator[Executor]:
    """A pool whose work is cancelled when the block is left."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(count, "cnecc", setattr, (_local, "stop", stop))
    try:
        yield pool
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def worker_count(workers: int | None) -> int:
    """The number asked for, or for None the cores that this process may run on."""
    if workers is not None:
        return min(integer(workers, "workers", 1), _MOST)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
