/* The two recursions of the BCJR algorithm, on probabilities: `cn_sums` in simd.h. */

/* The chance of a branch, times that of the state at its other end. */
INLINE vec along(const uint32_t *branch, const vec *chances, const vec *row) {
    const size_t unit = BYTES / CN_SUMS_SCALE;
    return real_times(*(const vec *)((const char *)chances + unit * branch[0]),
                      *(const vec *)((const char *)row + unit * branch[1]));
}

/* Each label's likelihood, from those of its symbols. Dividing by the sum of the row that the step
   starts from keeps every row near 1, at the cost of one division. */
INLINE const vec *label_chances(const cn_sums *sums, const double *likelihoods, vec sum) {
    const vec *symbols = (const vec *)likelihoods, scale = real_over(real_splat(1), sum);
    const size_t n = sums->n, labels = sums->labels;
    const uint32_t *term = sums->terms;
    vec *chances = (vec *)sums->chances;
    for (size_t label = 0; label < labels; label++) {
        vec chance = scale;
        for (size_t j = 0; j < n; j++) chance = real_times(chance, symbols[*term++]);
        chances[label] = chance;
    }
    return chances;
}

INLINE void forwards(size_t states, size_t radix, const uint32_t *branch, const vec *chances,
                     const vec *before, vec *after) {
    vec sum = real_splat(0), other = sum; /* two in turn, so that no addition waits for the last */
    for (size_t state = 0; state < states; state++, branch += 2 * radix) {
        vec alpha = along(branch, chances, before);
        for (size_t r = 1; r < radix; r++)
            alpha = real_plus(alpha, along(branch + 2 * r, chances, before));
        const vec more = real_plus(other, alpha);
        after[state] = alpha, other = sum, sum = more;
    }
    after[states] = real_plus(sum, other);
}

INLINE const vec *butterfly_chances(const cn_sums *sums, const vec *chances) {
    const size_t newest = sums->newest, oldest = sums->oldest, labels = sums->labels;
    vec *four = (vec *)sums->fours;
    for (size_t label = 0; label < labels; label++, four += 4) {
        four[0] = chances[label], four[1] = chances[label ^ oldest];
        four[2] = chances[label ^ newest], four[3] = chances[label ^ newest ^ oldest];
    }
    return (const vec *)sums->fours;
}

INLINE void butterflies_forwards(const cn_sums *sums, const vec *fours, const vec *before,
                                 vec *after) {
    const size_t half = sums->states / 2;
    const uint32_t *labels = sums->butterflies;
    vec sum = real_splat(0);
    UNROLLED for (size_t i = 0; i < half; i++) {
        const vec *four = fours + 4 * labels[i], low = before[i], high = before[half + i];
        const vec zero = real_plus(real_times(four[0], low), real_times(four[1], high));
        const vec one = real_plus(real_times(four[2], low), real_times(four[3], high));
        after[2 * i] = zero, after[2 * i + 1] = one, sum = real_plus(sum, real_plus(zero, one));
    }
    after[2 * half] = sum;
}

/* From the row of alphas before a step to that after it, by the branches into each state. */
static void sum_forwards(const cn_sums *sums, const uint32_t *entering, const double *likelihoods,
                         const double *before, double *after) {
    const vec *from = (const vec *)before;
    const vec *chances = label_chances(sums, likelihoods, from[sums->states]);
    if (sums->butterflies)
        butterflies_forwards(sums, butterfly_chances(sums, chances), from, (vec *)after);
    else if (sums->radix == 2) forwards(sums->states, 2, entering, chances, from, (vec *)after);
    else forwards(sums->states, sums->radix, entering, chances, from, (vec *)after);
}

INLINE void backwards(size_t states, size_t radix, const uint32_t *branch, const vec *chances,
                      const vec *alphas, const vec *after, vec *before, vec *masses) {
    vec sum = real_splat(0);
    for (size_t u = 0; u < radix; u++) masses[u] = sum;
    for (size_t state = 0; state < states; state++, branch += 2 * radix) {
        const vec alpha = alphas[state];
        vec beta = real_splat(0);
        prefetch(alphas + state, 0 - 2 * (states + 1) * BYTES); /* the rows are read last first */
        for (size_t u = 0; u < radix; u++) {
            const vec onwards = along(branch + 2 * u, chances, after);
            masses[u] = real_plus(masses[u], real_times(alpha, onwards));
            beta = u ? real_plus(beta, onwards) : onwards;
        }
        before[state] = beta, sum = real_plus(sum, beta);
    }
    before[states] = sum;
}

/* With no feedback a state's lowest bit is the message bit that led to it. So the masses are sums
   over the states after the step, and not over its branches. */
INLINE void butterflies_backwards(const cn_sums *sums, const vec *fours, const vec *alphas_after,
                                  const vec *after, vec *before, vec *masses) {
    const size_t half = sums->states / 2;
    const uint32_t *labels = sums->butterflies;
    vec sum = real_splat(0), zeros = sum, ones = sum;
    UNROLLED for (size_t i = 0; i < half; i++) {
        const vec *four = fours + 4 * labels[i], zero = after[2 * i], one = after[2 * i + 1];
        const vec low = real_plus(real_times(four[0], zero), real_times(four[2], one));
        const vec high = real_plus(real_times(four[1], zero), real_times(four[3], one));
        prefetch(alphas_after + 2 * i, 0 - 2 * (2 * half + 1) * BYTES);
        zeros = real_plus(zeros, real_times(alphas_after[2 * i], zero));
        ones = real_plus(ones, real_times(alphas_after[2 * i + 1], one));
        before[i] = low, before[half + i] = high, sum = real_plus(sum, real_plus(low, high));
    }
    before[2 * half] = sum, masses[0] = zeros, masses[1] = ones;
}

/* From the row of betas after a step to that before it, by the branches out of each state, which
   are in the order of their message segments u. masses[u] is in proportion to u's posterior.
   `alphas` has the rows before the step and after it. */
static void sum_backwards(const cn_sums *sums, const uint32_t *leaving, const double *likelihoods,
                          const double *alphas, const double *after, double *before,
                          double *masses) {
    const vec *from = (const vec *)after, *known = (const vec *)alphas;
    const vec *chances = label_chances(sums, likelihoods, from[sums->states]);
    if (sums->butterflies) {
        butterflies_backwards(sums, butterfly_chances(sums, chances), known + sums->states + 1,
                              from, (vec *)before, (vec *)masses);
    } else if (sums->radix == 2) {
        vec both_masses[2]; /* no store can alias these, so they stay in registers */
        backwards(sums->states, 2, leaving, chances, known, from, (vec *)before, both_masses);
        memcpy(masses, both_masses, sizeof both_masses);
    } else {
        backwards(sums->states, sums->radix, leaving, chances, known, from, (vec *)before,
                  (vec *)masses);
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
