"""The sequential search on a zero syndrome. Its twin explains the rows, and where a branch ends.

A set of `count` errors has its rows in the table of that number. A fixed direction stays there, as
a row of zeros.
"""


@cython.final
cdef class UnseenSearch(Owner):
    cdef Field field
    cdef const uint16_t[:, :, ::1] shapes, images
    cdef Py_ssize_t most, width, size, row, enough, count
    cdef int64_t[:, :, ::1] found
    cdef int64_t steps
    cdef size_t work
    cdef uint16_t *tables
    cdef uint16_t *pivot
    cdef uint16_t *total  # of the images
    cdef Py_ssize_t *times
    cdef Py_ssize_t *chosen  # the shape of each error

    def __init__(self, Field field, shapes, images, Py_ssize_t most, Py_ssize_t enough,
                 int64_t steps):
        self.field = field
        self.enough = enough
        self.found = np.zeros((enough, most, 3), np.int64)
        self.shapes = dense(shapes, "u2")
        self.images = dense(images, "u2")
        self.most = most
        self.steps = steps
        self.width = shapes.shape[2]
        self.size = shapes.shape[1] * self.width
        self.row = self.size + most
        self.tables = <uint16_t *> self.zeros(2 * (most + 1) * (most + 1) * self.row)
        self.pivot = <uint16_t *> self.allocate(2 * self.row)
        latest = most * shapes.shape[1]  # each error starts within the shape of an earlier one
        self.total = <uint16_t *> self.allocate(2 * (latest + images.shape[1]) * images.shape[2])
        self.times = <Py_ssize_t *> self.allocate(most * sizeof(Py_ssize_t))
        self.chosen = <Py_ssize_t *> self.allocate(most * sizeof(Py_ssize_t))

    cdef inline uint16_t *table(self, Py_ssize_t count) noexcept nogil:
        return self.tables + count * (self.most + 1) * self.row

    cdef void note(self, Py_ssize_t count, const uint16_t *values) noexcept nogil:
        cdef Py_ssize_t n = self.images.shape[2], size = self.images.shape[1] * n, i
        cdef Py_ssize_t length = self.times[count - 1] * n + size
        memset(self.total, 0, 2 * length)
        for i in range(count):
            if not values[i]:
                return
            add_multiple(self.field, self.total + self.times[i] * n,
                         &self.images[self.chosen[i], 0, 0], size, values[i])
        if any_symbol(self.total, length):
            for i in range(count):
                self.found[self.count, i, 0] = self.times[i]
                self.found[self.count, i, 1] = self.chosen[i]
                self.found[self.count, i, 2] = values[i]
            self.count += 1

    cdef int branch(self, Py_ssize_t count, Py_ssize_t free, Py_ssize_t time,
                    Py_ssize_t first) except -1 nogil:
        """Tries one more error at that time, of each shape from `first` on."""
        if count == self.most:
            return False
        cdef bint is_free = count > 0 and self.field.order > 2
        cdef Py_ssize_t shape, i
        cdef uint16_t *rows = self.table(count + 1)
        cdef uint16_t *own = rows + (count * self.row if is_free else 0)
        cdef const uint16_t *symbols
        for shape in range(first, self.shapes.shape[0]):
            symbols = &self.shapes[shape, 0, 0]
            if is_free:
                memcpy(rows, self.table(count), 2 * count * self.row)
                memcpy(own, symbols, 2 * self.size)
                memset(own + self.size, 0, 2 * self.most)
            else:
                memcpy(rows, self.table(count), 2 * self.row)
                for i in range(self.size):
                    own[i] ^= symbols[i]  # a sum over GF(2), or else a sum with 0
            own[self.size + count] = 1
            self.times[count] = time
            self.chosen[count] = shape
            if self.follow(count + 1, free + is_free):
                return True
        return False

    cdef int follow(self, Py_ssize_t count, Py_ssize_t free) except -1 nogil:
        """Goes on from the newest of `count` errors, with so many directions still free."""
        cdef Py_ssize_t time = self.times[count - 1], first = self.chosen[count - 1] + 1, i
        cdef Py_ssize_t directions = count - 1 if self.field.order > 2 else 0
        cdef Py_ssize_t rest = self.size - self.width
        cdef uint16_t *rows = self.table(count)
        cdef uint16_t *values = rows + self.size
        while not self.branch(count, free, time, first):
            self.steps -= count * (self.size // 16 + 1)
            if self.steps < 0:
                with gil:
                    raise OutOfSteps
            poll(&self.work, count * self.row)
            for i in range(self.width):
                if free and fix(self.field, rows, directions, self.row, i, 0, self.pivot):
                    free -= 1
                elif rows[i]:
                    return False
            if not any_symbol(rows, self.size):
                self.note(count, values)
                return self.count == self.enough
            if not free:
                for i in range(count):
                    if not values[i]:
                        return False
            for i in range(1 + directions):
                memmove(rows + i * self.row, rows + i * self.row + self.width, 2 * rest)
                memset(rows + i * self.row + rest, 0, 2 * self.width)
            time += 1
            first = 0
        return True


def unseen_sets(Field field, shapes, images, Py_ssize_t most, Py_ssize_t enough, int64_t steps):
    """Up to `enough` sets of at most `most` errors with a zero syndrome and a non-zero image."""
    cdef UnseenSearch search = UnseenSearch(field, shapes, images, most, enough, steps)
    with nogil:
        search.branch(0, 0, 0, 0)
    return np.asarray(search.found)[:search.count]
