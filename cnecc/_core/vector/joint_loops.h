/* The network decoder's two passes over GF(2), with a frame in each lane of doubles: `cn_joint` in
   simd.h. */

/* Runs steps first to last. received[lane][step] is a segment's number, and costs[step][row] is the
   same in every lane. decisions[step] gets a vector of ones, and then one for every 16 pairs or
   fewer of each row. A pair shifts two bits in, each 1 where adding the row was cheaper. */
INLINE void relax_by(const cn_joint *joint, const double *costs, const int32_t *const *received,
                     size_t first, size_t last, void *decisions, size_t width) {
    const cn_joint copy = *joint, *j = &copy; /* no store can alias a copy */
    vec *slots = (vec *)j->slots, *words = (vec *)decisions + first * j->words * width;
#define SLOT(offset) (((const vec *)((const char *)slots + (offset)))[w])
#define EACH_VECTOR UNROLLED for (size_t w = 0; w < width; w++)
    for (size_t step = first; step < last; step++) {
        const uint32_t *read = j->reads;
        vec *written = slots + j->inputs * width;
        EACH_VECTOR *words++ = splat(1, 4);
        for (size_t row = 0; row < j->rows; row++) {
            const vec cost = real_splat(costs[step * j->rows + row]);
            for (size_t i = j->counts[2 * row]; i--;) {
                const uint32_t from = *read++;
                EACH_VECTOR *written++ = real_plus(SLOT(from), cost);
            }
            for (size_t left = j->counts[2 * row + 1], some; left; left -= some) {
                vec word[2] = {splat(0, 4), splat(0, 4)};
                some = left < 16 ? left : 16;
                for (size_t i = 0; i < some; i++, read += 2, written += 2 * width) {
                    const uint32_t one = read[0], other = read[1];
                    EACH_VECTOR {
                        const vec a = SLOT(one), b = SLOT(other);
                        const vec to_a = real_plus(b, cost), to_b = real_plus(a, cost);
                        const vec high = real_below(to_a, a), low = real_below(to_b, b); /* -1, 0 */
                        written[w] = real_least(to_a, a), written[width + w] = real_least(to_b, b);
                        word[w] =
                            minus(shift_left(word[w], 2), plus(plus(high, high, 4), low, 4), 4);
                    }
                }
                EACH_VECTOR *words++ = word[w];
            }
        }
        EACH_VECTOR {
            const uint32_t *places[BYTES / 8];
            for (size_t lane = 0; lane < BYTES / 8; lane++)
                places[lane] = j->next + (size_t)received[w * BYTES / 8 + lane][step] * j->inputs;
            for (size_t i = 1; i < j->inputs; i++)
                written[i * width + w] = real_gather(slots + w, places, i);
        }
        for (size_t i = width; i < j->inputs * width; i++) slots[i] = written[i];
    }
#undef EACH_VECTOR
#undef SLOT
}

static void relax(const cn_joint *joint, const double *costs, const int32_t *const *received,
                  size_t first, size_t last, void *decisions) {
    if (joint->width == 1) relax_by(joint, costs, received, first, last, decisions, 1);
    else relax_by(joint, costs, received, first, last, decisions, 2);
}

/* Follows every lane's survivor back from step `last` to step `first`, and so changes `state`. It
   writes coefficients[lane][step][row] for the first `kept` rows. The lanes go together, so that
   their loads overlap. */
INLINE void retrace_by(const cn_joint *joint, const void *decisions, const int32_t *const *received,
                       size_t first, size_t last, size_t *state, uint16_t *const *coefficients,
                       size_t kept, size_t width) {
    const size_t lanes = width * BYTES / 8;
    const cn_joint copy = *joint, *j = &copy;
    size_t s[2 * BYTES / 8];
    UNROLLED for (size_t lane = 0; lane < lanes; lane++) s[lane] = state[lane];
    for (size_t step = last; step-- > first;) {
        const uint32_t *words =
            (const uint32_t *)((const vec *)decisions + step * j->words * width);
        UNROLLED for (size_t lane = 0; lane < lanes; lane++)
            s[lane] = (size_t)j->origin[(size_t)received[lane][step] * j->states + s[lane]];
        for (size_t row = j->rows; row--;) {
            const uint32_t *ways = j->ways + 4 * row * j->states;
            UNROLLED for (size_t lane = 0; lane < lanes; lane++) {
                const uint32_t *way = ways + 4 * s[lane];
                const size_t added = words[way[0] + 2 * lane] >> way[1] & 1;
                if (row < kept) coefficients[lane][step * kept + row] = (uint16_t)added;
                s[lane] ^= way[2] & (0 - added);
            }
        }
    }
    UNROLLED for (size_t lane = 0; lane < lanes; lane++) state[lane] = s[lane];
}

static void retrace(const cn_joint *j, const void *decisions, const int32_t *const *received,
                    size_t first, size_t last, size_t *state, uint16_t *const *coefficients,
                    size_t kept) {
    if (j->width == 1) retrace_by(j, decisions, received, first, last, state, coefficients, kept, 1);
    else retrace_by(j, decisions, received, first, last, state, coefficients, kept, 2);
}
