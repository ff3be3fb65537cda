"""A beam search along an encoder's lightest paths, for one that is light for too long."""

cdef enum:
    NARROWEST = 8  # paths in the first beam; each later one has four times as many


cdef bint can_scout(Field field, degrees, size_t n, size_t widest) except -1:
    """All that one input sends must fit in two words."""
    return widest >= NARROWEST and max(degrees) < 2 * (field.packing.per_word // n) and (
        n * field.packing.symbol_bits < 64 and n + CN_KEPT_RANKS <= CN_RANKS)


@cython.final
cdef class Beam(Owner):
    cdef Field field
    cdef cn_beam beam
    cdef size_t k, n, widest, work
    cdef const int64_t *degrees
    cdef uint64_t *inputs

    def __cinit__(self, Field field, degrees, size_t n, size_t widest, size_t weights):
        cdef cn_beam *beam = &self.beam
        cdef size_t segments = field.packing.per_word // n  # in a word
        self.field, self.n, self.widest = field, n, widest
        self.k = len(degrees)
        self.degrees = <int64_t *> self.keep(degrees, "i8")
        beam.packing = field.packing
        beam.radix = <size_t> field.order ** self.k
        beam.ranks = CN_KEPT_RANKS + n
        beam.segment_bits = n * field.packing.symbol_bits
        beam.last_segment = (segments - 1) * beam.segment_bits
        beam.words = 1 + <size_t> max(degrees) // segments
        beam.inputs = self.inputs = <uint64_t *> self.zeros(8 * beam.radix * beam.words)
        beam.paths = <uint64_t *> self.allocate(8 * 2 * beam.ranks * (widest + 1) * beam.words)
        beam.longest = <size_t *> self.zeros(weights * sizeof(size_t))

    cdef bint refutes(self, const uint16_t *rows, const int64_t *limits, size_t floor,
                      size_t most, size_t widest) noexcept nogil:
        """Whether it finds, for each d_free from `floor` to `most`, a path too long for it."""
        cdef size_t d, longest, horizon, width = NARROWEST
        cdef bint is_open
        self.pack_inputs(rows)
        while width <= min(widest, self.widest):
            horizon = 0
            for d in range(most + 1):
                horizon = max(horizon, <size_t> limits[d])
                self.beam.longest[d] = 0
            most = loops().scout(&self.beam, width, horizon, floor, most)
            self.work += 64 * width * self.beam.radix
            longest = 0
            is_open = False
            for d in range(most + 1):
                is_open |= d >= floor and <int64_t> longest < limits[d]
                longest = max(longest, self.beam.longest[d])
            if not is_open:
                return True
            width *= 4
        return False

    cdef void pack_inputs(self, const uint16_t *rows) noexcept nogil:
        cdef size_t i, c, w, j, r, count, size = 1, bits = self.field.packing.symbol_bits
        cdef size_t words = self.beam.words, full = self.beam.last_segment // bits + self.n
        cdef uint64_t word
        for i in range(self.k):
            count = self.n * (self.degrees[i] + 1)
            for c in range(1, self.field.order):
                for w in range(words):
                    word = 0
                    for j in range(w * full, min(count, (w + 1) * full)):
                        word |= (self.field.spread[mul(self.field, c, rows[j])]
                                 << (j - w * full) * bits)
                    for r in range(size):
                        self.inputs[(c * size + r) * words + w] = cn_add(
                            &self.field.packing, self.inputs[r * words + w], word)
            rows += count
            size *= self.field.order
