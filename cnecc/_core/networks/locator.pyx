"""Finding spoilt packets by linear algebra. `_reference/locator.py` explains the method.

A row of a window is reduced whole, with no mixing of its lanes, so no error can be missed. That
costs one `axpy` for each error of the window, which is little beside the filters.

Here packets and vectors of coefficients are bytes, with elements of the field's width.
"""

cdef int LEFT_OVER = _typing.LEFT_OVER, DOUBTFUL = _typing.DOUBTFUL
cdef int NEAR_DOUBT = _typing.NEAR_DOUBT

cdef struct Spot:
    int32_t time, kind


cdef inline uint32_t element(Field f, const char *x, size_t i) noexcept nogil:
    return (<const uint8_t *> x)[i] if f.width == 1 else (<const uint16_t *> x)[i]


cdef inline void set_element(Field f, char *x, size_t i, uint32_t value) noexcept nogil:
    if f.width == 1:
        (<uint8_t *> x)[i] = value
    else:
        (<uint16_t *> x)[i] = value


cdef inline Py_ssize_t last_element(Field f, const char *x, size_t count) noexcept nogil:
    """The last of so many that is not 0, or -1."""
    cdef Py_ssize_t i = count * f.width
    cdef uint64_t words[4]
    while i >= 32:
        memcpy(words, x + i - 32, 32)
        if words[0] | words[1] | words[2] | words[3]:
            break
        i -= 32
    while i and not x[i - 1]:
        i -= 1
    return (i - 1) >> (f.width - 1)


cdef int likelier_spot(const void *a, const void *b) noexcept nogil:
    cdef const Spot *x = <const Spot *> a
    cdef const Spot *y = <const Spot *> b
    return x.kind - y.kind if x.kind != y.kind else x.time - y.time


cdef class Rows(Owner):
    """Independent rows, each of which has zeros at the pivots of those before it.

    A row is a packet, then its account, and then a lane for each erasure. `next` is the free one.
    """

    cdef Field field
    cdef Py_ssize_t size, account, erasures, pitch, count, in_packets
    cdef uint32_t bits, mask  # of a symbol in an element
    cdef char *data
    cdef int64_t *pivots      # [row] its element, the symbol's shift there, and 1 over the symbol

    def __cinit__(self, Field field, size, account, most_erasures, most_rows):
        self.field = field
        self.size = size
        self.account = ceil_div(size + account, CN_VECTOR) * CN_VECTOR - size
        self.pitch = (size + self.account + most_erasures + CN_VECTOR) * field.width
        self.pitch -= self.pitch % CN_VECTOR
        is_packed = _typing.symbols_in_an_element(field.order) > 1
        self.bits = field.degree if is_packed else 16
        self.mask = (1 << self.bits) - 1
        self.data = <char *> self.allocate((most_rows + 1) * self.pitch)
        self.pivots = <int64_t *> self.allocate(3 * most_rows * sizeof(int64_t))

    cdef char *next(self, const char *packet) noexcept nogil:
        cdef char *row = self.data + self.count * self.pitch
        cdef size_t used = self.size * self.field.width
        memcpy(row, packet, used)
        memset(row + used, 0, self.pitch - used)
        return row

    cdef bint add(self) noexcept nogil:
        """Reduces the next row, and keeps it if it is independent."""
        cdef char *row = self.data + self.count * self.pitch
        cdef Py_ssize_t i, place, lanes = self.size + self.account
        cdef const int64_t *pivot = self.pivots
        cdef uint32_t c, shift = 0
        for i in range(self.count):
            c = element(self.field, row, pivot[0]) >> pivot[1] & self.mask
            c = neg(self.field, mul(self.field, c, pivot[2]))
            axpy(self.field, row, self.data + i * self.pitch, lanes + self.erasures, c)
            pivot += 3
        place = lanes + last_element(self.field, row + lanes * self.field.width, self.erasures)
        if place < lanes:
            place = last_element(self.field, row, self.size)
            if place < 0:
                return False
            self.in_packets += 1
        c = element(self.field, row, place)
        while c > self.mask:
            c >>= self.bits
            shift += self.bits
        self.pivots[3 * self.count] = place
        self.pivots[3 * self.count + 1] = shift
        self.pivots[3 * self.count + 2] = inv(self.field, c)
        self.count += 1
        return True

    cdef void keep_first(self, Py_ssize_t count) noexcept nogil:
        """Those have only packets."""
        self.count = self.in_packets = count
        self.erasures = 0


cdef class Locator(Owner):
    """For one stream of packets of `size` elements."""

    cdef readonly size_t found
    cdef Field field
    cdef Py_ssize_t size, step, kinds, longest, checks, span, n, lead, calm, horizon
    cdef Py_ssize_t most_rank, most_leftovers
    cdef const uint16_t *shapes
    cdef const uint16_t *images
    cdef const int32_t *lengths

    cdef char *stream
    cdef char *syndrome
    cdef const uint8_t *erased
    cdef uint8_t *marks

    # The window. Its suspects begin with its erasures.
    cdef Py_ssize_t first, end, cut, height, erasures, suspected, taken, leftovers
    cdef Rows rows             # the leftovers come first
    cdef Spot *suspects
    cdef Spot *errors
    cdef char *columns         # [error] a reduced column, and then its account
    cdef Py_ssize_t pitch
    cdef int32_t *column_at    # [row] the column whose pivot it is, or -1
    cdef char *values          # [error] a packet
    cdef uint16_t *word

    def __cinit__(self, Field field, rules, Py_ssize_t size):
        self.field = field
        self.size = size
        self.step = size * field.width
        self.longest, self.checks = rules.shapes.shape[1:]
        self.span, self.n = rules.images.shape[1:]
        self.kinds = len(rules.shapes) - self.n
        self.lead = rules.lead
        self.calm = rules.calm
        self.horizon = rules.horizon
        self.most_rank = rules.most_rank
        self.most_leftovers = rules.most_leftovers
        self.shapes = <const uint16_t *> self.keep(rules.shapes, "u2")
        self.images = <const uint16_t *> self.keep(rules.images, "u2")
        self.lengths = <const int32_t *> self.keep(rules.lengths, "i4")

        cdef size_t height = self.horizon * self.checks
        self.rows = Rows(field, size, height, self.n * self.horizon, height + self.most_leftovers)
        self.suspects = <Spot *> self.allocate(len(rules.shapes) * self.horizon * sizeof(Spot))
        self.errors = <Spot *> self.allocate((height + 1) * sizeof(Spot))
        self.columns = <char *> self.allocate((height + 1) * (2 * height + CN_VECTOR) * field.width)
        self.column_at = <int32_t *> self.allocate(height * sizeof(int32_t))
        self.values = <char *> self.allocate(height * self.step)
        self.word = <uint16_t *> self.allocate(2 * (self.horizon + self.span) * self.n)

    def forget(self):
        """Drops the leftovers."""
        self.leftovers = 0

    @any_layout("stream", "syndrome", "marks")
    def run(self, symbol[:, :, ::1] stream, symbol[:, :, ::1] syndrome,
            const uint8_t[:, ::1] erased, uint8_t[::1] marks, Py_ssize_t time, Py_ssize_t stop):
        """Corrects both streams from `time` on, and returns how far it got: `stop` or past it."""
        cdef size_t work = 0
        self.stream = <char *> &stream[0, 0, 0]
        self.syndrome = <char *> &syndrome[0, 0, 0]
        self.erased = &erased[0, 0]
        self.marks = &marks[0]
        with nogil:
            while time < stop:
                if self.is_silent(time) and not self.has_erasure(time):
                    time += 1
                else:
                    time = self.explain(time)
                    poll(&work, (self.end - self.first + 1) * (self.rows.count + 1) * self.size)
        return time

    cdef char *row_at(self, Py_ssize_t time, Py_ssize_t check) noexcept nogil:
        return self.syndrome + (time * self.checks + check) * self.step

    cdef bint is_silent(self, Py_ssize_t time) noexcept nogil:
        return last_element(self.field, self.row_at(time, 0), self.checks * self.size) < 0

    cdef bint has_erasure(self, Py_ssize_t time) noexcept nogil:
        return memchr(self.erased + time * self.n, 1, self.n) != NULL

    cdef const uint16_t *shape_of(self, Spot spot) noexcept nogil:
        return self.shapes + spot.kind * self.longest * self.checks

    cdef Py_ssize_t top_of(self, Spot spot) noexcept nogil:
        """The row of the window at which its shape starts."""
        return (spot.time - self.first) * self.checks

    cdef void suspect(self, Py_ssize_t time, Py_ssize_t kind) noexcept nogil:
        self.suspects[self.suspected] = Spot(time, kind)
        self.suspected += 1

    cdef void acquit(self, const char *relation, Py_ssize_t height) noexcept nogil:
        """Keeps the suspects that obey a relation among so many rows."""
        cdef Py_ssize_t s, i, top, kept = self.erasures
        cdef const uint16_t *shape
        cdef uint32_t total
        for s in range(self.erasures, self.suspected):
            shape = self.shape_of(self.suspects[s])
            top = self.top_of(self.suspects[s])
            total = 0
            for i in range(min(self.lengths[self.suspects[s].kind] * self.checks, height - top)):
                total = add(self.field, total,
                            mul(self.field, shape[i], element(self.field, relation, top + i)))
            self.suspects[kept] = self.suspects[s]
            kept += total == 0
        self.suspected = kept

    cdef bint take_row(self, Py_ssize_t i) noexcept nogil:
        """Adds that row to the window. It tells whether the row is other than zero."""
        cdef char *row = self.rows.next(self.row_at(self.first, i))
        cdef bint is_busy = last_element(self.field, row, self.size) >= 0
        cdef Py_ssize_t e, offset
        cdef uint32_t c
        for e in range(self.erasures):
            offset = i - self.top_of(self.suspects[e])
            if 0 <= offset < self.longest * self.checks:
                c = self.shape_of(self.suspects[e])[offset]
                set_element(self.field, row, self.size + self.rows.account + e, c)
                is_busy |= c != 0
        set_element(self.field, row, self.size + i, 1)
        if not (is_busy and self.rows.add()):
            self.acquit(row + self.step, i + 1)
        return is_busy

    cdef bint open_window(self, Py_ssize_t first) noexcept nogil:
        """Finds its end and its suspects, and tells whether a calm closes it."""
        cdef Py_ssize_t i, kind, quiet = 0
        self.first = self.end = first
        self.suspected = 0
        for i in range(first * self.n, (first + self.horizon) * self.n):
            if self.erased[i]:
                self.suspect(i // self.n, self.kinds + i % self.n)
        self.rows.keep_first(self.leftovers)
        self.rows.erasures = self.erasures = self.suspected
        while self.end < first + self.horizon and quiet < self.calm:
            if self.rows.in_packets >= self.most_rank or self.leftovers == self.most_leftovers:
                break
            for kind in range(self.kinds):
                self.suspect(self.end, kind)
            quiet = 0 if self.has_erasure(self.end) else quiet + 1
            for i in range(self.checks):
                if self.take_row((self.end - first) * self.checks + i):
                    quiet = 0
            self.end += 1
        return quiet == self.calm

    cdef Py_ssize_t explain(self, Py_ssize_t first) noexcept nogil:
        cdef bint is_closed = self.open_window(first)
        cdef Py_ssize_t time, seen = self.end if is_closed else self.end - self.longest - self.calm
        self.cut = self.end if is_closed else min(first + self.horizon // 2, seen)
        if self.cut > first:
            self.choose_errors(seen)
            self.take_off()
        self.cut = max(self.cut, first + 1)
        self.rows.keep_first(self.leftovers)
        for time in range(first, self.cut):
            if not self.is_silent(time):
                self.leave(time)
        return self.cut

    cdef void choose_errors(self, Py_ssize_t seen) noexcept nogil:
        """The erasures, then the suspects before `seen`, and then the rest; the likeliest first."""
        cdef Py_ssize_t s, middle = self.erasures
        while middle < self.suspected and self.suspects[middle].time < seen:
            middle += 1
        qsort(self.suspects + self.erasures, middle - self.erasures, sizeof(Spot), likelier_spot)
        qsort(self.suspects + middle, self.suspected - middle, sizeof(Spot), likelier_spot)
        self.height = (self.end - self.first) * self.checks
        self.pitch = ceil_div(2 * self.height + 1, CN_VECTOR) * CN_VECTOR * self.field.width
        self.taken = 0
        memset(self.column_at, 255, self.height * sizeof(int32_t))
        for s in range(self.suspected):
            if self.suspects[s].time < self.end:
                self.add_column(self.suspects[s])

    cdef void add_column(self, Spot spot) noexcept nogil:
        cdef char *column = self.columns + self.taken * self.pitch
        cdef char *other
        cdef const uint16_t *shape = self.shape_of(spot)
        cdef Py_ssize_t i, pivot, top = self.top_of(spot)
        cdef Py_ssize_t bottom = min(top + self.lengths[spot.kind] * self.checks, self.height)
        cdef Py_ssize_t used = ceil_div(self.height + self.taken + 1, CN_VECTOR) * CN_VECTOR
        cdef uint32_t c
        memset(column, 0, self.pitch)
        for i in range(top, bottom):
            set_element(self.field, column, i, shape[i - top])
        set_element(self.field, column, self.height + self.taken, 1)
        for i in range(top, bottom):
            if self.column_at[i] >= 0:
                other = self.columns + self.column_at[i] * self.pitch
                axpy(self.field, column, other, used, neg(self.field, shape[i - top]))
        self.errors[self.taken] = spot
        pivot = last_element(self.field, column, self.height)
        if pivot < 0:
            self.weigh(column + self.height * self.field.width)
            return
        c = inv(self.field, element(self.field, column, pivot))
        for i in range(self.height + self.taken + 1 if c > 1 else 0):
            set_element(self.field, column, i, mul(self.field, c, element(self.field, column, i)))
        for i in range(self.taken):
            other = self.columns + i * self.pitch
            c = neg(self.field, element(self.field, other, pivot))
            axpy(self.field, other, column, used, c)
        self.column_at[pivot] = self.taken
        self.taken += 1

    cdef void mark(self, Py_ssize_t first, Py_ssize_t stop, int bit) noexcept nogil:
        cdef Py_ssize_t time
        for time in range(first, stop):
            self.marks[time] |= bit

    cdef void weigh(self, const char *relation) noexcept nogil:
        """For a relation among the errors so far, and the suspect that stands after them."""
        cdef Py_ssize_t i, strangers = 0, earliest = self.end, latest = self.first, count
        cdef bint goes_on = False
        cdef Spot spot
        for i in range(self.taken + 1):
            if element(self.field, relation, i):
                spot = self.errors[i]
                strangers += spot.kind < self.kinds
                earliest = min(earliest, spot.time)
                latest = max(latest, spot.time)
                goes_on |= spot.time + self.lengths[spot.kind] > self.end
        if strangers == 1 or earliest >= self.cut:
            return
        count = (latest - earliest + self.span) * self.n
        memset(self.word, 0, 2 * count)
        for i in range(self.taken + 1):
            spot = self.errors[i]
            if element(self.field, relation, i):
                add_multiple[uint16_t](self.field, self.word + (spot.time - earliest) * self.n,
                                       self.images + spot.kind * self.span * self.n,
                                       self.span * self.n, element(self.field, relation, i))
        while count and not self.word[count - 1]:
            count -= 1
        if count:
            i = 0
            while not self.word[i]:
                i += 1
            latest = earliest - self.lead + (count - 1) // self.n
            earliest += i // self.n - self.lead
            self.mark(earliest, self.end + self.horizon // 2 if goes_on else latest + 1, DOUBTFUL)
            self.mark(earliest, self.end, NEAR_DOUBT)

    cdef void take_off(self) noexcept nogil:
        cdef Py_ssize_t e, i
        cdef const char *account
        cdef const uint16_t *image
        cdef char *value
        cdef Spot spot
        memset(self.values, 0, self.taken * self.step)
        for i in range(self.height):
            if self.column_at[i] >= 0:
                account = self.columns + self.column_at[i] * self.pitch
                for e in range(self.taken):
                    if self.errors[e].time < self.cut:
                        axpy(self.field, self.values + e * self.step, self.row_at(self.first, i),
                             self.size,
                             neg(self.field, element(self.field, account, self.height + e)))
        for e in range(self.taken):
            spot = self.errors[e]
            if spot.time >= self.cut:
                continue
            value = self.values + e * self.step
            for i in range(self.lengths[spot.kind] * self.checks):
                axpy(self.field, self.row_at(spot.time, i), value, self.size,
                     self.shape_of(spot)[i])
            image = self.images + spot.kind * self.span * self.n
            for i in range(self.span * self.n):
                axpy(self.field, self.stream + ((spot.time - self.lead) * self.n + i) * self.step,
                     value, self.size, image[i])
            self.found += 1

    cdef void leave(self, Py_ssize_t time) noexcept nogil:
        cdef Py_ssize_t check, reach = self.longest + self.span
        if self.marks[time] & NEAR_DOUBT:
            memset(self.row_at(time, 0), 0, self.checks * self.step)
            self.mark(time - self.longest - self.lead, time + reach, DOUBTFUL)
            self.mark(time, time + reach, NEAR_DOUBT)
            return
        self.marks[time] |= LEFT_OVER
        for check in range(self.checks):
            if self.leftovers < self.most_leftovers:
                self.rows.next(self.row_at(time, check))
                self.leftovers += self.rows.add()
