"""A trellis as the flat tables that the vector loops read: `cn_trellis` in vector/simd.h.

For each state they list its incoming branches, with the state that each leaves and the segment that
it sends. A small binary rate-1/n trellis also gets the order in which vector/tagged_loops.h visits
its butterflies, and any such trellis its taps, for `states`.
"""

import numpy as np

from .simd cimport CN_TAGGED_MEMORY


cdef class Tables:
    """The arguments are those of `viterbi.Trellis`."""

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        states, radix = source.shape
        shared = states % radix == 0 and (
            source.reshape(-1, radix, radix) == source[::radix, None]).all()
        self.arrays, self.k, self.memory = [], k, memory
        self.c.q, self.c.states, self.c.radix = q, states, radix
        self.c.labels, self.c.n = outputs.shape
        self.c.fan = radix if shared else 1
        self.c.input_bits = bits = (radix - 1).bit_length()
        self.c.source = self.keep(source)
        self.c.label = self.keep(label)
        self.c.tail_label = self.keep(np.where(inputs == 0, label, len(outputs)))
        self.c.terms = self.keep(outputs + q * np.arange(outputs.shape[1]))
        self.c.back = self.keep(source.astype(np.uint32) << bits | inputs)
        self.digits = self.keep(np.arange(radix)[:, None] // q ** np.arange(k) % q)
        if radix == 2 and memory:
            self.taps = outputs[[*label[1 << np.arange(memory), 0], label[0, 1]]].astype(np.uint8)
        if radix == 2 and 2 <= memory <= CN_TAGGED_MEMORY and outputs.shape[1] <= 4:
            self.prepare_tags((outputs << np.arange(outputs.shape[1])).sum(axis=1)[label])

    cdef prepare_tags(self, sent):
        """sent[state, r] is the output of branch r into that state, with a bit for each symbol."""
        memory, steps = int(self.memory), min(int(self.memory), 3)
        bits = np.arange(len(sent))[:, None] >> np.arange(memory) & 1
        backwards = bits[:, ::-1] @ (1 << np.arange(memory))
        group, step, butterfly = np.ogrid[:len(sent) >> steps, 1:steps + 1, :1 << steps - 1]
        # A round shifts three bits out of the register and three inputs in. A group is the states
        # that agree on the bits that stay: with memory 5, the eight states ab···, newest bit first.
        # Its butterflies lead into the states 0ab··, then 0xab·, then 0xyab, for all x, y and ·.
        new, old = np.divmod(butterfly, 1 << steps - step)
        states = new << memory - step | group << steps - step | old
        self.c.round, self.c.newest, self.c.oldest = steps, sent[1, 0], sent[0, 1]
        self.c.reversed = self.keep(backwards)
        self.c.schedule = self.keep(sent[backwards[states], 0])

    cdef const uint32_t *keep(self, array) except NULL:
        cdef const uint32_t[::1] flat = np.ascontiguousarray(array, np.uint32).ravel()
        self.arrays.append(flat)
        return &flat[0]
