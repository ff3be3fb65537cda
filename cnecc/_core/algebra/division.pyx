"""Long division and Euclid's algorithm.

Each step takes a multiple of one polynomial off the other. Over GF(2), many steps are first found
on the highest words alone, and then made at once by carry-less products.
"""

cdef extern from "vector/simd.h" nogil:
    unsigned cn_lowest_bit(uint64_t)

cdef enum:
    CHUNK = 64  # the words of each polynomial that `transform` copies at a time
    LEAST_FOR_LEHMER = 72  # below this degree, a few plain steps reach a single word sooner


cdef inline uint64_t top_word(Poly a) noexcept nogil:
    """The 64 highest coefficients of a binary polynomial, filled out with zeros."""
    cdef const uint64_t *word = <uint64_t *> a.data + (a.degree >> 6)
    return word[0] << 63 - (a.degree & 63) | (word - 1)[0] >> 1 >> (a.degree & 63)


cdef void reduce_by_word(Poly a, Poly b, Poly quotient) noexcept nogil:
    """Over GF(2), finds the quotient's highest word from those of a and b alone."""
    cdef uint64_t rest = top_word(a), divisor = top_word(b), word = 0
    cdef Py_ssize_t _, place = a.degree - b.degree >> 6
    for _ in range((a.degree - b.degree & 63) + 1):
        word = word << 1 | rest >> 63
        rest = (rest ^ divisor & -(rest >> 63)) << 1
    if quotient is not None:
        (<uint64_t *> quotient.data)[place] = word
    loops().carryless_product(<uint64_t *> a.data + place, &word, 1, <uint64_t *> b.data,
                              b.degree + 64 >> 6)


cdef int reduce(Poly a, Poly b, Poly quotient) except -1 nogil:
    """Leaves a mod b in a, and the quotient where one is wanted."""
    cdef size_t work = 0
    cdef uint32_t c, scale = inv(b.field, get(b, b.degree))
    while a.degree >= b.degree:
        if b.field.order == 2 and a.degree - b.degree >= 8:
            reduce_by_word(a, b, quotient)
        else:
            c = mul(b.field, get(a, a.degree), scale)
            if quotient is not None:
                put(quotient, a.degree - b.degree, c)
            add_shifted(a, b, neg(b.field, c), a.degree - b.degree)
        trim(a)
        poll(&work, b.degree)


cdef tuple divided(Poly a, Poly b):
    if b.degree < 0:
        raise ZeroDivisionError("division by the zero polynomial")
    cdef Poly quotient = blank(a, max(a.degree - b.degree, -1))
    cdef Poly remainder = copied(a, a.degree)
    if quotient.degree * b.degree < BRIEF:
        reduce(remainder, b, quotient)
    else:
        with nogil:
            reduce(remainder, b, quotient)
    return quotient, remainder


cdef void transform(uint64_t *a, uint64_t *b, size_t words, const uint64_t *matrix) noexcept nogil:
    """(a, b) += matrix·(a, b). It goes downwards, so that carries land in finished words."""
    cdef uint64_t old_a[CHUNK]
    cdef uint64_t old_b[CHUNK]
    cdef size_t count
    while words:
        count = min(words, <size_t> CHUNK)
        words -= count
        memcpy(old_a, a + words, 8 * count)
        memcpy(old_b, b + words, 8 * count)
        loops().carryless_product(a + words, &matrix[0], 1, old_a, count)
        loops().carryless_product(a + words, &matrix[1], 1, old_b, count)
        loops().carryless_product(b + words, &matrix[2], 1, old_a, count)
        loops().carryless_product(b + words, &matrix[3], 1, old_b, count)


cdef void reduce_both(Poly a, Poly b) noexcept nogil:
    """Lehmer's method over GF(2): the steps of Euclid's algorithm that the highest words decide.

    x and y are those words. A row holds the cofactors of a and b that give one of them. The steps
    end when y has 32 bits left, so no cofactor outgrows its half of the row.
    """
    cdef Py_ssize_t degree = max(a.degree, b.degree)
    cdef uint64_t x = top_word(a) >> degree - a.degree, y = top_word(b) >> degree - b.degree
    cdef uint64_t row_of_x = 1, row_of_y = <uint64_t> 1 << 32, swap, change
    cdef uint64_t matrix[4]
    cdef unsigned shift
    while True:
        swap = -<uint64_t> (x < y)  # a branch here would be mispredicted half the time
        change = (x ^ y) & swap
        x, y = x ^ change, y ^ change
        change = (row_of_x ^ row_of_y) & swap
        row_of_x, row_of_y = row_of_x ^ change, row_of_y ^ change
        if not y >> 32:
            break
        shift = cn_bit_length(x) - cn_bit_length(y)
        x ^= y << shift
        row_of_x ^= row_of_y << shift
    # `transform` adds to a and b, so the identity is taken off.
    row_of_x ^= 1
    row_of_y ^= <uint64_t> 1 << 32
    matrix[0], matrix[1] = <uint32_t> row_of_x, row_of_x >> 32
    matrix[2], matrix[3] = <uint32_t> row_of_y, row_of_y >> 32
    transform(<uint64_t *> a.data, <uint64_t *> b.data, (degree >> 6) + 1, matrix)
    a.degree = b.degree = degree
    trim(a)
    trim(b)


cdef uint64_t gcd_of_words(uint64_t x, uint64_t y) noexcept nogil:
    """Stein's algorithm, on two non-zero binary polynomials. It clears their lowest terms."""
    cdef unsigned delay = cn_lowest_bit(x | y)
    cdef uint64_t total
    x >>= cn_lowest_bit(x)
    y >>= cn_lowest_bit(y)
    while x != y:
        total = x ^ y
        y = min(x, y)
        x = total >> cn_lowest_bit(total)
    return x << delay


cdef int euclid(Poly a, Poly b) except -1 nogil:
    """Leaves a greatest common divisor in one of the two, and 0 in the other.

    Each needs room for the greater of their degrees.
    """
    cdef size_t work = 0
    cdef Py_ssize_t degree
    cdef bint is_binary = a.field.order == 2
    cdef uint64_t *x = <uint64_t *> a.data
    cdef uint64_t *y = <uint64_t *> b.data
    while a.degree >= 0 and b.degree >= 0:
        degree = max(a.degree, b.degree)
        if is_binary and degree < 64:
            x[0] = gcd_of_words(x[0], y[0])
            y[0] = 0
            trim(a)
            trim(b)
        elif is_binary and degree >= LEAST_FOR_LEHMER and min(a.degree, b.degree) > degree - 16:
            reduce_both(a, b)
        elif a.degree >= b.degree:
            reduce(a, b, None)
        else:
            reduce(b, a, None)
        poll(&work, 2 * degree)


cdef Poly common_divisor(Poly first, Poly second):
    cdef Py_ssize_t room = max(first.degree, second.degree)
    cdef Poly a = copied(first, room), b = copied(second, room)
    if a.degree * b.degree < BRIEF:
        euclid(a, b)
    else:
        with nogil:
            euclid(a, b)
    if a.degree < 0:
        a = b
    return scaled(a, inv(a.field, get(a, a.degree))) if a.degree >= 0 else a
