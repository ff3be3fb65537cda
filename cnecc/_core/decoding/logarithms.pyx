"""The two recursions of the BCJR algorithm on costs, which are −log of probabilities.

They mirror vector/posterior_loops.h, with one lane, and nothing in them can underflow. A row of
states ends with its least cost, where a row of probabilities has its sum.
"""


cdef inline double either(double a, double b) noexcept nogil:
    """The cost of one of two exclusive events. Past a gap of 40, a double cannot tell."""
    if a > b:
        a, b = b, a
    return a - log1p(exp(a - b)) if b - a < 40 else a


cdef inline double along(const uint32_t *branch, const double *totals,
                         const double *row) noexcept nogil:
    return totals[branch[0] // CN_SUMS_SCALE] + row[branch[1] // CN_SUMS_SCALE]


cdef const double *label_costs(const cn_sums *sums, const double *costs) noexcept nogil:
    cdef double *totals = <double *> sums.chances
    cdef size_t label, j
    for label in range(sums.labels):
        totals[label] = 0
        for j in range(sums.n):
            totals[label] += costs[sums.terms[label * sums.n + j]]
    totals[sums.labels] = INFINITY
    return totals


cdef void lower(double *row, size_t states) noexcept nogil:
    """Takes the least cost off all, so that small ones keep their digits in a long frame."""
    cdef double least = INFINITY
    cdef size_t state
    for state in range(states):
        least = min(least, row[state])
    if least < INFINITY:
        for state in range(states):
            row[state] -= least
    row[states] = least


cdef void cost_forwards(const cn_sums *sums, const uint32_t *entering, const double *costs,
                        const double *before, double *after) noexcept nogil:
    cdef const double *totals = label_costs(sums, costs)
    cdef double alpha
    cdef size_t state, _
    for state in range(sums.states):
        alpha = INFINITY
        for _ in range(sums.radix):
            alpha = either(alpha, along(entering, totals, before))
            entering += 2
        after[state] = alpha
    lower(after, sums.states)


cdef void cost_backwards(const cn_sums *sums, const uint32_t *leaving, const double *costs,
                         const double *alphas, const double *after, double *before,
                         double *masses) noexcept nogil:
    cdef const double *totals = label_costs(sums, costs)
    cdef double beta, onwards
    cdef size_t state, u
    for u in range(sums.radix):
        masses[u] = INFINITY
    for state in range(sums.states):
        beta = INFINITY
        for u in range(sums.radix):
            onwards = along(leaving, totals, after)
            masses[u] = either(masses[u], alphas[state] + onwards)
            beta = either(beta, onwards)
            leaving += 2
        before[state] = beta
    lower(before, sums.states)
