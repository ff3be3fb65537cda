"""The BCJR algorithm: each message symbol's posterior, by a pass forwards and one backwards.

Frames run side by side on probabilities, in vector/posterior_loops.h, where it is certain that
nothing underflows. Any other frame runs alone on their logarithms, in `logarithms`.

The backward pass needs the alphas of every step. Only those that begin a block of steps are kept,
and each block's are computed again in its turn, so a long frame takes little memory.
"""

cdef enum:
    MOST_LANES = CN_VECTOR // 8
    BLOCK_BYTES = 1 << 23  # up to here the cache is faster than computing the alphas twice
    RANGE = 690            # e^−690 is a normal double, with digits to spare


@cython.final
cdef class Bcjr(Owner):
    cdef size_t q, k, memory
    cdef cn_sums sums
    cdef const uint32_t *digits
    cdef const uint32_t *branches  # as `tables.branch_lists` has them

    def __cinit__(self, q, k, memory, source, inputs, label, outputs, message):
        cdef cn_sums *sums = &self.sums
        self.q, self.k, self.memory = q, k, memory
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
                   Py_ssize_t end, size_t memory_limit):
        """Each message symbol's posterior, and each frame's total."""
        cdef size_t frame, frames = received.shape[0], width = 1 if self.q == 2 else self.q
        cdef size_t steps = received.shape[1] // (self.sums.n * width)
        cdef size_t length = (steps - tail) * self.k * width
        found, totals = empty((frames, length)), empty(frames)
        cdef double *out = <double *> bytes_of(found)
        cdef double *total = <double *> bytes_of(totals)
        cdef Passes side_by_side = Passes(self, False, steps, tail, start, end, memory_limit)
        cdef Passes passes, alone = None
        for frame in range(frames):
            passes = side_by_side
            if not self.is_tame(&received[frame, 0], steps):
                if alone is None:
                    alone = Passes(self, True, steps, tail, start, end, memory_limit)
                passes = alone
            passes.add(&received[frame, 0], out + frame * length, total + frame)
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


@cython.final
cdef class Passes:
    """Both passes over a group of frames, one a lane; or over one frame, `in_costs`."""

    cdef Bcjr code
    cdef const cn_loops *vector
    cdef cn_sums sums
    cdef bint in_costs
    cdef size_t lanes, used, steps, tail, block, work
    cdef Py_ssize_t start, end
    cdef size_t row, segment  # the doubles in a row of states, and in a step's likelihoods
    cdef Buffer buffer
    cdef double *firsts       # [block] the alphas before it
    cdef double *alphas       # [step of the block] those before it
    cdef double *likelihoods  # [step of the block][output][value]
    cdef double *betas        # two rows
    cdef double *masses       # [message segment]
    cdef const double *received[MOST_LANES]
    cdef double *out[MOST_LANES]
    cdef double *totals[MOST_LANES]

    def __cinit__(self, Bcjr code, bint in_costs, size_t steps, size_t tail, Py_ssize_t start,
                  Py_ssize_t end, size_t memory_limit):
        cdef cn_sums *sums = &self.sums
        self.code, self.in_costs = code, in_costs
        self.vector = loops()
        self.steps, self.tail, self.start, self.end = steps, tail, start, end
        self.lanes = 1 if in_costs else self.vector.vector_bytes // 8
        self.sums = code.sums
        self.row = (sums.states + 1) * self.lanes
        self.segment = sums.n * code.q * self.lanes
        cdef size_t room = min(<size_t> BLOCK_BYTES, memory_limit // 2) // 8
        self.block = min(steps, max(room // (self.row + self.segment), <size_t> sqrt(steps), 1))
        cdef size_t blocks = ceil_div(steps, self.block)
        cdef size_t size = 8 * ((blocks + self.block + 3) * self.row + self.block * self.segment
                                + (sums.radix + 5 * sums.labels + 1) * self.lanes)
        if size > memory_limit:
            raise OutOfMemory
        self.buffer = Buffer(size)
        self.firsts = <double *> self.buffer.data
        self.alphas = self.firsts + blocks * self.row
        self.likelihoods = self.alphas + (self.block + 1) * self.row
        self.betas = self.likelihoods + self.block * self.segment
        self.masses = self.betas + 2 * self.row
        sums.chances = self.masses + sums.radix * self.lanes
        sums.fours = <double *> sums.chances + (sums.labels + 1) * self.lanes
        memset(sums.chances, 0, 8 * (sums.labels + 1) * self.lanes)

    cdef int add(self, const double *received, double *out, double *total) except -1:
        self.received[self.used], self.out[self.used] = received, out
        self.totals[self.used] = total
        self.used += 1
        if self.used == self.lanes:
            self.run()

    cdef int run(self) except -1:
        cdef size_t lane, index, blocks = ceil_div(self.steps, self.block)
        if not self.used:
            return 0
        with nogil:
            for lane in range(self.used):
                self.totals[lane][0] = 0
            self.begin(self.firsts, self.start)
            for index in range(blocks):
                self.forwards(index)
                self.count(index, index + 1 == blocks)
                if index + 1 < blocks:
                    memcpy(self.firsts + (index + 1) * self.row,
                           self.alphas + self.block * self.row, 8 * self.row)
            self.begin(self.betas + self.steps % 2 * self.row, self.end)
            for index in reversed(range(blocks)):
                if index + 1 < blocks:
                    self.forwards(index)
                self.backwards(index)
        self.used = 0
        return 0

    cdef inline size_t length(self, size_t index) noexcept nogil:
        return min(self.block, self.steps - index * self.block)

    cdef inline const uint32_t *turn_to(self, size_t step, bint leaving) noexcept nogil:
        """The branches of that step. Butterflies do not serve in the tail, which bars half."""
        cdef bint in_tail = step + self.tail >= self.steps
        self.sums.butterflies = self.code.sums.butterflies
        if in_tail:
            self.sums.butterflies = NULL
        return self.code.branches + (2 * leaving + in_tail) * 2 * self.sums.states * self.sums.radix

    cdef void begin(self, double *row, Py_ssize_t state) noexcept nogil:
        """Fills in a row that allows that state alone, or any for −1."""
        cdef size_t i
        cdef bint allowed
        for i in range(self.row):
            allowed = state < 0 or i // self.lanes in (<size_t> state, self.sums.states)
            row[i] = (0 if allowed else INFINITY) if self.in_costs else allowed

    cdef void weigh(self, size_t first, size_t steps) noexcept nogil:
        """The likelihood or cost of each value of each output. Idle lanes copy the first."""
        cdef size_t lanes = self.lanes, n = self.sums.n, q = self.code.q, lane, i
        cdef double *to
        cdef const double *values
        for lane in range(lanes):
            values = self.received[lane if lane < self.used else 0]
            to = self.likelihoods + lane
            if q == 2:
                values += first * n
                for i in range(steps * n):
                    to[(2 * i + (values[i] <= 0)) * lanes] = 0
                    to[(2 * i + (values[i] > 0)) * lanes] = fabs(values[i])
            else:
                values += first * n * q
                for i in range(steps * n * q):
                    to[i * lanes] = values[i]
        if not self.in_costs:
            self.vector.to_likelihoods(self.likelihoods, steps * self.segment)

    cdef int forwards(self, size_t index) except -1 nogil:
        cdef size_t i, step
        cdef const uint32_t *entering
        cdef double *weights
        cdef double *row
        memcpy(self.alphas, self.firsts + index * self.row, 8 * self.row)
        self.weigh(index * self.block, self.length(index))
        for i in range(self.length(index)):
            step = index * self.block + i
            row = self.alphas + i * self.row
            entering = self.turn_to(step, False)
            weights = self.likelihoods + i * self.segment
            if self.in_costs:
                cost_forwards(&self.sums, entering, weights, row, row + self.row)
            else:
                self.vector.sum_forwards(&self.sums, entering, weights, row, row + self.row)
            poll(&self.work, 8 * self.sums.states * self.sums.radix)

    cdef void count(self, size_t index, bint is_last) noexcept nogil:
        """Adds to each frame's total what the rows of this block were scaled by."""
        cdef size_t lane, i, length = self.length(index), states = self.sums.states
        cdef double scale, product, ending = INFINITY
        cdef const double *last = self.alphas + length * self.row
        if self.in_costs:
            for i in range(1, length + 1):
                self.totals[0][0] += self.alphas[i * self.row + states]
            if is_last:
                for i in range(states):
                    if self.end in (-1, <Py_ssize_t> i):
                        ending = either(ending, last[i])
                self.totals[0][0] += ending
            return
        for lane in range(self.used):
            product = 1
            for i in range(length + 1 if is_last else length):
                scale = self.alphas[i * self.row + states * self.lanes + lane]
                if i == length and self.end >= 0:
                    scale = last[self.end * self.lanes + lane]
                if scale < 1e-100 or not 1e-100 < product < 1e100:
                    self.totals[lane][0] -= log(product) + log(scale)
                    product = scale = 1
                product *= scale
            self.totals[lane][0] -= log(product)

    cdef int backwards(self, size_t index) except -1 nogil:
        cdef size_t i, step
        cdef const uint32_t *leaving
        cdef const double *weights
        cdef const double *after
        cdef double *before
        for i in reversed(range(self.length(index))):
            step = index * self.block + i
            weights = self.likelihoods + i * self.segment
            leaving = self.turn_to(step, True)
            before, after = self.betas + step % 2 * self.row, self.betas + (step + 1) % 2 * self.row
            if self.in_costs:
                cost_backwards(&self.sums, leaving, weights, self.alphas + i * self.row, after,
                               before, self.masses)
            else:
                self.vector.sum_backwards(&self.sums, leaving, weights, self.alphas + i * self.row,
                                          after, before, self.masses)
            if step + self.tail < self.steps:
                self.write(step)
            poll(&self.work, 8 * self.sums.states * self.sums.radix)

    cdef inline double joined(self, double a, double b) noexcept nogil:
        return either(a, b) if self.in_costs else a + b

    cdef void write(self, size_t step) noexcept nogil:
        """From the masses of the message segments to the posteriors of their symbols."""
        cdef size_t q = self.code.q, k = self.code.k, lane, j, u, a
        cdef double pair[2]
        cdef double *sums
        cdef double whole, nothing = INFINITY if self.in_costs else 0
        if self.sums.radix == 2 and not self.in_costs:
            for lane in range(self.used):
                self.out[lane][step] = log(self.masses[lane] / self.masses[self.lanes + lane])
            return
        for lane in range(self.used):
            for j in range(k):
                sums = &pair[0] if q == 2 else self.out[lane] + (step * k + j) * q
                for a in range(q):
                    sums[a] = nothing
                for u in range(self.sums.radix):
                    a = self.code.digits[u * k + j]
                    sums[a] = self.joined(sums[a], self.masses[u * self.lanes + lane])
                if q == 2:
                    self.out[lane][step * k + j] = (
                        pair[1] - pair[0] if self.in_costs else log(pair[0] / pair[1]))
                    continue
                whole = nothing
                for a in range(q):
                    whole = self.joined(whole, sums[a])
                for a in range(q):
                    sums[a] = sums[a] - whole if self.in_costs else log(whole / sums[a])
