"""How a command ends early: by an error, with its message and exit status, or by a signal."""

import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from .._errors import CneccError, NoSolutionError
from .._files.display import printable
from .common import complain

_BUG = 70  # EX_SOFTWARE
_BROKEN_PIPE = 141  # what a shell shows for SIGPIPE
_GRACE = 10  # seconds to tidy up after a signal; output to a stalled pipe would take for ever


def version_and_backend() -> str:
    from .. import __version__, backend  # late, so that `main` can explain a bad CNECC_BACKEND

    return f"cnecc {__version__} ({backend()})"


def explain(error: Exception) -> int:
    """Tells the user of the error, and returns its exit status."""
    if isinstance(error, CneccError):
        complain("error", error)
        return 1 if isinstance(error, NoSolutionError) else 2
    if isinstance(error, MemoryError):
        complain("error", "out of memory; CNECC_MAX_MEMORY says how much cnecc may plan to use")
        return 2
    if isinstance(error, OSError) and error.strerror:
        if error.filename is None:  # standard output failed, and exiting would flush it again
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _BROKEN_PIPE
        complain("error", f"{error.filename or 'output'}: {error.strerror}")
        return 2
    with suppress(OSError):
        for line in "".join(traceback.format_exception(error)).splitlines():
            print(printable(line), file=sys.stderr)
    python = f"Python {sys.version.split()[0]} on {sys.platform}"
    request = "please report it, with the command and the traceback above"
    complain("error", f"this is a bug in {version_and_backend()}, under {python}; {request}")
    return _BUG


@contextmanager
def signals_as_ctrl_c() -> Iterator[None]:
    """SIGTERM and SIGHUP interrupt the block as Ctrl-C does. Then the process dies of the signal.

    A signal that is ignored, as SIGHUP is under nohup, or that has a handler, is left as it is.
    """
    received: list[int] = []

    def interrupt(number: int, _frame: object) -> None:
        if not received:  # `timeout` and closing terminals send two, and one is enough
            received.append(number)
            threading.Timer(_GRACE, os._exit, [128 + number]).start()
            raise KeyboardInterrupt

    handled = []
    if threading.current_thread() is threading.main_thread():  # no other may set a handler
        for each in signal.Signals:
            if each.name in ("SIGTERM", "SIGHUP") and signal.getsignal(each) == signal.SIG_DFL:
                signal.signal(each, interrupt)
                handled.append(each)
    try:
        yield
    finally:
        for each in handled:
            signal.signal(each, signal.SIG_DFL)
        if received:
            signal.raise_signal(received[0])
            os._exit(128 + received[0])  # a container's first process cannot die of a signal
