import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memchr, memcmp, memcpy, memmove, memset

from ..algebra.compiled cimport Field, add, add_multiple, axpy, inv, mul, neg, symbol
from ..common.compiled cimport (
    CN_VECTOR, Buffer, Growing, Owner, bytes_of, ceil_div, cn_bit_length, cn_joint, cn_loops,
    cn_popcount, dense, loops, poll,
)

from ... import _typing
from ..._errors import OutOfMemory, OutOfSteps
from ..common.compiled import any_layout
from . import tables

include "network.pyx"
include "weights.pyx"
include "automaton.pyx"
include "joint.pyx"
include "joint_lanes.pyx"
include "shapes.pyx"
include "peel.pyx"
include "stack.pyx"
include "sequential.pyx"
include "clusters.pyx"
include "unseen.pyx"
include "locator.pyx"
