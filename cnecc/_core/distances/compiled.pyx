import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcpy, memset

from ..algebra.compiled cimport Field, add, add_multiple, inv, mul, neg
from ..common.compiled cimport (
    CN_DIVE_COLUMNS, CN_DIVE_WEIGHT, CN_KEPT_RANKS, CN_RANKS, Owner, ceil_div, cn_add, cn_beam,
    cn_bit_length, cn_dive, cn_packing, cn_popcount, cn_weight, loops, poll,
)

from ..._errors import LimitError, OutOfMemory, OutOfSteps, TooWide
from ..common.compiled import any_layout

include "statespace.pyx"
include "arena.pyx"
include "columns.pyx"
include "spectrum.pyx"
include "separation.pyx"
include "supports.pyx"
include "minimality.pyx"
include "sieve.pyx"
include "dive.pyx"
include "beam.pyx"
include "search.pyx"
