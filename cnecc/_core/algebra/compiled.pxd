from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from ..common.compiled cimport Owner, cn_packing

ctypedef fused symbol:
    uint8_t
    uint16_t


cdef class Field(Owner):
    cdef readonly uint32_t characteristic, degree, order
    cdef int width              # bytes in a symbol
    cdef uint16_t *exp          # two periods, and then zeros for the logarithm of 0 to land in
    cdef uint32_t *log
    cdef uint32_t *zech         # log(1 + α^i), for odd extensions
    cdef uint8_t *times         # 32 products for each constant, where the vector loops serve
    cdef uint64_t *spread       # each symbol in packed form
    cdef cn_packing packing

    cdef uint32_t _times(self, uint32_t c, uint32_t byte, int symbols) noexcept
    cdef bint _generates(self, uint32_t alpha, const uint64_t *reduction) noexcept
    cdef int _tabulate(self, modulus) except -1
    cdef void _pack(self) noexcept


cdef inline uint32_t mul(Field f, uint32_t a, uint32_t b) noexcept nogil:
    return f.exp[f.log[a] + f.log[b]]


cdef inline uint32_t inv(Field f, uint32_t a) noexcept nogil:
    return f.exp[f.order - 1 - f.log[a]]


cdef inline uint32_t neg(Field f, uint32_t a) noexcept nogil:
    return mul(f, a, f.characteristic - 1)


cdef inline uint32_t add(Field f, uint32_t a, uint32_t b) noexcept nogil:
    if f.characteristic == 2:
        return a ^ b
    if f.degree == 1:
        return a + b - (f.order if a + b >= f.order else 0)
    if a == 0 or b == 0:
        return a | b
    return f.exp[f.log[a] + f.zech[f.log[b] + f.order - 1 - f.log[a]]]


cdef inline void add_multiple(Field f, symbol *y, const symbol *x, size_t count,
                              uint32_t c) noexcept nogil:
    """y += c·x, a symbol at a time. On long arrays `axpy` is faster."""
    cdef size_t i
    if c:
        for i in range(count):
            y[i] = add(f, y[i], mul(f, c, x[i]))


cdef void axpy(Field f, void *y, const void *x, size_t count, uint32_t c) noexcept nogil
