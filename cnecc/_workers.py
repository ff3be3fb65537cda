"""Threads that can be stopped in the middle of a kernel."""

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from ._errors import integer

if TYPE_CHECKING:
    from concurrent.futures import Executor

_MOST = 1024
_local = threading.local()


class Cancelled(Exception):
    """Ends the work of a thread whose result is no longer wanted."""


def check_cancelled() -> None:
    """Ctrl-C reaches only the main thread, so long loops call this as well."""
    stop = getattr(_local, "stop", None)
    if stop is not None and stop.is_set():
        raise Cancelled


@contextmanager
def threads(count: int) -> Iterator["Executor"]:
    """A pool whose work is cancelled when the block is left."""
    from concurrent.futures import ThreadPoolExecutor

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
