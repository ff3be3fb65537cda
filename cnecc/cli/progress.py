"""Progress on standard error, if that is a terminal."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from .._files.display import printable
from .._jobs.shards import Progress
from .._limits import status

_PATIENCE = 1.0  # seconds
_REFRESH = 0.1


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[Progress], None] | None]:
    """Yields the callback that moves the bar, or None if there is no terminal to show it on."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import progress
    from rich.console import Console

    with progress.Progress(
        progress.TextColumn(title, markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left; {task.description}", markup=False),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task("", total=1)
        yield lambda state: bar.update(task, completed=state.fraction, description=state.summary)


def _show_status(started: float, done: threading.Event) -> None:
    if done.wait(_PATIENCE):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("line")
    console = Console(stderr=True, soft_wrap=True)
    with Live(
        spinner, console=console, auto_refresh=False, transient=True, redirect_stdout=False
    ) as live:
        while not done.is_set():
            words = f"{time.monotonic() - started:.0f} s  {printable(status.current())}"
            spinner.update(text=Text(words[: max(console.width - 3, 1)]))
            live.refresh()
            done.wait(_REFRESH)


@contextmanager
def status_line() -> Iterator[None]:
    """Shows the time and the current step of work of unknown length, once it passes a second."""
    if not sys.stderr.isatty():
        yield
        return
    status.doing("reading")
    done = threading.Event()
    thread = threading.Thread(target=_show_status, args=(time.monotonic(), done), daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
