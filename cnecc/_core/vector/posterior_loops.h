/* The two recursions of the BCJR algorithm: `cn_sums` in simd.h.

   They are written for probabilities, in lanes of doubles. With `max_log` the same loops run on
   costs, in lanes of floats: a product becomes a sum, and a sum becomes the least of its terms. */

INLINE vec never(int max_log) { return splat(max_log ? 0x7f800000 : 0, 4); } /* infinity, or 0 */
INLINE vec product_of(vec a, vec b, int max_log) {
    return max_log ? single_plus(a, b) : real_times(a, b);
}
INLINE vec sum_of(vec a, vec b, int max_log) {
    return max_log ? single_least(a, b) : real_plus(a, b);
}
INLINE vec inverse_of(vec a, int max_log) {
    return max_log ? single_minus(splat(0, 4), a) : real_over(real_splat(1), a);
}

/* a * x + b * y */
INLINE vec two_ways(vec a, vec x, vec b, vec y, int max_log) {
    return sum_of(product_of(a, x, max_log), product_of(b, y, max_log), max_log);
}

/* The offset in bytes of the vector that a list of branches names. */
INLINE size_t offset_of(uint32_t listed) { return (size_t)listed * (BYTES / CN_SUMS_SCALE); }

/* The chance of a branch, times that of the state at its other end. */
INLINE vec along(const uint32_t *branch, const vec *chances, const vec *row, int max_log) {
    return product_of(*(const vec *)((const char *)chances + offset_of(branch[0])),
                      *(const vec *)((const char *)row + offset_of(branch[1])), max_log);
}

INLINE void products(size_t labels, size_t n, const uint32_t *term, const vec *symbols, vec scale,
                     vec *chances, int max_log) {
    for (size_t label = 0; label < labels; label++) {
        vec chance = scale;
        for (size_t j = 0; j < n; j++) chance = product_of(chance, symbols[*term++], max_log);
        chances[label] = chance;
    }
}

/* Each label's likelihood, from those of its symbols. Dividing by the sum of the row that the step
   starts from keeps every row near 1, at the cost of one division. */
INLINE const vec *label_chances(const cn_sums *sums, const vec *symbols, vec sum, int max_log) {
    const vec scale = inverse_of(sum, max_log);
    vec *chances = (vec *)sums->chances;
    if (sums->n == 2 && sums->labels == 4) /* rate 1/2, whose loops then unroll */
        products(4, 2, sums->terms, symbols, scale, chances, max_log);
    else products(sums->labels, sums->n, sums->terms, symbols, scale, chances, max_log);
    return chances;
}

INLINE void forwards(size_t states, size_t radix, const uint32_t *branch, const vec *chances,
                     const vec *before, vec *after, int max_log) {
    vec sum = never(max_log), other = sum; /* two in turn, so that no addition waits for the last */
    for (size_t state = 0; state < states; state++, branch += 2 * radix) {
        vec alpha = along(branch, chances, before, max_log);
        for (size_t r = 1; r < radix; r++)
            alpha = sum_of(alpha, along(branch + 2 * r, chances, before, max_log), max_log);
        const vec more = sum_of(other, alpha, max_log);
        after[state] = alpha, other = sum, sum = more;
    }
    after[states] = sum_of(sum, other, max_log);
}

/* In most good codes every output taps both ends of the register. A butterfly then has only two
   different branches, which saves a third of the loads. */
INLINE int is_symmetric(const cn_sums *sums) { return sums->newest == sums->oldest; }

INLINE const vec *butterfly_chances(const cn_sums *sums, const vec *chances) {
    const size_t newest = sums->newest, oldest = sums->oldest, labels = sums->labels;
    const int symmetric = is_symmetric(sums);
    vec *four = (vec *)sums->fours;
    for (size_t label = 0; label < labels; label++, four += 4) {
        four[0] = chances[label], four[1] = chances[label ^ oldest];
        if (symmetric) continue;
        four[2] = chances[label ^ newest], four[3] = chances[label ^ newest ^ oldest];
    }
    return (const vec *)sums->fours;
}

INLINE void butterflies_forwards(const cn_sums *sums, const vec *fours, const vec *before,
                                 vec *after, int symmetric, int max_log) {
    const size_t half = sums->states / 2;
    const uint32_t *labels = sums->butterflies;
    vec sum = never(max_log);
    UNROLLED for (size_t i = 0; i < half; i++) {
        const vec *four = fours + 4 * (size_t)labels[i], low = before[i], high = before[half + i];
        const vec zero = two_ways(four[0], low, four[1], high, max_log);
        const vec one = two_ways(four[2 - symmetric], low, four[symmetric ? 0 : 3], high, max_log);
        after[2 * i] = zero, after[2 * i + 1] = one;
        sum = sum_of(sum, sum_of(zero, one, max_log), max_log);
    }
    after[2 * half] = sum;
}

INLINE void step_forwards(const cn_sums *sums, const uint32_t *entering, const vec *symbols,
                          const vec *before, vec *after, int max_log) {
    const vec *chances = label_chances(sums, symbols, before[sums->states], max_log);
    if (sums->butterflies) {
        const vec *fours = butterfly_chances(sums, chances);
        if (is_symmetric(sums)) butterflies_forwards(sums, fours, before, after, 1, max_log);
        else butterflies_forwards(sums, fours, before, after, 0, max_log);
    } else if (sums->radix == 2) {
        forwards(sums->states, 2, entering, chances, before, after, max_log);
    } else {
        forwards(sums->states, sums->radix, entering, chances, before, after, max_log);
    }
}

/* From the row of alphas before a step to that after it, by the branches into each state. */
static void sum_forwards(const cn_sums *sums, const uint32_t *entering, const double *likelihoods,
                         const double *before, double *after) {
    const vec *symbols = (const vec *)likelihoods, *from = (const vec *)before;
    if (sums->max_log) step_forwards(sums, entering, symbols, from, (vec *)after, 1);
    else step_forwards(sums, entering, symbols, from, (vec *)after, 0);
}

INLINE void backwards(size_t states, size_t radix, const uint32_t *branch, const vec *chances,
                      const vec *alphas, const vec *after, vec *before, vec *masses, int max_log) {
    vec sum = never(max_log);
    for (size_t u = 0; u < radix; u++) masses[u] = sum;
    for (size_t state = 0; state < states; state++, branch += 2 * radix) {
        const vec alpha = alphas[state];
        vec beta = never(max_log);
        prefetch(alphas + state, 0 - 2 * (states + 1) * BYTES); /* the rows are read last first */
        for (size_t u = 0; u < radix; u++) {
            const vec onwards = along(branch + 2 * u, chances, after, max_log);
            masses[u] = sum_of(masses[u], product_of(alpha, onwards, max_log), max_log);
            beta = u ? sum_of(beta, onwards, max_log) : onwards;
        }
        before[state] = beta, sum = sum_of(sum, beta, max_log);
    }
    before[states] = sum;
}

/* A label's mass leaves out its own chance, so that an extrinsic value needs no division. */
INLINE void labels_backwards(const cn_sums *sums, const uint32_t *branch, const vec *chances,
                             const vec *alphas, const vec *after, vec *before, vec *masses,
                             int max_log) {
    const size_t states = sums->states, radix = sums->radix, labels = sums->labels;
    vec sum = never(max_log);
    for (size_t label = 0; label <= labels; label++) masses[label] = sum;
    for (size_t state = 0; state < states; state++) {
        const vec alpha = alphas[state];
        vec beta = never(max_log);
        prefetch(alphas + state, 0 - 2 * (states + 1) * BYTES);
        for (size_t u = 0; u < radix; u++, branch += 2) {
            const vec next = *(const vec *)((const char *)after + offset_of(branch[1]));
            vec *mass = (vec *)((char *)masses + offset_of(branch[0]));
            beta = sum_of(beta, along(branch, chances, after, max_log), max_log);
            *mass = sum_of(*mass, product_of(alpha, next, max_log), max_log);
        }
        before[state] = beta, sum = sum_of(sum, beta, max_log);
    }
    before[states] = sum;
}

/* With no feedback a state's lowest bit is the message bit that led to it. So the masses are sums
   over the states after the step, and not over its branches. */
INLINE void butterflies_backwards(const cn_sums *sums, const vec *fours, const vec *alphas_after,
                                  const vec *after, vec *before, vec *masses, int symmetric,
                                  int max_log) {
    const size_t half = sums->states / 2;
    const uint32_t *labels = sums->butterflies;
    vec sum = never(max_log), zeros = sum, ones = sum;
    UNROLLED for (size_t i = 0; i < half; i++) {
        const vec *four = fours + 4 * (size_t)labels[i];
        const vec zero = after[2 * i], one = after[2 * i + 1];
        const vec low = two_ways(four[0], zero, four[2 - symmetric], one, max_log);
        const vec high = two_ways(four[1], zero, four[symmetric ? 0 : 3], one, max_log);
        prefetch(alphas_after + 2 * i, 0 - 2 * (2 * half + 1) * BYTES);
        zeros = sum_of(zeros, product_of(alphas_after[2 * i], zero, max_log), max_log);
        ones = sum_of(ones, product_of(alphas_after[2 * i + 1], one, max_log), max_log);
        before[i] = low, before[half + i] = high;
        if (!max_log) sum = real_plus(sum, real_plus(low, high));
    }
    /* Costs cannot underflow, so any offset that keeps the best path's near 0 will do. The least
       mass tells where that was before this step lowered it. */
    if (max_log) sum = single_minus(single_least(zeros, ones), after[2 * half]);
    before[2 * half] = sum, masses[0] = zeros, masses[1] = ones;
}

INLINE void step_backwards(const cn_sums *sums, const uint32_t *leaving, const vec *symbols,
                           const vec *alphas, const vec *after, vec *before, vec *masses,
                           int max_log) {
    const size_t states = sums->states;
    const vec *chances = label_chances(sums, symbols, after[states], max_log);
    if (sums->by_label) {
        labels_backwards(sums, leaving, chances, alphas, after, before, masses, max_log);
    } else if (sums->butterflies) {
        const vec *fours = butterfly_chances(sums, chances), *next = alphas + states + 1;
        if (is_symmetric(sums))
            butterflies_backwards(sums, fours, next, after, before, masses, 1, max_log);
        else butterflies_backwards(sums, fours, next, after, before, masses, 0, max_log);
    } else if (sums->radix == 2) {
        vec both_masses[2]; /* no store can alias these, so they stay in registers */
        backwards(states, 2, leaving, chances, alphas, after, before, both_masses, max_log);
        memcpy(masses, both_masses, sizeof both_masses);
    } else {
        backwards(states, sums->radix, leaving, chances, alphas, after, before, masses, max_log);
    }
}

/* From the row of betas after a step to that before it, by the branches out of each state, which
   are in the order of their message segments u. masses[u] is in proportion to u's posterior, unless
   the masses are `by_label`. `alphas` has the rows before the step and after it. */
static void sum_backwards(const cn_sums *sums, const uint32_t *leaving, const double *likelihoods,
                          const double *alphas, const double *after, double *before,
                          double *masses) {
    const vec *symbols = (const vec *)likelihoods, *known = (const vec *)alphas;
    const vec *from = (const vec *)after;
    if (sums->max_log)
        step_backwards(sums, leaving, symbols, known, from, (vec *)before, (vec *)masses, 1);
    else step_backwards(sums, leaving, symbols, known, from, (vec *)before, (vec *)masses, 0);
}

/* From the masses of the labels to found[j * q + a], that of the value a of output j, for j from
   `first` up to `last`. An extrinsic mass leaves out the likelihood of output j itself. */
static void sum_outputs(const cn_sums *sums, const double *likelihoods, const double *masses,
                        size_t first, size_t last, int extrinsic, double *found) {
    const vec *symbols = (const vec *)likelihoods;
    const size_t n = sums->n, labels = sums->labels;
    const int max_log = sums->max_log;
    const uint32_t *terms = sums->terms;
    vec *to = (vec *)found;
    for (size_t i = first * sums->q; i < last * sums->q; i++) to[i] = never(max_log);
    for (size_t label = 0; label < labels; label++, terms += n)
        for (size_t j = first; j < last; j++) {
            vec mass = ((const vec *)masses)[label];
            for (size_t i = 0; i < n; i++)
                if (i != j || !extrinsic) mass = product_of(mass, symbols[terms[i]], max_log);
            to[terms[j]] = sum_of(to[terms[j]], mass, max_log);
        }
}

/* The costs of 0 and of 1, in lanes of floats, for `count` LLRs of each row from `first` on. */
static void to_bit_costs(double *costs, const double *const *rows, size_t first, size_t count) {
    enum { SINGLE_LANES = BYTES / 4, BATCH = 64 };
    const vec zero = splat(0, 4);
    float tile[SINGLE_LANES][BATCH] = {{0}};
    const char *lanes[SINGLE_LANES];
    vec *to = (vec *)costs;
    for (size_t done = 0; done < count; done += BATCH) {
        const size_t length = count - done < BATCH ? count - done : BATCH;
        for (size_t lane = 0; lane < SINGLE_LANES; lane++) {
            for (size_t i = 0; i < length; i++) tile[lane][i] = (float)rows[lane][first + done + i];
            lanes[lane] = (const char *)tile[lane];
        }
        for (size_t i = 0; i < length; i += 4) {
            vec llrs[4];
            transpose(llrs, lanes, 4 * i, 4);
            for (size_t j = 0; j < 4 && i + j < length; j++) {
                *to++ = single_minus(zero, single_least(llrs[j], zero));
                *to++ = single_minus(zero, single_least(single_minus(zero, llrs[j]), zero));
            }
        }
    }
}

/* Replaces each cost x, from 0 to 700, by exp(-x), in a loop that compilers turn into vector code.
   With -x = k ln 2 + r, Taylor's series in |r| <= 0.35 has an error under 2^-52, and k is added to
   the exponent. Adding 1.5 * 2^52 rounds to k, and leaves it in the lowest bits. */
static void to_likelihoods(double *values, size_t count) {
    const double rounder = 6755399441055744.0, log2_e = 1.4426950408889634;
    const double ln2_high = 0.693145751953125, ln2_low = 1.4286068203094173e-6;
    for (size_t i = 0; i < count; i++) {
        const double rounded = rounder - values[i] * log2_e, k = rounded - rounder;
        const double r = -values[i] - k * ln2_high - k * ln2_low;
        double series = 1;
        uint64_t bits, exponent;
        UNROLLED for (int term = 12; term; term--) series = 1 + series * (r * (1.0 / term));
        memcpy(&bits, &series, 8), memcpy(&exponent, &rounded, 8);
        bits += exponent << 52;
        memcpy(values + i, &bits, 8);
    }
}
