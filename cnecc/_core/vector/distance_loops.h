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
