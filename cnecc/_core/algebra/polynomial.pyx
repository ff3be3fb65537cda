"""Polynomials over GF(q): the class, its storage, and sums.

Over GF(2) a coefficient is a bit, and 64 are multiplied at once by carry-less products. Over other
fields it is one byte or two. The longer algorithms are in products.pyx and division.pyx.
"""

cdef enum:
    # Zero bytes on either side of the coefficients, so that loops may run in whole vectors.
    MARGIN = 2 * CN_VECTOR
    # Below this many coefficient products, releasing the GIL costs more than it frees.
    BRIEF = 1 << 18
    # A binary polynomial of so many words lies in its object, which saves an allocation.
    FEW_WORDS = 4


cdef class Poly:
    """An immutable polynomial. Results have the class of the left operand."""

    cdef readonly Field field
    """The field of the coefficients."""
    cdef readonly Py_ssize_t degree
    """The highest power of z; -1 for the zero polynomial."""
    cdef uint8_t *data
    cdef uint64_t few[FEW_WORDS + 2]  # the loops on words need a margin of one word only

    __init_subclass__ = classmethod(inherit_product)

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
        if self.data and self.data != <uint8_t *> &self.few[1]:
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
        return other if other is NotImplemented else multiplied(self, <Poly> other)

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
        """The monic greatest common divisor.

        Parameters
        ----------
        other : Polynomial or int
            Over the same field.

        Returns
        -------
        Polynomial
            It is 0 if both polynomials are 0.

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> print(Polynomial("1+z^2").gcd(Polynomial("1+z^3")))
        1+z
        """
        given = operand(self, other)
        if given is NotImplemented:
            raise TypeError(f"gcd takes a polynomial, not {other!r}")
        return common_divisor(self, given)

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


cdef inline int allocate(Poly a, Field f, Py_ssize_t degree) except -1:
    cdef uint8_t *block
    if f.order == 2 and degree < 64 * FEW_WORDS:
        a.data = <uint8_t *> &a.few[1]
    else:
        block = <uint8_t *> PyMem_Calloc(byte_count(f, degree) + 2 * MARGIN, 1)
        if not block:
            raise MemoryError()
        a.data = block + MARGIN
    a.field = f
    a.degree = degree


cdef inline Field own_field(Poly a):
    if a.field is None:
        raise TypeError("this polynomial was never initialised")
    return a.field


cdef inline object operand(Poly a, other):
    if isinstance(other, Poly) and (<Poly> other).field is own_field(a):
        return other
    return a._coerce(other)


cdef inline Poly blank(Poly like, Py_ssize_t degree):
    # `Poly.__new__` would be a Python call, which costs more than a short product.
    cdef Poly a = <Poly> (<PyTypeObject *> Poly).tp_new(type(like), <PyObject *> (), NULL)
    allocate(a, own_field(like), degree)
    return a


cdef Poly copied(Poly a, Py_ssize_t room):
    """A copy that may be changed, with room for that degree."""
    cdef Poly b = blank(a, room)
    memcpy(b.data, a.data, byte_count(a.field, a.degree))
    b.degree = a.degree
    return b


cdef inline void add_shifted(Poly y, Poly x, uint32_t c, size_t shift) noexcept nogil:
    """y += c·z^shift·x"""
    if y.field.order == 2:
        loops().xor_shifted(<uint64_t *> y.data + (shift >> 6), <uint64_t *> x.data,
                            (x.degree + 64) >> 6, shift & 63)
    elif y.field.times:  # in whole vectors, which the margins allow
        axpy(y.field, y.data + shift, x.data, whole_vectors(x.degree + 1), c)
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
