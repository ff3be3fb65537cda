from libc.math cimport exp, log1p
from libc.stdint cimport uint32_t

from .simd cimport cn_sums


cdef inline double either(double a, double b) noexcept nogil:
    """The cost of one of two exclusive events. Past a gap of 40, a double cannot tell."""
    if a > b:
        a, b = b, a
    return a - log1p(exp(a - b)) if b - a < 40 else a


cdef void cost_forwards(const cn_sums *sums, const uint32_t *entering, const double *costs,
                        const double *before, double *after) noexcept nogil
cdef void cost_backwards(const cn_sums *sums, const uint32_t *leaving, const double *costs,
                         const double *alphas, const double *after, double *before,
                         double *masses) noexcept nogil
