/* The network decoder's two passes over GF(2), with a frame in each lane of doubles: `cn_joint` in
   simd.h. */

/* Runs steps first to last. received[lane][step] is a segment's number, and costs[step][row] is the
   same in every lane. decisions[step] gets a vector of ones, and then one for every 16 pairs or
   fewer of each row. A pair shifts two bits in, each 1 where adding the row was cheaper. */
static void relax(const cn_joint *joint, const double *costs, const int32_t *const *received,
                  size_t first, size_t last, void *decisions) {
    const cn_joint copy = *joint, *j = &copy; /* no store can alias a copy */
    vec *slots = (vec *)j->slots, *words = (vec *)decisions + first * j->words;
#define SLOT(offset) (*(const vec *)((const char *)slots + (offset)))
    for (size_t step = first; step < last; step++) {
        const uint32_t *read = j->reads;
        vec *written = slots + j->inputs;
        *words++ = splat(1, 4);
        for (size_t row = 0; row < j->rows; row++) {
            const vec cost = real_splat(costs[step * j->rows + row]);
            for (size_t i = j->counts[2 * row]; i--;) *written++ = real_plus(SLOT(*read++), cost);
            for (size_t left = j->counts[2 * row + 1], some; left; left -= some) {
                vec word = splat(0, 4);
                some = left < 16 ? left : 16;
                for (size_t i = 0; i < some; i++, read += 2, written += 2) {
                    const vec a = SLOT(read[0]), b = SLOT(read[1]);
                    const vec to_a = real_plus(b, cost), to_b = real_plus(a, cost);
                    const vec high = real_below(to_a, a), low = real_below(to_b, b); /* -1 or 0 */
                    written[0] = real_least(to_a, a), written[1] = real_least(to_b, b);
                    word = minus(shift_left(word, 2), plus(plus(high, high, 4), low, 4), 4);
                }
                *words++ = word;
            }
        }
        const uint32_t *places[BYTES / 8];
        for (size_t lane = 0; lane < BYTES / 8; lane++)
            places[lane] = j->next + (size_t)received[lane][step] * j->inputs;
        for (size_t i = 1; i < j->inputs; i++) written[i] = real_gather(slots, places, i);
        for (size_t i = 1; i < j->inputs; i++) slots[i] = written[i];
    }
#undef SLOT
}

/* Follows every lane's survivor back from step `last` to step `first`, and so changes `state`. It
   writes coefficients[lane][step][row] for the first `kept` rows. The lanes go together, so that
   their loads overlap. */
static void retrace(const cn_joint *joint, const void *decisions, const int32_t *const *received,
                    size_t first, size_t last, size_t *state, uint16_t *const *coefficients,
                    size_t kept) {
    enum { LANES = BYTES / 8 };
    const cn_joint copy = *joint, *j = &copy;
    size_t s[LANES];
    UNROLLED for (size_t lane = 0; lane < LANES; lane++) s[lane] = state[lane];
    for (size_t step = last; step-- > first;) {
        const uint32_t *words = (const uint32_t *)((const vec *)decisions + step * j->words);
        UNROLLED for (size_t lane = 0; lane < LANES; lane++)
            s[lane] = (size_t)j->origin[(size_t)received[lane][step] * j->states + s[lane]];
        for (size_t row = j->rows; row--;) {
            const uint32_t *ways = j->ways + 4 * row * j->states;
            UNROLLED for (size_t lane = 0; lane < LANES; lane++) {
                const uint32_t *way = ways + 4 * s[lane];
                const size_t added = words[way[0] + 2 * lane] >> way[1] & 1;
                if (row < kept) coefficients[lane][step * kept + row] = (uint16_t)added;
                s[lane] ^= way[2] & (0 - added);
            }
        }
    }
    UNROLLED for (size_t lane = 0; lane < LANES; lane++) state[lane] = s[lane];
}
