"""Linear filters on a stream of packets, which is an array [time, packet, element].

Over GF(2), GF(4) and GF(16) a byte holds several symbols. The field's tables act on each of them,
so `axpy` serves for whole packets.
"""


cdef class PacketTaps(Owner):
    """A matrix of polynomials, where taps[d] holds the coefficients of z^d.

    Its columns go in *groups*. A group's *sources* are the delayed inputs that any of them takes.
    """

    cdef Field field
    cdef Py_ssize_t memory, k, n, width
    cdef const uint16_t *taps
    cdef const int64_t *firsts   # [group] its first source
    cdef const int64_t *sources  # [source] its delay and its input
    cdef uint8_t *times          # [source][column of its group] the products of that tap

    def __cinit__(self, Field field, taps):
        self.field = field
        self.memory = len(taps) - 1
        self.k, self.n = taps.shape[1:]
        self.taps = <const uint16_t *> self.keep(taps, "u2")
        # Over GF(2) a sum with `axpy` needs no table, and is the faster way.
        if field.times and field.characteristic == 2 and field.order > 2:
            self._group(taps)

    cdef int _group(self, taps) except -1:
        cdef Py_ssize_t i
        self.width = ceil_div(self.n, ceil_div(self.n, CN_OUTPUTS))
        groups = [taps[:, :, j : j + self.width] for j in range(0, self.n, self.width)]
        sources = [np.argwhere(group.any(axis=2)) for group in groups]
        self.firsts = <const int64_t *> self.keep(np.cumsum([0, *map(len, sources)]), "i8")
        self.sources = <const int64_t *> self.keep(np.concatenate(sources), "i8")
        constants = [c for group in groups for c in group[group.any(axis=2)].ravel().tolist()]
        self.times = <uint8_t *> self.allocate(32 * len(constants))
        for i in range(len(constants)):
            memcpy(self.times + 32 * i, self.field.times + 32 * <size_t> constants[i], 32)

    cdef void _by_groups(self, uint8_t *y, const uint8_t **segments, const uint8_t **packets,
                         size_t size) noexcept nogil:
        """One segment of the output. segments[d] is the input of d steps before."""
        cdef Py_ssize_t group, i, count, outputs
        cdef const int64_t *source = self.sources
        cdef const uint8_t *times = self.times
        for group in range(<Py_ssize_t> ceil_div(self.n, self.width)):
            count = self.firsts[group + 1] - self.firsts[group]
            outputs = min(self.width, self.n - group * self.width)
            for i in range(count):
                packets[i] = segments[source[0]] + source[1] * size
                source += 2
            loops().sum_packets(y + group * self.width * size, outputs, packets, count, times, size)
            times += 32 * count * outputs

    cdef void _by_taps(self, uint8_t *y, const uint8_t **segments, size_t size) noexcept nogil:
        cdef Py_ssize_t d, i, j
        cdef size_t step = size * self.field.width
        cdef const uint16_t *tap = self.taps
        memset(y, 0, self.n * step)
        for d in range(self.memory + 1):
            for i in range(self.k):
                for j in range(self.n):
                    if tap[j]:
                        axpy(self.field, y + j * step, segments[d] + i * step, size, tap[j])
                tap += self.n

    @any_layout("y")
    def apply(self, const symbol[:, :, ::1] earlier, const symbol[:, :, ::1] x,
              symbol[:, :, ::1] y):
        """Writes x(z)·G(z) to y, for the times of x. `earlier` has the segments before x."""
        cdef Py_ssize_t t, d, size = x.shape[2]
        cdef Buffer room = Buffer((self.memory + 1) * (self.k + 1) * sizeof(void *))
        cdef const uint8_t **segments = <const uint8_t **> room.data
        cdef size_t work = 0
        with nogil:
            for t in range(x.shape[0]):
                for d in range(self.memory + 1):
                    if d <= t:
                        segments[d] = <const uint8_t *> &x[t - d, 0, 0]
                    else:
                        segments[d] = <const uint8_t *> &earlier[earlier.shape[0] + t - d, 0, 0]
                if self.times and size >= CN_VECTOR:
                    self._by_groups(<uint8_t *> &y[t, 0, 0], segments, segments + self.memory + 1,
                                    size)
                else:
                    self._by_taps(<uint8_t *> &y[t, 0, 0], segments, size)
                poll(&work, (self.memory + 1) * self.k * (size // 8 + 1))


@any_layout("x")
def divide_packets(Field field, symbol[:, :, ::1] x, const uint16_t[::1] divisor, Py_ssize_t start):
    """Divides the stream by d(z), d(0) = 1, in place. Steps before `start` are already done."""
    cdef Py_ssize_t t, d, size = x.shape[1] * x.shape[2]
    cdef size_t work = 0
    with nogil:
        for t in range(start, x.shape[0]):
            for d in range(1, min(divisor.shape[0], t + 1)):
                axpy(field, &x[t, 0, 0], &x[t - d, 0, 0], size, neg(field, divisor[d]))
            poll(&work, divisor.shape[0] * size)


@any_layout("x")
def add_packet_images(Field field, symbol[:, :, ::1] x, const uint16_t[:, :, ::1] images,
                      const int64_t[:, ::1] places, const symbol[:, ::1] packets):
    """Adds packet·z^time·images[edge] to x, for each place (time, edge) and its packet."""
    cdef Py_ssize_t e, d, j, time
    cdef size_t work = 0
    with nogil:
        for e in range(places.shape[0]):
            time = places[e, 0]
            for d in range(min(images.shape[1], x.shape[0] - time)):
                for j in range(x.shape[1]):
                    axpy(field, &x[time + d, j, 0], &packets[e, 0], x.shape[2],
                         images[places[e, 1], d, j])
            poll(&work, images.shape[1] * x.shape[1] * x.shape[2])
