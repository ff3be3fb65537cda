"""Arithmetic in GF(p^m), by tables of logarithms to a primitive element α.

A product adds logarithms. A sum is an exclusive or for p = 2, a sum modulo p for m = 1, and
otherwise a look-up of Zech's logarithm, log(1 + α^i). `axpy` adds a multiple of one array of
symbols to another, which is the inner loop of every encoder and polynomial product.
"""


cdef class Field(Owner):
    """GF(p)[x] modulo a monic irreducible polynomial, given in rising powers."""

    def __cinit__(self, uint32_t characteristic, modulus):
        cdef uint32_t c, x, q = int(characteristic) ** (len(modulus) - 1)
        self.characteristic = characteristic
        self.degree = len(modulus) - 1
        self.order = q
        self.width = 1 if q <= 256 else 2
        self.exp = <uint16_t *> self.zeros(4 * q * sizeof(uint16_t))
        self.log = <uint32_t *> self.zeros(q * sizeof(uint32_t))
        self.zech = <uint32_t *> self.zeros(2 * q * sizeof(uint32_t))
        self.spread = <uint64_t *> self.zeros(q * sizeof(uint64_t))
        self._tabulate(modulus)
        self._pack()
        if (q <= 256 and characteristic == 2) or (q < 128 and self.degree == 1):
            self.times = <uint8_t *> self.zeros(32 * q)
            symbols = symbols_in_an_element(q)
            for c in range(q):
                for x in range(16):
                    self.times[32 * c + x] = self._times(c, x, symbols)
                    self.times[32 * c + 16 + x] = self._times(c, 16 * x, symbols)

    cdef uint32_t _times(self, uint32_t c, uint32_t byte, int symbols) noexcept:
        """c times each of the symbols that the byte holds in a packet."""
        cdef uint32_t product = 0, place = 1
        for _ in range(symbols):
            product += mul(self, c, byte // place % self.order) * place
            place *= self.order
        return product

    cdef bint _generates(self, uint32_t alpha, const uint64_t *reduction) noexcept:
        """Whether α is primitive. Its powers go into `exp` either way.

        Each power is the last times α, by Horner's rule in x. `reduction` has the digits of x^m.
        """
        cdef uint64_t p = self.characteristic, carry, digit, value = 1, place, highest = 1
        cdef int i, j, m = self.degree, period = self.order - 1
        cdef uint64_t digits[16]
        cdef uint64_t power[16]
        while highest * p <= alpha:
            highest *= p
        for j in range(m):
            digits[j] = j == 0
        for i in range(period):
            if i and value == 1:
                return False
            self.exp[i] = self.exp[i + period] = value
            self.log[value] = i
            for j in range(m):
                power[j] = digits[j]
                digits[j] = 0
            place = highest
            while place:
                value = 0
                carry = digits[m - 1]
                digit = alpha // place % p
                for j in range(m - 1, -1, -1):
                    digits[j] = (digits[j - 1] if j else 0) + carry * reduction[j]
                    digits[j] = (digits[j] + digit * power[j]) % p
                    value = value * p + digits[j]
                place //= p
        return True

    cdef int _tabulate(self, modulus) except -1:
        cdef uint64_t p = self.characteristic, value, alpha = p  # x, if that is primitive
        cdef int i, period = self.order - 1
        cdef uint64_t reduction[16]
        for i in range(self.degree):
            reduction[i] = p - <uint64_t> modulus[i]
        while not self._generates(alpha, reduction):
            alpha += 1
        self.log[0] = 2 * period
        for i in range(2 * period):
            value = self.exp[i]
            self.zech[i] = self.log[value - value % p + (value + 1) % p]

    cdef void _pack(self) noexcept:
        cdef cn_packing *f = &self.packing
        cdef uint64_t i, top
        f.p = self.characteristic
        f.digit_bits = 1 if f.p == 2 else cn_bit_length(f.p) + 1
        f.symbol_bits = f.digit_bits * self.degree
        f.per_word = 64 // f.symbol_bits
        top = <uint64_t> 1 << f.digit_bits - 1
        for i in range(f.per_word * self.degree):
            f.digit_tops |= top << i * f.digit_bits
            f.digit_bias |= top - f.p << i * f.digit_bits
        top = <uint64_t> 1 << f.symbol_bits - 1
        for i in range(f.per_word):
            f.symbol_tops |= top << i * f.symbol_bits
            f.symbol_rests |= top - 1 << i * f.symbol_bits
        for i in range(1, self.order):
            self.spread[i] = self.spread[i // f.p] << f.digit_bits | i % f.p

    def add(self, uint32_t a, uint32_t b):
        """The sum a + b.

        Parameters
        ----------
        a, b : int
            Elements of the field.

        Returns
        -------
        int

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> Polynomial("z", 4).field.add(2, 3)
        1
        """
        return add(self, a % self.order, b % self.order)

    def mul(self, uint32_t a, uint32_t b):
        """The product a·b.

        Parameters
        ----------
        a, b : int
            Elements of the field.

        Returns
        -------
        int

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> Polynomial("z", 4).field.mul(2, 2)
        3
        """
        return mul(self, a % self.order, b % self.order)

    def neg(self, uint32_t a):
        """The negative −a.

        Parameters
        ----------
        a : int
            An element of the field.

        Returns
        -------
        int

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> Polynomial("z", 5).field.neg(2)
        3
        """
        return neg(self, a % self.order)

    def inv(self, uint32_t a):
        """The inverse 1/a.

        Parameters
        ----------
        a : int
            A non-zero element of the field.

        Returns
        -------
        int

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> Polynomial("z", 5).field.inv(2)
        3
        """
        if a % self.order == 0:
            raise ZeroDivisionError("0 has no inverse")
        return inv(self, a % self.order)

    def powers(self):
        """1, α, α², ...: every non-zero element once. α is a primitive element.

        Returns
        -------
        list of int

        Examples
        --------
        >>> from cnecc import Polynomial
        >>> Polynomial("z", 5).field.powers()
        [1, 2, 4, 3]
        """
        return [self.exp[i] for i in range(self.order - 1)]


cdef void axpy(Field f, void *y, const void *x, size_t count, uint32_t c) noexcept nogil:
    """y += c·x, on symbols of the field's width. The two may not overlap."""
    if c == 0:
        return
    if f.times:
        loops().axpy(<uint8_t *> y, <const uint8_t *> x, count, f.times + 32 * c, f.characteristic)
    elif f.width == 1:
        add_multiple[uint8_t](f, <uint8_t *> y, <const uint8_t *> x, count, c)
    else:
        add_multiple[uint16_t](f, <uint16_t *> y, <const uint16_t *> x, count, c)
