"""Exit statuses, bugs and signals."""

import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from forked import MAIN, Forked

import cnecc

from helpers import run_python, wait_for

posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals and pipes")
MDS = "mds", "--rate=1/2", "--degree=1"


def assert_told_as_a_bug(outcome, *in_traceback):
    *traceback, last = outcome.err.splitlines()
    assert outcome.status == 70
    assert last.startswith(f"error: this is a bug in cnecc {cnecc.__version__} ({cnecc.backend()})")
    assert "Traceback (most recent call last):" in traceback
    for part in in_traceback:
        assert any(part in line for line in traceback), part


@pytest.mark.parametrize("kind", [ValueError, AssertionError, EOFError, OSError, TimeoutError])
def test_an_unforeseen_error_is_told_as_a_bug(cli, monkeypatch, kind):
    def faulty(*_):
        raise kind("a\x1b[2Jb")

    monkeypatch.setattr("cnecc.cli.mds.mds_code", faulty)
    assert_told_as_a_bug(cli(*MDS), "in faulty", rf"{kind.__name__}: a\x1b[2Jb")


def test_a_bug_in_a_worker_thread_is_told_too(cli, monkeypatch):
    submit = ThreadPoolExecutor.submit
    monkeypatch.setattr(ThreadPoolExecutor, "submit", lambda pool, _: submit(pool, lambda: 1 / 0))
    outcome = cli("simulate", "butterfly", "--code=1, z", "--p=0.1", "--symbols=1000")
    assert_told_as_a_bug(outcome, "in <lambda>", "ZeroDivisionError")


@pytest.mark.parametrize("arguments", [[], ["nothing"], ["mds"], [*MDS, "--field=x"], [*MDS, "-z"]])
def test_wrong_usage_is_bad_input(cli, arguments):
    outcome = cli(*arguments)
    assert outcome.status == 2
    assert "Usage: cnecc" in outcome.err + outcome.out


@posix
@pytest.mark.parametrize("buffering", [1, 4096], ids=["as it prints", "as it ends"])
@pytest.mark.parametrize("arguments", [MDS, ["--help"]], ids=["report", "help"])
def test_a_reader_that_has_left_is_no_verdict(cli, monkeypatch, arguments, buffering):
    reader, writer = os.pipe()
    os.close(reader)
    with open(writer, "w", buffering) as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "stderr", sys.stderr)  # typer wraps it, and this puts it back
        assert cli(*arguments) == (141, "", "")


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="it needs /dev/full")
def test_an_error_that_cannot_be_told_keeps_its_status(cli, monkeypatch):
    class Full:
        def write(self, text):
            Path("/dev/full").write_text(text)

    monkeypatch.setattr(sys, "stderr", Full())
    assert cli("analyze", "1+").status == 2
    monkeypatch.setattr("cnecc.cli.mds.mds_code", None)
    assert cli(*MDS).status == 70


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--p=0.01", "--symbols=100"],
        pytest.param(["--plot=t.svg"], marks=pytest.mark.exhaustive),
    ],
)
def test_tradeoffs_with_no_design_prints_its_table_and_fails(cli, monkeypatch, options):
    monkeypatch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "8")
    outcome = cli("tradeoffs", "butterfly", "--errors=2", "--max-degree=1", *options)
    assert outcome.status == 1
    assert "it finds no code" in outcome.out
    assert outcome.err.splitlines()[-1].startswith("error: no design that every sink can decode")
    assert Path("t.svg").exists() == ("--plot=t.svg" in options)


@contextmanager
def encoding(design, prelude=""):
    """Yields `cnecc encode`, in the middle of replacing the file "out", and its input."""
    design.save("d.json")
    Path("out").write_text("old")
    os.mkfifo("in")
    with Forked(prelude + MAIN, "encode", "d.json", "in", "-o", "out") as process:
        with open("in", "r+b", buffering=0) as pipe:
            wait_for(lambda: len(os.listdir()) == 4)
            yield process, pipe
        assert sorted(os.listdir()) == ["d.json", "in", "out"]


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", -15), ("SIGHUP", -1)])
def test_a_signal_leaves_no_temporary_file(cli, butterfly, name, status):
    with encoding(butterfly) as (process, _):
        process.send(signal.Signals[name])
        assert (process.wait(), process.err) == (status, "")
    assert Path("out").read_text() == "old"


@posix
def test_a_second_signal_does_not_cut_the_tidying_short(cli, butterfly):
    prelude = """
import os, pathlib, signal
pathlib.Path.unlink = lambda path: (signal.raise_signal(signal.SIGHUP), os.unlink(path))"""
    with encoding(butterfly, prelude) as (process, _):
        process.send(signal.SIGTERM)
        assert process.wait() == -signal.SIGTERM


@posix
def test_an_ignored_hangup_stays_ignored(cli, butterfly):
    nohup = "import signal; signal.signal(signal.SIGHUP, signal.SIG_IGN)"
    with encoding(butterfly, nohup) as (process, pipe):
        process.send(signal.SIGHUP)
        pipe.close()
        assert process.wait() == 0
    assert Path("out").read_bytes() != b"old"


@posix
def test_sigterm_ends_a_command_that_cannot_finish_its_output(cli, butterfly):
    stalled = """
import sys, time, cnecc.cli.endings
cnecc.cli.endings._GRACE = 0.3
sys.stdout.flush = lambda: time.sleep(1000 if sys.exception() else 0)"""
    with encoding(butterfly, stalled) as (process, _):
        process.send(signal.SIGTERM)
        assert process.wait() == 128 + signal.SIGTERM


def test_handlers_last_only_as_long_as_a_command(cli):
    before = signal.getsignal(signal.SIGTERM)
    during = []
    cnecc.search("1/2", 4, progress=lambda _: during.append(signal.getsignal(signal.SIGTERM)))
    assert cli(*MDS).status == 0
    assert {*during, signal.getsignal(signal.SIGTERM)} == {before}
    with ThreadPoolExecutor() as pool:
        assert pool.submit(cli, *MDS).result().status == 0


def test_a_wrong_backend_is_bad_input():
    result = run_python("from cnecc.cli import main; main()", "--version", CNECC_BACKEND="avx")
    assert (result.returncode, result.stderr.count("\n")) == (2, 1)
    assert "unknown CNECC_BACKEND 'avx'" in result.stderr
