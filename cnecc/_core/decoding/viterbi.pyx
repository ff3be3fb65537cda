"""The Viterbi algorithm: the path through a trellis that costs least, given a received frame.

A vector's lanes can hold many frames at one state, or many states of one frame. This file chooses
between those layouts by the shape of the work, and both give the same path.

- `lanes` has a frame in each lane, on any trellis. `pieces` cuts up long frames to fill the lanes,
  and `checkpoints` takes those that are still too large for memory.
- `states` has the states across the lanes, for a binary rate-1/n code.

Each takes the narrowest path metrics that cannot overflow. `trellis` lays out the tables.
"""

cdef enum:
    CYCLE = -1              # as a tail: the path must end where it began
    PIECE_BYTES = 1 << 18   # a long frame's decisions are traced back when they fill so much
    PIECE_STEPS = 4096      # or so many steps, which outweigh the search for where survivors merge

    # Times by which a layout is chosen. The unit is a vector of butterflies, about a nanosecond.
    LEAST_STEP = 4          # a step of `states` waits so long for the one before, however small
    TWO_WALKS = 256         # from so many steps on, a second walk fills half of that wait
    SET_UP = 8000           # of `lanes`, for a call
    SEAMS = 20000           # of `pieces`, for a frame


cdef str forced = None


def use_layout(name):
    """For tests: "frames" or "states" wherever that can serve, or None for the faster."""
    global forced
    forced = name


cdef as_read(received, int kind):
    """The received values as `states` takes them."""
    if kind == CN_SYMBOLS:
        return dense(received, "u1")
    return dense(received, "i4" if received.itemsize > 4 else None)


@cython.final
cdef class Trellis:
    cdef Tables tables
    cdef list idle  # for each lane size, the States that no thread is using

    def __cinit__(self, q, k, memory, source, inputs, label, outputs):
        self.tables = Tables(q, k, memory, source, inputs, label, outputs)
        self.idle = [[] for _ in range(5)]

    def decode(self, received, int kind, size_t peak, size_t tail, start, end, size_t memory_limit,
               bint with_totals=False, out=None):
        """The inputs along a cheapest path for each frame, and the cost of each final state."""
        cdef size_t frames = len(received), states = self.tables.c.states
        cdef size_t steps = <size_t> received.shape[1] // self.tables.width(kind)
        message = out
        if out is None or is_scattered(out):
            message = empty((frames, (steps - tail) * self.tables.k), self.tables.symbol_type)
        totals = empty((frames, states if with_totals else 0))
        ends = empty((2, frames), "i8")
        ends[0], ends[1] = start, end
        cdef Batch batch, rest
        batch.starts = <int64_t *> bytes_of(ends)
        batch.ends = batch.starts + frames
        batch.message = <uint8_t *> bytes_of(message, PyBUF_WRITABLE)
        batch.totals = <double *> bytes_of(totals) if with_totals else NULL

        cdef size_t first = frames  # the frames before it go in lanes, and the rest one by one
        if steps > tail and tail <= self.tables.memory:
            first = self.frames_for_lanes(frames, steps, kind, peak)
        if first < frames:
            values = as_read(received[first:], kind)
            rest.starts, rest.ends = batch.starts + first, batch.ends + first
            rest.message = batch.message + first * (steps - tail)
            rest.totals = batch.totals + first * states if with_totals else NULL
            if not self.by_states(bytes_of(values), frames - first, steps, kind, values.itemsize,
                                  peak, tail, memory_limit, rest):
                first = frames
        if first:
            self.by_lanes(received[:first], kind, peak, tail, memory_limit, batch)
        if out is not None and message is not out:
            out[...] = message
        return message, totals

    def decode_cycles(self, received, int kind, size_t peak, size_t memory_limit):
        """The inputs along a cheapest path that ends where it began, for each frame."""
        cdef size_t frames = len(received), steps = received.shape[1] // self.tables.c.n
        cdef Batch batch = Batch(NULL, NULL, NULL, NULL)
        if frames and not self.frames_for_lanes(1, steps, kind, peak):
            values = as_read(received, kind)
            message = empty((frames, steps), "u1")
            batch.message = <uint8_t *> bytes_of(message)
            if self.by_states(bytes_of(values), frames, steps, kind, values.itemsize, peak, CYCLE,
                              memory_limit, batch):
                return message
        return cheapest_cycles(self, received, kind, peak, memory_limit)

    cdef size_t frames_for_lanes(self, size_t frames, size_t steps, int kind, size_t peak) noexcept:
        """How many of the frames go faster one to a lane than one after another."""
        cdef const cn_trellis *t = &self.tables.c
        cdef size_t memory = self.tables.memory, vector = loops().vector_bytes
        if self.tables.taps is None or kind == CN_COSTS or steps < memory:
            return frames
        cdef int size = lane_size(self.tables, peak)
        if not size:
            return frames
        if forced is not None:
            return 0 if forced == "states" else frames
        cdef size_t lanes = vector // max(size, 1 if kind == CN_SYMBOLS else 2)
        cdef size_t rest = frames % lanes
        # One step of a frame alone, and of a whole group. Narrow vectors are slow to zip, and
        # symbols quick to price. A group slows down as it outgrows the cache or the tagged loops.
        cdef double alone = t.states * size // vector * CN_VECTOR // vector
        cdef double wait = LEAST_STEP // 2 if steps >= TWO_WALKS and t.n <= 3 else LEAST_STEP
        alone = max(alone * (0.7 if kind == CN_SYMBOLS else 0.9), wait) + 1.3
        cdef double a_state = 1.25 if memory > 8 else 0.7 if memory == 8 else 0.55
        cdef double group = 0.8 * lanes + t.states * (3 if not t.round or size == 4 else a_state)
        cdef double in_pieces = SEAMS + group * (1.3 * steps / lanes + 80 * memory)
        cdef bint is_long = steps * t.states * vector // 3 > SPARE_BYTES
        cdef double whole = lanes * in_pieces if is_long else group * steps
        cdef double saved = rest * alone * steps - min(whole, rest * in_pieces)
        if (frames - rest) * (alone * steps - whole / lanes) + max(saved, 0) <= SET_UP:
            return 0
        return frames if saved > 0 else frames - rest

    # The states of a frame across the lanes

    cdef States lend(self, int kind, int item, size_t peak):
        cdef int size = lane_size(self.tables, peak)
        cdef list idle = self.idle[size]
        cdef States states = idle.pop() if idle else None
        if states is None or states.loops != loops():
            states = States(self.tables, size)
        states.expect(kind, item, peak)
        return states

    cdef take_back(self, States states):
        if states.room * states.step_bytes > SPARE_BYTES:
            states.buffer, states.decisions, states.room = None, NULL, 0
        states.steps = 0
        (<list> self.idle[states.v.size]).append(states)

    cdef bint by_states(self, const char *rows, size_t frames, size_t steps, int kind, int item,
                        size_t peak, int64_t tail, size_t memory_limit, Batch batch) except -1:
        """Decodes the frames one after another. Returns False if the memory will not do."""
        cdef States states = self.lend(kind, item, peak)
        cdef size_t frame, most = memory_limit // 4 // states.step_bytes, room = steps
        cdef uint8_t *out = batch.message
        cdef bint fits = True
        if tail != CYCLE:
            room = min(steps, most, max(PIECE_BYTES // states.step_bytes, PIECE_STEPS))
        if room > most or room < min(steps, 4 * self.tables.memory):
            return False
        states.make_room(room)
        with nogil:
            for frame in range(frames):
                if tail == CYCLE:
                    states.decode_cycle(rows, steps, out)
                elif not states.decode(
                        rows, steps, tail, batch.starts[frame] if batch.starts else 0,
                        batch.ends[frame] if batch.ends else ANY, most, out,
                        batch.totals + frame * states.states if batch.totals else NULL):
                    fits = False
                    break
                rows += steps * states.row_bytes
                out += steps - max(tail, 0)
        self.take_back(states)
        return fits

    # A frame in each lane

    cdef by_lanes(self, received, int kind, size_t peak, size_t tail, size_t memory_limit,
                  Batch batch):
        cdef Lanes lanes = Lanes()
        lanes.prepare(self.tables, received, kind, peak, tail, batch)
        cdef size_t frame, room = max(memory_limit // 4 // lanes.v.step_bytes, tail + 16)  # steps
        cdef Pieces pieces = cut_up(lanes, room)
        cdef Checkpoints checkpoints
        if pieces is not None:
            with nogil:
                for frame in range(lanes.frames):
                    pieces.decode(frame)
        elif lanes.steps > room:
            checkpoints = Checkpoints(lanes, room, memory_limit // 2)
            with nogil:
                for frame in range(lanes.frames):
                    checkpoints.retrace(frame, 0, checkpoints.count, 0)
        else:
            lanes.make_room(lanes.steps)
            with nogil:
                lanes.decode_batch()
        lanes.release()
