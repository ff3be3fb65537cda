"""The states and branches of an encoder, for searches that cannot afford its whole trellis.

A state is the contents of the shift registers. They lie side by side in one 64-bit word, each with
a place for its input, so a step in either direction is a shift. The segment that it sends is a
linear function of that word, and is looked up a byte at a time.
"""


@cython.final
cdef class Registers(Owner):
    """entering[r] and leaving[r] put the digits of r in the newest and in the oldest places."""

    cdef size_t bits, positions, radix, degree
    cdef uint64_t newest, kept  # masks: the inputs' places, and the places that a step keeps
    cdef uint64_t *entering
    cdef uint64_t *leaving

    def __cinit__(self, Field field, degrees):
        cdef size_t degree, r, size = 1, place = 0, bits = cn_bit_length(field.order - 1)
        cdef uint64_t value
        self.bits = bits
        self.degree = sum(degrees)
        self.positions = self.degree + len(degrees)
        if self.positions * bits > 64:
            raise TooWide
        self.radix = radix = int(field.order) ** len(degrees)
        self.entering = <uint64_t *> self.zeros(8 * radix)
        self.leaving = <uint64_t *> self.zeros(8 * radix)
        for degree in degrees:
            for r in range(size, size * field.order):
                value = r // size
                self.entering[r] = value << place * bits | self.entering[r % size]
                self.leaving[r] = value << (place + degree) * bits | self.leaving[r % size]
            self.newest |= (<uint64_t> 1 << bits) - 1 << place * bits
            self.kept |= (<uint64_t> 1 << degree * bits) - 1 << place * bits
            place += degree + 1
            size *= field.order


@cython.final
cdef class LinearMap(Owner):
    """From the registers' contents to `width` packed symbols, by a table for each byte or so."""

    cdef Field field
    cdef Registers registers
    cdef cn_packing packing
    cdef size_t width, words, chunks, chunk_bits
    cdef uint64_t *table
    cdef uint64_t *entering
    cdef uint64_t *leaving
    cdef uint64_t *base

    def __cinit__(self, Field field, Registers registers, size_t width):
        cdef size_t digits = max(1, 8 // registers.bits), radix = registers.radix
        self.field = field
        self.packing = field.packing
        self.registers, self.width = registers, width
        self.words = ceil_div(width, self.packing.per_word)
        self.chunk_bits = digits * registers.bits
        self.chunks = ceil_div(registers.positions, digits)
        cdef size_t entries = self.chunks << self.chunk_bits
        self.table = <uint64_t *> self.allocate(8 * self.words * (entries + 2 * radix + 1))
        self.entering = self.table + entries * self.words
        self.leaving = self.entering + radix * self.words
        self.base = self.leaving + radix * self.words
        memset(self.table, 0, entries * self.words * 8)

    cdef void load(self, const uint16_t *rows) noexcept nogil:
        """Takes the image of a 1 in each position, as `width` symbols."""
        cdef size_t position, value, j, lower, shift, w, words = self.words
        cdef size_t bits = self.registers.bits, per_word = self.packing.per_word
        cdef uint64_t *chunk
        cdef uint64_t *entry
        for position in range(self.registers.positions):
            chunk = self.table + (position * bits // self.chunk_bits << self.chunk_bits) * words
            shift = position * bits % self.chunk_bits
            for value in range(1, self.field.order):
                entry = chunk + (value << shift) * words
                memset(entry, 0, words * 8)
                for j in range(self.width):
                    entry[j // per_word] |= (
                        self.field.spread[mul(self.field, value, rows[position * self.width + j])]
                        << j % per_word * self.packing.symbol_bits)
                for lower in range(1, <size_t> 1 << shift):
                    for w in range(words):
                        entry[lower * words + w] = cn_add(
                            &self.packing, entry[w], chunk[lower * words + w])
        for j in range(self.registers.radix):
            self.apply(self.entering + j * words, self.registers.entering[j])
            self.apply(self.leaving + j * words, self.registers.leaving[j])

    cdef void apply(self, uint64_t *image, uint64_t contents) noexcept nogil:
        cdef size_t chunk, w, bits = self.chunk_bits
        cdef uint64_t total, mask = (<uint64_t> 1 << bits) - 1
        for w in range(self.words):
            total = 0
            for chunk in range(self.chunks):
                total = cn_add(&self.packing, total, self.table[
                    (chunk << bits | contents >> chunk * bits & mask) * self.words + w])
            image[w] = total


cdef inline bint is_monic(size_t r, size_t q) noexcept nogil:
    """Whether the top digit of r is 1. Scaling changes no weight, so one path stands for q − 1."""
    while r >= q:
        r //= q
    return r == 1


cdef inline unsigned weight_with(LinearMap m, const uint64_t *images, size_t r) noexcept nogil:
    """The weight of m.base plus the rth of the images."""
    cdef size_t w
    cdef unsigned total = 0
    for w in range(m.words):
        total += cn_weight(&m.packing, cn_add(&m.packing, m.base[w], images[r * m.words + w]))
    return total
