"""The search for a rival: a codeword that is no further from the received word than the sent one.

A finite automaton produces every allowed sequence of errors e. A detour v from the zero state costs
wt(e − v) − wt(e), which is a sum over its segments. So a rival is a path of cost 0 or less through
pairs of an automaton state and an encoder state, and Bellman–Ford finds one if there is any.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t

from .statespace cimport Arena, Layer, push

cdef enum:
    UNSEEN = 1 << 30


@cython.final
cdef class Product:
    """Bellman–Ford on pairs of an automaton state and an encoder state.

    Each improvement is kept as a record of the one that it extends. Plain parent pointers would
    close into a loop wherever errors make a cycle of negative cost.
    """

    cdef const int64_t[:, ::1] target, label, moves
    cdef const int64_t[::1] first_move
    cdef const int32_t[:, ::1] cost
    cdef int32_t[::1] best, record, queue
    cdef uint8_t[::1] queued
    cdef size_t head, tail
    cdef Arena arena
    cdef Layer *records  # state: the record before, value: the move, inputs: the input

    cdef int branch(self, int64_t at, int64_t state, int32_t total,
                    int32_t record) except -1 nogil:
        """Relaxes every step out of a pair. Returns 1 once the last record ends a rival."""
        cdef Py_ssize_t move, u, node, states = self.target.shape[0]
        cdef int32_t extended
        self.arena.spend((self.first_move[at + 1] - self.first_move[at]) * self.target.shape[1])
        for move in range(self.first_move[at], self.first_move[at + 1]):
            for u in range(state == 0, self.target.shape[1]):
                extended = total + self.cost[self.moves[move, 1], self.label[state, u]]
                node = self.moves[move, 0] * states + self.target[state, u]
                if self.target[state, u] == 0:
                    if extended <= 0:
                        push(self.arena, self.records, record, move, u)
                        return 1
                elif extended < self.best[node]:
                    push(self.arena, self.records, record, move, u)
                    self.best[node], self.record[node] = extended, self.records.count
                    if not self.queued[node]:
                        self.queued[node], self.queue[self.tail % self.queue.shape[0]] = True, node
                        self.tail += 1
        return 0

    cdef int search(self) except -1 nogil:
        cdef Py_ssize_t node, states = self.target.shape[0]
        for node in range(self.first_move.shape[0] - 1):
            if self.branch(node, 0, 0, 0):
                return 1
        while self.head < self.tail:
            node = self.queue[self.head % self.queue.shape[0]]
            self.head += 1
            self.queued[node] = False
            if self.branch(node // states, node % states, self.best[node], self.record[node]):
                return 1
        return 0


def find_rival(target, label, first_move, moves, cost, size_t branches, size_t memory_limit):
    """A detour of cost 0 or less, as a list of (move, input), or None if there is none.

    The encoder in state s, given input u, goes to target[s, u] and sends segment label[s, u]. The
    automaton in state a may take the moves from first_move[a] up to first_move[a + 1], each a row
    (next state, error segment). The two segments together cost cost[error, sent]. A detour starts
    in any automaton state, and runs from the zero encoder state until it is next there.
    """
    cdef Product product = Product()
    cdef int found
    nodes = (len(first_move) - 1) * len(target)
    product.target, product.label, product.cost = target, label, cost
    product.first_move, product.moves = first_move, moves
    product.best = np.full(nodes, UNSEEN, np.int32)
    product.record, product.queue = np.empty((2, nodes), np.int32)
    product.queued = np.zeros(nodes, np.uint8)
    product.arena = Arena(1, branches, memory_limit)
    product.records = product.arena.layers
    with nogil:
        found = product.search()
    if not found:
        return None
    cdef size_t record = product.records.count
    path = []
    while record:
        node = product.records.nodes[record - 1]
        path.append((node.value, node.inputs))
        record = node.state
    return path[::-1]
