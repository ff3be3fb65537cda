"""A beam search along an encoder's lightest paths, for one that is light for too long."""

import numpy as np

from .field cimport mul
from .simd cimport CN_KEPT_RANKS, CN_RANKS, cn_add, loops

cdef enum:
    NARROWEST = 8  # paths in the first beam; each later one has four times as many


def serves(Field field, degrees, size_t n, size_t widest):
    """All that one input sends must fit in two words."""
    return widest >= NARROWEST and max(degrees) < 2 * (field.packing.per_word // n) and (
        n * field.packing.symbol_bits < 64 and n + CN_KEPT_RANKS <= CN_RANKS)


cdef class Beam:
    def __cinit__(self, Field field, degrees, size_t n, size_t widest, size_t weights):
        self.field, self.n, self.widest = field, n, widest
        self.degrees = np.array(degrees, np.int64)
        self.beam.packing, self.beam.radix = field.packing, int(field.order) ** len(degrees)
        self.beam.ranks = CN_KEPT_RANKS + n
        self.beam.segment_bits = n * field.packing.symbol_bits
        self.beam.last_segment = (field.packing.per_word // n - 1) * self.beam.segment_bits
        self.beam.words = 1 + max(degrees) // (field.packing.per_word // n)
        self.inputs = np.zeros(self.beam.radix * self.beam.words, np.uint64)
        self.paths = np.empty(2 * self.beam.ranks * (widest + 1) * self.beam.words, np.uint64)
        self.longest = np.empty(weights, np.uintp)
        self.beam.inputs, self.beam.paths = &self.inputs[0], &self.paths[0]
        self.beam.longest = &self.longest[0]

    cdef bint refutes(self, const uint16_t *rows, const int64_t *limits, size_t floor,
                      size_t most, size_t widest) noexcept nogil:
        """Whether it finds, for each d_free from `floor` to `most`, a path too long for it."""
        cdef size_t d, longest, horizon, width = NARROWEST
        cdef bint open
        self.pack_inputs(rows)
        while width <= min(widest, self.widest):
            horizon = 0
            for d in range(most + 1):
                horizon, self.longest[d] = max(horizon, <size_t> limits[d]), 0
            most = loops().scout(&self.beam, width, horizon, floor, most)
            self.work += 64 * width * self.beam.radix
            longest, open = 0, False
            for d in range(most + 1):
                open |= d >= floor and <int64_t> longest < limits[d]
                longest = max(longest, self.longest[d])
            if not open:
                return True
            width *= 4
        return False

    cdef void pack_inputs(self, const uint16_t *rows) noexcept nogil:
        cdef size_t i, c, w, j, r, count, size = 1, bits = self.field.packing.symbol_bits
        cdef size_t words = self.beam.words, full = self.beam.last_segment // bits + self.n
        cdef uint64_t word
        for i in range(self.degrees.shape[0]):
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
            rows, size = rows + count, size * self.field.order
