/* Weights of many paths, or of many codewords, at once. */

INLINE unsigned least_byte(vec a) {
    uint8_t lanes[BYTES], lightest = 255;
    store(lanes, a);
    for (int i = 0; i < BYTES; i++) lightest = lanes[i] < lightest ? lanes[i] : lightest;
    return lightest;
}

/* One segment of a binary rate-1/n encoder, over all its states; returns the least new weight.

   States i and i + half lead to 2i and 2i + 1; only the first `count` values of i are visited.
   Outputs are linear in the state: high[i / 32] is the output due to the upper bits of i, and
   weights[o][i % 32] the weight of o plus the output due to the lower ones. */
static unsigned sweep(uint8_t *restrict next, const uint8_t *restrict now, size_t half,
                      size_t count, const uint8_t *high, const uint8_t *weights, unsigned newest,
                      unsigned oldest) {
    vec best = splat(255, 1);
    for (size_t i = 0; i < count; i += BYTES) {
        const vec a = load(now + i), b = load(now + half + i);
        const uint8_t *lower = weights + i % 32;
        const size_t o = high[i / 32];
        vec even = least(saturating_plus(a, load(lower + 32 * o), 1),
                         saturating_plus(b, load(lower + 32 * (o ^ oldest)), 1), 1);
        vec odd = least(saturating_plus(a, load(lower + 32 * (o ^ newest)), 1),
                        saturating_plus(b, load(lower + 32 * (o ^ newest ^ oldest)), 1), 1);
        store_zipped(next + 2 * i, even, odd);
        best = least(best, least(even, odd, 1), 1);
    }
    return least_byte(best);
}

INLINE unsigned weight(const cn_packing *f, uint64_t x, int binary) {
    if (!binary) x = (((x & f->symbol_rests) + f->symbol_rests) | x) & f->symbol_tops;
    return popcount(x);
}

/* Adds terms << shift to the packed words, then, unless `out` is NULL, weighs what `keep` keeps. */
static void weigh(uint8_t *restrict out, uint64_t *restrict words, const uint64_t *restrict terms,
                  unsigned shift, size_t count, uint64_t keep, const cn_packing *packing) {
    const cn_packing f = *packing;
    const uint64_t whole = f.symbol_tops | f.symbol_rests;
    for (size_t i = 0; i < count; i++) words[i] = cn_add(&f, words[i], terms[i] << shift & whole);
    if (out && f.symbol_bits == 1)
        for (size_t i = 0; i < count; i++) out[i] = (uint8_t)weight(&f, words[i] & keep, 1);
    else if (out)
        for (size_t i = 0; i < count; i++) out[i] = (uint8_t)weight(&f, words[i] & keep, 0);
}

static void deduct(uint8_t *need, const uint8_t *weights, size_t probes) {
    for (size_t u = 0; u < probes; u += BYTES)
        store(need + u, excess(load(need + u), load(weights + u)));
}

/* Lists the columns c < count with weights[c][u] >= need[u] for every probe u.

   `front` repeats the first 32 probes with columns in the lanes, as [c / 32][u][c % 32], since
   those few dispose of most columns. */
static size_t sieve(uint32_t *passed, const uint8_t *need, const uint8_t *front,
                    const uint8_t *weights, size_t probes, size_t count) {
    vec needs[32];
    size_t found = 0;
    for (int u = 0; u < 32; u++) needs[u] = splat(need[u], 1);
    for (size_t first = 0; first < count; first += BYTES) {
        const uint8_t *block = front + first / 32 * 1024 + first % 32;
        vec lack = splat(0, 1), alive = lack;
        for (int u = 0; u < 32; u += 8) {
            for (int i = u; i < u + 8; i++)
                lack = either(lack, excess(needs[i], load(block + 32 * i)));
            alive = equal(lack, splat(0, 1), 1);
            if (is_zero(alive)) break;
        }
        if (is_zero(alive)) continue;
        const mask lanes = to_mask(alive);
        for (size_t i = 0; i < BYTES; i++) {
            passed[found] = (uint32_t)(first + i);
            found += bit_at(&lanes, i) & (first + i < count);
        }
    }
    for (size_t u = 32; u < probes; u += 32) {
        size_t kept = 0;
        for (size_t i = 0; i < found; i++) {
            const uint8_t *column = weights + passed[i] * probes + u;
            vec lack = splat(0, 1);
            for (int j = 0; j < 32; j += BYTES)
                lack = either(lack, excess(load(need + u + j), load(column + j)));
            passed[kept] = passed[i];
            kept += (size_t)is_zero(lack);
        }
        found = kept;
    }
    return found;
}

/* The least over the probes of the n columns' weights added up, or 255. */
static unsigned least_sum(const uint8_t *const *columns, size_t n, size_t probes) {
    vec best = splat(255, 1);
    for (size_t u = 0; u < probes; u += BYTES) {
        vec sum = load(columns[0] + u);
        for (size_t j = 1; j < n; j++) sum = saturating_plus(sum, load(columns[j] + u), 1);
        best = least(best, sum, 1);
    }
    return least_byte(best);
}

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

INLINE unsigned scout_by(const cn_beam *beam, size_t width, size_t horizon, unsigned floor,
                         unsigned lightest, size_t radix, int binary, size_t words) {
    const cn_packing f = beam->packing;
    const unsigned shift = beam->segment_bits;
    const uint64_t segment = ((uint64_t)1 << shift) - 1, *inputs = beam->inputs;
    const size_t room = (width + 1) * words, ranks = beam->ranks;
    uint64_t *now = beam->paths, *next = now + ranks * room;
    size_t counts[2][CN_RANKS] = {{1}}; /* of paths, by how much more they weigh than `base` */
    unsigned base = 0, lowest = 0;
    now[0] = now[words - 1] = 0;
    for (size_t step = 0; step < horizon; step++) {
        const size_t *had = counts[step & 1];
        size_t *has = counts[~step & 1], left = width;
        memset(has, 0, ranks * sizeof *has);
        for (unsigned rank = 0; rank < CN_KEPT_RANKS && base + lowest + rank < lightest; rank++) {
            const size_t held = lowest + rank < ranks ? had[lowest + rank] : 0;
            const uint64_t *path = now + (lowest + rank) * room;
            const size_t taken = held < left ? held : left;
            const uint64_t *end = path + taken * words;
            const unsigned so_far = base + lowest + rank;
            left -= taken;
            for (; path < end; path += words)
                for (size_t r = !step; r < radix; r++) {
                    const uint64_t *input = inputs + r * words;
                    const uint64_t word = binary ? *path ^ *input : cn_add(&f, *path, *input);
                    const uint64_t rest = words > 1 ? cn_add(&f, path[1], input[1]) : 0;
                    const unsigned whole =
                        so_far + weight(&f, word, binary) + weight(&f, rest, binary);
                    const size_t to = rank + weight(&f, word & segment, binary);
                    uint64_t *onward = next + to * room + has[to] * words;
                    lightest = whole < lightest ? whole : lightest;
                    onward[0] = word >> shift | (rest & segment) << beam->last_segment;
                    if (words > 1) onward[1] = rest >> shift;
                    has[to] += has[to] < width;
                }
        }
        base += lowest;
        for (lowest = 0; lowest < ranks && !has[lowest];) lowest++;
        if (lightest < floor || lowest == ranks || base + lowest >= lightest) break;
        beam->longest[base + lowest] = step + 1;
        uint64_t *spent = now;
        now = next, next = spent;
    }
    return lightest;
}

/* Follows the `width` lightest paths out of the zero state, for `horizon` segments at most.

   A path is held as the output that it has yet to send if all its later inputs are 0, so each is
   also a codeword. Returns the least weight of those, if that is below `lightest`, and gives up
   once it is below `floor`. longest[w] becomes the length of a path of weight w. */
static unsigned scout(const cn_beam *beam, size_t width, size_t horizon, unsigned floor,
                      unsigned lightest) {
    const size_t radix = beam->radix;
    if (beam->words > 1) return scout_by(beam, width, horizon, floor, lightest, radix, 0, 2);
    if (radix == 2) return scout_by(beam, width, horizon, floor, lightest, 2, 1, 1);
    if (beam->packing.symbol_bits == 1)
        return scout_by(beam, width, horizon, floor, lightest, radix, 1, 1);
    return scout_by(beam, width, horizon, floor, lightest, radix, 0, 1);
}
