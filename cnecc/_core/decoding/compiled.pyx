from collections import deque

import numpy as np

cimport cython
from cpython.buffer cimport (
    PyBUF_FORMAT, PyBUF_READ, PyBUF_STRIDES, PyBUF_WRITABLE, PyBuffer_IsContiguous,
    PyBuffer_Release, PyObject_GetBuffer,
)
from cpython.memoryview cimport PyMemoryView_FromMemory
from libc.math cimport INFINITY, exp, fabs, log, log1p, sqrt
from libc.stdint cimport int16_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memmove, memset, strchr

from ..algebra.compiled cimport Field, add, neg
from ..common.compiled cimport (
    CN_COSTS, CN_DOUBLE, CN_FLOAT, CN_INT8, CN_INT16, CN_LLRS, CN_STRIDE, CN_SUMS_SCALE, CN_SYMBOLS,
    CN_TAGGED_MEMORY, CN_TILE, CN_VECTOR, Buffer, Owner, bytes_of, ceil_div, cn_bit_length,
    cn_lanes, cn_loops, cn_states, cn_sums, cn_trellis, dense, is_scattered, loops, poll,
)

from ..._errors import LimitError, OutOfMemory
from ..common.compiled import any_layout
from . import tables
from .cycles import cheapest_cycles

# Looked up once, for the sake of short frames.
cdef object ndarray = np.ndarray, empty = np.empty, contiguous = np.ascontiguousarray

include "trellis.pyx"
include "lanes.pyx"
include "pieces.pyx"
include "checkpoints.pyx"
include "walker.pyx"
include "states.pyx"
include "branches.pyx"
include "viterbi.pyx"
include "survivors.pyx"
include "quantize.pyx"
include "plain_call.pyx"
include "logarithms.pyx"
include "bcjr.pyx"
include "passes.pyx"
include "stages.pyx"
