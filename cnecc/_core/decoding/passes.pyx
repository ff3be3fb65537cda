"""The two passes of the BCJR algorithm over whole frames.

The backward pass needs the alphas of every step. Only those that begin a block of steps are kept,
and each block's are computed again in its turn, so a long frame takes little memory.
"""

cdef enum:
    MOST_LANES = CN_VECTOR // 4
    BLOCK_BYTES = 1 << 23  # up to here the cache is faster than computing the alphas twice


@cython.final
cdef class Passes:
    """Both passes over a group of frames, one a lane; or over one frame, `alone`.

    A *cell* holds one number for each lane. It is a vector, or a double for a frame alone.
    """

    cdef Bcjr code
    cdef Task task
    cdef const cn_loops *vector
    cdef cn_sums sums
    cdef bint alone
    cdef bint in_singles      # the lanes are floats
    cdef bint in_costs        # the numbers are costs, and not probabilities
    cdef size_t lanes, used, block, work
    cdef size_t cell, row, segment  # the doubles in a cell, a row of states, a step's likelihoods
    cdef Buffer buffer
    cdef double *firsts       # [block] the alphas before it
    cdef double *alphas       # [step of the block] those before it
    cdef double *likelihoods  # [step of the block][output][value]
    cdef double *betas        # two rows
    cdef double *masses       # [message segment], or [label]
    cdef double *outputs      # [output][value] its mass
    cdef const double *received[MOST_LANES]
    cdef double *out[MOST_LANES]
    cdef double *totals[MOST_LANES]
    cdef double lowered[MOST_LANES]  # what the latest `forwards` took off the costs

    @staticmethod
    cdef Passes of(Bcjr code, const Task *task, bint alone):
        cdef Passes self = Passes()
        self.code = code
        self.task = task[0]
        self.vector = loops()
        self.sums = code.sums
        self.sums.max_log = task.max_log
        self.sums.by_label = task.first < task.last
        self.alone = alone
        self.in_singles = task.max_log and not alone
        self.in_costs = task.max_log or alone
        self.cell = 1 if alone else self.vector.vector_bytes // 8
        self.lanes = 2 * self.cell if self.in_singles else self.cell
        self.allocate()
        return self

    cdef int allocate(self) except -1:
        cdef cn_sums *sums = &self.sums
        cdef size_t steps = self.task.steps, masses = max(sums.radix, sums.labels + 1), lane
        self.row = (sums.states + 1) * self.cell
        self.segment = sums.n * sums.q * self.cell
        cdef size_t room = min(<size_t> BLOCK_BYTES, self.task.memory_limit // 2) // 8
        self.block = min(steps, max(room // (self.row + self.segment), <size_t> sqrt(steps), 1))
        cdef size_t blocks = ceil_div(steps, self.block)
        cdef size_t size = 8 * ((blocks + self.block + 3) * self.row
                                + (self.block + 1) * self.segment
                                + (masses + 5 * sums.labels + 1) * self.cell)
        if size > self.task.memory_limit:
            raise OutOfMemory
        self.buffer = Buffer(size)
        self.firsts = <double *> self.buffer.data
        self.alphas = self.firsts + blocks * self.row
        self.likelihoods = self.alphas + (self.block + 1) * self.row
        self.betas = self.likelihoods + self.block * self.segment
        self.outputs = self.betas + 2 * self.row
        self.masses = self.outputs + self.segment
        sums.chances = self.masses + masses * self.cell
        sums.fours = <double *> sums.chances + (sums.labels + 1) * self.cell
        for lane in range(self.lanes):
            self.put(<double *> sums.chances, sums.labels, lane, self.never())

    cdef inline double get(self, const double *cells, size_t i, size_t lane) noexcept nogil:
        if self.in_singles:
            return (<const float *> cells)[i * self.lanes + lane]
        return cells[i * self.lanes + lane]

    cdef inline void put(self, double *cells, size_t i, size_t lane, double x) noexcept nogil:
        if self.in_singles:
            (<float *> cells)[i * self.lanes + lane] = <float> x
        else:
            cells[i * self.lanes + lane] = x

    cdef inline double never(self) noexcept nogil:
        return INFINITY if self.in_costs else 0

    cdef inline double joined(self, double a, double b) noexcept nogil:
        return either(a, b, self.sums.max_log) if self.in_costs else a + b

    cdef inline double log_ratio(self, double a, double b) noexcept nogil:
        return b - a if self.in_costs else log(a / b)

    cdef int add(self, const double *received, double *out, double *total) except -1:
        self.received[self.used], self.out[self.used] = received, out
        self.totals[self.used] = total
        self.used += 1
        if self.used == self.lanes:
            self.run()

    cdef int run(self) except -1:
        cdef size_t lane, index, blocks = ceil_div(self.task.steps, self.block)
        if not self.used:
            return 0
        with nogil:
            for lane in range(self.used):
                self.totals[lane][0] = 0
            for lane in range(self.used, self.lanes):  # an idle lane copies the first
                self.received[lane] = self.received[0]
            self.begin(self.firsts, self.task.start)
            for index in range(blocks):
                self.forwards(index)
                if index + 1 < blocks:
                    memcpy(self.firsts + (index + 1) * self.row,
                           self.alphas + self.block * self.row, 8 * self.row)
                if self.in_costs:
                    self.count_costs(index, index + 1 == blocks)
                else:
                    self.count(index, index + 1 == blocks)
            self.begin(self.betas + self.task.steps % 2 * self.row, self.task.end)
            for index in reversed(range(blocks)):
                if index + 1 < blocks:
                    self.forwards(index)
                self.backwards(index)
        self.used = 0
        return 0

    cdef inline size_t length(self, size_t index) noexcept nogil:
        return min(self.block, self.task.steps - index * self.block)

    cdef inline bint is_in_tail(self, size_t step) noexcept nogil:
        return step + self.task.tail >= self.task.steps

    cdef inline const uint32_t *turn_to(self, size_t step, bint leaving) noexcept nogil:
        """The branches of that step. Butterflies do not serve in the tail, which bars half."""
        cdef bint in_tail = self.is_in_tail(step)
        self.sums.butterflies = self.code.sums.butterflies
        if in_tail:
            self.sums.butterflies = NULL
        return self.code.branches + (2 * leaving + in_tail) * 2 * self.sums.states * self.sums.radix

    cdef void begin(self, double *row, Py_ssize_t state) noexcept nogil:
        """Fills in a row that allows that state alone, or any for −1."""
        cdef double sure = 0 if self.in_costs else 1
        cdef size_t i, lane
        cdef bint allowed
        for i in range(self.sums.states + 1):
            allowed = state < 0 or i in (<size_t> state, self.sums.states)
            for lane in range(self.lanes):
                self.put(row, i, lane, sure if allowed else self.never())

    cdef void weigh(self, size_t first, size_t steps) noexcept nogil:
        """The likelihood or cost of each value of each output."""
        cdef size_t lanes = self.lanes, n = self.sums.n, q = self.sums.q, lane, i
        cdef double *to
        cdef const double *values
        if q == 2 and self.in_singles:
            self.vector.to_bit_costs(self.likelihoods, self.received, first * n, steps * n)
            return
        for lane in range(lanes):
            if q == 2:
                values = self.received[lane] + first * n
                to = self.likelihoods + lane
                for i in range(steps * n):
                    to[(2 * i + (values[i] <= 0)) * lanes] = 0
                    to[(2 * i + (values[i] > 0)) * lanes] = fabs(values[i])
            else:
                values = self.received[lane] + first * n * q
                for i in range(steps * n * q):
                    self.put(self.likelihoods, i, lane, values[i])
        if not self.in_costs:
            self.vector.to_likelihoods(self.likelihoods, steps * self.segment)

    cdef int forwards(self, size_t index) except -1 nogil:
        cdef size_t i, step, lane
        cdef const uint32_t *entering
        cdef const float *least
        cdef double *weights
        cdef double *row
        memcpy(self.alphas, self.firsts + index * self.row, 8 * self.row)
        memset(self.lowered, 0, sizeof(self.lowered))
        self.weigh(index * self.block, self.length(index))
        for i in range(self.length(index)):
            step = index * self.block + i
            row = self.alphas + i * self.row
            entering = self.turn_to(step, False)
            weights = self.likelihoods + i * self.segment
            if self.alone:
                cost_forwards(&self.sums, entering, weights, row, row + self.row)
                self.lowered[0] += row[self.row + self.sums.states]
            else:
                self.vector.sum_forwards(&self.sums, entering, weights, row, row + self.row)
            if self.in_singles:  # a row in the lanes is lowered a step late
                least = <const float *> (row + self.sums.states * self.cell)
                for lane in range(self.lanes):
                    self.lowered[lane] += least[lane]
            poll(&self.work, 8 * self.sums.states * self.sums.radix)

    cdef void count(self, size_t index, bint is_last) noexcept nogil:
        """Adds to each frame's total what the rows of this block were scaled by."""
        cdef size_t lane, i, length = self.length(index), states = self.sums.states
        cdef double scale, product
        cdef const double *last = self.alphas + length * self.row
        for lane in range(self.used):
            product = 1
            for i in range(length + 1 if is_last else length):
                scale = self.alphas[i * self.row + states * self.lanes + lane]
                if i == length and self.task.end >= 0:
                    scale = last[self.task.end * self.lanes + lane]
                if scale < 1e-100 or not 1e-100 < product < 1e100:
                    self.totals[lane][0] -= log(product) + log(scale)
                    product = scale = 1
                product *= scale
            self.totals[lane][0] -= log(product)

    cdef void count_costs(self, size_t index, bint is_last) noexcept nogil:
        """`count`, for rows of costs."""
        cdef size_t lane, i, length = self.length(index), states = self.sums.states
        cdef const double *last = self.alphas + length * self.row
        cdef double ending
        for lane in range(self.used):
            self.totals[lane][0] += self.lowered[lane]
            if not is_last:
                continue
            ending = INFINITY
            for i in range(states):
                if self.task.end in (-1, <Py_ssize_t> i):
                    ending = self.joined(ending, self.get(last, i, lane))
            self.totals[lane][0] += ending
            if not self.totals[lane][0] < INFINITY:  # lowering a row of infinities makes NaNs
                self.totals[lane][0] = INFINITY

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
            if self.alone:
                cost_backwards(&self.sums, leaving, weights, self.alphas + i * self.row, after,
                               before, self.masses)
            else:
                self.vector.sum_backwards(&self.sums, leaving, weights, self.alphas + i * self.row,
                                          after, before, self.masses)
            if self.sums.by_label:
                self.write_outputs(step, weights)
            elif not self.is_in_tail(step):
                self.write_message(step)
            poll(&self.work, 8 * self.sums.states * self.sums.radix)

    cdef void write_message(self, size_t step) noexcept nogil:
        """From the masses of the message segments to the posteriors of their symbols."""
        cdef size_t q = self.sums.q, k = self.code.k, lane, j, u, a
        cdef double mass
        if k == 1:
            self.write(step, self.masses)
            return
        for j in range(k):
            for lane in range(self.used):
                for a in range(q):
                    self.put(self.outputs, a, lane, self.never())
                for u in range(self.sums.radix):
                    a = self.code.digits[u * k + j]
                    mass = self.joined(self.get(self.outputs, a, lane),
                                       self.get(self.masses, u, lane))
                    self.put(self.outputs, a, lane, mass)
            self.write(step * k + j, self.outputs)

    cdef void write_outputs(self, size_t step, const double *weights) noexcept nogil:
        """From the masses of the labels to the posteriors of the outputs that are wanted."""
        cdef size_t first = self.task.first, last = self.task.last, j
        if self.alone:
            cost_outputs(&self.sums, weights, self.masses, first, last, self.task.extrinsic,
                         self.outputs)
        else:
            self.vector.sum_outputs(&self.sums, weights, self.masses, first, last,
                                    self.task.extrinsic, self.outputs)
        for j in range(first, last):
            self.write(step * (last - first) + j - first,
                       self.outputs + j * self.sums.q * self.cell)

    cdef inline void write(self, size_t symbol, const double *masses) noexcept nogil:
        """That symbol's posterior in each frame, from the masses of its values."""
        cdef size_t q = self.sums.q, lane, a
        cdef const float *singles = <const float *> masses
        cdef double whole
        if q == 2 and self.in_singles:  # the next case would do, but this is the hot one
            for lane in range(self.used):
                self.out[lane][symbol] = singles[self.lanes + lane] - singles[lane]
            return
        if q == 2:
            for lane in range(self.used):
                self.out[lane][symbol] = self.log_ratio(self.get(masses, 0, lane),
                                                        self.get(masses, 1, lane))
            return
        for lane in range(self.used):
            whole = self.never()
            for a in range(q):
                whole = self.joined(whole, self.get(masses, a, lane))
            for a in range(q):
                self.out[lane][symbol * q + a] = self.log_ratio(whole, self.get(masses, a, lane))
