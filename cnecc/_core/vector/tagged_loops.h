/* A faster Viterbi for small binary rate-1/n trellises, once every metric is finite.

   It goes in rounds of three steps, or of two for a trellis of four states. Within a round the
   states fall into closed groups of eight, or four, and each group stays in registers.

   The three lowest bits of a metric are a tag, which a round begins by setting to the state's place
   in its group. Taking the lesser metric then carries the decisions along with no comparison. The
   rivals of the jth step differ in bit j of their tags and in no higher one, so a tie goes to the
   first predecessor, as in the other loops. Each round's metrics are kept, and are all that the way
   back needs.

   States are numbered backwards here, the latest input highest, so that going back a round is
   shifting its tags in. Nothing saturates: finite metrics differ by `memory` steps of cost at most,
   and the caller says how many rounds more fit above the tags. */

#define TILE 48 /* steps: whole rounds, and whole transposes at any n */
#define RUN 48  /* tiles */

/* What each of the 2^n output segments costs, shifted clear of the tags, plus `base`. */
INLINE void price_bits(const vec *received, int kind, vec base, vec *costs, size_t n, int size) {
    costs[0] = base;
    UNROLLED for (size_t j = 0; j < n; j++) {
        const vec y = received[j];
        vec zero, one;
        if (kind == CN_LLRS) {
            one = positive_part(y, size);
            zero = shift_left(minus(one, y, size), 3), one = shift_left(one, 3);
        } else { /* 2, an erasure, costs nothing either way */
            zero = both(shift_left(y, 3), splat(8, size));
            one = both(equal(y, splat(0, size), size), splat(8, size));
        }
        UNROLLED for (size_t o = 0; o < (size_t)1 << j; o++) {
            costs[o + ((size_t)1 << j)] = plus(costs[o], one, size);
            costs[o] = plus(costs[o], zero, size);
        }
    }
}

/* A butterfly's four branches, by the input and then by the predecessor. */
typedef struct { vec cost[2][2]; } butterfly;

/* In most good codes the bit that enters the register flips the same outputs as the one that leaves.
   Such a code is *crossed*: input 1 has the two costs of input 0, the other way round. */
INLINE int is_crossed(const cn_trellis *t) { return t->newest == t->oldest; }

/* For step j of a round and each output, the butterfly whose first branch sends that output. The
   first step takes `floor` off. */
INLINE void price_step(const cn_trellis *t, const vec *received, int kind, vec floor, butterfly *b,
                       size_t n, int j, int crossed, int size) {
    const vec zero = splat(0, size);
    const size_t newest = t->newest, oldest = t->oldest;
    vec costs[16];
    price_bits(received + j * n, kind, j ? zero : minus(zero, floor, size), costs, n, size);
    UNROLLED for (size_t o = 0; o < (size_t)1 << n; o++) {
        b[o].cost[0][0] = b[o ^ oldest].cost[0][1] = costs[o];
        if (!crossed) b[o ^ newest].cost[1][0] = b[o ^ oldest ^ newest].cost[1][1] = costs[o];
    }
}

/* A round's prices where n is not 2. They take long enough for a call not to show. */
#define PRICE_LOOP(size) \
    APART void price_round_##size(const cn_trellis *t, const vec *received, int kind, vec floor, \
                                  butterfly priced[][16]) { \
        if (size == 1) kind = CN_SYMBOLS; \
        for (int j = 0; j < (int)t->round; j++) { \
            if (t->n == 1) price_step(t, received, kind, floor, priced[j], 1, j, 0, size); \
            else if (t->n == 3) price_step(t, received, kind, floor, priced[j], 3, j, 0, size); \
            else price_step(t, received, kind, floor, priced[j], 4, j, 0, size); \
        } \
    }
PRICE_LOOP(1) PRICE_LOOP(2)

/* One round over all the groups, given the butterflies in the order that they are visited. Returns
   each lane's least metric if it is `wanted`, and else 0. */
INLINE vec tagged_round(const butterfly *const *visits, size_t states, const vec *now, vec *next,
                        int wanted, int steps, int crossed, int size) {
    const size_t members = (size_t)1 << steps, groups = states >> steps;
    const vec tags = splat(7, size);
    vec floor = splat(wanted ? ~0u : 0, size), x[8], y[8];
    for (size_t group = 0; group < groups; group++) {
        UNROLLED for (size_t i = 0; i < members; i++)
            x[i] = either(without(*now++, tags), splat((uint32_t)i, size));
        UNROLLED for (int j = 0; j < steps; j++) {
            UNROLLED for (size_t i = 0; i < members; i += 2) {
                const butterfly *b = *visits++;
                const vec straight = b->cost[0][0], across = b->cost[0][1];
                y[i / 2] = least(plus(x[i], straight, size), plus(x[i + 1], across, size), size);
                y[(i + members) / 2] =
                    least(plus(x[i], crossed ? across : b->cost[1][0], size),
                          plus(x[i + 1], crossed ? straight : b->cost[1][1], size), size);
            }
            UNROLLED for (size_t i = 0; i < members; i++) x[i] = y[i];
        }
        UNROLLED for (size_t i = 0; i < members; i++) {
            next[i * groups + group] = x[i];
            if (wanted) floor = least(floor, x[i], size);
        }
    }
    return without(floor, tags);
}

INLINE void advance_tagged_by(cn_lanes *v, size_t first, size_t last, int steps, int crossed,
                              int size) {
    const cn_trellis trellis = *v->trellis, *t = &trellis; /* a copy: no store can alias it */
    const int kind = size == 1 ? CN_SYMBOLS : v->kind;
    vec *metrics = (vec *)v->metrics, *now = (vec *)v->spare, floor = splat(0, size);
    vec *kept = (vec *)((char *)v->decisions + first * v->step_bytes);
    butterfly priced[3][16];
    const butterfly *visits[3 << (CN_TAGGED_MEMORY - 1)];
    size_t room = v->rounds;

    for (size_t i = 0; i < (size_t)steps * t->states / 2; i++)
        visits[i] = priced[(2 * i >> steps) % (size_t)steps] + t->schedule[i];
    for (size_t s = 0; s < t->states; s++) now[t->reversed[s]] = shift_left(metrics[s], 3);
    while (first < last) {
        const size_t stop = first + TILE < last ? first + TILE : last;
        const vec *tile = gather(v, first * t->n, (stop - first) * t->n, size);
        for (; first < stop; first += (size_t)steps, now = kept, kept += t->states) {
            if (t->n == 2) {
                UNROLLED for (int j = 0; j < steps; j++)
                    price_step(t, tile, kind, floor, priced[j], 2, j, crossed, size);
            } else if (size == 1) price_round_1(v->trellis, tile, kind, floor, priced);
            else price_round_2(v->trellis, tile, kind, floor, priced);
            tile += (size_t)steps * t->n;
            if (--room && first + (size_t)steps < last) {
                floor = tagged_round(visits, t->states, now, kept, 0, steps, crossed, size);
            } else {
                floor = tagged_round(visits, t->states, now, kept, 1, steps, crossed, size);
                room = v->rounds;
            }
        }
    }
    for (size_t s = 0; s < t->states; s++) {
        const vec metric = without(now[t->reversed[s]], splat(7, size));
        metrics[s] = shift_right(minus(metric, floor, size), 3);
    }
}

#define TAGGED_LOOP(steps, size) \
    APART void rounds_##steps##_##size(cn_lanes *v, size_t first, size_t last) { \
        if (steps == 3 && is_crossed(v->trellis)) advance_tagged_by(v, first, last, 3, 1, size); \
        else advance_tagged_by(v, first, last, steps, 0, size); \
    }
TAGGED_LOOP(3, 1) TAGGED_LOOP(2, 1) TAGGED_LOOP(3, 2) TAGGED_LOOP(2, 2)

/* As `advance`, for any number of whole rounds, with n <= 4 and lanes of 1 or 2 bytes. It leaves
   the offsets behind. */
static void advance_tagged(cn_lanes *v, size_t first, size_t last) {
    if (v->trellis->round == 3) (v->size == 1 ? rounds_3_1 : rounds_3_2)(v, first, last);
    else (v->size == 1 ? rounds_2_1 : rounds_2_2)(v, first, last);
}

INLINE void spell_bits(uint8_t *out, uint64_t bits, size_t count) {
#define BY_4(...) {0, 0, __VA_ARGS__}, {1, 0, __VA_ARGS__}, {0, 1, __VA_ARGS__}, {1, 1, __VA_ARGS__}
#define BY_16(...) BY_4(0, 0, __VA_ARGS__), BY_4(1, 0, __VA_ARGS__), \
                   BY_4(0, 1, __VA_ARGS__), BY_4(1, 1, __VA_ARGS__)
#define BY_64(a, b) BY_16(0, 0, a, b), BY_16(1, 0, a, b), BY_16(0, 1, a, b), BY_16(1, 1, a, b)
    static const uint8_t spelled[256][8] = {BY_64(0, 0), BY_64(1, 0), BY_64(0, 1), BY_64(1, 1)};
    size_t i = 0;
    UNROLLED for (; i + 8 <= count; i += 8) memcpy(out + i, spelled[bits >> i & 255], 8);
    for (; i < count; i++) out[i] = bits >> i & 1;
}

/* Shifts the tags of so many rounds, the last first, into each lane's inputs. Eight lanes go back
   together, so that their chains of dependent loads overlap. */
INLINE void read_tags(const cn_lanes *v, const char *kept, size_t rounds, uint64_t *inputs,
                      int steps, int size) {
    const size_t states = v->trellis->states, places = (states - 1) * BYTES;
    for (size_t lane = 0; lane < v->used; lane += 8) {
        uint64_t x[8];
        UNROLLED for (int i = 0; i < 8; i++) x[i] = inputs[lane + i];
        const char *const first = kept + lane * (size_t)size;
        for (const char *metrics = first + rounds * states * BYTES; metrics > first;) {
            metrics -= states * BYTES;
            UNROLLED for (int i = 0; i < 8; i++) {
                const char *own = metrics + (x[i] & places);
                const unsigned metric = size == 1 ? (uint8_t)own[i] : ((const uint16_t *)own)[i];
                x[i] = (x[i] << steps) + (uint64_t)(metric & 7) * BYTES;
            }
        }
        /* One wide store here would lead GCC to move x through vector registers at every round. */
        UNROLLED for (int i = 0; i < 8; i++) ((volatile uint64_t *)inputs)[lane + i] = x[i];
    }
}

/* Follows the survivors from `state` back over one call of advance_tagged. Unless `targets` is
   NULL, the input at step i goes to targets[lane][i]. */
static void trace_tagged(const cn_lanes *v, size_t first, size_t last, uint32_t *state,
                         uint8_t *const *targets) {
    const cn_trellis *t = v->trellis;
    const size_t above = cn_bit_length(t->states * BYTES) - 1;
    const char *start = (const char *)v->decisions + first * v->step_bytes;
    uint64_t inputs[CN_VECTOR] = {0}; /* times BYTES; the earliest lowest, ending in the state */

    for (size_t lane = 0; lane < v->used; lane++) inputs[lane] = t->reversed[state[lane]] * BYTES;
    while (last > first) { /* rows are written in long runs, as their cache lines tend to collide */
        uint64_t bits[RUN][CN_VECTOR];
        size_t tiles = 0, count = 0;
        do {
            count = last - first < TILE ? last - first : TILE;
            last -= count;
            const char *kept = start + (last - first) / t->round * t->states * BYTES;
            if (t->round == 2) read_tags(v, kept, count / 2, inputs, 2, v->size);
            else if (v->size == 1) read_tags(v, kept, count / 3, inputs, 3, 1);
            else read_tags(v, kept, count / 3, inputs, 3, 2);
            memcpy(bits[tiles], inputs, sizeof inputs);
        } while (++tiles < RUN && last > first);
        for (size_t lane = 0; targets && lane < v->used; lane++) {
            uint8_t *out = targets[lane] + last;
            spell_bits(out, bits[tiles - 1][lane] >> above, count);
            out += count;
            for (size_t back = 2; back <= tiles; back++, out += TILE)
                spell_bits(out, bits[tiles - back][lane] >> above, TILE);
        }
    }
    for (size_t lane = 0; lane < v->used; lane++)
        state[lane] = t->reversed[inputs[lane] / BYTES & (t->states - 1)];
}
