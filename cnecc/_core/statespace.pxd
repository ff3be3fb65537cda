cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t

from .field cimport Field
from .simd cimport Buffer, cn_add, cn_packing, cn_weight


cdef struct Node:
    uint64_t state
    uint64_t value   # a number of paths, or the least weight of one
    uint64_t inputs  # the input weight of those paths together


cdef struct Layer:
    Node *nodes
    size_t count, capacity


@cython.final
cdef class Registers:
    cdef size_t bits, positions, radix, degree
    cdef uint64_t newest, kept
    cdef uint64_t[::1] entering, leaving


@cython.final
cdef class LinearMap:
    cdef Field field
    cdef Registers registers
    cdef cn_packing packing
    cdef size_t width, words, chunks, chunk_bits
    cdef Buffer memory
    cdef uint64_t *table
    cdef uint64_t *entering
    cdef uint64_t *leaving
    cdef uint64_t *base

    cdef void load(self, const uint16_t *rows) noexcept nogil
    cdef void apply(self, uint64_t *image, uint64_t contents) noexcept nogil


@cython.final
cdef class Arena:
    cdef Layer *layers
    cdef size_t depth, work, branches, memory_limit, held, slots, slot_bits
    cdef uint32_t *index

    cdef int spend(self, size_t branches) except -1 nogil
    cdef int grow(self, Layer *layer) except -1 nogil
    cdef void release(self, Layer *layer) noexcept nogil
    cdef int merge(self, Layer *layer, bint keep_least) except -1 nogil


cdef inline bint is_monic(size_t r, size_t q) noexcept nogil:
    """Whether the top digit of r is 1. Scaling changes no weight, so one path stands for q − 1."""
    while r >= q:
        r //= q
    return r == 1


cdef inline unsigned weight_with(LinearMap m, const uint64_t *images, size_t r) noexcept nogil:
    """The weight of m.base plus the rth of the images."""
    cdef size_t w
    cdef unsigned total = 0
    for w in range(m.words):
        total += cn_weight(&m.packing, cn_add(&m.packing, m.base[w], images[r * m.words + w]))
    return total


cdef inline int push(Arena arena, Layer *layer, uint64_t state, uint64_t value,
                     uint64_t inputs) except -1 nogil:
    if layer.count == layer.capacity:
        arena.grow(layer)
    layer.nodes[layer.count] = Node(state, value, inputs)
    layer.count += 1
    return 0


cdef inline uint32_t *find(Arena arena, const Layer *layer, uint64_t state) noexcept nogil:
    """The slot for a state in the layer last merged: 0, or its node's place counted from 1."""
    cdef size_t slot = state * <uint64_t> 0x9E3779B97F4A7C15ULL >> 64 - arena.slot_bits
    while arena.index[slot] and layer.nodes[arena.index[slot] - 1].state != state:
        slot = slot + 1 & (<size_t> 1 << arena.slot_bits) - 1
    return arena.index + slot


cdef inline int add_product(uint64_t *total, uint64_t a, uint64_t b) except -1 nogil:
    if (total[0] | a | b) >> 31 and b and a > (<uint64_t> -1 - total[0]) // b:
        with gil:
            raise OverflowError("a count of paths passed 2^64")
    total[0] += a * b
    return 0
