"""Other people's decoders and distance searches. One that is not installed skips its rows.

Each decoder takes a batch of noisy samples, +1 for a 1 and -1 for a 0, and returns the call to
time, which gives the decoded bits. Conversion to the peer's own input form is not timed.
"""

import ctypes
import ctypes.util
import shutil
import subprocess
from ctypes import c_char_p, c_int, c_uint, c_void_p
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import cnecc

GENERATORS = {
    3: "7, 5", 4: "15, 17", 5: "23, 35", 6: "53, 75", 7: "171, 133", 8: "247, 371", 9: "753, 561",
    10: "1167, 1545", 11: "2335, 3661", 12: "4335, 5723", 13: "10533, 17661", 14: "21675, 27123",
    15: "46321, 51271",
}  # fmt: skip
SHARED = Path(__file__).parents[2] / "shared"
VOLK_MOST_SYMBOLS = 2 * (10**6 + 6)


@cache
def code(constraint_length):
    return cnecc.ConvolutionalCode.from_octal(GENERATORS[constraint_length], "matlab")


def _masks(code):
    return [int(digits, 8) for digits in code.to_octal("lsb")[0]]


def _function(library, name, result, *arguments):
    path = ctypes.util.find_library(library)
    if path is None:
        pytest.skip(f"lib{library} is not installed")
    function = getattr(ctypes.CDLL(path), name)
    function.restype, function.argtypes = result, arguments
    return function


def _unsigned(samples):
    return np.clip(np.rint(127.5 + 64 * samples), 0, 255).astype(np.uint8)


def _row_by_row(decode, symbols, out):
    pairs = [(a.ctypes.data, b.ctypes.data) for a, b in zip(symbols, out, strict=True)]

    def run(alive=symbols):
        for source, target in pairs:
            decode(source, target)
        return out

    return run


@cache
def _volk_kernel():
    name = "volk_8u_conv_k7_r2puppet_8u_manual"
    kernel = _function("volk", name, None, c_void_p, c_void_p, c_uint, c_char_p)
    a, b = np.zeros((2, VOLK_MOST_SYMBOLS), np.uint8)
    kernel(a.ctypes.data, b.ctypes.data, len(a), b"spiral")  # the first call sizes its buffer
    return kernel


def volk(samples):
    kernel, (frames, width) = _volk_kernel(), samples.shape
    assert width <= VOLK_MOST_SYMBOLS
    out = np.zeros((frames, width // 2 - 6), np.uint8)
    return _row_by_row(lambda a, b: kernel(a, b, width, b"spiral"), _unsigned(samples), out)


def libfec(samples, constraint_length):
    """Its result is packed, eight bits a byte."""
    name, steps = f"viterbi2{constraint_length}", samples.shape[1] // 2
    bits = steps - constraint_length + 1
    masks = (c_int * 2)(*_masks(code(constraint_length)))
    _function("fec", f"set_{name}_polynomial", None, c_void_p)(masks)
    handle = _function("fec", f"create_{name}", c_void_p, c_int)(bits)
    start = _function("fec", f"init_{name}", c_int, c_void_p, c_int)
    update = _function("fec", f"update_{name}_blk", c_int, c_void_p, c_void_p, c_int)
    trace = _function("fec", f"chainback_{name}", c_int, c_void_p, c_void_p, c_uint, c_uint)

    def decode(source, target):
        start(handle, 0)
        update(handle, source, steps)
        trace(handle, target, bits, 0)

    return _row_by_row(decode, _unsigned(samples), np.zeros((len(samples), bits // 8), np.uint8))


class _OsmoCode(ctypes.Structure):
    _fields_ = (
        *((name, c_int) for name in ("N", "K", "len", "term")),
        *((name, c_void_p) for name in ("output", "state", "end_output", "end_state", "puncture")),
    )


def osmocore(samples, code, tail_biting=False):
    decode = _function("osmocore", "osmo_conv_decode", c_int, c_void_p, c_void_p, c_void_p)
    registers, masks = range(2 << code.memory), _masks(code)[::-1]
    bits = samples.shape[1] // code.n - (0 if tail_biting else code.memory)
    sent = [sum((r & mask).bit_count() % 2 << j for j, mask in enumerate(masks)) for r in registers]
    tables = np.array([sent, [r % (len(registers) // 2) for r in registers]], np.uint8)
    shape = code.n, code.memory + 1, bits, 2 if tail_biting else 0
    described = _OsmoCode(*shape, *(row.ctypes.data for row in tables))
    described.tables = tables
    symbols = np.clip(np.rint(-64 * samples), -127, 127).astype(np.int8)
    out = np.zeros((len(samples), bits), np.uint8)
    return _row_by_row(lambda a, b: decode(ctypes.byref(described), a, b), symbols, out)


def isal(rng, size, sources=10, outputs=4, stripes=4096):
    """ISA-L's encoder on stripes of packets of that size: the call to time, and its products.

    It sees all stripes as one long block, so that no call's cost counts against it.
    """
    prepare = _function("isal", "ec_init_tables", None, c_int, c_int, c_void_p, c_void_p)
    encode = _function("isal", "ec_encode_data", None, c_int, c_int, c_int, *[c_void_p] * 3)
    matrix = rng.integers(1, 256, (outputs, sources), np.uint8)
    tables = np.zeros(32 * matrix.size, np.uint8)
    prepare(sources, outputs, matrix.ctypes.data, tables.ctypes.data)
    length = stripes * size
    blocks = rng.integers(0, 256, (sources + outputs, length + 192), np.uint8)
    rows = np.array([row.ctypes.data for row in blocks], np.uintp)

    def run(alive=(blocks, tables, rows)):
        pointers = tables.ctypes.data, rows.ctypes.data, rows[sources:].ctypes.data
        encode(length, sources, outputs, *pointers)

    return run, length * matrix.size


def compiled(compiler, source, target, *options):
    if not source.exists() or not shutil.which(compiler):
        pytest.skip(f"it needs {compiler} and {source.name}")
    command = [compiler, "-O3", "-march=native", source, "-o", target, *options]
    if (result := subprocess.run(command, capture_output=True, text=True)).returncode:
        pytest.skip(f"{source.name} does not build: {result.stderr.splitlines()[0]}")
    return target
