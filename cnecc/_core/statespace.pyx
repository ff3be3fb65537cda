"""The states and branches of an encoder, for searches that cannot afford its whole trellis.

A state is the contents of the shift registers. They lie side by side in one 64-bit word, each with
a place for its input, so a step in either direction is a shift. The segment that it sends is a
linear function of that word, and is looked up a byte at a time. The states that a search has
reached are kept in lists, with a hash table to merge those that are equal.
"""

import numpy as np

from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memset

from .field cimport mul
from .simd cimport cn_bit_length, poll

from .._errors import OutOfMemory, OutOfSteps, TooWide


cdef class Registers:
    """entering[r] and leaving[r] put the digits of r in the newest and in the oldest places."""

    def __cinit__(self, Field field, degrees):
        self.bits = bits = (field.order - 1).bit_length()
        self.degree, self.positions = sum(degrees), sum(degrees) + len(degrees)
        if self.positions * self.bits > 64:
            raise TooWide
        entering = leaving = np.zeros(1, np.uint64)
        values, place = np.arange(field.order, dtype=np.uint64)[:, None], 0
        for degree in degrees:
            entering = (values << np.uint64(place * bits) | entering).ravel()
            leaving = (values << np.uint64((place + degree) * bits) | leaving).ravel()
            self.newest |= (1 << bits) - 1 << place * bits
            self.kept |= (1 << degree * bits) - 1 << place * bits
            place += degree + 1
        self.entering, self.leaving, self.radix = entering, leaving, len(entering)


cdef class LinearMap:
    """From the registers' contents to `width` packed symbols, by a table for each byte or so."""

    def __cinit__(self, Field field, Registers registers, size_t width):
        cdef size_t digits = max(1, 8 // registers.bits)
        self.field, self.packing = field, field.packing
        self.registers, self.width = registers, width
        self.words = (width + self.packing.per_word - 1) // self.packing.per_word
        self.chunk_bits = digits * registers.bits
        self.chunks = (registers.positions + digits - 1) // digits
        cdef size_t entries = self.chunks << self.chunk_bits
        self.memory = Buffer((entries + 2 * registers.radix + 1) * self.words * 8)
        self.table = <uint64_t *> self.memory.data
        self.entering = self.table + entries * self.words
        self.leaving = self.entering + registers.radix * self.words
        self.base = self.leaving + registers.radix * self.words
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


cdef class Arena:
    """Lists of nodes, within a budget of memory and of branches; a typed error past either."""

    def __cinit__(self, size_t depth, size_t branches, size_t memory_limit):
        self.layers = <Layer *> calloc(depth, sizeof(Layer))
        if not self.layers:
            raise MemoryError()
        self.depth, self.branches, self.memory_limit = depth, branches, memory_limit

    def __dealloc__(self):
        cdef size_t i
        for i in range(self.depth):
            free(self.layers[i].nodes)
        free(self.layers)
        free(self.index)

    cdef int spend(self, size_t branches) except -1 nogil:
        if branches > self.branches:
            with gil:
                raise OutOfSteps
        self.branches -= branches
        return poll(&self.work, 8 * branches)

    cdef int grow(self, Layer *layer) except -1 nogil:
        cdef size_t more = layer.capacity // 2 + 256
        cdef void *nodes
        if (self.held + more) * sizeof(Node) + self.slots * 4 > self.memory_limit:
            with gil:
                raise OutOfMemory
        nodes = realloc(layer.nodes, (layer.capacity + more) * sizeof(Node))
        if not nodes:
            with gil:
                raise MemoryError()
        layer.nodes = <Node *> nodes
        layer.capacity += more
        self.held += more
        return 0

    cdef void release(self, Layer *layer) noexcept nogil:
        free(layer.nodes)
        self.held -= layer.capacity
        layer[0] = Layer(NULL, 0, 0)

    cdef int merge(self, Layer *layer, bint keep_least) except -1 nogil:
        """Leaves one node a state, with the sum or the least of the values, and indexes them."""
        cdef size_t i, count = 0
        cdef uint32_t *slot
        cdef Node node
        cdef Node *first
        self.slot_bits = cn_bit_length(2 * layer.count + 1)
        if self.slots >> self.slot_bits == 0:
            free(self.index)
            self.index, self.slots = <uint32_t *> malloc(<size_t> 4 << self.slot_bits), 0
            if not self.index:
                with gil:
                    raise MemoryError()
            self.slots = <size_t> 1 << self.slot_bits
        memset(self.index, 0, <size_t> 4 << self.slot_bits)
        for i in range(layer.count):
            node = layer.nodes[i]
            slot = find(self, layer, node.state)
            if not slot[0]:
                layer.nodes[count] = node
                count += 1
                slot[0] = count
                continue
            first = layer.nodes + slot[0] - 1
            if keep_least:
                first.value = min(first.value, node.value)
            else:
                add_product(&first.value, node.value, 1)
                add_product(&first.inputs, node.inputs, 1)
        layer.count = count
        return 0
