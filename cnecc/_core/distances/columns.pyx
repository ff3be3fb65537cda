"""Column distances: the least weight of a path that leaves the zero state, after each segment.

This is the Viterbi algorithm on the all-zero word, with no decisions kept. A path is dropped once
it weighs as much as one that is back in the zero state. T_dfree is the number of segments until the
column distance reaches d_free.
"""


@cython.final
cdef class Walk(Owner):
    """The paths whose first input is not zero, while they weigh less than `merged`.

    Binary rate-1/n encoders keep a byte for every state where memory allows, and go through the
    vector loops. All others keep a list of just the states that such paths reach.
    """

    cdef Registers registers
    cdef LinearMap outputs
    cdef Arena arena
    cdef size_t steps
    cdef unsigned column  # the least weight of any path so far
    cdef unsigned merged  # the least weight of one that is back in the zero state, or the cap
    cdef bint is_dense    # whether it keeps a byte for every state
    cdef uint8_t *now
    cdef uint8_t *next
    cdef uint8_t *high
    cdef uint8_t *weights

    def __cinit__(self, Field field, degrees, size_t n, size_t branches, size_t memory_limit):
        self.registers = Registers(field, degrees)
        self.outputs = LinearMap(field, self.registers, n)
        self.arena = Arena(2, branches, memory_limit)
        cdef size_t degree = self.registers.degree, states = <size_t> 1 << degree
        self.is_dense = (self.registers.radix == 2 and n <= 8 and 6 <= degree <= 30
                         and states <= memory_limit // 8)
        if self.is_dense:
            self.now = <uint8_t *> self.allocate(2 * states + (32 << n) + states // 64)
            self.next = self.now + states
            self.weights = self.next + states
            self.high = self.weights + (32 << n)

    cdef int start(self, const uint16_t *rows, unsigned cap) except -1 nogil:
        """Takes the first step on the encoder whose register places give these outputs."""
        cdef size_t r, i, states = <size_t> 1 << self.registers.degree
        cdef unsigned weight
        self.outputs.load(rows)
        self.outputs.apply(self.outputs.base, 0)
        self.arena.layers[0].count = 0
        self.steps = 1
        self.column = cap
        self.merged = cap
        for r in range(1, self.registers.radix):
            if not is_monic(r, self.outputs.field.order):
                continue
            weight = weight_with(self.outputs, self.outputs.entering, r)
            self.column = min(self.column, weight)
            if self.registers.entering[r] & self.registers.kept:
                push(self.arena, self.arena.layers,
                     self.registers.entering[r] & self.registers.kept, weight, 0)
            else:
                self.merged = min(self.merged, weight)
        if self.is_dense:
            memset(self.now, 255, states)
            memset(self.next, 255, states)
            self.now[1] = weight_with(self.outputs, self.outputs.entering, 1)
            for i in range(32):
                self.outputs.apply(self.outputs.base, 2 * i)
                for r in range(<size_t> 1 << self.outputs.width):
                    self.weights[32 * r + i] = cn_popcount(self.outputs.base[0] ^ r)
            self.high[0] = 0
            r = 1
            while r < states // 64:
                self.outputs.apply(self.outputs.base, 64 * r)
                for i in range(r):
                    self.high[r + i] = self.high[i] ^ self.outputs.base[0]
                r *= 2

    cdef int step(self) except -1 nogil:
        if not self.is_dense:
            return self.sparse_step()
        cdef size_t half = <size_t> 1 << self.registers.degree - 1
        cdef size_t reached = <size_t> 1 << min(max(self.steps, 5), self.registers.degree - 1)
        self.column = min(self.merged, loops().sweep(
            self.next, self.now, half, reached, self.high, self.weights,
            self.outputs.entering[1], self.outputs.leaving[1]))
        self.now, self.next = self.next, self.now
        self.merged = min(self.merged, self.now[0])
        self.steps += 1
        return poll(&self.arena.work, reached // 8)

    cdef int sparse_step(self) except -1 nogil:
        cdef Layer *now = self.arena.layers
        cdef Layer *next = now + 1
        cdef Node node
        cdef size_t i, r, crowded = 1 << 16
        cdef uint64_t state, contents
        cdef unsigned weight, lightest = self.merged
        next.count = 0
        for i in range(now.count):
            node = now.nodes[i]
            contents = node.state << self.registers.bits
            self.arena.spend(self.registers.radix)
            self.outputs.apply(self.outputs.base, contents)
            for r in range(self.registers.radix):
                weight = node.value + weight_with(self.outputs, self.outputs.entering, r)
                if weight < self.merged:
                    lightest = min(lightest, weight)
                    state = (contents | self.registers.entering[r]) & self.registers.kept
                    if state:
                        push(self.arena, next, state, weight, 0)
                    else:
                        self.merged = weight
            if next.count > crowded:
                self.arena.merge(next, True)
                crowded += 2 * next.count
        self.arena.merge(next, True)
        now[0], next[0] = next[0], now[0]
        self.steps += 1
        self.column = lightest


@any_layout()
def column_distances(Field field, degrees, const uint16_t[:, ::1] outputs, unsigned cap,
                     size_t count, size_t branches, size_t memory_limit):
    """At most `count` column distances, none above `cap`, up to the first of cap or d_free."""
    cdef Walk walk = Walk(field, degrees, outputs.shape[1], branches, memory_limit)
    walk.start(&outputs[0, 0], cap)
    distances = [walk.column]
    while walk.column < walk.merged and walk.steps < count:
        with nogil:
            walk.step()
        distances.append(walk.column)
    return distances
