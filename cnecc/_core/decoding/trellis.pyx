"""A trellis as the flat tables that the vector loops read: `cn_trellis` in vector/simd.h.

For each state they list its incoming branches, with the state that each leaves and the segment that
it sends. A small binary rate-1/n trellis also gets the order in which vector/tagged_loops.h visits
its butterflies, and any such trellis its taps, for `states`.
"""


@cython.final
cdef class Tables(Owner):
    """The arguments are those of `Trellis`."""

    cdef cn_trellis c
    cdef size_t k, memory
    cdef size_t symbol_bytes, input_bytes  # of one decoded symbol, and of a step's k symbols
    cdef object symbol_type
    cdef object taps                       # of a binary rate-1/n shift register, or else None
    cdef object planes                     # the `sent` of a `cn_planes`, or else None
    cdef const uint32_t *digits

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        cdef cn_trellis *t = &self.c
        t.q, self.k, self.memory = q, k, memory
        t.states, t.radix = source.shape
        t.labels, t.n = outputs.shape
        t.fan = tables.fan(source)
        t.input_bits = cn_bit_length(t.radix - 1)
        t.source = self.table(source)
        t.label = self.table(label)
        t.tail_label = self.table(tables.tail_labels(inputs, label, outputs))
        t.terms = self.table(tables.terms(q, outputs))
        t.back = self.table(source.astype(np.uint32) << t.input_bits | inputs)
        self.digits = self.table(tables.digits(q, k))
        self.symbol_type = np.min_scalar_type(t.q - 1)
        self.symbol_bytes = self.symbol_type.itemsize
        self.input_bytes = self.k * self.symbol_bytes
        if 2 < t.radix == t.q <= 8 and t.states > 4:  # fewer states go faster one by one
            self.planes = tables.planes(source, label, outputs, CN_VECTOR)
        if t.radix == 2 and self.memory:
            self.taps = tables.register_taps(memory, label, outputs)
        if t.radix == 2 and 2 <= self.memory <= CN_TAGGED_MEMORY and t.n <= 4:
            t.round = min(self.memory, 3)
            backwards, schedule, t.newest, t.oldest = tables.tagged_order(
                self.memory, t.round, label, outputs)
            t.reversed = self.table(backwards)
            t.schedule = self.table(schedule)

    cdef const uint32_t *table(self, values) except NULL:
        return <uint32_t *> self.keep(values, "u4")

    cdef inline size_t width(self, int kind) noexcept:
        """The number of received values in a step."""
        return self.c.n * self.c.q if kind == CN_COSTS else self.c.n
