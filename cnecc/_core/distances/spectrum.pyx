"""The free distance, and the distance spectrum: how many detours there are of each weight.

A detour is a path that leaves the zero state and ends when it first returns. One tree of paths
grows forwards from that state and one backwards into it, a unit of weight at a time, and they are
joined at equal states. A detour of weight f + b is counted once: where its weight first reaches f.
This is the BEAST of Bocharova, Handlery, Johannesson and Kudryashov, with the nodes of equal state
and weight merged.
"""


@cython.final
cdef class Trees:
    """ahead[w] holds the paths of weight w out of the zero state, and behind[w] those into it."""

    cdef Registers registers
    cdef LinearMap outputs, inputs
    cdef Arena arena
    cdef Layer *ahead
    cdef Layer *behind

    cdef int branch(self, Node node, Layer *layers, bint forward) except -1 nogil:
        cdef size_t r, bits = self.registers.bits
        cdef uint64_t state, inputs = 0, contents = node.state << bits if forward else node.state
        cdef const uint64_t *sent = self.outputs.entering if forward else self.outputs.leaving
        self.arena.spend(self.registers.radix)
        self.outputs.apply(self.outputs.base, contents)
        if self.inputs is not None:
            self.inputs.apply(self.inputs.base, contents)
        for r in range(self.registers.radix):
            if forward:
                if node.state == 0 and not is_monic(r, self.outputs.field.order):
                    continue
                state = (contents | self.registers.entering[r]) & self.registers.kept
            else:
                state = ((contents | self.registers.leaving[r]) & ~self.registers.newest) >> bits
                if state == 0:
                    continue
            if self.inputs is not None:
                inputs = node.inputs
                add_product(&inputs, node.value, weight_with(
                    self.inputs, self.inputs.entering if forward else self.inputs.leaving, r))
            push(self.arena, layers + weight_with(self.outputs, sent, r), state, node.value, inputs)

    cdef int expand(self, Layer *layer, bint forward) except -1 nogil:
        """Branches from every node of a layer, and from those that weightless branches add."""
        cdef size_t i = 0
        self.arena.merge(layer, False)
        while i < layer.count:
            if layer.nodes[i].state or not forward:
                self.branch(layer.nodes[i], layer, forward)
            i += 1

    cdef int join(self, Layer *a, Layer *b, Node *total) except -1 nogil:
        cdef size_t i
        cdef uint32_t place
        cdef Node x, y
        if a.count > b.count:
            a, b = b, a
        self.arena.merge(a, False)
        if not a.count:
            return 0
        for i in range(b.count):
            place = find(self.arena, a, b.nodes[i].state)[0]
            if place:
                x, y = a.nodes[place - 1], b.nodes[i]
                add_product(&total.value, x.value, y.value)
                add_product(&total.inputs, x.inputs, y.value)
                add_product(&total.inputs, x.value, y.inputs)


@any_layout()
def spectrum(Field field, degrees, const uint16_t[:, ::1] outputs, const uint16_t[:, ::1] inputs,
             size_t terms, size_t branches, size_t memory_limit):
    """d_free, and from that weight up the number of detours and their summed input weights."""
    cdef size_t n = outputs.shape[1], depth = n * (max(degrees) + 2) + terms + 1
    cdef size_t f = 0, b = 0, w
    cdef Node total
    cdef Trees trees = Trees()
    trees.registers = Registers(field, degrees)
    trees.outputs = LinearMap(field, trees.registers, n)
    trees.outputs.load(&outputs[0, 0])
    if inputs is not None:
        trees.inputs = LinearMap(field, trees.registers, inputs.shape[1])
        trees.inputs.load(&inputs[0, 0])
    trees.arena = Arena(2 * depth, branches, memory_limit)
    trees.ahead, trees.behind = trees.arena.layers, trees.arena.layers + depth

    trees.branch(Node(0, field.order - 1, 0), trees.ahead, True)
    push(trees.arena, trees.behind, 0, 1, 0)
    trees.expand(trees.behind, False)
    events, input_weights = [], []
    while len(events) < terms:
        with nogil:
            if trees.ahead[f].count <= trees.behind[b + 1].count:
                trees.expand(trees.ahead + f, True)
                trees.arena.release(trees.ahead + f)
                f += 1
            else:
                b += 1
                trees.expand(trees.behind + b, False)
            total = Node(0, 0, 0)
            for w in range(min(n, b) + 1):
                trees.join(trees.ahead + f + w, trees.behind + b - w, &total)
        if events or total.value:
            events.append(total.value)
            input_weights.append(total.inputs)
    return f + b + 1 - terms, events, input_weights
