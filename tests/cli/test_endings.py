"""Exit statuses, bugs and signals."""

import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import cnecc

from helpers import CNECC, wait_for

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


@pytest.mark.parametrize("options", [[], ["--p=0.01", "--symbols=100", "--plot=t.svg"]])
def test_tradeoffs_with_no_design_prints_its_table_and_fails(cli, monkeypatch, options):
    monkeypatch.setenv("CNECC_MAX_TRELLIS_BRANCHES", "8")
    outcome = cli("tradeoffs", "butterfly", "--errors=2", "--max-degree=1", *options)
    assert outcome.status == 1
    assert "it finds no code" in outcome.out
    assert outcome.err.splitlines()[-1].startswith("error: no design that every sink can decode")
    assert Path("t.svg").exists() == bool(options)


@pytest.fixture
def encoding(tmp_path, monkeypatch, butterfly):
    """Starts `cnecc encode` on a pipe, with these signals ignored and the others at default."""
    monkeypatch.chdir(tmp_path)
    butterfly.save("d.json")
    Path("out").write_text("old")
    started = []

    def start(output, command=CNECC, ignored=()):
        def set_signals():
            for each in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
                signal.signal(each, signal.SIG_IGN if each in ignored else signal.SIG_DFL)

        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        command = [*command, "encode", "d.json", "-o", output]
        started.append(subprocess.Popen(command, preexec_fn=set_signals, **pipes))
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()


@posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_temporary_file(encoding, name):
    process = encoding("out")
    wait_for(lambda: len(os.listdir()) == 3)
    process.send_signal(signal.Signals[name])
    process.send_signal(signal.Signals[name])
    assert process.wait(60) == -signal.Signals[name]
    assert process.stderr.read() == b""
    assert sorted(os.listdir()) == ["d.json", "out"]
    assert Path("out").read_text() == "old"


@posix
def test_an_ignored_hangup_stays_ignored(encoding):
    process = encoding("out", ignored=[signal.SIGHUP])
    wait_for(lambda: len(os.listdir()) == 3)
    process.send_signal(signal.SIGHUP)
    process.communicate(b"data", timeout=60)
    assert process.returncode == 0
    assert Path("out").read_bytes() != b"old"


@posix
def test_sigterm_ends_a_command_that_cannot_finish_its_output(encoding):
    script = """
import sys, time
from cnecc.cli import endings, main
endings._GRACE = 0.1
sys.stdout.flush = lambda: time.sleep(1000 if sys.exception() else 0)  # a stalled pipe
main()"""
    process = encoding("out", [sys.executable, "-P", "-c", script])
    wait_for(lambda: len(os.listdir()) == 3)
    process.terminate()
    assert process.wait(60) == 128 + signal.SIGTERM


def test_handlers_last_only_as_long_as_a_command(cli):
    before = signal.getsignal(signal.SIGTERM)
    during = []
    cnecc.search("1/2", 4, progress=lambda _: during.append(signal.getsignal(signal.SIGTERM)))
    assert cli(*MDS).status == 0
    assert {*during, signal.getsignal(signal.SIGTERM)} == {before}
    with ThreadPoolExecutor() as pool:
        assert pool.submit(cli, *MDS).result().status == 0
