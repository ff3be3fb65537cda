"""Column distances by a search over the places of the non-zero symbols, and not their values.

The code comes as a syndrome former. Its register has the checks of the present segment, and then
the state after it. Symbol j adds a multiple of symbols[j]. At the segment's end the checks must be
zero, and the state times `carry` is the register for the next.

Fix the first non-zero symbol at 1, and say which later ones may be non-zero. The registers that can
result are an affine space, and Gaussian elimination tells whether one of them passes the checks.
So the work does not depend on the size of the field, nor on q^k.
"""


cdef inline size_t first_non_zero(const uint16_t *x, size_t width) noexcept nogil:
    cdef size_t i = 0
    while i < width and not x[i]:
        i += 1
    return i


@cython.final
cdef class Supports(Owner):
    """The stack has a frame for each segment: a basis, and a point for each symbol that is added.

    A vector of the basis is 1 at its pivot, which is stored after it, and 0 at the earlier vectors'
    pivots. A point is 0 at all pivots. So the space passes the checks just if the point does.
    """

    cdef Field field
    cdef size_t n, checks, degree, width, frame, deepest, horizon, lasted, steps, work
    cdef bint merged  # whether the last search met a codeword
    cdef uint16_t *symbols  # [output][place of the register]
    cdef uint16_t *carry    # [place of the state][place of the register]
    cdef uint16_t *stack

    def __cinit__(self, Field field, size_t n, size_t checks, size_t degree, size_t cap,
                  size_t steps, size_t memory_limit):
        self.field, self.n, self.checks, self.degree = field, n, checks, degree
        self.width = checks + degree
        self.steps = steps
        self.symbols = <uint16_t *> self.zeros(n * self.width * 2)
        self.carry = <uint16_t *> self.zeros(degree * self.width * 2)
        self.frame = (2 * self.width + 3) * (self.width + 1)
        self.deepest = cap * degree + 1  # no lighter path lasts so long, by Proposition 2
        if self.deepest + 1 > memory_limit // (2 * self.frame):
            raise OutOfMemory
        self.stack = <uint16_t *> self.allocate((self.deepest + 1) * self.frame * 2)

    cdef void load_row(self, const uint16_t *taps) noexcept nogil:
        """Takes the syndrome former of a generator of one row, as [power, column], with G(0) ≠ 0.

        One column gives the input, and each of the others must then be what that input sends.
        """
        cdef size_t n = self.n, width = self.width, j, age, check = 0
        cdef size_t pivot = first_non_zero(taps, n)
        cdef unsigned scale = inv(self.field, taps[pivot])
        cdef uint16_t *giver = self.symbols + pivot * width
        memset(self.symbols, 0, n * width * 2)
        memset(self.carry, 0, self.degree * width * 2)
        for j in range(n):
            if j != pivot:
                self.symbols[j * width + check] = 1
                giver[check] = neg(self.field, mul(self.field, scale, taps[j]))
                check += 1
        if self.degree:
            giver[self.checks] = scale
        for age in range(self.degree):
            if age + 1 < self.degree:
                self.carry[age * width + self.checks + age + 1] = 1
            for j in range(n):
                add_multiple(self.field, self.carry + age * width, self.symbols + j * width, width,
                             neg(self.field, taps[(age + 1) * n + j]))

    cdef Py_ssize_t longest(self, size_t cap, size_t horizon) except -1 nogil:
        """The most segments, up to `horizon`, that a path lighter than `cap` lasts."""
        cdef uint16_t *basis = self.stack
        cdef uint16_t *point = basis + (self.width + 1) * (self.width + 1)
        cdef size_t j
        self.horizon = min(horizon, self.deepest)
        self.lasted = 0
        self.merged = False
        if cap <= 1:
            return 0
        for j in range(self.n):
            memcpy(point, self.symbols + j * self.width, self.width * 2)
            if self.extend(basis, 0, point, j + 1, cap - 2, 0):
                break
        return horizon if self.merged else self.lasted

    cdef Py_ssize_t distances(self, size_t *found, size_t cap, size_t count) except -1 nogil:
        """Writes what `column_distances` returns, and returns how many those are."""
        cdef size_t weight = 1, known = 0, lasts
        while known < count:
            lasts = self.longest(weight + 1, count) if weight < cap else 0
            if weight >= cap or self.merged:
                found[known] = weight
                return known + 1
            while known < lasts:
                found[known] = weight
                known += 1
            weight += 1
        return known

    cdef int extend(self, uint16_t *basis, size_t dimension, uint16_t *point, size_t first,
                    size_t spare, size_t segments) except -1 nogil:
        """Tries `spare` more symbols at most, from `first` on. Returns 1 to end the search."""
        cdef size_t j, width = self.width, last = self.n if spare else first
        cdef size_t cost = (last - first) * width * (dimension + 2) // 2 + 4
        cdef uint16_t *moved = point + width
        if cost > self.steps:
            raise OutOfSteps
        self.steps -= cost
        poll(&self.work, 8 * cost)
        if first_non_zero(point, self.checks) == self.checks:
            if self.end_segment(basis, dimension, point, spare, segments + 1):
                return 1
        for j in range(first, last):
            memcpy(basis + dimension * (width + 1), self.symbols + j * width, width * 2)
            memcpy(moved, point, width * 2)
            if self.adjoin(basis, dimension, moved):
                if self.extend(basis, dimension + 1, moved, j + 1, spare - 1, segments):
                    return 1
        return 0

    cdef int end_segment(self, uint16_t *basis, size_t dimension, const uint16_t *point,
                         size_t spare, size_t segments) except -1 nogil:
        cdef size_t i, kept = 0, stride = self.width + 1
        cdef uint16_t *onward = basis + self.frame
        cdef uint16_t *start = onward + stride * stride
        self.lasted = max(self.lasted, segments)
        self.merged = first_non_zero(point, self.width) == self.width
        if self.merged or segments >= self.horizon:
            return 1
        self.carry_over(start, point)
        for i in range(dimension):
            if basis[i * stride + self.width] >= self.checks:
                self.carry_over(onward + kept * stride, basis + i * stride)
                kept += self.adjoin(onward, kept, start)
        self.steps -= min(self.steps, (kept + 1) * self.degree * self.width // 2)
        return self.extend(onward, kept, start, 0, spare, segments)

    cdef bint adjoin(self, uint16_t *basis, size_t dimension, uint16_t *point) noexcept nogil:
        """Takes the vector that lies after the basis into it, unless it depends on the others."""
        cdef size_t i, pivot, width = self.width
        cdef uint16_t *vector = basis + dimension * (width + 1)
        cdef unsigned scale
        while basis < vector:
            pivot = basis[width]
            self.eliminate(vector, basis, pivot)
            basis += width + 1
        pivot = first_non_zero(vector, width)
        if pivot == width:
            return False
        vector[width] = pivot
        scale = inv(self.field, vector[pivot])
        for i in range(pivot, width):
            vector[i] = mul(self.field, scale, vector[i])
        self.eliminate(point, vector, pivot)
        return True

    cdef inline void eliminate(self, uint16_t *y, const uint16_t *x, size_t pivot) noexcept nogil:
        add_multiple(self.field, y + pivot, x + pivot, self.width - pivot,
                     neg(self.field, y[pivot]))

    cdef void carry_over(self, uint16_t *to, const uint16_t *vector) noexcept nogil:
        cdef size_t i
        memset(to, 0, self.width * 2)
        for i in range(self.degree):
            add_multiple(self.field, to, self.carry + i * self.width, self.width,
                         vector[self.checks + i])


def support_distances(Field field, symbols, carry, size_t cap, size_t count, size_t steps,
                      size_t memory_limit):
    """At most `count` column distances, none above `cap`, up to the first of cap or d_free."""
    cdef size_t degree = len(carry), known, i
    cdef Supports search = Supports(
        field, len(symbols), symbols.shape[1] - degree, degree, cap, steps, memory_limit)
    search.symbols = <uint16_t *> search.keep(symbols, "u2")
    search.carry = <uint16_t *> search.keep(carry, "u2")
    count = min(count, search.deepest + 1)
    cdef size_t *found = <size_t *> search.zeros(count * sizeof(size_t))
    with nogil:
        known = search.distances(found, cap, count)
    return [found[i] for i in range(known)]
