import compileall
import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

import cnecc

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    if cnecc.backend() == "python":
        raise pytest.UsageError(
            f"the compiled core is not under test: {Path(cnecc.__file__).parent} runs in plain "
            "Python. Install the project as the README says, and leave CNECC_BACKEND unset."
        )
    if not hasattr(config, "workerinput"):
        # Under PYTHONDONTWRITEBYTECODE, each process that a test starts would compile it anew.
        compileall.compile_dir(Path(cnecc.__file__).parent, quiet=2)
    os.environ.setdefault("NUMBA_OPT", "0")  # galois takes longer to compile than to run here


def pytest_report_header():
    return f"cnecc: {cnecc.backend()} backend, from {Path(cnecc.__file__).parent}"


@pytest.fixture(params=["avx2", "portable"])
def core(request):
    """The compiled kernels, on each vector path in turn."""
    from cnecc import _core

    if request.param not in _core.instruction_sets():
        pytest.skip(f"this processor lacks {request.param}")
    _core.use_instruction_set(request.param)
    yield _core
    _core.use_instruction_set(cnecc.backend())


@pytest.fixture
def rng():
    return np.random.default_rng(903_1967)


@pytest.fixture
def file(tmp_path):
    def write(content, name="input"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return write


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "topologies").is_dir():
        pytest.skip("the outside data in ../shared is absent")
    return folder


@pytest.fixture(scope="session")
def butterfly():
    return cnecc.design("butterfly", code="1+z^2, 1+z+z^2")


@pytest.fixture(scope="session")
def combination():
    return cnecc.design("combination", errors=2, code="1+z^2+z^4+z^5, 2+z+2z^2+2z^4+z^5")


@pytest.fixture
def brief_searches(monkeypatch):
    """For tests that need some design, and are not about the search that finds it.

    The direct method gets a thirtieth of its work, with which it still both lists and draws codes.
    """
    from cnecc.construction import direct

    monkeypatch.setattr(direct, "_WORK_TO_LIST", direct._WORK_TO_LIST // 30)
    monkeypatch.setattr(direct, "_WORK_A_DEGREE", direct._WORK_A_DEGREE // 30)


@pytest.fixture
def brief_estimates(monkeypatch):
    """For tests that need a design for some p, and are not about how sharp its estimates are."""
    monkeypatch.setattr("cnecc.simulation.curve._MOST_SIZE", 32)
    monkeypatch.setattr("cnecc.simulation.curve._SIZE_BESIDE_EVENTS", 16)
    monkeypatch.setattr("cnecc.receivers.network_distance._STEPS_TO_LIST", 1 << 18)
    monkeypatch.setattr("cnecc.receivers.sequential_corrector._FIRST_STEPS", 1 << 10)
    monkeypatch.setattr("cnecc.construction.error_rates._MOST_ROUNDS", 3)
