"""Backends, limits, Ctrl-C and full disks, mostly in fresh interpreters."""

import json
import shutil
import sys
import threading
from pathlib import Path

import pytest
from forked import MAIN, Forked

import cnecc
from cnecc._limits.workers import Cancelled, threads

from helpers import PAST_LIMITS, run_python

linux = pytest.mark.skipif(sys.platform != "linux", reason="it needs Linux's resource limits")
MAIN_JOB = """
import cnecc, json
design = cnecc.design("butterfly")
message = [1, 0, 1, 1, 0, 0, 1] * 3
received = design.network.transmit(design.encode(message), [(3, "e6", 1), (10, "e1", 1)])
assert design.decode(received["T1"], sink="T1").tolist() == message
print(json.dumps([cnecc.backend(), design.to_dict()]))
"""


@pytest.mark.parametrize("backend", ["portable", "python"])
def test_a_forced_backend_gives_the_same_design(backend):
    result = run_python(MAIN_JOB, CNECC_BACKEND=backend)
    assert (json.loads(result.stdout), result.stderr) == (
        [backend, cnecc.design("butterfly").to_dict()],
        "",
    )


def test_without_its_core_it_warns_and_works(tmp_path):
    shutil.copytree(
        Path(cnecc.__file__).parent,
        tmp_path / "cnecc",
        ignore=shutil.ignore_patterns("*.so", "*.pyd"),
    )
    result = run_python(MAIN_JOB, PYTHONPATH=str(tmp_path), CNECC_BACKEND="")
    assert json.loads(result.stdout)[0] == "python"
    assert "using plain Python" in result.stderr
    assert (
        "did not load"
        in run_python(MAIN_JOB, PYTHONPATH=str(tmp_path), CNECC_BACKEND="portable").stderr
    )


def test_the_main_job_loads_no_heavy_library_and_handles_no_signal():
    script = f"""
import signal, sys
handlers = list(map(signal.getsignal, signal.Signals))
{MAIN_JOB}
assert handlers == list(map(signal.getsignal, signal.Signals))
print({{'galois', 'networkx', 'matplotlib', 'typer'}} & set(sys.modules))"""
    assert run_python(script).stdout.endswith("set()\n")


def test_the_stub_lists_the_public_names():
    stub = Path(cnecc.__file__).with_suffix(".pyi").read_text()
    assert sorted(line.split()[-1] for line in stub.splitlines() if " as " in line) == cnecc.__all__
    assert all(getattr(cnecc, name).__doc__ for name in cnecc.__all__)


@linux
def test_limits_refuse_before_memory_is_taken(tmp_path):
    script = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (600 << 20,) * 2)
import cnecc
path, *statements = sys.argv[1:]
globals().update({x: getattr(cnecc, x) for x in cnecc.__all__ if x in str(statements)})
for statement in statements:
    try:
        exec(statement)
        print("no refusal")
    except cnecc.LimitError as error:
        print(error)
"""
    statements = [statement for statement, _ in PAST_LIMITS]
    result = run_python(script, tmp_path / "f.json", *statements, OPENBLAS_NUM_THREADS="1")
    assert result.returncode == 0, result.stderr
    for (statement, name), line in zip(PAST_LIMITS, result.stdout.splitlines(), strict=True):
        assert f"set CNECC_MAX_{name} to raise it" in line, statement


def test_a_limit_can_be_changed(monkeypatch):
    monkeypatch.setenv("CNECC_MAX_STEPS", "1e3")
    with pytest.raises(cnecc.LimitError, match="d_free needs more steps, over the limit of 1,000"):
        cnecc.ConvolutionalCode.from_octal("75063, 56711", "matlab").free_distance()
    monkeypatch.setenv("CNECC_MAX_DEGREE", "1e6")
    assert cnecc.Polynomial("z^500000").degree == 500_000


@linux
@pytest.mark.parametrize(
    "statement",
    [
        "a * a",
        "a.gcd(a + Polynomial(rng.integers(0, 65521, 10**5), 65521))",
        "ConvolutionalCode('1+z^18, 1+z+z^18').decode(rng.integers(0, 2, 10**5))",
        "ConvolutionalCode([[a, a + 1]]).encode(np.ones(10**6, int))",
        "ConvolutionalCode(rng.integers(1, 3, (1, 2, 30)).tolist(), 3).column_distances(99)",
        "ConvolutionalCode(rng.integers(1, 251, (1, 2, 12)).tolist(), 251).t_dfree()",
        "ConvolutionalCode('1, 0, 0, 1+z; 0, 1, 0, 1+2z; 0, 0, 1, z', 256).decode([0] * 4000)",
        "ConvolutionalCode(rng.integers(0, 2, (1, 2, 62)).tolist()).free_distance()",
        "kernels.heaviest(Polynomial(1).field, rng.integers(0, 2, (300, 500)), 8, 10**18)",
        "combination_network(30).transmit(np.zeros(10**6, int))",
    ],
)
def test_long_kernels_answer_ctrl_c(statement, tmp_path, monkeypatch):
    """Signals merge while they wait, so only a kernel that polls sees several within one call."""
    script = f"""
import os, signal, numpy as np
os.environ.update(CNECC_MAX_STEPS="1e12", CNECC_MAX_TRELLIS_BRANCHES="1e9", CNECC_MAX_MEMORY="2e9")
from cnecc import ConvolutionalCode, Polynomial, combination_network
from cnecc._backend import kernels
rng = np.random.default_rng(0)
a = Polynomial(rng.integers(1, 65521, 130000), 65521)
places = []
def handle(_, frame):
    while frame.f_code.co_name in ("check_cancelled", "is_set", "handle"):
        frame = frame.f_back
    places.append((frame.f_code, frame.f_lasti))
    if places[-4:] == places[-1:] * 4:
        signal.setitimer(signal.ITIMER_REAL, 0)
        raise KeyboardInterrupt
signal.signal(signal.SIGALRM, handle)
signal.setitimer(signal.ITIMER_REAL, 0.02, 0.02)
try:
    {statement}
except KeyboardInterrupt:
    print("interrupted")
"""
    monkeypatch.chdir(tmp_path)
    with Forked(script) as process:
        assert (process.wait(), process.out) == (0, "interrupted\n"), process.err


def test_leaving_a_pool_stops_its_kernels(rng):
    code, begun = cnecc.ConvolutionalCode("1+z^16, 1+z+z^16"), threading.Event()
    with threads(1) as pool:
        future = pool.submit(lambda: (begun.set(), code.decode(rng.integers(0, 2, 10**5))))
        begun.wait()
    assert isinstance(future.exception(), Cancelled)


@linux
def test_a_full_disk_leaves_the_old_file_whole(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("d.json").write_text("old")
    script = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))" + MAIN
    for target in ("d.json", "/dev/full"):
        with Forked(script, "design", "butterfly", "--output", target) as process:
            assert process.wait() == 2
            assert process.err.startswith(f"error: cannot write {target}")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("d.json", "old")]
