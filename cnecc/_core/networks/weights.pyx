"""The greatest Hamming weight of a combination of a few rows. On the rows of F_T·P_T it gives t_s.

Rows are added heaviest first, by branch and bound. A branch ends once the union of the supports
that it could still cover, or the sum of its rows' weights, is no more than the best weight found.
"""


@cython.final
cdef class Combinations:
    cdef Field field
    cdef const uint16_t[:, ::1] rows       # the heaviest first
    cdef const int64_t[::1] running        # sums of the first rows' weights
    cdef const uint64_t[:, ::1] supports, later  # of each row, and of all rows from it on
    cdef uint16_t[:, ::1] sums             # the combination so far, at each depth
    cdef uint64_t[:, ::1] covered          # and its support
    cdef uint32_t[::1] cancelled
    cdef Py_ssize_t most, best, budget
    cdef size_t work

    cdef int extend(self, Py_ssize_t depth, Py_ssize_t first, Py_ssize_t weight) except -1 nogil:
        cdef Py_ssize_t i, united, reach, count = self.rows.shape[0], left = self.most - depth
        cdef uint32_t c, kindest
        for i in range(first, count):
            reach = self.running[min(i + left, count)] - self.running[i + 1]
            if (weight + self.running[i + 1] - self.running[i] + reach <= self.best
                    or self.union_size(depth, &self.later[i, 0]) <= self.best):
                break
            united = self.union_size(depth, &self.supports[i, 0])
            if united + reach <= self.best:
                continue
            kindest = self.kindest(depth, i) if depth else 1
            self.descend(depth, i, kindest)
            # The first coefficient only scales the sum, and the last is best when kindest. With
            # more coefficients than positions nothing need ever cancel, whatever came before.
            if depth and left > 1 and self.field.order - 1 <= self.rows.shape[1]:
                for c in range(1, self.field.order):
                    if c != kindest and united + reach > self.best:
                        self.descend(depth, i, c)

    cdef Py_ssize_t union_size(self, Py_ssize_t depth, const uint64_t *support) noexcept nogil:
        cdef Py_ssize_t w, size = 0
        for w in range(self.covered.shape[1]):
            size += cn_popcount(self.covered[depth, w] | support[w])
        self.budget -= self.covered.shape[1]
        return size

    cdef uint32_t kindest(self, Py_ssize_t depth, Py_ssize_t i) noexcept nogil:
        """The coefficient for row i that cancels the fewest symbols of the sum."""
        cdef Py_ssize_t j
        cdef uint32_t c, best = 1, tried = min(self.field.order, self.rows.shape[1] + 2)
        if tried <= 2:
            return 1
        for c in range(tried):
            self.cancelled[c] = 0
        for j in range(self.rows.shape[1]):
            if self.rows[i, j]:
                c = neg(self.field,
                        mul(self.field, self.sums[depth, j], inv(self.field, self.rows[i, j])))
                self.cancelled[c] += 1
        for c in range(2, tried):
            if self.cancelled[c] < self.cancelled[best]:
                best = c
        return best

    cdef int descend(self, Py_ssize_t depth, Py_ssize_t i, uint32_t c) except -1 nogil:
        cdef Py_ssize_t j, weight = 0
        cdef uint32_t value
        for j in range(self.covered.shape[1]):
            self.covered[depth + 1, j] = 0
        for j in range(self.rows.shape[1]):
            value = add(self.field, self.sums[depth, j], mul(self.field, c, self.rows[i, j]))
            self.sums[depth + 1, j] = value
            self.covered[depth + 1, j >> 6] |= <uint64_t> (value != 0) << (j & 63)
            weight += value != 0
        self.best = max(self.best, weight)
        self.budget -= self.rows.shape[1]
        if self.budget < 0:
            raise OutOfSteps
        poll(&self.work, self.rows.shape[1] + self.rows.shape[0])
        if depth + 1 < self.most:
            self.extend(depth + 1, i + 1, weight)


def heaviest(Field field, rows, most, Py_ssize_t budget):
    """The greatest weight of a combination of `most` rows or fewer."""
    cdef Combinations search = Combinations()
    rows, running, supports, later = tables.heaviest_first(rows)
    search.field, search.budget = field, budget
    search.most = min(most, *rows.shape)
    search.rows = dense(rows, "u2")
    search.running = dense(running, "i8")
    search.supports, search.later = dense(supports, "u8"), dense(later, "u8")
    search.sums = np.zeros((search.most + 1, rows.shape[1]), "u2")
    search.covered = np.zeros((search.most + 1, supports.shape[1]), "u8")
    search.cancelled = np.zeros(field.order, "u4")
    if search.most:
        with nogil:
            search.extend(0, 0, 0)
    return search.best
