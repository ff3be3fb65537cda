"""The usual call to decode, from the caller's array to the message, with its checks compiled.

A short frame takes about a microsecond to decode, and each numpy call to check it takes more. So
this reads the array in place. It never reports a fault: for any input that is not plainly right it
gives None, and the Python layers then look at it in full.
"""

cdef enum:
    # On more values than these the Python layers cost nothing, and their chunks keep to the cache.
    MOST_BYTES = 1 << 22
    MOST_WIDER = 1 << 19
    BITS = 8  # of a soft value's level, beside its sign

cdef object BYTE = np.dtype(np.uint8), SIGNED_BYTE = np.dtype(np.int8)

ctypedef fused wide:
    uint16_t
    uint32_t
    uint64_t


cdef uint64_t narrowed(const wide *values, size_t count, uint8_t *out) noexcept:
    """Copies the values to bytes, and returns the greatest. A negative one counts as huge."""
    cdef wide greatest = 0
    cdef size_t i
    for i in range(count):
        out[i] = values[i]
        greatest = max(values[i], greatest)
    return greatest


@cython.final
cdef class PlainCall:
    cdef Trellis trellis
    cdef dict tails
    cdef size_t memory_limit
    cdef list idle  # buffers that no thread is using

    def __cinit__(self, Trellis trellis, dict tails, size_t memory_limit):
        self.trellis, self.tails, self.memory_limit = trellis, tails, memory_limit
        self.idle = []

    def decode(self, received, termination, bint soft, /):
        """The register inputs for each frame of a numpy array, or None. The twin says when."""
        cdef Py_buffer view
        if type(received) is not ndarray or type(termination) is not str:
            return None
        tail = self.tails.get(termination)
        if tail is None or self.trellis.tables.c.q > (2 if soft else 128):
            return None
        # numpy takes a tenth of a short frame's time to spell out a format, so bytes go without.
        cdef bint is_usual = received.dtype is (SIGNED_BYTE if soft else BYTE)
        try:
            PyObject_GetBuffer(received, &view, PyBUF_STRIDES | (0 if is_usual else PyBUF_FORMAT))
        except ValueError:  # dates have no such view
            return None
        try:
            return self.decode_view(received, &view, tail, soft)
        finally:
            PyBuffer_Release(&view)

    cdef decode_view(self, received, Py_buffer *view, Py_ssize_t tail, bint soft):
        if not view.ndim or not view.len or not PyBuffer_IsContiguous(view, b"C"):
            return None
        cdef const char *formats = "bhfd" if soft else "?bBhHiIlLqQ"
        if view.format and (view.format[1] or not strchr(formats, view.format[0])):
            return None
        cdef size_t count = view.len // view.itemsize, width = view.shape[view.ndim - 1]
        cdef Py_ssize_t steps = width // self.trellis.tables.c.n, length = steps - max(tail, 0)
        cdef bint in_place = view.itemsize == 1
        if count > (MOST_BYTES if in_place else MOST_WIDER):
            return None
        if width % self.trellis.tables.c.n or length <= 0:
            return None
        cdef Buffer room = self.idle.pop() if self.idle else None
        if room is None or (not in_place and room.size < 2 * count):
            room = Buffer(0 if in_place else 2 * count)

        cdef const char *rows = <const char *> view.buf if in_place else room.data
        cdef int item = 1
        cdef size_t peak
        if not soft:
            peak = self.read_symbols(view, count, <uint8_t *> room.data)
        elif in_place:
            peak = self.peak_of(view.buf, 1, count // width, width)
        else:
            item = 2
            peak = self.read_levels(view, count // width, width, <int16_t *> room.data)
        message = None
        if peak:
            length *= self.trellis.tables.k
            shape = length if view.ndim == 1 else (*received.shape[:view.ndim - 1], length)
            message = empty(shape, BYTE)
            self.fill(message, rows, count // width, width, item, soft, peak, tail)
        self.idle.append(room)
        return message

    cdef size_t read_symbols(self, Py_buffer *view, size_t count, uint8_t *out) noexcept:
        """Returns 1 if all symbols are in the field, and else 0. Wide ones are copied to `out`."""
        cdef uint64_t greatest
        cdef int low, high
        if view.itemsize == 1:
            loops().extremes(view.buf, CN_INT8, count, &low, &high)
            greatest = high if low == 0 else 255
        elif view.itemsize == 2:
            greatest = narrowed(<const uint16_t *> view.buf, count, out)
        elif view.itemsize == 4:
            greatest = narrowed(<const uint32_t *> view.buf, count, out)
        else:
            greatest = narrowed(<const uint64_t *> view.buf, count, out)
        return greatest < self.trellis.tables.c.q

    cdef size_t read_levels(self, Py_buffer *view, size_t frames, size_t width,
                            int16_t *out) noexcept:
        """Rounds the soft values into `out`, and returns their `peak_of`; 0 if they lose much."""
        cdef size_t frame, size = view.itemsize
        cdef int given = soft_type(size)
        cdef double power = 1
        for frame in range(frames):
            if not loops().quantize(out + frame * width,
                                    <const char *> view.buf + frame * width * size, given, width,
                                    BITS, &power):
                return 0
        return self.peak_of(out, 2, frames, width)

    cdef size_t peak_of(self, const void *levels, int item, size_t frames, size_t width) noexcept:
        """The levels' greatest magnitude; or 0 if some frame has none that is clearly negative."""
        cdef int low, high, peak = 0
        cdef size_t frame
        for frame in range(frames):
            loops().extremes(<const char *> levels + frame * width * item,
                             CN_INT8 if item == 1 else CN_INT16, width, &low, &high)
            if 16 * low + high >= 0:
                return 0
            peak = max(peak, -low, high)
        return peak

    cdef fill(self, message, const char *rows, size_t frames, size_t width, int item, bint soft,
              size_t peak, Py_ssize_t tail):
        cdef Trellis trellis = self.trellis
        cdef int kind = CN_LLRS if soft else CN_SYMBOLS
        cdef size_t steps = width // trellis.tables.c.n
        if not trellis.frames_for_lanes(frames, steps, kind, peak):
            if trellis.by_states(rows, frames, steps, kind, item, peak, tail, self.memory_limit,
                                 Batch(NULL, NULL, <uint8_t *> bytes_of(message), NULL)):
                return
        lent = PyMemoryView_FromMemory(<char *> rows, frames * width * item, PyBUF_READ)
        values = np.frombuffer(lent, f"i{item}" if soft else BYTE).reshape(frames, width)
        flat = message.reshape(frames, -1)
        if tail < 0:
            flat[:] = trellis.decode_cycles(values, kind, peak, self.memory_limit)
        else:
            end = 0 if tail == <Py_ssize_t> trellis.tables.memory else -1
            trellis.decode(values, kind, peak, tail, 0, end, self.memory_limit, False, flat)
