"""The states that a search has reached, in lists, with a hash table to merge equal ones."""


cdef struct Node:
    uint64_t state
    uint64_t value   # a number of paths, or the least weight of one
    uint64_t inputs  # the input weight of those paths together


cdef struct Layer:
    Node *nodes
    size_t count, capacity


@cython.final
cdef class Arena:
    """Lists of nodes, within a budget of memory and of branches; a typed error past either."""

    cdef Layer *layers
    cdef size_t depth, work, branches, memory_limit, held, slots, slot_bits
    cdef uint32_t *index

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
            raise OutOfSteps
        self.branches -= branches
        return poll(&self.work, 8 * branches)

    cdef int grow(self, Layer *layer) except -1 nogil:
        cdef size_t more = layer.capacity // 2 + 256
        cdef void *nodes
        if (self.held + more) * sizeof(Node) + self.slots * 4 > self.memory_limit:
            raise OutOfMemory
        nodes = realloc(layer.nodes, (layer.capacity + more) * sizeof(Node))
        if not nodes:
            raise MemoryError()
        layer.nodes = <Node *> nodes
        layer.capacity += more
        self.held += more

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
            self.slots = 0
            self.index = <uint32_t *> malloc(<size_t> 4 << self.slot_bits)
            if not self.index:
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


cdef inline int push(Arena arena, Layer *layer, uint64_t state, uint64_t value,
                     uint64_t inputs) except -1 nogil:
    if layer.count == layer.capacity:
        arena.grow(layer)
    layer.nodes[layer.count] = Node(state, value, inputs)
    layer.count += 1


cdef inline uint32_t *find(Arena arena, const Layer *layer, uint64_t state) noexcept nogil:
    """The slot for a state in the layer last merged: 0, or its node's place counted from 1."""
    cdef size_t slot = state * <uint64_t> 0x9E3779B97F4A7C15ULL >> 64 - arena.slot_bits
    while arena.index[slot] and layer.nodes[arena.index[slot] - 1].state != state:
        slot = slot + 1 & (<size_t> 1 << arena.slot_bits) - 1
    return arena.index + slot


cdef inline int add_product(uint64_t *total, uint64_t a, uint64_t b) except -1 nogil:
    if (total[0] | a | b) >> 31 and b and a > (<uint64_t> -1 - total[0]) // b:
        raise LimitError("the spectrum is out of reach: a count of paths passed 2^64")
    total[0] += a * b
