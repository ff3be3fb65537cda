"""Polynomials over GF(q): schoolbook products, long division and Euclid's algorithm.

Over GF(2) a coefficient is a bit, and 64 are multiplied at once by carry-less products. Over other
fields it is one byte or two, and each step adds a multiple of a whole polynomial.
"""

cdef enum:
    # Zero bytes on either side of the coefficients, so that loops may run in whole vectors.
    MARGIN = 2 * CN_VECTOR
    # Below this many coefficient products, releasing the GIL costs more than it frees.
    BRIEF = 1 << 18


cdef class Poly:
    """An immutable polynomial. Results have the class of the left operand."""

    cdef readonly Field field
    """The field of the coefficients."""
    cdef readonly Py_ssize_t degree
    """The highest power of z; -1 for the zero polynomial."""
    cdef uint8_t *data

    def __init__(self, Field field not None, coefficients):
        cdef Py_ssize_t i
        cdef list values = list(coefficients)
        if self.data:
            raise TypeError("a polynomial cannot be changed")
        allocate(self, field, len(values) - 1)
        for i in range(len(values)):
            if not 0 <= values[i] < field.order:
                raise ValueError(f"{values[i]} is not in GF({field.order})")
            put(self, i, values[i])
        trim(self)

    def __dealloc__(self):
        if self.data:
            PyMem_Free(self.data - MARGIN)

    @property
    def coefficients(self):
        """In rising powers, without trailing zeros."""
        return tuple([get(self, i) for i in range(self.degree + 1)]) if self.data else ()

    def _coerce(self, other):
        return NotImplemented

    def __bool__(self):
        return self.data != NULL and self.degree >= 0

    def __hash__(self):
        return hash(self.coefficients)

    def __eq__(self, other):
        if not isinstance(other, Poly) or self.field is None:
            return NotImplemented
        cdef Poly b = other
        return (self.field is b.field and self.degree == b.degree
                and memcmp(self.data, b.data, byte_count(self.field, self.degree)) == 0)

    def __neg__(self):
        return scaled(self, neg(own_field(self), 1))

    def __add__(self, other):
        other = operand(self, other)
        return other if other is NotImplemented else combined(self, other, 1)

    def __sub__(self, other):
        other = operand(self, other)
        return other if other is NotImplemented else combined(self, other, neg(self.field, 1))

    def __radd__(self, other):
        return self + other if isinstance(other, Integral) else NotImplemented

    def __rsub__(self, other):
        return -self + other if isinstance(other, Integral) else NotImplemented

    def __rmul__(self, other):
        return self * other if isinstance(other, Integral) else NotImplemented

    def __mul__(self, other):
        other = operand(self, other)
        if other is NotImplemented:
            return other
        cdef Poly a = self, b = other
        if a.degree < 0 or b.degree < 0:
            return blank(self, -1)
        if a.degree > b.degree:
            a, b = b, a
        cdef Poly product = blank(self, a.degree + b.degree)
        if a.degree * b.degree < BRIEF:
            multiply(product, a, b)
        else:
            with nogil:
                multiply(product, a, b)
        return product

    def __divmod__(self, other):
        other = operand(self, other)
        return other if other is NotImplemented else divided(self, other)

    def __floordiv__(self, other):
        other = operand(self, other)
        return other if other is NotImplemented else divided(self, other)[0]

    def __mod__(self, other):
        other = operand(self, other)
        return other if other is NotImplemented else divided(self, other)[1]

    def gcd(self, other):
        """The monic greatest common divisor, or 0 if both polynomials are 0."""
        given = operand(self, other)
        if given is NotImplemented:
            raise TypeError(f"gcd takes a polynomial, not {other!r}")
        cdef Poly a = copied(self), b = copied(given)
        if a.degree * b.degree < BRIEF:
            euclid(a, b)
        else:
            with nogil:
                euclid(a, b)
        if a.degree < 0:
            a = b
        return scaled(a, inv(a.field, get(a, a.degree))) if a.degree >= 0 else a

    def evaluate(self, x):
        """The value at the field element x."""
        cdef Field f = own_field(self)
        if not 0 <= index(x) < f.order:
            raise ValueError(f"{x} is not in GF({f.order})")
        cdef uint32_t point = x, value = 0
        cdef Py_ssize_t i
        for i in range(self.degree, -1, -1):
            value = add(f, mul(f, value, point), get(self, i))
        return value


cdef inline size_t byte_count(Field f, Py_ssize_t degree) noexcept nogil:
    return (degree + 64) // 64 * 8 if f.order == 2 else (degree + 1) * f.width


cdef inline uint32_t get(Poly a, Py_ssize_t i) noexcept nogil:
    if a.field.order == 2:
        return (<uint64_t *> a.data)[i >> 6] >> (i & 63) & 1
    return a.data[i] if a.field.width == 1 else (<uint16_t *> a.data)[i]


cdef inline void put(Poly a, Py_ssize_t i, uint64_t value) noexcept nogil:
    """Sets a coefficient that is still 0."""
    if a.field.order == 2:
        (<uint64_t *> a.data)[i >> 6] |= value << (i & 63)
    elif a.field.width == 1:
        a.data[i] = value
    else:
        (<uint16_t *> a.data)[i] = value


cdef inline void trim(Poly a) noexcept nogil:
    cdef Py_ssize_t i = a.degree
    cdef const uint64_t *words = <uint64_t *> a.data
    if a.field.order == 2 and i >= 0:
        i >>= 6
        while i and not words[i]:
            i -= 1
        i = 64 * i + cn_bit_length(words[i]) - 1
    else:
        while i >= 0 and not get(a, i):
            i -= 1
    a.degree = i


cdef int allocate(Poly a, Field f, Py_ssize_t degree) except -1:
    cdef uint8_t *block = <uint8_t *> PyMem_Calloc(byte_count(f, degree) + 2 * MARGIN, 1)
    if not block:
        raise MemoryError()
    a.field = f
    a.degree = degree
    a.data = block + MARGIN


cdef inline Field own_field(Poly a):
    if a.field is None:
        raise TypeError("this polynomial was never initialised")
    return a.field


cdef inline object operand(Poly a, other):
    if isinstance(other, Poly) and (<Poly> other).field is own_field(a):
        return other
    return a._coerce(other)


cdef Poly blank(Poly like, Py_ssize_t degree):
    cdef Poly a = Poly.__new__(type(like))
    allocate(a, own_field(like), degree)
    return a


cdef Poly copied(Poly a):
    cdef Poly b = blank(a, a.degree)
    memcpy(b.data, a.data, byte_count(a.field, a.degree))
    return b


cdef inline void add_shifted(Poly y, Poly x, uint32_t c, size_t shift) noexcept nogil:
    """y += c·z^shift·x"""
    if y.field.order == 2:
        loops().xor_shifted(<uint64_t *> y.data + (shift >> 6), <uint64_t *> x.data,
                            (x.degree + 64) >> 6, shift & 63)
    elif y.field.times:  # in whole vectors, which the margins allow
        axpy(y.field, y.data + shift, x.data, ceil_div(x.degree + 1, CN_VECTOR) * CN_VECTOR, c)
    else:
        axpy(y.field, y.data + shift * y.field.width, x.data, x.degree + 1, c)


cdef Poly scaled(Poly a, uint32_t c):
    if c == 1:
        return a
    cdef Poly b = blank(a, a.degree)
    add_shifted(b, a, c, 0)
    return b


cdef Poly combined(Poly a, Poly b, uint32_t c):
    cdef Poly total = blank(a, max(a.degree, b.degree))
    memcpy(total.data, a.data, byte_count(a.field, a.degree))
    add_shifted(total, b, c, 0)
    trim(total)
    return total


cdef int multiply(Poly out, Poly a, Poly b) except -1 nogil:
    cdef size_t i, work = 0, na = a.degree + 1, nb = b.degree + 1
    if a.field.order == 2:
        na, nb = ceil_div(na, 64), ceil_div(nb, 64)
        for i in range(0, na, 64):
            loops().carryless_product(<uint64_t *> out.data + i, <uint64_t *> a.data + i,
                                      min(64, na - i), <uint64_t *> b.data, nb)
            poll(&work, 64 * nb)
    elif a.field.degree == 1 and a.field.order < 16:
        for i in range(0, na + nb - 1, 1024):
            loops().small_product(out.data, i, min(i + 1024, na + nb - 1), a.data, na, b.data, nb,
                                  a.field.times, a.field.order)
            poll(&work, 32 * na)
    else:
        for i in range(na):
            add_shifted(out, b, get(a, i), i)
            poll(&work, nb)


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
    cdef Poly quotient = blank(a, max(a.degree - b.degree, -1)), remainder = copied(a)
    if quotient.degree * b.degree < BRIEF:
        reduce(remainder, b, quotient)
    else:
        with nogil:
            reduce(remainder, b, quotient)
    return quotient, remainder


cdef int euclid(Poly a, Poly b) except -1 nogil:
    """Leaves a greatest common divisor in one of the two, and 0 in the other."""
    cdef size_t work = 0
    while b.degree >= 0:
        reduce(a, b, None)
        if a.degree < 0:
            break
        reduce(b, a, None)
        poll(&work, 4 * a.degree)
