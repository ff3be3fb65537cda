"""The BCJR algorithm: each symbol's posterior, by a pass forwards and one backwards.

Frames run side by side in vector/posterior_loops.h, where it is certain that their values fit: on
probabilities, or for max-log on costs in single precision. Any other frame runs alone on costs in
double precision, in `logarithms`.
"""

cdef enum:
    RANGE = 690  # e^−690 is a normal double, with digits to spare


cdef struct Task:  # the arguments of `Bcjr.posteriors`
    size_t steps, tail, memory_limit
    Py_ssize_t start, end
    bint max_log, extrinsic
    size_t first, last  # the outputs that are wanted; none, for the message


cdef bint fits_singles(const double *values, size_t count) noexcept nogil:
    """Whether floats can hold sums of the finite values, and all the digits of the largest."""
    cdef size_t i, first = 0
    while first < count and not 1e-20 < fabs(values[first]) < INFINITY:
        first += 1
    for i in range(first, count):
        if fabs(values[i]) > 1e25 and fabs(values[i]) < INFINITY:
            return False
    return first < count


@cython.final
cdef class Bcjr(Owner):
    cdef size_t q, k, memory
    cdef cn_sums sums
    cdef const uint32_t *digits
    cdef const uint32_t *branches  # as `tables.branch_lists` has them

    def __cinit__(self, q, k, memory, source, inputs, label, outputs, message):
        cdef cn_sums *sums = &self.sums
        self.q, self.k, self.memory = q, k, memory
        sums.q = q
        sums.labels, sums.n = outputs.shape
        sums.states, sums.radix = source.shape
        sums.terms = <uint32_t *> self.keep(tables.terms(q, outputs), "u4")
        self.digits = <uint32_t *> self.keep(tables.digits(q, k), "u4")
        tail_label = tables.tail_labels(inputs, label, outputs)
        lists = tables.branch_lists(source, label, tail_label, message)
        lists *= CN_SUMS_SCALE
        self.branches = <uint32_t *> self.keep(lists, "u4")
        if sums.radix == 2 and 2 * sums.labels <= sums.states and (message == inputs).all():
            sums.butterflies = <uint32_t *> self.keep(label[::2, 0], "u4")
            sums.newest, sums.oldest = label[1, 0], label[0, 1]

    @any_layout()
    def posteriors(self, const double[:, ::1] received, size_t tail, Py_ssize_t start,
                   Py_ssize_t end, size_t memory_limit, bint max_log=False, wanted=range(0),
                   bint extrinsic=False):
        """The posteriors of the message or of the wanted outputs, and each frame's total."""
        cdef size_t frame, frames = received.shape[0], width = 1 if self.q == 2 else self.q
        cdef size_t steps = received.shape[1] // (self.sums.n * width)
        cdef Task task = Task(
            steps=steps, tail=tail, memory_limit=memory_limit, start=start, end=end,
            max_log=max_log, extrinsic=extrinsic, first=wanted.start, last=wanted.stop,
        )
        cdef size_t length = width * (steps * len(wanted) if wanted else (steps - tail) * self.k)
        found, totals = empty((frames, length)), empty(frames)
        cdef double *out = <double *> bytes_of(found)
        cdef double *total = <double *> bytes_of(totals)
        cdef const double *values
        cdef Passes side_by_side = Passes.of(self, &task, False)
        cdef Passes passes, alone = None
        for frame in range(frames):
            values = &received[frame, 0]
            passes = side_by_side
            if not (fits_singles(values, received.shape[1]) if max_log
                    else self.is_tame(values, steps)):
                if alone is None:
                    alone = Passes.of(self, &task, True)
                passes = alone
            passes.add(values, out + frame * length, total + frame)
        side_by_side.run()
        return found, totals

    cdef bint is_tame(self, const double *values, size_t steps) noexcept nogil:
        """Whether no probability can underflow.

        Any state leads to any other in `memory` steps. So alphas that are not 0 differ by no more
        than the likelihoods of that many steps can, times the number of paths; betas likewise. A
        product of the two spans 2·memory + 3 steps, as each row is scaled a step late.
        """
        cdef size_t span = 2 * self.memory + 3, n = self.sums.n, i
        cdef double leaving, spread = 0, room = RANGE - span * log(self.sums.radix)
        room -= 2 * log(self.sums.states)
        for i in range(steps * n):
            leaving = self.spread(values, i - span * n) if i >= span * n else 0
            spread += self.spread(values, i) - leaving
            if not spread < room:
                return False
        return True

    cdef inline double spread(self, const double *values, size_t symbol) noexcept nogil:
        cdef double most = 0
        cdef size_t a
        if self.q == 2:
            return fabs(values[symbol])
        for a in range(self.q):
            most = max(most, values[symbol * self.q + a])
        return most
