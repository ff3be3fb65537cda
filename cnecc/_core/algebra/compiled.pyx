from numbers import Integral
from operator import index

import numpy as np

from cpython.mem cimport PyMem_Calloc, PyMem_Free
from cpython.object cimport PyObject, PyTypeObject
from libc.stdint cimport int64_t
from libc.string cimport memcmp, memcpy, memset

from ..common.compiled cimport CN_OUTPUTS, CN_VECTOR, Buffer, ceil_div, cn_bit_length, loops, poll

from ..._typing import symbols_in_an_element
from ..common.compiled import any_layout

include "field.pyx"
include "subclasses.pyx"
include "polynomial.pyx"
include "products.pyx"
include "division.pyx"
include "streams.pyx"
include "packets.pyx"
