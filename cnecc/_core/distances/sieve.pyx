"""The search's first test, which drops a candidate if a short input gives too light a codeword.

The *probes* are the shortest inputs whose first segment is not zero, up to scaling. Each column's
product with each probe is weighed in advance, so a candidate's codewords weigh a sum of bytes.
"""

cdef enum:
    PROBES = 128


@cython.final
cdef class Sieve(Owner):
    """For n tiles of `size` columns. No T_dfree above `longest` is of interest."""

    cdef Field field
    cdef const int64_t *degrees
    cdef size_t k, n, size, probes
    cdef size_t span       # the most segments of a probe, so that its products fit in a word
    cdef uint64_t counted  # a mask of the symbols of a product that can matter
    cdef int64_t probed    # every word of so many segments comes from a probe
    cdef object table      # [tile, column, probe] the weights; 255 stands for any more
    cdef uint8_t *weights  # its bytes
    cdef uint8_t *front    # as `sieve` in vector/distance_loops.h has it
    cdef uint8_t *need
    cdef uint64_t *multiples  # [row][c][probe], where tabulated[row][c]
    cdef uint8_t *tabulated
    cdef uint32_t *passed
    cdef const uint8_t **chosen

    def __cinit__(self, Field field, degrees, size_t n, size_t size, size_t longest):
        cdef size_t inputs = 0, k = len(degrees), q = field.order
        self.field, self.k, self.n, self.size = field, k, n, size
        self.degrees = <int64_t *> self.keep(degrees, "i8")
        bits = int(min(field.packing.per_word, longest) * field.packing.symbol_bits)
        self.counted = (1 << bits) - 1
        self.span = max(int(field.packing.per_word) - max(degrees), 0)
        self.probes = PROBES if n == 2 else 2 * PROBES
        self.table = np.full((n, size, self.probes), 255, "u1")
        self.weights = <uint8_t *> self.keep(self.table, "u1")
        self.multiples = <uint64_t *> self.zeros(8 * k * q * self.probes)
        self.tabulated = <uint8_t *> self.zeros(k * q)
        self.need = <uint8_t *> self.zeros(self.probes)
        self.passed = <uint32_t *> self.zeros((size + 1) * sizeof(uint32_t))
        self.chosen = <const uint8_t **> self.zeros(n * sizeof(uint8_t *))
        while inputs < self.span and <double> q ** ((inputs + 1) * k - 1) <= self.probes // k:
            inputs += 1
        self.probed = inputs + min(degrees) if self.span else 0

    cdef inline uint8_t *column(self, size_t tile, size_t column) noexcept nogil:
        return self.weights + (tile * self.size + column) * self.probes

    cdef const uint64_t *multiple(self, size_t row, size_t c) noexcept nogil:
        """c times that row of each probe, packed. Of a large field, few c are ever asked for."""
        cdef size_t q = self.field.order, k = self.k, u, rest, place
        cdef uint64_t *terms = self.multiples + (row * q + c) * self.probes
        if c and not self.tabulated[row * q + c]:
            self.tabulated[row * q + c] = True
            for u in range(self.probes):
                rest = u // k * q + 1
                place = u % k
                while rest and place < self.span * k:
                    if place % k == row:
                        terms[u] |= (self.field.spread[mul(self.field, c, rest % q)]
                                     << place // k * self.field.packing.symbol_bits)
                    rest //= q
                    place += 1
        return terms

    cdef weigh(self, const uint16_t[:, :, ::1] tiles, const int64_t *sizes):
        cdef size_t j
        if self.span:
            with nogil:
                for j in range(self.n):
                    self.weigh_tile(j, &tiles[j, 0, 0], sizes[j], tiles.shape[2])
        front = self.table[self.n - 1, :, :32].reshape(-1, 32, 32).transpose(0, 2, 1)
        self.front = <uint8_t *> self.keep(front, "u1")

    cdef void weigh_tile(self, size_t tile, const uint16_t *taps, size_t count,
                         size_t places) noexcept nogil:
        """Each column's products are the last one's, corrected where the two columns differ."""
        cdef const cn_packing *packing = &self.field.packing
        cdef uint64_t words[2 * PROBES]
        cdef size_t c, i, power, shift, probes = self.probes
        cdef uint32_t before, change
        cdef const uint64_t *terms  # a correction that waits: the last is made while weighing
        memset(words, 0, sizeof(words))
        for c in range(count):
            terms, shift = NULL, 0
            for i in range(self.k):
                for power in range(<size_t> self.degrees[i] + 1):
                    before = (taps - places)[0] if c else 0
                    if taps[0] != before:
                        if terms:
                            loops().weigh(NULL, words, terms, shift, probes, self.counted, packing)
                        change = add(self.field, taps[0], neg(self.field, before))
                        terms = self.multiple(i, change)
                        shift = power * packing.symbol_bits
                    taps += 1
            loops().weigh(self.column(tile, c), words, terms if terms else self.multiples, shift,
                          probes, self.counted, packing)

    cdef size_t sift(self, const int64_t *choice, size_t count, size_t floor) noexcept nogil:
        """Lists in `passed` the last columns with which every probe weighs `floor` or more."""
        cdef size_t j, last = self.n - 1
        memset(self.need, min(floor, 255), self.probes)
        for j in range(last):
            loops().deduct(self.need, self.column(j, choice[j]), self.probes)
        return loops().sieve(
            self.passed, self.need, self.front, self.column(last, 0), self.probes, count)

    cdef size_t lightest(self, const int64_t *choice) noexcept nogil:
        """The least weight of a probe's codeword."""
        cdef size_t j
        for j in range(self.n):
            self.chosen[j] = self.column(j, choice[j])
        return loops().least_sum(self.chosen, self.n, self.probes)
