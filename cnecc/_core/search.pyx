"""The inner loop of the search for the generator of least T_dfree.

A candidate is a choice of n columns, and meets three tests, each dearer than the last. The sieve
adds up its columns' weights for some short inputs, and drops it if a codeword is too light. The
beam follows a few of its lightest paths, and drops it if one stays light for too long. The walk
computes its column distances exactly. docs/search.md says why no code is lost.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from .columns cimport Walk
from .field cimport Field, add, mul, neg
from .simd cimport CN_KEPT_RANKS, CN_RANKS, cn_add, cn_beam, loops, poll
from .statespace cimport weight_with

cdef enum:
    PROBES = 128        # short inputs, whose products with each column are weighed in advance
    NARROWEST = 8       # paths in the first beam; each later one has four times as many
    SLICE = 1 << 23     # the work after which `advance` pauses: some tens of milliseconds


@cython.final
cdef class Scan:
    """Every generator that takes its jth column from tiles[j], in lexicographic order.

    A column is a row of a tile: its coefficients, in the order of the registers' places. Where
    ordered[j] is set, column j comes no later in its tile than column j - 1.

    limits[d] is the greatest T_dfree still wanted of a code with d_free = d, or 0 for none.
    """

    cdef readonly bint finished
    cdef Field field
    cdef Walk walk
    cdef size_t n, k, places, probes, span, work, passed_count, passed_next
    cdef bint begun
    cdef uint64_t keep
    cdef const int64_t[::1] limits, degrees, sizes
    cdef const uint8_t[::1] ordered
    cdef int64_t[::1] choice
    cdef uint16_t[:, :, ::1] tiles
    cdef uint16_t[:, ::1] rows
    cdef uint8_t[:, :, ::1] weights
    cdef uint8_t[::1] front, need
    cdef uint32_t[::1] passed
    cdef cn_beam beam
    cdef size_t widest
    cdef uint64_t[::1] inputs, paths
    cdef size_t[::1] longest

    def __cinit__(self, Field field, degrees, tiles, ordered, limits, size_t memory_limit):
        self.field, self.n, self.k = field, len(tiles), len(degrees)
        self.walk = Walk(field, degrees, self.n, <size_t> -1, memory_limit)
        self.degrees, self.places = np.array(degrees, np.int64), self.walk.registers.positions
        self.sizes = np.array([len(tile) for tile in tiles], np.int64)
        self.ordered, self.choice = np.array(ordered, np.uint8), np.zeros(self.n, np.int64)
        self.rows = np.empty((self.places, self.n), np.uint16)
        size = (max(self.sizes) + 31) // 32 * 32
        padded = np.zeros((self.n, size, self.places), np.uint16)
        for j, tile in enumerate(tiles):
            padded[j, :len(tile)] = tile
        self.tiles = padded

        # A product must fit in one word. Beyond the longest T_dfree of interest it does not count.
        symbols = min(field.packing.per_word, max(limits))
        self.keep = (1 << int(symbols * field.packing.symbol_bits)) - 1
        self.span = max(int(field.packing.per_word) - max(degrees), 0)
        self.probes = PROBES if self.n == 2 else 2 * PROBES
        weights = np.full((self.n, size, self.probes), 255, np.uint8)
        self.weights, self.need = weights, np.empty(self.probes, np.uint8)
        self.passed = np.empty(size + 1, np.uint32)
        if self.span:
            self.weigh_tiles(self.probe_multiples())
        if self.n * (max(degrees) + 1) <= field.packing.per_word and (
                self.n * field.packing.symbol_bits < 64 and self.n + CN_KEPT_RANKS <= CN_RANKS):
            self.prepare_beam(len(limits))
        self.front = weights[self.n - 1, :, :32].reshape(-1, 32, 32).transpose(0, 2, 1).ravel()

    cdef probe_multiples(self):
        """[row, c, probe]: c times that row of each probe, packed.

        The probes are the shortest inputs whose first segment is not zero, up to scaling.
        """
        cdef size_t q = self.field.order, u, c, lead, rest, place
        cdef uint64_t[:, :, ::1] multiples = np.zeros((self.k, q, self.probes), np.uint64)
        for u in range(self.probes):
            lead, rest = u % self.k, u // self.k * q + 1
            for place in range(lead, self.span * self.k):
                for c in range(q if rest else 0):
                    multiples[place % self.k, c, u] |= (
                        self.field.spread[mul(self.field, c, rest % q)]
                        << place // self.k * self.field.packing.symbol_bits)
                rest //= q
        return multiples

    cdef weigh_tiles(self, const uint64_t[:, :, ::1] multiples):
        """Each column's products are the last one's, corrected where the two columns differ."""
        cdef uint64_t[::1] words = np.empty(self.probes, np.uint64)
        cdef size_t j, i, place, bits = self.field.packing.symbol_bits
        cdef Py_ssize_t c, power
        cdef uint32_t change
        with nogil:
            for j in range(self.n):
                memset(&words[0], 0, self.probes * 8)
                for c in range(self.sizes[j]):
                    place = self.places
                    for i in reversed(range(self.k)):
                        for power in range(self.degrees[i], -1, -1):
                            place -= 1
                            change = add(self.field, self.tiles[j, c, place], neg(
                                self.field, self.tiles[j, c - 1, place]) if c else 0)
                            if change or place == 0:
                                loops().weigh(
                                    NULL if place else &self.weights[j, c, 0], &words[0],
                                    &multiples[i, change, 0], power * bits,
                                    self.probes, self.keep, &self.field.packing)

    cdef prepare_beam(self, size_t weights):
        """Lets the beam widen until it costs a good part of the exact walk that it may save."""
        states = int(self.field.order) ** int(self.walk.registers.degree)
        self.widest = min(states // (4 if self.walk.memory is None else 128), 1 << 14)
        self.beam.packing, self.beam.radix = self.field.packing, self.walk.registers.radix
        self.beam.ranks = CN_KEPT_RANKS + self.n
        self.beam.segment_bits = self.n * self.field.packing.symbol_bits
        self.inputs = np.zeros(self.beam.radix, np.uint64)
        self.paths = np.empty(2 * self.beam.ranks * (self.widest + 1), np.uint64)
        self.longest = np.empty(weights, np.uintp)
        self.beam.inputs, self.beam.paths = &self.inputs[0], &self.paths[0]
        self.beam.longest = &self.longest[0]

    def advance(self, const int64_t[::1] limits):
        """The next wanted generator as (choices, d_free, T_dfree); None at a pause or the end.

        The limits may fall from one call to the next, but never rise.
        """
        cdef size_t floor = 0, t_dfree = 0
        while floor < <size_t> limits.shape[0] and not limits[floor]:
            floor += 1
        self.limits, self.work = limits, 0
        self.finished |= floor == <size_t> limits.shape[0]
        with nogil:
            while not t_dfree and not self.finished and self.work < SLICE:
                if self.passed_next < self.passed_count:
                    self.choice[self.n - 1] = self.passed[self.passed_next]
                    self.passed_next += 1
                    t_dfree = self.examine(floor)
                elif self.next_prefix():
                    self.sift(floor)
                else:
                    self.finished = True
        return (list(self.choice), self.walk.merged, t_dfree) if t_dfree else None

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
        """Lists the last columns with which every probe's codeword weighs `floor` or more."""
        cdef size_t j, last = self.n - 1, probes = self.probes
        cdef uint8_t *need = &self.need[0]
        memset(need, min(floor, 255), probes)
        for j in range(last):
            loops().deduct(need, &self.weights[j, self.choice[j], 0], probes)
        self.passed_next = 0
        self.passed_count = loops().sieve(
            &self.passed[0], need, &self.front[0], &self.weights[last, 0, 0], probes,
            self.choices(last))
        self.work += probes + self.choices(last)

    cdef Py_ssize_t examine(self, size_t floor) except -1 nogil:
        """T_dfree, if the chosen generator is minimal, basic and within the limits; else 0."""
        cdef size_t j, place, branches = self.walk.arena.branches, t_dfree
        for j in range(self.n):
            for place in range(self.places):
                self.rows[place, j] = self.tiles[j, self.choice[j], place]
        self.work += 256
        if self.widest >= NARROWEST and self.is_refuted(floor):
            return 0
        t_dfree = self.time_to_free_distance(floor)
        self.work += 16 * (branches - self.walk.arena.branches)
        if self.walk.memory is not None:
            self.work += self.walk.steps << self.walk.registers.degree - 4
        return t_dfree if t_dfree and not self.has_silent_state() else 0

    cdef bint is_refuted(self, size_t floor) noexcept nogil:
        """Whether a beam finds, for each d_free that the code may have, a path too long for it."""
        cdef size_t d, longest, horizon, width = NARROWEST, lightest = self.limits.shape[0] - 1
        cdef bint open
        self.pack_inputs()
        while width <= self.widest:
            horizon = 0
            for d in range(lightest + 1):
                horizon, self.longest[d] = max(horizon, <size_t> self.limits[d]), 0
            lightest = loops().scout(&self.beam, width, horizon, floor, lightest)
            self.work += 64 * width * self.beam.radix
            longest, open = 0, False
            for d in range(lightest + 1):
                open |= <int64_t> longest < self.limits[d]
                longest = max(longest, self.longest[d])
            if not open:
                return True
            width *= 4
        return False

    cdef void pack_inputs(self) noexcept nogil:
        cdef size_t i, c, j, r, first = 0, size = 1, bits = self.field.packing.symbol_bits
        cdef const uint16_t *row
        cdef uint64_t word
        for i in range(self.k):
            row = &self.rows[first, 0]
            for c in range(1, self.field.order):
                word = 0
                for j in range(self.n * (self.degrees[i] + 1)):
                    word |= self.field.spread[mul(self.field, c, row[j])] << j * bits
                for r in range(size):
                    self.inputs[c * size + r] = cn_add(&self.field.packing, self.inputs[r], word)
            first, size = first + self.degrees[i] + 1, size * self.field.order

    cdef Py_ssize_t time_to_free_distance(self, size_t floor) except -1 nogil:
        cdef size_t d, column = 0, reached = 0
        cdef int64_t horizon
        self.walk.start(&self.rows[0, 0], self.limits.shape[0] - 1)
        while self.walk.column and self.walk.merged >= floor:
            if self.walk.column > column:
                column, reached = self.walk.column, self.walk.steps
            elif self.walk.steps - reached >= self.walk.registers.degree:
                break  # a minimal basic encoder gains weight at least this often
            if column == self.walk.merged:
                return reached if <int64_t> reached <= self.limits[column] else 0
            horizon = 0
            for d in range(column + 1, self.walk.merged + 1):
                horizon = max(horizon, self.limits[d])
            if <int64_t> reached > self.limits[column] and <int64_t> self.walk.steps >= horizon:
                break
            self.walk.step()
        return 0

    cdef bint has_silent_state(self) except -1 nogil:
        """Whether some state but zero can send only zeros for ever.

        With G(0) of full rank, that is so just when the generator is not minimal and basic. A state
        then has one weightless branch at most, and δ of them in a row can be continued.
        """
        cdef size_t r, silent, bits = self.walk.registers.bits, work = 0
        cdef uint64_t state, first = self.state_after(0)
        while first:
            state, silent, r = first, 0, 0
            while r < self.walk.registers.radix:
                if silent == self.walk.registers.degree:
                    return True
                if r == 0:
                    self.walk.outputs.apply(self.walk.outputs.base, state << bits)
                if weight_with(self.walk.outputs, self.walk.outputs.entering, r):
                    r += 1
                else:
                    state = state << bits | self.walk.registers.entering[r]
                    state, silent, r = state & self.walk.registers.kept, silent + 1, 0
            first = self.state_after(first)
            poll(&work, 8 * r)
        return False

    cdef uint64_t state_after(self, uint64_t state) noexcept nogil:
        """Counts up in base q, in the places that states use; 0 comes after the last."""
        cdef size_t place, bits = self.walk.registers.bits
        cdef uint64_t one, digit
        for place in range(self.places):
            one = <uint64_t> 1 << place * bits
            if self.walk.registers.kept & one:
                digit = state >> place * bits & (<uint64_t> 1 << bits) - 1
                if digit + 1 < self.field.order:
                    return state + one
                state -= digit * one
        return 0
