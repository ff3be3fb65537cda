"""Processes that start in milliseconds, as forks of a server that has done the imports."""

import multiprocessing
import os
import signal
import sys
import tempfile
from pathlib import Path

import pytest

_LOADED = ["pytest", "distributed", "cnecc.cli.pipe", "cnecc.cli.search", "cnecc.cli.simulate"]
MAIN = "\nfrom cnecc.cli import main; main()"


def context():
    if "forkserver" not in multiprocessing.get_all_start_methods():
        pytest.skip("it needs fork")
    multiprocessing.set_forkserver_preload(_LOADED)
    return multiprocessing.get_context("forkserver")


def _run(script, arguments, folder):
    for number, name in ((1, "out"), (2, "err")):
        os.dup2(os.open(Path(folder, name), os.O_WRONLY | os.O_APPEND), number)
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    signal.signal(signal.SIGHUP, signal.SIG_DFL)  # and nohup ignores this
    sys.argv[1:] = arguments
    exec(script, {})


class Forked:
    """Runs a script in the working directory. Leaving the block kills it, if it still runs."""

    def __init__(self, script, *arguments):
        self._folder = tempfile.TemporaryDirectory()
        for name in ("out", "err"):
            Path(self._folder.name, name).touch()
        work = script, list(map(str, arguments)), self._folder.name
        self._process = context().Process(target=_run, args=work)
        self._process.start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self._folder.cleanup()

    @property
    def out(self):
        return Path(self._folder.name, "out").read_text()

    @property
    def err(self):
        return Path(self._folder.name, "err").read_text()

    def wait(self, seconds=60):
        """The exit status, or minus the signal that it died of; None if it still runs."""
        self._process.join(seconds)
        return self._process.exitcode

    def send(self, number):
        if self._process.is_alive():
            os.kill(self._process.pid, number)

    def kill(self):
        self.send(signal.SIGKILL)
        self.wait()
