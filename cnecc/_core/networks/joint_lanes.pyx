"""`explain` on a small trellis over GF(2), with a frame in each vector lane.

A step begins in only a few of the joint states, and each row adds more. So the sums and the
comparisons that a step needs are listed once, and vector/joint_loops.h runs through the list. They
are the same sums of doubles in the same order as in `joint`, so every tie falls the same way.
"""

cdef enum:
    MOST_LANES = 4
    STRIDE = 1024  # steps between looks for Ctrl-C


@cython.final
cdef class JointLanes(Owner):
    cdef const cn_loops *loops
    cdef cn_joint c
    cdef const uint32_t *states  # of each slot that a step starts with

    def __cinit__(self, others, origin, start):
        self.loops = loops()
        step = tables.joint_step(others, origin, start, self.loops.vector_bytes)
        self.states = <uint32_t *> self.keep(step.states, "u4")
        self.c.rows, self.c.states = others.shape
        self.c.inputs = len(step.states)
        self.c.words = step.words
        self.c.counts = <uint32_t *> self.keep(step.counts, "u4")
        self.c.reads = <uint32_t *> self.keep(step.reads, "u4")
        self.c.next = <uint32_t *> self.keep(step.next, "u4")
        self.c.ways = <uint32_t *> self.keep(step.ways, "u4")
        self.c.origin = <int32_t *> self.keep(origin, "i4")
        self.c.slots = self.allocate(step.slots * CN_VECTOR)

    cdef bint explain(self, Frames *f) except -1:
        """Fills in the results. Returns False if it gives up, at a frame that nothing explains."""
        cdef size_t frames = f.count, steps = f.steps, lanes = self.loops.vector_bytes // 8
        cdef size_t first = 0, lane, frame, i, step, work = 0
        cdef size_t state[MOST_LANES]
        cdef const int32_t *segments[MOST_LANES]
        cdef uint16_t *found[MOST_LANES]
        cdef int32_t *numbers = <int32_t *> self.allocate(lanes * steps * sizeof(int32_t))
        cdef void *decisions = self.allocate(steps * self.c.words * self.loops.vector_bytes)
        cdef double metric
        cdef double *metrics = <double *> self.c.slots
        with nogil:
            while first < frames:
                for lane in range(lanes):  # idle lanes repeat the last frame
                    number(f, min(first + lane, frames - 1), 2, numbers + lane * steps)
                    segments[lane] = numbers + lane * steps
                    for i in range(self.c.inputs):
                        metrics[i * lanes + lane] = (
                            0 if i and self.states[i] == f.start else INFINITY)
                step = 0
                while step < steps:
                    self.loops.relax(
                        &self.c, f.costs, segments, step, min(step + STRIDE, steps), decisions)
                    poll(&work, STRIDE * self.c.words * 32)
                    step += STRIDE
                for lane in range(lanes):
                    frame = min(first + lane, frames - 1)
                    f.totals[frame] = INFINITY
                    for i in range(1, self.c.inputs):
                        metric = metrics[i * lanes + lane]
                        if metric < f.totals[frame] and (f.end < 0 or self.states[i] == f.end):
                            f.totals[frame], state[lane] = metric, self.states[i]
                    if f.totals[frame] == INFINITY:
                        return False
                    found[lane] = f.coefficients + frame * steps * f.kept
                self.loops.retrace(
                    &self.c, decisions, segments, f.watched, steps, state, found, f.kept)
                for lane in range(min(lanes, frames - first)):
                    f.passed[first + lane] = state[lane] if f.watched else 0
                self.loops.retrace(&self.c, decisions, segments, 0, f.watched, state, found, f.kept)
                first += lanes
        return True
