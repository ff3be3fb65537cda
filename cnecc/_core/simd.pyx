"""What every kernel shares: the vector loops, aligned memory, and a check for Ctrl-C.

The loops in vector/ are compiled once for each instruction set. On import, this module takes the
fastest set that the processor can run, and `loops()` hands it to the kernels.
"""

from cpython.exc cimport PyErr_CheckSignals
from libc.stdlib cimport free, malloc

from .._limits.workers import check_cancelled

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


cdef class Buffer:
    """Uninitialised bytes, aligned to a cache line."""

    def __cinit__(self, size_t size):
        self.block, self.size = malloc(size + 64), size
        if not self.block:
            raise MemoryError(f"could not allocate {size} bytes")
        self.data = <char *> self.block + (64 - <size_t> self.block % 64) % 64

    def __dealloc__(self):
        free(self.block)
