"""The inner loop of the search for the generator of least T_dfree.

A candidate is a choice of n columns, and meets four tests, each dearer than the last. The sieve
adds up its columns' weights for some short inputs, and drops it if a codeword is too light. A dive,
and then a beam of its lightest paths, drop it if one stays light for too long. Last,
its column distances are computed exactly. docs/search.md says why no code is lost.
"""

cdef enum:
    SLICE = 1 << 21     # the work after which `advance` pauses: some milliseconds
    NARROW = 128        # paths in a beam that is quicker than finding d_free
    WIDEST = 1 << 14


@cython.final
cdef class Scan(Owner):
    """`by_supports`, for one row only, finds the exact distances by `Supports`, not by a `Walk`."""

    cdef readonly bint finished
    cdef readonly size_t covered  # the candidates that are behind it
    cdef readonly size_t d_free   # of the candidate in hand, once that is known; else 0
    cdef Field field
    cdef list degrees
    cdef Sieve sieve
    cdef Dive dive
    cdef Beam beam
    cdef Walk walk
    cdef Supports supports
    cdef size_t n, k, places, work, passed_count, passed_next
    cdef bint begun, has_many_states
    cdef const int64_t[::1] limits, profile
    cdef const int64_t *sizes
    cdef const uint8_t *ordered
    cdef int64_t *choice
    cdef uint16_t[:, :, ::1] tiles
    cdef uint16_t[:, ::1] rows

    def __cinit__(self, Field field, degrees, tiles, ordered, limits, size_t memory_limit,
                  bint by_supports=False):
        self.field = field
        self.degrees = degrees = list(degrees)
        self.k, self.n = len(degrees), len(tiles)
        self.places = sum(degrees) + self.k
        sizes = [len(tile) for tile in tiles]
        self.sizes = <int64_t *> self.keep(sizes, "i8")
        self.ordered = <uint8_t *> self.keep(ordered, "u1")
        self.choice = <int64_t *> self.zeros(self.n * sizeof(int64_t))
        self.rows = np.empty((self.places, self.n), "u2")
        self.tiles = padded = np.zeros((self.n, ceil_div(max(sizes), 32) * 32, self.places), "u2")
        for j, tile in enumerate(tiles):
            padded[j, :len(tile)] = tile
        self.prepare_tests(degrees, limits, memory_limit, by_supports)
        self.sieve = Sieve(field, degrees, self.n, self.tiles.shape[1], max(limits))
        self.sieve.weigh(self.tiles, self.sizes)

    cdef prepare_tests(self, degrees, limits, size_t memory_limit, bint by_supports):
        """The beam may widen until it costs a good part of the exact test that it may save."""
        states = int(self.field.order) ** sum(degrees)
        if by_supports:
            self.supports = Supports(self.field, self.n, self.n - 1, degrees[0], len(limits),
                                     <size_t> -1, memory_limit)
            widest = min(2 ** len(limits) // self.field.order, WIDEST)
        else:
            self.walk = Walk(self.field, degrees, self.n, <size_t> -1, memory_limit)
            widest = min(states // (128 if self.walk.is_dense else 4), WIDEST)
            self.has_many_states = self.k == 1 and widest >= 4 * NARROW
        if can_dive(self.field, degrees, self.n, len(limits)):
            self.dive = Dive(self.field, self.tiles, 64 * max(widest, 1))
        if can_scout(self.field, degrees, self.n, widest):
            self.beam = Beam(self.field, degrees, self.n, widest, len(limits))

    @any_layout()
    def advance(self, const int64_t[::1] limits, profile=()):
        """The next wanted generator as (choices, d_free, T_dfree); None at a pause or the end.

        The limits may fall from one call to the next, but never rise.
        """
        cdef size_t floor = 0, t_dfree = 0
        while floor < <size_t> limits.shape[0] and not limits[floor]:
            floor += 1
        self.limits = limits
        self.profile = np.array(profile, np.int64)
        self.work = 0
        self.finished |= floor == <size_t> limits.shape[0]
        with nogil:
            while not t_dfree and not self.finished and self.work < SLICE:
                if self.passed_next < self.passed_count:
                    self.choice[self.n - 1] = self.sieve.passed[self.passed_next]
                    self.passed_next += 1
                    self.covered += 1
                    t_dfree = self.examine(floor)
                elif self.next_prefix():
                    self.sift(floor)
                else:
                    self.finished = True
        return ([x for x in self.choice[:self.n]], self.d_free, t_dfree) if t_dfree else None

    cdef inline int64_t choices(self, size_t j) noexcept nogil:
        return self.choice[j - 1] + 1 if self.ordered[j] else self.sizes[j]

    cdef bint next_prefix(self) noexcept nogil:
        cdef size_t j
        if not self.begun:
            self.begun = True
            return True
        for j in reversed(range(self.n - 1)):
            if self.choice[j] + 1 < self.choices(j):
                self.choice[j] += 1
                return True
            self.choice[j] = 0
        return False

    cdef void sift(self, size_t floor) noexcept nogil:
        cdef size_t count = self.choices(self.n - 1)
        self.passed_next = 0
        self.passed_count = self.sieve.sift(self.choice, count, floor)
        self.work += self.sieve.probes + count // 4
        self.covered += count - self.passed_count

    cdef Py_ssize_t examine(self, size_t floor) except -1 nogil:
        """T_dfree, if the chosen generator is minimal, basic and within the limits; else 0."""
        cdef size_t t_dfree, lightest = self.sieve.lightest(self.choice), before = self.effort()
        cdef size_t most = self.limits.shape[0] - 1
        cdef int64_t probed = 0
        if lightest < 255:  # which stands for any more
            most = min(most, lightest)
            probed = self.sieve.probed
        # A lightest word has no more than T_dfree segments. Had it few, a probe would have sent it.
        while floor < most and self.limits[floor] <= probed:
            floor += 1
        if self.dive is not None:
            floor = self.dive.least_open(self.choice, &self.limits[0], floor, most, probed)
        t_dfree = self.measure(floor, most) if floor <= most else 0
        self.work += 64 + self.effort() - before
        return t_dfree

    cdef size_t effort(self) noexcept nogil:
        """A count that rises with the work of the tests, modulo 2^64."""
        cdef size_t left = self.supports.steps if self.walk is None else self.walk.arena.branches
        return ((32 * self.dive.dive.steps if self.dive is not None else 0)
                + (self.beam.work if self.beam is not None else 0)
                - 8 * left)

    cdef Py_ssize_t measure(self, size_t floor, size_t most) except -1 nogil:
        """The tests after the dive, for a candidate that is wanted only with such a d_free."""
        cdef const uint16_t *rows = &self.rows[0, 0]
        cdef size_t j, place, d_free, t_dfree
        self.d_free = 0
        for j in range(self.n):
            for place in range(self.places):
                self.rows[place, j] = self.tiles[j, self.choice[j], place]
        if self.profile.shape[0] and not self.meets_profile():
            return 0
        if self.is_refuted(floor, most, NARROW if self.has_many_states else WIDEST):
            return 0
        if self.k == 1 and not is_minimal_row(self.field, rows, self.places - 1, self.n):
            return 0
        if self.supports is not None:
            return self.time_by_supports(floor)
        if self.has_many_states:
            d_free = self.free_distance()
            if not floor <= d_free <= most or not self.limits[d_free]:
                return 0
            if d_free > floor and self.dive is not None and d_free < self.dive.least_open(
                    self.choice, &self.limits[0], d_free, d_free, 0):
                return 0
            if self.is_refuted(d_free, d_free, WIDEST):
                return 0
            self.d_free = d_free
        t_dfree = self.time_by_walk(floor)
        self.count_walk()
        return t_dfree if t_dfree and (self.k == 1 or not has_silent_state(self.walk)) else 0

    cdef bint is_refuted(self, size_t floor, size_t most, size_t widest) noexcept nogil:
        return self.beam is not None and self.beam.refutes(
            &self.rows[0, 0], &self.limits[0], floor, most, widest)

    cdef Py_ssize_t free_distance(self) except -1 nogil:
        """Works from both ends of a word, and meets about the square root of the walk's states."""
        self.work += 1 << 17
        with gil:
            return spectrum(self.field, self.degrees, self.rows, None, 1, <size_t> -1,
                            self.walk.arena.memory_limit)[0]

    cdef void count_walk(self) noexcept nogil:
        self.work += 1024 + 8 * self.walk.registers.radix  # a start tries every input
        if self.walk.is_dense:
            self.work += self.walk.steps << self.walk.registers.degree - 4

    cdef bint meets_profile(self) except -1 nogil:
        cdef size_t found[64]
        cdef size_t j = 0, count = self.profile.shape[0], known, cap = self.limits.shape[0] - 1
        if self.supports is not None:
            if not is_minimal_row(self.field, &self.rows[0, 0], self.places - 1, self.n):
                return False
            self.supports.load_row(&self.rows[0, 0])
            known = self.supports.distances(found, cap, count)
            while j + 1 < count and <int64_t> found[min(j, known - 1)] == self.profile[j]:
                j += 1
            return <int64_t> found[min(j, known - 1)] >= self.profile[j]
        self.walk.start(&self.rows[0, 0], cap)
        while j + 1 < count and <int64_t> self.walk.column == self.profile[j]:
            self.walk.step()
            j += 1
        self.count_walk()
        return <int64_t> self.walk.column >= self.profile[j]

    cdef Py_ssize_t time_by_supports(self, size_t floor) except -1 nogil:
        """Asks how long the paths lighter than d last, for each d in turn, until one is a word."""
        cdef size_t d = 0, other, t_dfree = 0, horizon, last = self.limits.shape[0] - 1
        cdef bint wanted = False  # if d_free turns out to be d − 1
        self.supports.load_row(&self.rows[0, 0])
        for d in range(floor, last + 2):
            horizon = <size_t> -1 >> 1 if wanted else 0
            for other in range(d, last + 1):
                horizon = max(horizon, <size_t> self.limits[other])
            if not horizon or d - 1 == self.n * self.places:
                break
            other = self.supports.longest(d, horizon)
            if other >= horizon:
                break
            t_dfree = other + 1
            wanted = d <= last and <int64_t> t_dfree <= self.limits[d]
        self.d_free = d - 1 if wanted else 0
        return t_dfree if wanted else 0

    cdef Py_ssize_t time_by_walk(self, size_t floor) except -1 nogil:
        cdef size_t d, column = 0, reached = 0
        cdef int64_t horizon
        self.walk.start(&self.rows[0, 0], self.limits.shape[0] - 1)
        while self.walk.column and self.walk.merged >= floor:
            if self.walk.column > column:
                column, reached = self.walk.column, self.walk.steps
            elif self.walk.steps - reached >= self.walk.registers.degree:
                break  # a minimal basic encoder gains weight at least this often
            if column == self.walk.merged:
                self.d_free = column
                return reached if <int64_t> reached <= self.limits[column] else 0
            horizon = 0
            for d in range(column + 1, self.walk.merged + 1):
                horizon = max(horizon, self.limits[d])
            if <int64_t> reached > self.limits[column] and <int64_t> self.walk.steps >= horizon:
                break
            self.walk.step()
        return 0
