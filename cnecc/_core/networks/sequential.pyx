"""The sequential receiver's search. Its twin explains the nodes, the scores and the arguments.

The twin builds every child in full. Here a `Child` is only a few numbers until it is taken from the
stack, which few are. To score all children of a node, the node's own free directions are eliminated
once. Each child then costs a few products, up to the first check that it fails.
"""

cdef struct Node:
    int64_t cost, score
    size_t rows  # where its owed symbols, and then its free directions, lie in `symbols`
    int32_t parent, shape, time, free
    int32_t bucket, chained  # its place in the table of states, or -1; the next node there


@cython.final
cdef class Shapes(Owner):
    """The `SearchRules`, as plain pointers."""

    cdef const uint16_t *rows
    cdef const int32_t *costs
    cdef Py_ssize_t count, none, longest, width, size
    cdef Py_ssize_t least_cost, greatest_rise, reward, patience, silence, horizon

    def __init__(self, rules):
        self.rows = <uint16_t *> self.keep(rules.shapes, "u2")
        self.costs = <int32_t *> self.keep([*rules.costs, 0], "i4")
        self.count, self.longest, self.width = rules.shapes.shape
        self.size = self.longest * self.width
        self.none = len(rules.costs)
        self.least_cost = rules.costs.min() if self.none else 0
        self.greatest_rise = rules.costs.max(initial=rules.reward * self.width)
        self.reward = rules.reward
        self.patience = rules.patience
        self.silence = rules.silence
        self.horizon = rules.horizon


@cython.final
cdef class StackSearch(Owner):
    """Memory for one search after another. Each has its own `syndrome`, `erased` and `end`."""

    cdef Shapes shapes
    cdef Field field
    cdef uint16_t *syndrome
    cdef uint8_t *erased  # or NULL
    cdef Py_ssize_t erasable, end

    cdef Stack stack
    cdef Growing node_room, symbol_room, spare_room
    cdef Node *nodes
    cdef uint16_t *symbols
    cdef size_t branched, stored
    cdef int32_t *buckets  # the first node of each hash of a state; 0, the root, for none
    cdef size_t mask, work
    cdef uint32_t *fixed_before  # for each check, the free directions that earlier ones fixed
    cdef uint32_t *factors

    def __init__(self, Field field, Shapes shapes, Py_ssize_t erasable, size_t steps):
        self.shapes = shapes
        self.field = field
        self.erasable = erasable
        self.stack = Stack()
        self.node_room = Growing()
        self.symbol_room = Growing()
        self.spare_room = Growing()
        self.mask = (<size_t> 1 << cn_bit_length(steps // 32)) - 1
        self.buckets = <int32_t *> self.zeros((self.mask + 1) * sizeof(int32_t))
        self.fixed_before = <uint32_t *> self.zeros((shapes.size + 1) * sizeof(uint32_t))
        self.factors = <uint32_t *> self.allocate(shapes.size * sizeof(uint32_t))

    cdef int make_room(self, Py_ssize_t rows, int64_t score) except -1 nogil:
        """For one more node of so many rows and that score, and for all that it stacks."""
        cdef size_t symbols = rows * self.shapes.size
        self.stack.make_room(self.shapes.none + 2, score + self.shapes.greatest_rise)
        self.nodes = <Node *> self.node_room.at_least((self.branched + 1) * sizeof(Node))
        self.symbols = <uint16_t *> self.symbol_room.at_least(2 * (self.stored + symbols))
        self.spare_room.at_least(4 * symbols)

    cdef inline bint has_erasures(self, Py_ssize_t time) noexcept nogil:
        return self.erased and any_byte(self.erased + time * self.erasable, self.erasable)

    cdef Py_ssize_t grow(self, Child child) noexcept nogil:
        """Builds the child as the next node. It gives the checks that its last step passed."""
        cdef Py_ssize_t size = self.shapes.size, width = self.shapes.width, check, i
        cdef const Node *parent = &self.nodes[child.parent]
        cdef const uint16_t *shape = self.shapes.rows + child.shape * size
        cdef const uint16_t *arrived = self.syndrome + parent.time * width
        cdef uint16_t *rows = <uint16_t *> self.spare_room.data
        cdef Py_ssize_t free = parent.free, passed = width
        cdef Py_ssize_t checks = (child.time - parent.time) * width
        memcpy(rows, self.symbols + parent.rows, 2 * (1 + free) * size)
        if self.field.order == 2:
            add_multiple(self.field, rows, shape, size, 1)
        elif child.shape != self.shapes.none:
            free += 1
            memcpy(rows + free * size, shape, 2 * size)
        cdef Py_ssize_t unfixed = free
        for check in range(min(checks, size)):
            if not unfixed:
                break
            if fix(self.field, rows, free, size, check, arrived[check], rows + (free + 1) * size):
                unfixed -= 1
                passed -= check >= checks - width

        cdef Node *node = &self.nodes[self.branched]
        node[0] = Node(cost=parent.cost + self.shapes.costs[child.shape], score=child.score,
                       rows=self.stored, parent=child.parent, shape=child.shape, time=child.time,
                       free=-1, bucket=-1, chained=0)
        cdef Py_ssize_t gone = min(checks, size)
        cdef uint16_t *kept = self.symbols + self.stored
        for i in range(1 + free):
            if i == 0 or any_symbol(rows + i * size + gone, size - gone):
                memcpy(kept, rows + i * size + gone, 2 * (size - gone))
                memset(kept + size - gone, 0, 2 * gone)
                kept += size
                node.free += 1
        return passed

    cdef bint is_outdone(self, Node *node) noexcept nogil:
        """Whether a node with no more score had this state. If not, this one is noted."""
        cdef const uint16_t *owed = self.symbols + node.rows
        cdef const Node *other
        cdef uint64_t code = node.time
        cdef Py_ssize_t i
        for i in range(self.shapes.size):
            code = code * 0x10001b3 + owed[i]
        cdef int32_t bucket = (code * <uint64_t> 0x9e3779b97f4a7c15 >> 32) & self.mask
        i = self.buckets[bucket]
        while i:
            other = &self.nodes[i]
            if other.time == node.time and other.score <= node.score:
                if not memcmp(self.symbols + other.rows, owed, 2 * self.shapes.size):
                    return True
            i = other.chained
        node.bucket = bucket
        node.chained = self.buckets[bucket]
        self.buckets[bucket] = self.branched
        return False

    cdef void add_erasures(self, Node *node) noexcept nogil:
        cdef Py_ssize_t size = self.shapes.size, symbol, shape
        for symbol in range(self.erasable):
            if self.erased[node.time * self.erasable + symbol]:
                shape = self.shapes.none + 1 + symbol
                node.free += 1
                memcpy(self.symbols + node.rows + node.free * size,
                       self.shapes.rows + shape * size, 2 * size)

    cdef void branch(self, Py_ssize_t first, Py_ssize_t stop) noexcept nogil:
        """Keeps the next node, and stacks its children for the shapes from `first` to `stop`."""
        cdef Py_ssize_t size = self.shapes.size, check, shape, fixed = 0
        cdef const Node *node = &self.nodes[self.branched]
        cdef const uint16_t *arrived = self.syndrome + node.time * self.shapes.width
        cdef uint16_t *rows = <uint16_t *> self.spare_room.data
        cdef uint16_t *pivots = rows + (1 + node.free) * size
        self.stored += (1 + node.free) * size
        self.branched += 1
        if first >= stop:
            return
        memcpy(rows, self.symbols + node.rows, 2 * (1 + node.free) * size)
        for check in range(size):
            if fixed < node.free:
                fixed += fix(self.field, rows, node.free, size, check, arrived[check],
                             pivots + fixed * size)
            self.fixed_before[check + 1] = fixed
            rows[check] = add(self.field, rows[check], arrived[check])
        for shape in range(first, stop):
            self.push_child(node, shape, rows, pivots)

    cdef inline void push_child(self, const Node *node, Py_ssize_t shape, const uint16_t *left,
                                const uint16_t *pivots) noexcept nogil:
        """After the node's elimination, `left` is the syndrome and `pivots` its directions."""
        cdef uint32_t size = self.shapes.size, width = self.shapes.width
        cdef uint32_t last = (self.end - node.time) * width, fixing = last
        cdef const uint16_t *arrived = self.syndrome + node.time * width
        cdef uint32_t check = self.first_failure(shape, left, pivots, &fixing)
        if check == size:  # the child owes nothing more
            while check < last and not arrived[check]:
                check += 1
        cdef uint32_t segments = min(check, last) // width, i
        if self.erased:
            for i in range(1, segments):
                if self.has_erasures(node.time + i):
                    segments = i
                    break
        check = segments * width
        cdef int64_t rewards = check - self.fixed_before[min(check, size)] - (fixing < check)
        rewards += self.field.order > 2 and shape != self.shapes.none
        cdef int64_t score = node.score + self.shapes.costs[shape] - rewards * self.shapes.reward
        self.stack.push(Child(score, self.branched - 1, shape, node.time + segments, 0))

    cdef inline Py_ssize_t first_failure(self, Py_ssize_t shape, const uint16_t *left,
                                         const uint16_t *pivots, uint32_t *fixing) noexcept nogil:
        """The first check that a child fails, or the shapes' size if it fails none within that.

        `fixing` gets the check that fixes the new error's value, if one does.
        """
        cdef const uint16_t *exp = self.field.exp
        cdef const uint32_t *log = self.field.log
        cdef Py_ssize_t size = self.shapes.size, check, i, fixed = 0
        cdef const uint16_t *own = self.shapes.rows + shape * size
        cdef uint32_t *factors = self.factors  # the logarithm of the shape at each pivot
        cdef uint32_t term
        cdef uint32_t share = self.field.order == 2  # minus the error's value; 0 while that is open
        for check in range(size):
            term = own[check]
            for i in range(fixed):
                term = add(self.field, term, exp[factors[i] + log[pivots[i * size + check]]])
            if self.fixed_before[check + 1] > fixed:
                factors[fixed] = log[term]
                fixed += 1
            elif term and not share:
                if not left[check]:
                    return check
                share = exp[log[left[check]] + self.field.order - 1 - log[term]]
                fixing[0] = check
            elif left[check] != exp[log[share] + log[term]]:
                return check
        return size

    cdef int start(self) except -1 nogil:
        """Forgets the last search, and stacks the guess that there is no error."""
        cdef size_t i
        for i in range(self.branched):
            if self.nodes[i].bucket >= 0:
                self.buckets[self.nodes[i].bucket] = 0
        self.branched = self.stored = 0
        self.stack.clear(-self.shapes.reward * self.shapes.width * self.end)
        self.make_room(1, 0)
        self.nodes[0] = Node(cost=0, score=0, rows=0, parent=-1, shape=self.shapes.none, time=0,
                             free=0, bucket=-1, chained=0)
        memset(self.symbols, 0, 2 * self.shapes.size)
        self.branch(self.shapes.none, self.shapes.none + 1)

    cdef Py_ssize_t extend(self, Child child, bint is_stopped) noexcept nogil:
        """Builds a child from the stack, and branches on it. It gives the steps that this took.

        `is_stopped` says that it was an erasure that ended the child's way.
        """
        cdef Py_ssize_t passed = self.grow(child), steps = self.shapes.size // 8 + 1
        cdef Py_ssize_t first = child.shape + 1, stop = self.shapes.none + is_stopped
        cdef Node *node = &self.nodes[self.branched]
        cdef bint is_new = True
        if child.time > self.nodes[child.parent].time:
            first = 0
            child.time -= 1
            child.score += passed * self.shapes.reward
            self.stack.push(child)
            is_new = node.free or not self.is_outdone(node)
        if is_stopped:
            self.add_erasures(node)
        steps *= 1 + node.free
        if is_new:
            self.branch(first, stop)
            steps += max(stop - first, 0)
        return steps

    cdef int run(self, int64_t most_steps, Child *result) except -1 nogil:
        """The result is the cheapest child that got to the end, or else that of least score."""
        cdef int64_t steps = 0, cost, cheapest = -1
        cdef size_t branched
        cdef bint has_moved, is_stopped
        cdef Child child
        self.start()
        result[0] = Child(0, 0, self.shapes.none, 0, 0)
        while self.stack.count and steps < most_steps:
            child = self.stack.pop()
            cost = self.nodes[child.parent].cost + self.shapes.costs[child.shape]
            if child.time == self.end:
                if cheapest < 0:
                    most_steps = min(most_steps, 2 * steps + self.shapes.patience)
                if cheapest < 0 or cost < cheapest:
                    cheapest = cost
                    result[0] = child
                continue
            has_moved = child.time > self.nodes[child.parent].time
            is_stopped = has_moved and self.has_erasures(child.time)
            if 0 <= cheapest <= cost + (0 if is_stopped else self.shapes.least_cost):
                continue
            self.make_room(self.nodes[child.parent].free + 2 + self.erasable, child.score)
            branched = self.branched
            steps += self.extend(child, is_stopped)
            if cheapest < 0 and self.branched > branched and child.score < result.score:
                result[0] = child
            poll(&self.work, 8 * (self.shapes.none + self.shapes.size))


cdef inline bint any_byte(const uint8_t *values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if values[i]:
            return True
    return False


cdef inline bint any_symbol(const uint16_t *values, Py_ssize_t count) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        if values[i]:
            return True
    return False


cdef inline bint fix(Field field, uint16_t *rows, Py_ssize_t free, Py_ssize_t size,
                     Py_ssize_t check, uint32_t arrived, uint16_t *pivot) noexcept nogil:
    """Lets a check fix the first free direction that it sees, if there is one.

    Row 0 is what is owed, and the `free` directions follow. The fixed one is cleared there. It goes
    to `pivot`, from the check on, scaled so that it is −1 at the check.
    """
    cdef Py_ssize_t i, first = 1, rest = size - check
    while first <= free and not rows[first * size + check]:
        first += 1
    if first > free:
        return False
    cdef uint16_t *row = rows + first * size
    cdef uint32_t scale = neg(field, inv(field, row[check]))
    for i in range(check, size):
        pivot[i] = mul(field, scale, row[i])
        row[i] = 0
    add_multiple(field, rows + check, pivot + check, rest, add(field, arrived, rows[check]))
    for i in range(first + 1, free + 1):
        row = rows + i * size
        add_multiple(field, row + check, pivot + check, rest, row[check])
    return True
