"""Products of polynomials: schoolbook for short factors, and Karatsuba's method for long ones.

With a = a0 + a1·x and b = b0 + b1·x, the middle term of a·b is (a0 + a1)(b0 + b1) − a0·b0 − a1·b1.
So three products of half the length serve in place of four.

Lengths here are in bytes, which lets one recursion serve bits, bytes and 16-bit symbols.
"""

cdef enum:
    LEAF_WORDS = (384 + 2 * MARGIN) >> 3  # room for the greatest `leaf_bytes`, with margins


cdef inline size_t leaf_bytes(Field f) noexcept nogil:
    """Up to this length, a schoolbook product is faster than a split."""
    if f.order == 2:
        return 192
    return 384 if f.times else 32 * f.width


cdef inline size_t whole_vectors(size_t count) noexcept nogil:
    return ceil_div(count, CN_VECTOR) * CN_VECTOR


cdef inline int schoolbook(Field f, uint8_t *out, const uint8_t *a, size_t na, const uint8_t *b,
                           size_t nb, size_t *work) except -1 nogil:
    """out = a·b, where `out` is still 0. Both `out` and b have margins."""
    cdef size_t i, last = na + nb - 1
    cdef uint32_t c
    if f.order == 2:
        loops().carryless_product(<uint64_t *> out, <uint64_t *> a, na // 8, <uint64_t *> b,
                                  nb // 8)
        poll(work, na * nb // 32)
    elif f.times:
        for i in range(0, last, 1024):
            loops().small_product(out, i, min(i + 1024, last), a, na, b, nb, f.times,
                                  f.characteristic)
            poll(work, 32 * na)
    else:
        for i in range(na // f.width):
            c = a[i] if f.width == 1 else (<uint16_t *> a)[i]
            axpy(f, out + i * f.width, b, nb // f.width, c)
            poll(work, nb)


cdef int leaf_product(Field f, uint8_t *out, const uint8_t *a, size_t na, const uint8_t *b,
                      size_t nb, size_t *work) except -1 nogil:
    """out = a·b. These are parts of longer polynomials, so copies supply the margins."""
    cdef uint64_t factor[LEAF_WORDS]
    cdef uint64_t product[2 * LEAF_WORDS]
    cdef uint8_t *copy = <uint8_t *> factor + MARGIN
    memset(factor, 0, nb + 2 * MARGIN)
    memcpy(copy, b, nb)
    memset(product, 0, na + nb)
    schoolbook(f, <uint8_t *> product, a, na, copy, nb, work)
    memcpy(out, product, na + nb)


cdef inline void add_bytes(Field f, uint8_t *y, const uint8_t *x, size_t count,
                           uint32_t c) noexcept nogil:
    """y += c·x. Over GF(2), `axpy` takes eight coefficients for one symbol."""
    axpy(f, y, x, count // f.width, c)


cdef inline size_t spare_bytes(size_t longer) noexcept nogil:
    """The working memory of `karatsuba`.

    A split takes four halves. Rounding adds under two vectors to each, on at most 64 levels.
    """
    return 4 * longer + 64 * 8 * CN_VECTOR


cdef int karatsuba(Field f, uint8_t *out, const uint8_t *a, size_t na, const uint8_t *b,
                   size_t nb, uint8_t *spare, size_t *work) except -1 nogil:
    """out = a·b, in na + nb bytes. Both lengths are whole vectors."""
    if na > nb:
        return karatsuba(f, out, b, nb, a, na, spare, work)
    if nb <= leaf_bytes(f):
        return leaf_product(f, out, a, na, b, nb, work)

    cdef size_t half = whole_vectors(nb // 2)
    if na <= half:  # a has no upper half, so only b is split
        karatsuba(f, out + half, a, na, b + half, nb - half, spare, work)
        karatsuba(f, spare, a, na, b, half, spare + 2 * half, work)
        memcpy(out, spare, half)
        add_bytes(f, out + half, spare + half, na, 1)
        return 0

    cdef uint8_t *middle = spare
    cdef uint8_t *sum_of_a = spare + 2 * half
    cdef uint8_t *sum_of_b = spare + 3 * half
    cdef size_t upper = na + nb - 2 * half
    karatsuba(f, out, a, half, b, half, spare, work)
    karatsuba(f, out + 2 * half, a + half, na - half, b + half, nb - half, spare, work)
    memcpy(sum_of_a, a, half)
    memcpy(sum_of_b, b, half)
    add_bytes(f, sum_of_a, a + half, na - half, 1)
    add_bytes(f, sum_of_b, b + half, nb - half, 1)
    karatsuba(f, middle, sum_of_a, half, sum_of_b, half, spare + 4 * half, work)
    add_bytes(f, middle, out, 2 * half, neg(f, 1))
    add_bytes(f, middle, out + 2 * half, upper, neg(f, 1))
    # What is left is a0·b1 + a1·b0, which is no longer than b.
    add_bytes(f, out + half, middle, min(2 * half, nb), 1)


cdef bint is_sparse(Poly a) noexcept:
    """Whether a has so few terms, as a delay has, that a row for each is faster than splitting."""
    cdef Py_ssize_t i, terms = 0
    for i in range(a.degree + 1):
        terms += get(a, i) != 0
        if terms * terms > 32 * a.degree:
            return False
    return True


cdef int term_by_term(Poly out, Poly sparse, Poly b) except -1 nogil:
    cdef size_t work = 0
    cdef Py_ssize_t i
    for i in range(sparse.degree + 1):
        if get(sparse, i):
            add_shifted(out, b, get(sparse, i), i)
            poll(&work, b.degree)


cdef int long_product(Poly out, Poly a, Poly b) except -1:
    """out = a·b, where `out` is still 0, and a is the shorter factor."""
    cdef Field f = a.field
    cdef size_t work = 0, na = byte_count(f, a.degree), nb = byte_count(f, b.degree)
    if f.order != 2 and is_sparse(a):  # over GF(2), one product covers 64 terms anyway
        if a.degree * b.degree < BRIEF:
            term_by_term(out, a, b)
        else:
            with nogil:
                term_by_term(out, a, b)
        return 0
    if na <= leaf_bytes(f):
        with nogil:
            schoolbook(f, out.data, a.data, na, b.data, nb, &work)
        return 0
    # The margins hold the zeros that fill up the last vectors, of the factors and of `out`.
    na = whole_vectors(na)
    nb = whole_vectors(nb)
    cdef Buffer spare = Buffer(spare_bytes(nb))
    if a.degree * b.degree < BRIEF:
        karatsuba(f, out.data, a.data, na, b.data, nb, <uint8_t *> spare.data, &work)
    else:
        with nogil:
            karatsuba(f, out.data, a.data, na, b.data, nb, <uint8_t *> spare.data, &work)


cdef inline Poly multiplied(Poly a, Poly b):
    if a.degree < 0 or b.degree < 0:
        return blank(a, -1)
    cdef Poly product = blank_product(a, a.degree + b.degree)
    if a.degree > b.degree:
        a, b = b, a
    cdef Field f = a.field
    cdef size_t work = 0, na = byte_count(f, a.degree), nb = byte_count(f, b.degree)
    if na <= leaf_bytes(f) and a.degree * b.degree < BRIEF:
        schoolbook(f, product.data, a.data, na, b.data, nb, &work)
    else:
        long_product(product, a, b)
    return product
