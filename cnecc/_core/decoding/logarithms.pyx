"""The two recursions of the BCJR algorithm on costs, which are −log of probabilities.

They mirror vector/posterior_loops.h, with one lane, and nothing in them can underflow. A row of
states ends with its least cost, where a row of probabilities has its sum.
"""


cdef inline double either(double a, double b, bint max_log) noexcept nogil:
    """The cost of one of two exclusive events. Past a gap of 40, a double cannot tell."""
    if a > b:
        a, b = b, a
    return a - log1p(exp(a - b)) if b - a < 40 and not max_log else a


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
            alpha = either(alpha, along(entering, totals, before), sums.max_log)
            entering += 2
        after[state] = alpha
    lower(after, sums.states)


cdef void cost_backwards(const cn_sums *sums, const uint32_t *leaving, const double *costs,
                         const double *alphas, const double *after, double *before,
                         double *masses) noexcept nogil:
    cdef const double *totals = label_costs(sums, costs)
    cdef double beta, onwards, mass
    cdef size_t state, u, i
    for i in range(sums.labels + 1 if sums.by_label else sums.radix):
        masses[i] = INFINITY
    for state in range(sums.states):
        beta = INFINITY
        for u in range(sums.radix):
            onwards = along(leaving, totals, after)
            if sums.by_label:
                i = leaving[0] // CN_SUMS_SCALE
                mass = alphas[state] + after[leaving[1] // CN_SUMS_SCALE]
            else:
                i = u
                mass = alphas[state] + onwards
            masses[i] = either(masses[i], mass, sums.max_log)
            beta = either(beta, onwards, sums.max_log)
            leaving += 2
        before[state] = beta
    lower(before, sums.states)


cdef void cost_outputs(const cn_sums *sums, const double *costs, const double *masses, size_t first,
                       size_t last, bint extrinsic, double *found) noexcept nogil:
    cdef const uint32_t *terms
    cdef double mass
    cdef size_t label, i, j
    for i in range(first * sums.q, last * sums.q):
        found[i] = INFINITY
    for label in range(sums.labels):
        terms = sums.terms + label * sums.n
        for j in range(first, last):
            mass = masses[label]
            for i in range(sums.n):
                if i != j or not extrinsic:
                    mass += costs[terms[i]]
            found[terms[j]] = either(found[terms[j]], mass, sums.max_log)
