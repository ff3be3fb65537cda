"""Times cnecc beside its peers, and prints one table of ratios at the end."""

import os
import platform
import re
import statistics
import time
from pathlib import Path

import numpy as np
import pytest

import cnecc

import peers

ROWS = []


def pytest_configure(config):
    if cnecc.backend() == "python":
        raise pytest.UsageError("the benchmarks need the compiled core")


def seconds(work, calls=1):
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def calls_to_time(work):
    """Enough calls to last some milliseconds, which a clock can resolve."""
    return max(1, int(0.005 / seconds(work)))


def readable(value, unit):
    for size, prefix in ((1e9, "G"), (1e6, "M"), (1e3, "k"), (1, ""), (1e-3, "m"), (1e-6, "µ")):
        if value >= size and (size <= 1 or unit != "s"):
            return f"{float(f'{value / size:.3g}'):g} {prefix}{unit}"
    return f"{value * 1e9:.3g} n{unit}" if value else f"0 {unit}"


@pytest.fixture
def race(benchmark):
    """Runs ours and the peer's in turn, so that noise strikes both, and records their medians.

    `amounts` is how much work each of the two calls does, in `unit`; without it they do the same.
    """

    def run(work, ours, peer, theirs, target=None, amounts=None, unit="s", rounds=15):
        calls, peer_calls = map(calls_to_time, (ours, theirs)) if rounds > 3 else (1, 1)
        own_times, peer_times = [], []
        benchmark.pedantic(
            lambda: own_times.append(seconds(ours, calls)),
            setup=lambda: peer_times.append(seconds(theirs, peer_calls)),
            rounds=rounds,
        )
        figures = list(map(statistics.median, (own_times, peer_times)))
        ratio = figures[1] / figures[0]
        if amounts:
            figures = [amount / spent for amount, spent in zip(amounts, figures, strict=True)]
            ratio = figures[0] / figures[1]
        benchmark.extra_info.update(peer=peer, ratio=ratio, target=target, calls=calls)
        own, other = (readable(figure, unit) for figure in figures)
        goal = "" if target is None else f"{target:g}×{' SHORT' * (ratio < target)}"
        ROWS.append([work, own, f"{peer}, {other}", f"{float(f'{ratio:.3g}'):g}×", goal])

    return run


@pytest.fixture
def record():
    """For a figure that has a ceiling and no peer."""

    def add(work, value, unit, ceiling):
        goal = f"≤ {readable(ceiling, unit)}{' SHORT' * bool(value > ceiling)}"
        ROWS.append([work, readable(value, unit), "", "", goal])

    return add


@pytest.fixture
def rng():
    return np.random.default_rng(903_1967)


@pytest.fixture(scope="session")
def volk():
    """The yardstick of several rows: a call that decodes a batch at K = 7, and its bits."""
    rng = np.random.default_rng(7)
    message = rng.integers(0, 2, (256, 2048), np.uint8)
    decode = peers.volk(2.0 * peers.code(7).encode(message) - 1)
    assert (decode() != message).mean() < 1e-3
    return decode, message.size


@pytest.fixture
def two_cores():
    if (os.cpu_count() or 1) < 2:
        pytest.skip("it needs two cores")


def pytest_terminal_summary(terminalreporter):
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    terminalreporter.section(f"{cnecc.backend()} on {model[1] if model else platform.machine()}")
    for row in [["work", "cnecc", "beside", "ratio", "target"], ["---"] * 5, *ROWS]:
        terminalreporter.line(f"| {' | '.join(row)} |")
