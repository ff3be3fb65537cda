/* Soft values as the small integers that the Viterbi loops take. */

#define AHEAD 4096 /* bytes: unasked, a processor fetches too little of a stream to keep up */

/* Rounds x to multiples of `unit`, a power of two. Returns the greatest power of two in any x,
   which is infinite if one is not finite. */
static double round_row(int16_t *restrict out, const double *restrict x, size_t count,
                        double unit) {
    const double infinities[4] = {INFINITY, INFINITY, INFINITY, INFINITY}; /* the exponent's bits */
    const double bias = ldexp(3 * unit, 51); /* a sum with this has no bit below the unit */
    const vec field = load(infinities);
    vec unset = field;
    for (size_t i = 0; i < count; i += BYTES / 2) {
        prefetch(x + i, AHEAD), prefetch(x + i, AHEAD + 64);
        store(out + i, rounded(x + i, bias));
        for (size_t j = 0; j < BYTES / 2; j += BYTES / 8)
            unset = least(unset, without(field, load(x + i + j)), 4);
    }
    double powers[BYTES / 8], greatest = 0;
    store(powers, differ(unset, field));
    for (int i = 0; i < BYTES / 8; i++) greatest = powers[i] > greatest ? powers[i] : greatest;
    return greatest;
}

/* The least and the greatest of some integers, of type CN_INT8 or CN_INT16, and of 0. */
static void extremes(const void *x, int type, size_t count, int *low, int *high) {
#define EXTREMES(T) { \
        T a = 0, b = 0; \
        for (const T *v = (const T *)x; count--; v++) a = *v < a ? *v : a, b = *v > b ? *v : b; \
        *low = a, *high = b; \
    }
    if (type == CN_INT8) EXTREMES(int8_t) else EXTREMES(int16_t)
#undef EXTREMES
}

INLINE float single(const void *x, int type, size_t i) {
    return type == CN_FLOAT ? ((const float *)x)[i] : ((const int16_t *)x)[i];
}

/* Floats and 16-bit integers are scaled exactly in single precision, so they round as doubles
   would. Returns 0 if they are all zero, or one is not finite. */
INLINE int round_singles(int16_t *restrict out, const void *restrict x, int type, size_t count,
                         int bits) {
    int32_t greatest = 0, word;
    for (size_t i = 0; i < count; i++) {
        const float value = single(x, type, i);
        memcpy(&word, &value, 4);
        greatest = (word & INT32_MAX) > greatest ? word & INT32_MAX : greatest;
    }
    float top;
    int exponent;
    memcpy(&top, &greatest, 4);
    if (!greatest || !isfinite(top)) return 0;
    frexpf(top, &exponent);
    const int shift = bits - exponent; /* in two parts, as one float may not hold 2^shift */
    const float some = ldexpf(1, shift / 2), rest = ldexpf(1, shift - shift / 2);
    for (size_t i = 0; i < count; i++) {
        const float shifted = single(x, type, i) * some * rest + (3 << 22); /* it has no fraction */
        memcpy(&word, &shifted, 4);
        out[i] = (int16_t)(word - 0x4b400000);
    }
    return 1;
}

INLINE int is_nothing(const void *x, int type, size_t i) {
    return type == CN_DOUBLE ? ((const double *)x)[i] == 0 : single(x, type, i) == 0;
}

/* The zeros among 64 levels or fewer, plus 256 times the number that are below 32. */
INLINE unsigned census(const int16_t *levels, size_t count) {
    uint16_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += (levels[i] == 0) + 256 * ((uint16_t)(levels[i] + 31) < 63);
    return total;
}

/* Noise puts values near 0 evenly. Far more rounded to 0 than to the other small levels, in a block
   or in all, means that some part of the row has a finer scale of its own. */
static int loses_little(const int16_t *levels, const void *x, int type, size_t count) {
    size_t all_zeros = 0, all_small = 0;
    for (size_t first = 0; first < count; first += 64) {
        const size_t size = count - first < 64 ? count - first : 64;
        const unsigned found =
            size == 64 ? census(levels + first, 64) : census(levels + first, size);
        const size_t zeros = found & 255, small = (found >> 8) - zeros;
        size_t lost = zeros;
        if (lost > 3 + small / 8) {
            for (size_t i = first; i < first + size; i++) lost -= is_nothing(x, type, i);
            if (lost > 3 + small / 8) return 0;
        }
        all_zeros += zeros, all_small += small;
    }
    const size_t most = 3 + all_small / 8 < count / 32 ? 3 + all_small / 8 : count / 32;
    for (size_t i = 0; i < count && all_zeros > most; i++) all_zeros -= is_nothing(x, type, i);
    return all_zeros <= most;
}

/* Scales by the power of two that brings the greatest magnitude just under 2^bits, and rounds.
   Returns 0 if that will not do: for extreme values, a NaN, or too many rounded to nothing.
   For doubles, *power is a guess at the greatest power of two; a good one saves a second pass. */
static int quantize(int16_t *out, const void *values, int type, size_t count, int bits,
                    double *power) {
    if (type != CN_DOUBLE)
        return (type == CN_FLOAT ? round_singles(out, values, CN_FLOAT, count, bits)
                                 : round_singles(out, values, CN_INT16, count, bits)) &&
               loses_little(out, values, type, count);
    enum { SIDE = BYTES / 2 };
    const double *x = (const double *)values;
    const size_t whole = count / SIDE * SIDE;
    double rest[SIDE] = {0};
    int16_t rounded_rest[SIDE];
    memcpy(rest, x + whole, (count - whole) * sizeof *x);
    for (;;) {
        const double unit = ldexp(*power, 1 - bits);
        const double greatest =
            fmax(round_row(out, x, whole, unit), round_row(rounded_rest, rest, SIDE, unit));
        if (greatest == *power) break;
        if (greatest >= ldexp(1, 959) || greatest < ldexp(1, -959)) return 0;
        *power = greatest;
    }
    memcpy(out + whole, rounded_rest, (count - whole) * sizeof *out);
    return loses_little(out, x, type, count);
}
