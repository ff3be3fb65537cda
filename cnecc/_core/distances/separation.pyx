"""The search for a rival: a codeword that is no further from the received word than the sent one.

A finite automaton produces every allowed sequence of errors e. A detour v from the zero state costs
wt(e − v) − wt(e), which is a sum over its segments. So a rival is a path of cost 0 or less through
pairs of an automaton state and an encoder state, and Bellman–Ford finds one if there is any.
"""

cdef enum:
    UNSEEN = 1 << 30


@cython.final
cdef class Product(Owner):
    """Bellman–Ford on pairs of an automaton state and an encoder state.

    Each improvement is kept as a record of the one that it extends. Plain parent pointers would
    close into a loop wherever errors make a cycle of negative cost.
    """

    cdef const int64_t *target  # these five are the arguments of `find_rival`
    cdef const int64_t *label
    cdef const int64_t *first_move
    cdef const int64_t *moves
    cdef const int32_t *cost
    cdef Py_ssize_t states, radix, labels, starts, pairs
    cdef int32_t *best          # [pair] the least cost so far
    cdef int32_t *record        # [pair] the record of that path, counted from 1
    cdef int32_t *queue
    cdef uint8_t *queued
    cdef size_t head, tail
    cdef Arena arena  # its one layer has the records: (the record before, the move, the input)

    def __cinit__(self, target, label, first_move, moves, cost, Arena arena):
        self.target = <int64_t *> self.keep(target, "i8")
        self.label = <int64_t *> self.keep(label, "i8")
        self.first_move = <int64_t *> self.keep(first_move, "i8")
        self.moves = <int64_t *> self.keep(moves, "i8")
        self.cost = <int32_t *> self.keep(cost, "i4")
        self.arena = arena
        self.states, self.radix = target.shape
        self.labels = cost.shape[1]
        self.starts = len(first_move) - 1
        self.pairs = self.starts * self.states
        self.best = <int32_t *> self.keep(np.full(self.pairs, UNSEEN, "i4"), "i4")
        self.record = <int32_t *> self.zeros(self.pairs * sizeof(int32_t))
        self.queue = <int32_t *> self.zeros(self.pairs * sizeof(int32_t))
        self.queued = <uint8_t *> self.zeros(self.pairs)

    cdef int branch(self, int64_t at, int64_t state, int32_t total, int32_t record) except -1 nogil:
        """Relaxes every step out of a pair. Returns 1 once the last record ends a rival."""
        cdef const int64_t *target = self.target + state * self.radix
        cdef const int64_t *label = self.label + state * self.radix
        cdef Py_ssize_t move, u, pair
        cdef int32_t extended
        self.arena.spend((self.first_move[at + 1] - self.first_move[at]) * self.radix)
        for move in range(self.first_move[at], self.first_move[at + 1]):
            for u in range(0 if state else 1, self.radix):
                extended = total + self.cost[self.moves[2 * move + 1] * self.labels + label[u]]
                pair = self.moves[2 * move] * self.states + target[u]
                if target[u] == 0:
                    if extended <= 0:
                        push(self.arena, self.arena.layers, record, move, u)
                        return 1
                elif extended < self.best[pair]:
                    push(self.arena, self.arena.layers, record, move, u)
                    self.best[pair], self.record[pair] = extended, self.arena.layers.count
                    if not self.queued[pair]:
                        self.queued[pair] = True
                        self.queue[self.tail % self.pairs] = pair
                        self.tail += 1
        return 0

    cdef int search(self) except -1 nogil:
        cdef Py_ssize_t at, pair, states = self.states
        for at in range(self.starts):
            if self.branch(at, 0, 0, 0):
                return 1
        while self.head < self.tail:
            pair = self.queue[self.head % self.pairs]
            self.head += 1
            self.queued[pair] = False
            if self.branch(pair // states, pair % states, self.best[pair], self.record[pair]):
                return 1
        return 0


def find_rival(target, label, first_move, moves, cost, size_t branches, size_t memory_limit):
    """A detour of cost 0 or less, as a list of (move, input), or None if there is none."""
    cdef Arena arena = Arena(1, branches, memory_limit)
    cdef Product product = Product(target, label, first_move, moves, cost, arena)
    cdef bint found
    with nogil:
        found = product.search()
    if not found:
        return None
    cdef size_t record = arena.layers.count
    path = []
    while record:
        node = arena.layers.nodes[record - 1]
        path.append((node.value, node.inputs))
        record = node.state
    return path[::-1]
