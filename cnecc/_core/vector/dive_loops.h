/* The depth-first search for a light path that dive.pyx describes. */

/* A path up to a segment in which it cannot send zeros. */
typedef struct {
    uint64_t syndromes[CN_DIVE_COLUMNS - 1]; /* of v_j g_0 - v_0 g_j, from `time` on */
    int time, weight;
} fork_point;

INLINE uint64_t plus_multiple(const cn_dive *d, uint64_t s, size_t column, uint64_t c, int binary) {
    return binary ? s ^ (d->multiples[column][1] & -c)
                  : cn_add(&d->packing, s, d->multiples[column][c]);
}

/* Sends `first` in column 0, and in the others what must go with it; then zeros, while it can. */
INLINE fork_point sent(const cn_dive *d, fork_point at, uint64_t first, int length, size_t checks,
                   int binary) {
    const int bits = binary ? 1 : (int)d->packing.symbol_bits;
    const uint64_t symbol = ((uint64_t)1 << bits) - 1;
    uint64_t any = 0;
    at.weight += first != 0;
    for (size_t j = 0; j < checks; j++) {
        const uint64_t s = plus_multiple(d, at.syndromes[j], j + 1, first, binary);
        at.weight += (s & symbol) != 0;
        any |= at.syndromes[j] = plus_multiple(d, s, 0, s & symbol, binary);
    }
    const unsigned bit = cn_lowest_bit(any | (uint64_t)1 << 63);
    const int zeros = binary ? (int)bit : d->symbol_at[bit];
    for (size_t j = 0; j < checks; j++) at.syndromes[j] >>= zeros * bits;
    at.time = any ? at.time + zeros : length;
    return at;
}

INLINE int dive_by(cn_dive *d, int length, int d_free, size_t checks, int binary) {
    const uint64_t symbol = binary ? 1 : ((uint64_t)1 << d->packing.symbol_bits) - 1;
    const int n = (int)checks + 1, spare = d_free - 1 - n;
    fork_point waiting[CN_DIVE_WEIGHT * CN_DIVE_COLUMNS], start = {{0}, 0, 0};
    size_t left = d->budget;
    int found = 0;
    start = sent(d, start, 1, length, checks, binary);
    if (start.time >= length || spare <= 0) return start.time >= length && spare >= 0;
    /* A path is followed while it weighs no more than the line from n to d_free - 1, plus slack. */
    for (int slack = 1; slack <= 3 && left && !found; slack++) {
        const int allowed = n + slack;
        fork_point *top = waiting, at = start;
        for (; left && !found; left--) {
            fork_point next = at;
            int goes_on = 0;
            UNROLLED
            for (size_t j = 0; j <= checks; j++) {
                const uint64_t first = !j || (binary && n == 2) ? j : at.syndromes[j - 1] & symbol;
                if (j && !first) continue;
                *top = next;
                top += goes_on;
                next = sent(d, at, first, length, checks, binary);
                found |= (next.time >= length) & (next.weight < d_free);
                goes_on = (next.weight + 1 < d_free) &
                          (next.time * spare >= (next.weight - allowed) * length);
            }
            if (goes_on) at = next;
            else if (top > waiting) at = *--top;
            else break;
        }
    }
    d->steps += d->budget - left;
    return found;
}

/* Whether it finds a path of `length` segments that weighs less than d_free. */
static int dive(cn_dive *d, size_t length, size_t d_free) {
    const int t = (int)length, w = (int)d_free, binary = d->packing.symbol_bits == 1;
    if (d->n == 2) return binary ? dive_by(d, t, w, 1, 1) : dive_by(d, t, w, 1, 0);
    if (d->n == 3) return binary ? dive_by(d, t, w, 2, 1) : dive_by(d, t, w, 2, 0);
    return dive_by(d, t, w, 3, 0);
}
