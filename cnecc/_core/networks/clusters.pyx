"""Goes through a syndrome one cluster of errors at a time, and takes each off.

A lone error is looked up as `peel` does. For any other cluster the search of `sequential.pyx` says
where the errors are, and an elimination gives their values.
"""

cdef struct Found:
    int64_t frame, time, shape, value, is_sure


@cython.final
cdef class Clusters(Owner):
    cdef Shapes shapes
    cdef Field field
    cdef StackSearch search
    cdef const uint16_t[:, :, ::1] lone
    cdef const int32_t[:, ::1] windows
    cdef uint16_t *seen
    cdef Growing found_room, equation_room
    cdef Py_ssize_t count  # of the errors found
    cdef Py_ssize_t frame, trouble  # where it is at work
    cdef uint16_t *syndrome  # from the trouble on
    cdef uint8_t *erased  # the same, or NULL

    def __init__(self, Field field, rules, Py_ssize_t erasable, size_t steps):
        self.field = field
        self.shapes = Shapes(rules)
        self.search = StackSearch(field, self.shapes, erasable, steps)
        self.lone = dense(rules.lone, "u2")
        self.windows = dense(rules.windows, "i4")
        self.seen = <uint16_t *> self.allocate(2 * self.lone.shape[1] * self.lone.shape[2])
        self.found_room = Growing()
        self.equation_room = Growing()

    cdef Found *room_for(self, Py_ssize_t more) except NULL nogil:
        return <Found *> self.found_room.at_least((self.count + more) * sizeof(Found)) + self.count

    cdef int take_off_lone(self) except -1 nogil:
        cdef Py_ssize_t width = self.shapes.width, i = 0
        while i < width and not self.syndrome[i]:
            i += 1
        if i == width:
            return False
        cdef uint32_t leading = self.syndrome[i], scale = inv(self.field, leading)
        for i in range(self.lone.shape[1] * width):
            self.seen[i] = mul(self.field, scale, self.syndrome[i])
        cdef Py_ssize_t which = look_up(self.lone, self.windows, self.seen)
        if which < 0:
            return False
        cdef Py_ssize_t window = self.windows[which, 0]
        if self.erased and any_byte(self.erased, window * self.search.erasable):
            return False
        memset(self.syndrome, 0, 2 * window * width)
        self.room_for(1)[0] = Found(self.frame, self.trouble, self.shapes.count + which,
                                    neg(self.field, leading), True)
        self.count += 1
        return True

    cdef Py_ssize_t length(self) noexcept nogil:
        """The segments from the trouble to the end of the first silence, or else the horizon."""
        cdef Py_ssize_t erasable = self.search.erasable, time = 0, end = 1
        while time < min(end, self.shapes.horizon):
            if any_symbol(self.syndrome + time * self.shapes.width, self.shapes.width):
                end = max(end, time + 1 + self.shapes.silence)
            if self.erased and any_byte(self.erased + time * erasable, erasable):
                end = max(end, time + self.shapes.longest + self.shapes.silence)
            time += 1
        return time

    cdef Py_ssize_t list_errors(self, Child last) except -1 nogil:
        """Writes a child's errors and erasures after those found, in order, and counts them."""
        cdef Py_ssize_t erasable = self.search.erasable, count = 0, symbol, i
        cdef Py_ssize_t shape = last.shape, number = last.parent
        cdef const Node *node
        cdef Found *errors = NULL
        while number >= 0:
            node = &self.search.nodes[number]
            errors = self.room_for(count + erasable + 1)
            if shape != self.shapes.none:
                errors[count] = Found(0, node.time, shape, 0, 0)
                count += 1
            if self.erased and number and node.time > self.search.nodes[node.parent].time:
                for symbol in range(erasable - 1, -1, -1):
                    if self.search.erased[node.time * erasable + symbol]:
                        errors[count] = Found(0, node.time, self.shapes.none + 1 + symbol, 0, 0)
                        count += 1
            shape, number = node.shape, node.parent
        for i in range(count // 2):
            errors[i], errors[count - 1 - i] = errors[count - 1 - i], errors[i]
        return count

    cdef int solve(self, Found *errors, Py_ssize_t count, Py_ssize_t checks) except -1 nogil:
        """Gives each error its value, and says whether the checks leave no other."""
        cdef Py_ssize_t size = checks + count, start, i, j
        cdef size_t room = 2 * (count + 2) * size
        cdef uint16_t *rows = <uint16_t *> self.equation_room.at_least(room)
        cdef uint16_t *pivot = rows + (count + 1) * size
        cdef uint16_t *row
        memset(rows, 0, room)
        for i in range(count):
            row = rows + (i + 1) * size
            start = errors[i].time * self.shapes.width
            memcpy(row + start, self.shapes.rows + errors[i].shape * self.shapes.size,
                   2 * min(self.shapes.size, checks - start))
            row[checks + i] = 1
        for j in range(checks):
            fix(self.field, rows, count, size, j, self.search.syndrome[j], pivot)
            poll(&self.search.work, size)
        for i in range(count):
            errors[i].value = rows[checks + i]
            errors[i].is_sure = True
            for j in range(1, count + 1):
                if rows[j * size + checks + i]:
                    errors[i].is_sure = False

    cdef int take_off(self, int64_t steps, bint settle) except -1 nogil:
        """The search's times count from its root, which is `early` steps before the trouble."""
        cdef Py_ssize_t early = self.shapes.longest, width = self.shapes.width
        cdef Py_ssize_t erasable = self.search.erasable, i
        cdef Child last
        self.search.syndrome = self.syndrome - early * width
        self.search.erased = self.erased - early * erasable if self.erased else NULL
        self.search.end = early + self.length()
        self.search.run(steps, &last)
        cdef Py_ssize_t cut = last.time
        if cut == early + self.shapes.horizon:
            cut = early + self.shapes.horizon // 2
        elif cut < self.search.end and not (settle and cut > early):
            return False
        cdef Py_ssize_t count = self.list_errors(last)
        if count * (last.time * width + count) > 16 * steps:
            return False
        cdef Found *errors = self.room_for(count)
        self.solve(errors, count, last.time * width)
        cdef int64_t score_at_trouble = -self.shapes.reward * width * early
        cdef bint is_credible = last.time == self.search.end and last.score <= score_at_trouble
        for i in range(count):
            if errors[i].time < cut:
                add_multiple(self.field, self.search.syndrome + errors[i].time * width,
                             self.shapes.rows + errors[i].shape * self.shapes.size,
                             self.shapes.size, errors[i].value)
                errors[i].frame = self.frame
                errors[i].time += self.trouble - early
                errors[i].is_sure &= is_credible
                self.count += 1
        if self.erased:
            memset(self.erased, 0, (cut - early) * erasable)
        return True


@any_layout("syndrome", "erased", "cursors")
def explain_clusters(Field field, rules, uint16_t[:, :, ::1] syndrome, uint8_t[:, :, ::1] erased,
                     int64_t[::1] cursors, Py_ssize_t stop, int64_t steps, bint settle):
    """Explains each frame's syndrome from its cursor up to the time `stop`. It returns rows
    (frame, time, shape, value, is sure).
    """
    cdef Py_ssize_t width = syndrome.shape[2], erasable = erased.shape[2], frame, time
    cdef Clusters clusters = Clusters(field, rules, erasable, steps)
    cdef uint16_t *segment
    cdef uint8_t *marks = NULL
    with nogil:
        for frame in range(syndrome.shape[0]):
            time = cursors[frame]
            while time < stop:
                segment = &syndrome[frame, time, 0]
                if erased.shape[1]:
                    marks = &erased[frame, time, 0]
                if any_symbol(segment, width) or (marks and any_byte(marks, erasable)):
                    clusters.frame, clusters.trouble = frame, time
                    clusters.syndrome, clusters.erased = segment, marks
                    if not clusters.take_off_lone() and not clusters.take_off(steps, settle):
                        break
                    poll(&clusters.search.work, clusters.shapes.size)
                time += 1
            cursors[frame] = time
    result = np.empty((clusters.count, 5), np.int64)
    if clusters.count:
        memcpy(bytes_of(result), clusters.found_room.data, clusters.count * sizeof(Found))
    return result
