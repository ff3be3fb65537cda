/* Polynomial arithmetic: GF(2) in words, GF(2^m) and GF(p) for p < 128 in byte lanes.

   Multiplying a byte by a constant c is linear in the byte's two nibbles, so `times` holds the
   sixteen products c * x and then the sixteen products c * 16x. */

/* out += a * b */
static void carryless_product(uint64_t *out, const uint64_t *a, size_t na, const uint64_t *b,
                              size_t nb) {
    for (size_t i = 0; i < na; i++) {
        uint64_t carry = 0, high;
        for (size_t j = 0; j < nb; j++) {
            out[i + j] ^= carryless(a[i], b[j], &high) ^ carry;
            carry = high;
        }
        out[i + nb] ^= carry;
    }
}

/* out += a * z^shift, for shift < 64. It reads a[words], which must be 0. */
static void xor_shifted(uint64_t *restrict out, const uint64_t *restrict a, size_t words,
                        unsigned shift) {
    out[0] ^= a[0] << shift;
    for (size_t i = 1; i <= words; i++) out[i] ^= a[i] << shift | a[i - 1] >> 1 >> (63 - shift);
}

INLINE vec field_plus(vec a, vec b, unsigned p) {
    if (p == 2) return differ(a, b);
    vec sum = plus(a, b, 1); /* sum - p wraps around, above sum, unless sum >= p */
    return least(sum, minus(sum, splat(p, 1), 1), 1);
}

INLINE vec field_times(const uint8_t *times, vec a, unsigned p) {
    const vec low = both(a, splat(15, 1)), high = both(shift_right(a, 4), splat(15, 1));
    return field_plus(lookup(times, low), lookup(times + 16, high), p);
}

/* y += c * x */
static void axpy(uint8_t *restrict y, const uint8_t *restrict x, size_t count,
                 const uint8_t *restrict times, unsigned p) {
    size_t i = 0;
#define ADD(term, characteristic) \
    for (; i + BYTES <= count; i += BYTES) \
        store(y + i, field_plus(load(y + i), term, characteristic))
    if (p == 2 && times[1] == 1) ADD(load(x + i), 2);
    else if (p == 2) ADD(field_times(times, load(x + i), 2), 2);
    else if (times[1] == 1) ADD(load(x + i), p);
    else if (p < 16) ADD(lookup(times, load(x + i)), p);
    else ADD(field_times(times, load(x + i), p), p);
#undef ADD
    for (; i < count; i++) {
        unsigned low = times[x[i] & 15], high = times[16 + (x[i] >> 4)];
        y[i] = (uint8_t)(p == 2 ? y[i] ^ low ^ high : (y[i] + low + high) % p);
    }
}

/* Coefficients first to last of a * b, in blocks of two vectors, whose sums stay in registers.
   b has a block of zeros on each side. For an odd p < 16 a product is one look-up, and the sums
   stay unreduced for as long as a byte holds them. */
INLINE void product_by(uint8_t *out, size_t first, size_t last, const uint8_t *a, size_t na,
                       const uint8_t *b, size_t nb, const uint8_t *tables, unsigned p, int lazy) {
    const size_t run = lazy ? 255 / (p - 1) - 1 : na;
    for (size_t at = first; at < last; at += 2 * BYTES) {
        size_t i = at >= nb ? at - nb + 1 : 0, end = at + 2 * BYTES < na ? at + 2 * BYTES : na;
        vec low = splat(0, 1), high = low;
        while (i < end) {
            for (size_t stop = i + run < end ? i + run : end; i < stop; i++) {
                const uint8_t *times = tables + 32 * a[i];
                const vec x = load(b + at - i), y = load(b + at - i + BYTES);
                if (lazy) {
                    low = plus(low, lookup(times, x), 1);
                    high = plus(high, lookup(times, y), 1);
                } else {
                    low = field_plus(low, field_times(times, x, p), p);
                    high = field_plus(high, field_times(times, y, p), p);
                }
            }
            if (lazy) {
                low = field_times(tables + 32, low, p);
                high = field_times(tables + 32, high, p);
            }
        }
        store(out + at, low), store(out + at + BYTES, high);
    }
}

static void small_product(uint8_t *out, size_t first, size_t last, const uint8_t *a, size_t na,
                          const uint8_t *b, size_t nb, const uint8_t *tables, unsigned p) {
    if (p == 2) product_by(out, first, last, a, na, b, nb, tables, 2, 0);
    else if (p < 16) product_by(out, first, last, a, na, b, nb, tables, p, 1);
    else product_by(out, first, last, a, na, b, nb, tables, p, 0);
}

INLINE void interleave_by(uint8_t *restrict out, const uint8_t *restrict planes, size_t pitch,
                          size_t n, size_t count) {
    for (size_t t = 0; t < count; t++)
        for (size_t j = 0; j < n; j++) out[t * n + j] = planes[j * pitch + t];
}

/* n streams, `pitch` bytes apart, become segments. Compilers vectorise it where they know n. */
static void interleave(uint8_t *out, const uint8_t *planes, size_t pitch, size_t n, size_t count) {
    switch (n) {
    case 1: memcpy(out, planes, count); break;
    case 2: interleave_by(out, planes, pitch, 2, count); break;
    case 3: interleave_by(out, planes, pitch, 3, count); break;
    case 4: interleave_by(out, planes, pitch, 4, count); break;
    default: interleave_by(out, planes, pitch, n, count);
    }
}
