"""Whether a candidate of the search is a minimal basic generator."""


cdef inline size_t trimmed(const uint16_t *a, size_t length) noexcept nogil:
    while length and not a[length - 1]:
        length -= 1
    return length


cdef bint is_minimal_row(Field field, const uint16_t *taps, size_t degree, size_t n) noexcept nogil:
    """Whether one row, as [power, column], has that degree, below 64, and no common factor."""
    cdef uint16_t held[2][64]
    cdef uint16_t *a = held[0]
    cdef uint16_t *b = held[1]
    cdef size_t j, t, a_length = 0, b_length
    cdef unsigned factor
    if not trimmed(taps + degree * n, n):
        return False
    for j in range(n):
        for t in range(degree + 1):
            b[t] = taps[t * n + j]
        b_length = trimmed(b, degree + 1)
        while b_length:
            while a_length >= b_length:
                factor = neg(field, mul(field, a[a_length - 1], inv(field, b[b_length - 1])))
                for t in range(b_length):
                    a[a_length - b_length + t] = add(
                        field, a[a_length - b_length + t], mul(field, factor, b[t]))
                a_length = trimmed(a, a_length)
            a, b, a_length, b_length = b, a, b_length, a_length
    return a_length == 1


cdef bint has_silent_state(Walk walk) except -1 nogil:
    """Whether some state but zero of the walk's encoder can send only zeros for ever.

    With G(0) of full rank, that is so just when the generator is not minimal and basic. A state
    then has one weightless branch at most, and δ of them in a row can be continued.
    """
    cdef size_t r, silent, bits = walk.registers.bits, work = 0
    cdef uint64_t state, first = state_after(walk, 0)
    while first:
        state = first
        silent = 0
        r = 0
        while r < walk.registers.radix:
            if silent == walk.registers.degree:
                return True
            if r == 0:
                walk.outputs.apply(walk.outputs.base, state << bits)
            if weight_with(walk.outputs, walk.outputs.entering, r):
                r += 1
            else:
                state = state << bits | walk.registers.entering[r]
                state = state & walk.registers.kept
                silent += 1
                r = 0
        first = state_after(walk, first)
        poll(&work, 8 * r)
    return False


cdef uint64_t state_after(Walk walk, uint64_t state) noexcept nogil:
    """Counts up in base q, in the places that states use; 0 comes after the last."""
    cdef size_t place, bits = walk.registers.bits
    cdef uint64_t one, digit
    for place in range(walk.registers.positions):
        one = <uint64_t> 1 << place * bits
        if walk.registers.kept & one:
            digit = state >> place * bits & (<uint64_t> 1 << bits) - 1
            if digit + 1 < walk.outputs.field.order:
                return state + one
            state -= digit * one
    return 0
