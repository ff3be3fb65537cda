import ctypes
from pathlib import Path

import pytest

import cnecc

import peers
from processes import peak_bytes

CODES = {  # memory: the generators as MATLAB writes them, and d_free
    14: ("75063", "56711", 18),
    18: ("1132317", "1473071", 22),
    20: ("6717423", "5056615", 24),
    24: ("171127671", "116541543", 26),
}


def fresh(memory):
    """A new object each time, as a code remembers its distances."""
    return cnecc.ConvolutionalCode.from_octal(CODES[memory][:2], "matlab")


@pytest.fixture(scope="module")
def itpp(tmp_path_factory):
    source, target = Path(__file__).with_name("itpp.cpp"), tmp_path_factory.mktemp("itpp") / "a.so"
    library = peers.compiled("g++", source, target, "-shared", "-fPIC", "-litpp")
    return ctypes.CDLL(str(library)).free_distance


@pytest.mark.parametrize("memory", CODES)
def test_free_distance(race, itpp, memory):
    first, second, d_free = CODES[memory]

    def ours():
        return fresh(memory).free_distance()

    def theirs():
        return itpp(int(first, 8), int(second, 8), memory + 1, d_free)

    assert ours() == theirs() == d_free
    race(f"d_free, memory {memory}", ours, "IT++", theirs, 3, rounds=15 if memory < 24 else 5)


def test_t_dfree(race):
    komm = pytest.importorskip("komm")
    masks, found = [int(digits, 8) for digits in fresh(20).to_octal("lsb")[0]], []
    race(
        "T_dfree, memory 20",
        lambda: found.append(fresh(20).t_dfree()),
        "komm's d_free",
        lambda: found.append(komm.ConvolutionalCode([masks]).free_distance()),
        20,
        rounds=3,
    )
    d_free, t_dfree = found[:2]
    assert fresh(20).column_distances(t_dfree)[-2:] == [d_free - 1, d_free]


def test_t_dfree_memory(record):
    script = f"""
code = cnecc.ConvolutionalCode.from_octal({CODES[24][:2]}, "matlab")
assert code.column_distances(code.t_dfree())[-2:] == [25, 26]
"""
    record("process finding T_dfree at memory 24", peak_bytes(script), "B", 200e6)
