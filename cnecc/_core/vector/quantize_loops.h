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

/* The zeros among 64 levels or fewer, plus 256 times the number that are below 32. */
INLINE unsigned census(const int16_t *levels, size_t count) {
    uint16_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += (levels[i] == 0) + 256 * ((uint16_t)(levels[i] + 31) < 63);
    return total;
}

/* Noise puts values near 0 evenly. Far more rounded to 0 than to the other small levels, in a block
   or in all, means that some part of the row has a finer scale of its own. */
static int loses_little(const int16_t *levels, const double *x, size_t count) {
    size_t all_zeros = 0, all_small = 0;
    for (size_t first = 0; first < count; first += 64) {
        const size_t size = count - first < 64 ? count - first : 64;
        const unsigned found =
            size == 64 ? census(levels + first, 64) : census(levels + first, size);
        const size_t zeros = found & 255, small = (found >> 8) - zeros;
        size_t lost = zeros;
        if (lost > 3 + small / 8) {
            for (size_t i = first; i < first + size; i++) lost -= x[i] == 0;
            if (lost > 3 + small / 8) return 0;
        }
        all_zeros += zeros, all_small += small;
    }
    const size_t most = 3 + all_small / 8 < count / 32 ? 3 + all_small / 8 : count / 32;
    for (size_t i = 0; i < count && all_zeros > most; i++) all_zeros -= x[i] == 0;
    return all_zeros <= most;
}

/* Scales by the power of two that brings the greatest magnitude just under 2^bits, and rounds.
   Returns 0 if that will not do: for extreme values, a NaN, or too many rounded to nothing.
   *power is a guess at the greatest power of two; a good one saves a second pass. */
static int quantize(int16_t *out, const double *x, size_t count, int bits, double *power) {
    enum { SIDE = BYTES / 2 };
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
    return loses_little(out, x, count);
}
