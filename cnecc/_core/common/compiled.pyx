"""Chooses the vector loops, which vector/ has once for each instruction set.

The fastest set that the processor can run is taken at import. `loops()` hands it to the kernels.
"""

from functools import wraps

import numpy as np

from cpython.exc cimport PyErr_CheckSignals
from cpython.object cimport PyObject_TypeCheck, PyTypeObject
from libc.stdlib cimport free, malloc, realloc

from ..._limits.workers import check_cancelled

include "layouts.pyx"
include "memory.pyx"

cdef const cn_loops *chosen = cn_avx2() if cn_avx2() else cn_portable()


cdef const cn_loops *loops() noexcept nogil:
    return chosen


cdef int check_signals() except -1 nogil:
    with gil:
        check_cancelled()
        return PyErr_CheckSignals()


def instruction_sets():
    """The vector paths that this machine can run, the fastest first."""
    return ["avx2", "portable"] if cn_avx2() else ["portable"]


def instruction_set():
    """The vector path in use."""
    return chosen.name.decode()


def use_instruction_set(name):
    """Switch the vector path. A kernel that is running keeps the one it began with."""
    global chosen
    if name not in instruction_sets():
        raise ValueError(f"this machine cannot run {name}")
    chosen = cn_avx2() if name == "avx2" else cn_portable()
