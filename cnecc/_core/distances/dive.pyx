"""A quick search for a path of a rate-1/n code that stays light for T segments.

A path may send anything in one column, and the other columns then follow. So send zeros for as long
as the syndromes allow, and at a segment where they do not, choose the input that leaves one column
zero. That is n branches at a few segments only. A depth-first search, kept near the straight line
to the weight allowed at T, finds a light path of nearly any poor code in some tens of steps. Such
paths have long inputs, which a sieve of short ones misses.
"""

cdef enum:
    WIDEST_SYMBOL = 6  # bits; a column has a table of all its multiples
    NOT_YET = 255      # as a column's delay


cdef bint can_dive(Field field, degrees, size_t n, size_t d_free) except -1:
    return (len(degrees) == 1 and n <= CN_DIVE_COLUMNS and d_free <= CN_DIVE_WEIGHT
            and field.packing.symbol_bits <= WIDEST_SYMBOL and degrees[0] < field.packing.per_word)


@cython.final
cdef class Dive:
    """For the candidates that take a column from each of the tiles, as [tile, column, power].

    `budget` is the most steps for one length of one candidate.
    """

    cdef Field field
    cdef cn_dive dive
    cdef const uint16_t[:, :, ::1] tiles
    cdef uint64_t[:, :, ::1] multiples
    cdef uint8_t[:, ::1] delays

    def __cinit__(self, Field field, const uint16_t[:, :, ::1] tiles, size_t budget):
        cdef size_t bit, bits = field.packing.symbol_bits
        self.field, self.tiles = field, tiles
        self.multiples = np.empty((tiles.shape[0], tiles.shape[1], 1 << bits), np.uint64)
        self.delays = np.full((tiles.shape[0], tiles.shape[1]), NOT_YET, np.uint8)
        self.dive.packing = field.packing
        self.dive.n = tiles.shape[0]
        self.dive.budget = budget
        for bit in range(64):
            self.dive.symbol_at[bit] = bit // bits

    cdef size_t least_open(self, const int64_t *choice, const int64_t *limits, size_t floor,
                           size_t most, int64_t probed) noexcept nogil:
        """The least d_free from `floor` that the candidate may yet have within its limit, or one
        past `most` if there is none. No word lighter than `most` is as short as `probed`.
        """
        cdef size_t j, d, refuted = 0, n = self.dive.n
        cdef int64_t lasted = 0, delay = 0, any_length
        for j in range(n):
            if self.delays[j, choice[j]] == NOT_YET:
                self.tabulate(j, choice[j])
            self.dive.multiples[j] = &self.multiples[j, choice[j], 0]
            delay = max(delay, self.delays[j, choice[j]])
            if not self.dive.multiples[j][1]:
                return floor
        # The tables have each column without its delay, and so a path of theirs is a path here too,
        # and no heavier. At rate 1/2 it can be kept as light for that delay longer.
        if n != 2:
            delay = 0
        for d in range(floor, most + 1):
            # The path that was found can go on, at n − 1 a segment or less.
            if lasted and (limits[d] - lasted) * <int64_t> (n - 1) <= <int64_t> (d - refuted):
                continue
            if limits[d] > (probed if d < most else 0):
                any_length = (d - 1) * (self.tiles.shape[2] - 1) + 1
                if not delay < limits[d] < any_length or not loops().dive(
                        &self.dive, limits[d] - delay, d):
                    return d
                refuted, lasted = d, limits[d]
        return most + 1

    cdef void tabulate(self, size_t tile, size_t column) noexcept nogil:
        """For each packed c, lists the multiple of the undelayed column that begins with −c."""
        cdef const uint16_t *taps = &self.tiles[tile, column, 0]
        cdef const uint64_t *spread = self.field.spread
        cdef uint64_t *multiples = &self.multiples[tile, column, 0]
        cdef size_t t, c, delay = 0, unit = 1, count = self.tiles.shape[2]
        cdef uint64_t word = 0
        cdef unsigned scale
        while delay + 1 < count and not taps[delay]:
            delay += 1
        self.delays[tile, column] = delay
        multiples[0] = 0
        scale = neg(self.field, inv(self.field, max(taps[delay], 1)))
        for c in range(1, self.field.order):
            if c == unit * self.field.characteristic:
                unit = c
            if c == unit:  # a power of x; every other c is the last of those plus a lesser c
                word = 0
                for t in range(delay, count):
                    word |= (spread[mul(self.field, mul(self.field, c, scale), taps[t])]
                             << (t - delay) * self.field.packing.symbol_bits)
            multiples[spread[c]] = cn_add(&self.field.packing, word, multiples[spread[c - unit]])
