from cpython.buffer cimport PyBUF_SIMPLE, PyBuffer_Release, PyObject_GetBuffer
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t, uint64_t


cdef extern from "vector/simd.h" nogil:
    enum:
        CN_VECTOR, CN_STRIDE, CN_TAGGED_MEMORY, CN_SYMBOLS, CN_LLRS, CN_COSTS
        CN_TILE, CN_INT8, CN_INT16, CN_FLOAT, CN_DOUBLE, CN_KEPT_RANKS, CN_RANKS
        CN_DIVE_COLUMNS, CN_DIVE_WEIGHT, CN_SUMS_SCALE, CN_OUTPUTS

    ctypedef struct cn_packing:
        uint64_t p, digit_bits, symbol_bits, per_word
        uint64_t digit_tops, digit_bias, symbol_tops, symbol_rests

    ctypedef struct cn_trellis:
        size_t q, n, states, radix, labels, fan, input_bits, round, newest, oldest
        const uint32_t *source
        const uint32_t *label
        const uint32_t *tail_label
        const uint32_t *terms
        const uint32_t *back
        const uint32_t *schedule
        const uint32_t *reversed

    ctypedef struct cn_lanes:
        const cn_trellis *trellis
        int kind, size
        size_t used, rounds, step_bytes
        const char *rows[CN_VECTOR]
        void *metrics
        void *spare
        void *tile
        void *costs
        void *decisions
        uint64_t offset[CN_VECTOR]

    ctypedef struct cn_states:
        size_t n, memory, vectors, labels, period, step_bytes
        int size, kind, item
        const void *flips
        const void *hard
        const uint8_t *sent
        const uint32_t *places
        void *metrics
        void *spare
        void *costs
        uint32_t *prices
        uint64_t offset

    enum:
        CN_PLANES_WIDTH, CN_PLANES_PERIOD

    ctypedef struct cn_planes:
        size_t q, n, groups, pitch
        uint32_t unit
        const uint8_t *sent
        uint8_t *metrics
        uint8_t *planes

    ctypedef struct cn_joint:
        size_t states, inputs, rows, words
        const uint32_t *counts
        const uint32_t *reads
        const uint32_t *next
        const int32_t *origin
        const uint32_t *ways
        void *slots

    ctypedef struct cn_sums:
        size_t q, n, states, radix, labels
        const uint32_t *terms
        void *chances
        const uint32_t *butterflies
        size_t newest, oldest
        void *fours
        bint max_log, by_label

    ctypedef struct cn_beam:
        cn_packing packing
        size_t radix, ranks, words
        unsigned segment_bits, last_segment
        const uint64_t *inputs
        uint64_t *paths
        size_t *longest

    ctypedef struct cn_dive:
        cn_packing packing
        size_t n, budget, steps
        const uint64_t *multiples[4]
        uint8_t symbol_at[64]

    ctypedef struct cn_loops:
        const char *name
        size_t vector_bytes, mask_bytes
        void (*carryless_product)(uint64_t *, const uint64_t *, size_t, const uint64_t *,
                                  size_t) nogil
        void (*xor_shifted)(uint64_t *, const uint64_t *, size_t, unsigned) nogil
        void (*axpy)(uint8_t *, const uint8_t *, size_t, const uint8_t *, unsigned) nogil
        void (*small_product)(uint8_t *, size_t, size_t, const uint8_t *, size_t, const uint8_t *,
                              size_t, const uint8_t *, unsigned) nogil
        void (*interleave)(uint8_t *, const uint8_t *, size_t, size_t, size_t) nogil
        void (*pick)(uint8_t *, const uint8_t *, size_t, size_t) nogil
        void (*sum_packets)(uint8_t *, size_t, const uint8_t **, size_t, const uint8_t *,
                            size_t) nogil
        void (*advance)(cn_lanes *, size_t, size_t, int) nogil
        void (*trace)(const cn_lanes *, size_t, size_t, uint32_t *, uint32_t *) nogil
        void (*narrow)(uint8_t *, const uint32_t *, size_t, uint32_t) nogil
        void (*advance_tagged)(cn_lanes *, size_t, size_t) nogil
        void (*trace_tagged)(const cn_lanes *, size_t, size_t, uint32_t *, uint8_t **) nogil
        int (*quantize)(int16_t *, const void *, int, size_t, int, double *) nogil
        void (*extremes)(const void *, int, size_t, int *, int *) nogil
        void (*advance_states)(cn_states *, const char *, size_t, uint8_t *) nogil
        size_t (*trace_states)(const cn_states *, const uint8_t *, size_t, size_t, uint8_t *) nogil
        size_t (*merge_states)(const cn_states *, const uint8_t *, size_t, size_t, uint32_t *,
                               size_t *) nogil
        void (*advance_planes)(const cn_planes *, const int32_t *, size_t, uint16_t *) nogil
        void (*relax)(const cn_joint *, const double *, const int32_t **, size_t, size_t,
                      void *) nogil
        void (*retrace)(const cn_joint *, const void *, const int32_t **, size_t, size_t, size_t *,
                        uint16_t **, size_t) nogil
        void (*sum_forwards)(const cn_sums *, const uint32_t *, const double *, const double *,
                             double *) nogil
        void (*sum_backwards)(const cn_sums *, const uint32_t *, const double *, const double *,
                              const double *, double *, double *) nogil
        void (*sum_outputs)(const cn_sums *, const double *, const double *, size_t, size_t, bint,
                            double *) nogil
        void (*to_likelihoods)(double *, size_t) nogil
        void (*to_bit_costs)(double *, const double **, size_t, size_t) nogil
        unsigned (*sweep)(uint8_t *, const uint8_t *, size_t, size_t, const uint8_t *,
                          const uint8_t *, unsigned, unsigned) nogil
        void (*weigh)(uint8_t *, uint64_t *, const uint64_t *, unsigned, size_t, uint64_t,
                      const cn_packing *) nogil
        void (*deduct)(uint8_t *, const uint8_t *, size_t) nogil
        size_t (*sieve)(uint32_t *, const uint8_t *, const uint8_t *, const uint8_t *, size_t,
                        size_t) nogil
        unsigned (*least_sum)(const uint8_t **, size_t, size_t) nogil
        bint (*dive)(cn_dive *, size_t, size_t) nogil
        unsigned (*scout)(const cn_beam *, size_t, size_t, unsigned, unsigned) nogil

    unsigned cn_popcount(uint64_t)
    unsigned cn_bit_length(uint64_t)
    uint64_t cn_add(const cn_packing *, uint64_t, uint64_t)
    unsigned cn_weight(const cn_packing *, uint64_t)
    const cn_loops *cn_portable()
    const cn_loops *cn_avx2()


cdef const cn_loops *loops() noexcept nogil
cdef int check_signals() except -1 nogil
cdef bint is_scattered(value) except -1
cdef dense(array, dtype)


cdef inline size_t ceil_div(size_t dividend, size_t divisor) noexcept nogil:
    return (dividend + divisor - 1) // divisor


cdef inline int poll(size_t *work, size_t more) except -1 nogil:
    """Counts work done without the GIL, and lets Ctrl-C through every so often."""
    work[0] += more
    if work[0] >= 1 << 24:
        work[0] = 0
        check_signals()


cdef inline char *bytes_of(array, int flags=PyBUF_SIMPLE) except NULL:
    """Where a dense array lies, while it is held. A memoryview would cost a microsecond."""
    cdef Py_buffer view
    PyObject_GetBuffer(array, &view, flags)
    PyBuffer_Release(&view)
    return <char *> view.buf


cdef class Buffer:
    cdef void *block
    cdef char *data
    cdef size_t size


cdef class Growing:
    cdef void *data
    cdef size_t size

    cdef void *enlarged(self, size_t size) except NULL nogil

    cdef inline void *at_least(self, size_t size) except NULL nogil:
        return self.data if size < self.size else self.enlarged(size)


cdef class Owner:
    cdef list owned

    cdef void *allocate(self, size_t size) except NULL
    cdef void *zeros(self, size_t size) except NULL
    cdef void *keep(self, values, dtype) except NULL
