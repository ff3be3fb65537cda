"""The stack of the sequential search, with a bucket for each score (Jelinek's)."""

cdef struct Child:
    # The node `parent` with one more `shape`, moved on to `time`.
    int64_t score
    int32_t parent, shape, time
    int32_t below  # the next child in its bucket


@cython.final
cdef class Stack:
    """Gives the child of least score, and of those the one that came last."""

    cdef Growing child_room, bucket_room
    cdef Child *children  # from 1 on, so that 0 can stand for none
    cdef int32_t *tops  # of each bucket
    cdef int64_t floor  # the score of bucket 0
    cdef Py_ssize_t count, used, buckets, lowest

    def __init__(self):
        self.child_room = Growing()
        self.bucket_room = Growing()

    cdef inline void clear(self, int64_t floor) noexcept nogil:
        self.floor = floor
        self.count = self.used = self.buckets = self.lowest = 0

    cdef inline int make_room(self, Py_ssize_t more, int64_t greatest_score) except -1 nogil:
        cdef Py_ssize_t buckets = greatest_score - self.floor + 1
        self.children = <Child *> self.child_room.at_least((self.used + more + 1) * sizeof(Child))
        if buckets > self.buckets:
            self.tops = <int32_t *> self.bucket_room.at_least(buckets * sizeof(int32_t))
            memset(self.tops + self.buckets, 0, (buckets - self.buckets) * sizeof(int32_t))
            self.buckets = buckets

    cdef inline void push(self, Child child) noexcept nogil:
        cdef Py_ssize_t bucket = child.score - self.floor
        child.below = self.tops[bucket]
        self.used += 1
        self.children[self.used] = child
        self.tops[bucket] = self.used
        self.lowest = min(self.lowest, bucket) if self.count else bucket
        self.count += 1

    cdef inline Child pop(self) noexcept nogil:
        cdef Py_ssize_t bucket = self.lowest
        while not self.tops[bucket]:
            bucket += 1
        cdef Child child = self.children[self.tops[bucket]]
        self.tops[bucket] = child.below
        self.lowest = bucket
        self.count -= 1
        return child
