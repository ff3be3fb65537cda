/* The Viterbi algorithm with the states of one frame across the lanes: `cn_states` in simd.h.

   States j and j + S/2 lead to states 2j and 2j + 1. So two vectors of old metrics give the even
   and the odd new ones, which are then zipped together. The code is linear, so a branch's output is
   a part due to its lane plus a part due to its vector. A step therefore needs only one vector of
   costs for each of the few values, or labels, that the second part takes.

   Nothing saturates: the caller's `period` keeps every metric within its lane. A decision bit is 1
   where the first predecessor survives, as it does in a tie. */

#define FOUR_TIMES(...) __VA_ARGS__, __VA_ARGS__, __VA_ARGS__, __VA_ARGS__
static const uint8_t ODD_BYTES[32] = {FOUR_TIMES(FOUR_TIMES(0, 255))};
static const uint8_t ODD_PAIRS[32] = {FOUR_TIMES(0, 0, 255, 255, 0, 0, 255, 255)};

/* What a 0 costs at each received value, and that xor what a 1 costs, repeated to fill 32 bits. */
INLINE void price_values(const cn_states *v, const char *restrict received, size_t count, int kind,
                         int item) {
    uint32_t *restrict zero = v->prices, *restrict change = v->prices + CN_TILE * v->n;
    const uint32_t repeat = v->size == 1 ? 0x01010101 : v->size == 2 ? 0x00010001 : 1;
    for (size_t i = 0; i < count; i++) {
        const int32_t y = item == 1 ? ((const int8_t *)received)[i]
                        : item == 2 ? ((const int16_t *)received)[i]
                                    : ((const int32_t *)received)[i];
        if (kind == CN_SYMBOLS) { /* 2, an erasure, costs nothing either way */
            zero[i] = y == 1 ? repeat : 0, change[i] = y == 2 ? 0 : repeat;
        } else {
            change[i] = (uint32_t)(y < 0 ? -y : y) * repeat, zero[i] = y < 0 ? change[i] : 0;
        }
    }
}

/* Hard segments of 2 or 3 symbols are few, so their costs are looked up. This finds where. */
INLINE void find_segments(const cn_states *v, const uint8_t *restrict received, size_t steps,
                          size_t n) {
    uint32_t *restrict rows = v->prices;
    for (size_t i = 0; i < steps; i++, received += n)
        rows[i] = (uint32_t)(received[0] + 3 * received[1] + (n == 3 ? 9 * received[2] : 0)) *
                  (4 * BYTES << n);
}

/* What a 0 and a 1 cost at output j, in each lane. */
INLINE void price_output(const cn_states *v, const uint32_t *prices, size_t n, size_t j,
                         vec *pair) {
    const vec change = splat(prices[CN_TILE * n + j], 4);
    pair[0] = differ(splat(prices[j], 4), both(change, ((const vec *)v->flips)[j]));
    pair[1] = differ(pair[0], change);
}

/* The vector of costs for each label. For n = 2 or 3 a label is just its segment's bits. */
INLINE void price_segments(const cn_states *v, const uint32_t *prices, vec *costs, size_t n,
                           int size) {
    price_output(v, prices, n, 0, costs);
    UNROLLED for (size_t j = 1; j < n; j++) {
        vec own[2];
        price_output(v, prices, n, j, own);
        UNROLLED for (size_t o = 0; o < (size_t)1 << j; o++) {
            costs[o + ((size_t)1 << j)] = plus(costs[o], own[1], size);
            costs[o] = plus(costs[o], own[0], size);
        }
    }
}

/* The vector of costs for each label, at any n. */
INLINE void price_labels(const cn_states *v, const uint32_t *prices, vec *costs, size_t n,
                         int size) {
    const uint8_t *bit = v->sent;
    vec *own = costs + v->labels;
    for (size_t j = 0; j < n; j++) price_output(v, prices, n, j, own + 2 * j);
    for (size_t label = 0; label < v->labels; label++) {
        vec sum = own[*bit++];
        for (size_t j = 1; j < n; j++) sum = plus(sum, own[2 * j + *bit++], size);
        costs[label] = sum;
    }
}

/* Add, compare and select on two old vectors, whose branches cost costs[input][predecessor]. */
INLINE void butterflies(vec low, vec high, vec *next, uint8_t *decisions, const vec *costs,
                        int size) {
    vec best[2], held[2];
    UNROLLED for (size_t input = 0; input < 2; input++, costs += 2) {
        const vec first = plus(low, costs[0], size);
        best[input] = least(first, plus(high, costs[1], size), size);
        held[input] = equal(best[input], first, size);
    }
    zip(next, best[0], best[1], size);
    if (size == 1) store_bits(decisions, held[0]), store_bits(decisions + BYTES / 8, held[1]);
    else store_bits(decisions, choose(load(size == 2 ? ODD_BYTES : ODD_PAIRS), held[0], held[1]));
}

/* The ways to price a step, beside 2 and 3 for that n. LOOKED_UP reads whole vectors from `hard`.
   SHUFFLED spreads a row of `price_rows` over the lanes. CROSSED does so for a code whose newest and
   oldest bits flip the same outputs, so that a pair has two costs and not four. */
enum { ANY_WIDTH, LOOKED_UP, SHUFFLED = 4, CROSSED };

/* The costs of a pair's branches. If they are `grouped`, each label's own are followed by those of
   the other three branches of a pair whose first has that label. */
INLINE const vec *pair_costs(const char *costs, const uint32_t *at, int grouped, vec *room) {
    if (grouped) return (const vec *)(costs + 4 * (size_t)*at);
    UNROLLED for (size_t i = 0; i < 4; i++) room[i] = *(const vec *)(costs + at[i]);
    return room;
}

/* For each step, what each of its 2^n segments costs, in 16 bits. */
INLINE void price_rows(const cn_states *v, const char *restrict received, size_t steps, size_t n,
                       int item) {
    int16_t *restrict row = (int16_t *)v->prices;
    for (size_t i = 0; i < steps * n; i += n, row += (size_t)1 << n) {
        int16_t zero[3], one[3];
        UNROLLED for (size_t j = 0; j < n; j++) {
            const int16_t y = item == 1 ? ((const int8_t *)received)[i + j]
                                        : ((const int16_t *)received)[i + j];
            one[j] = y > 0 ? y : 0, zero[j] = (int16_t)(one[j] - y);
        }
        UNROLLED for (size_t o = 0; o < (size_t)1 << n; o++) {
            int16_t sum = 0;
            UNROLLED for (size_t j = 0; j < n; j++) sum += o >> j & 1 ? one[j] : zero[j];
            row[o] = sum;
        }
    }
}

/* For the label at that place, the bytes of a row that each lane takes. */
INLINE vec bytes_of_row(const cn_states *v, uint32_t place) {
    vec bytes = splat(0x0100 + 0x0202 * (place / BYTES), 2);
    for (size_t j = 0; j < v->n; j++)
        bytes = differ(bytes, both(((const vec *)v->flips)[j], splat(0x0202u << j, 2)));
    return bytes;
}

/* The costs of one step: looked up, or put in `room`. */
INLINE const char *price_by_way(const cn_states *v, const uint32_t *prices, vec *room, size_t way,
                                int size) {
    if (way == LOOKED_UP) return (const char *)v->hard + *prices;
    /* Only in wide vectors are the butterflies quick enough for a constant n to show. */
    if (way == ANY_WIDTH && v->n == 4 && BYTES == 32) price_labels(v, prices, room, 4, size);
    else if (way == ANY_WIDTH) price_labels(v, prices, room, v->n, size);
    else price_segments(v, prices, room, way, size);
    return (const char *)room;
}

/* Takes the least metric off all of them, and adds it to the offset. */
INLINE void normalise_states(cn_states *v, size_t vectors, int size) {
    vec *now = (vec *)v->metrics, floor = now[0], pair[2];
    for (size_t i = 1; i < vectors; i++) floor = least(floor, now[i], size);
    for (int lanes = BYTES / size; lanes > 1; lanes /= 2) { /* the least of all lanes, in each */
        zip(pair, floor, floor, size);
        floor = least(pair[0], pair[1], size);
    }
    for (size_t i = 0; i < vectors; i++) now[i] = minus(now[i], floor, size);
    union { uint8_t u8; uint16_t u16; uint32_t u32; vec all; } taken;
    taken.all = floor;
    v->offset += size == 1 ? taken.u8 : size == 2 ? taken.u16 : taken.u32;
}

#define PAIR_BYTES (size == 1 ? BYTES / 4 : BYTES / 8) /* of decisions */

/* For `few` vectors, which stay in registers. Each step waits for the one before, so the time
   between goes to a second of the `walks`, whose decisions lie `apart` from the first's. */
INLINE void tile_in_registers(cn_states *owners, size_t walks, size_t steps, uint8_t *decisions,
                              size_t apart, size_t few, size_t way, int size) {
    const cn_states copy = *owners, *v = &copy; /* no store can alias a copy */
    const int shuffles = way == SHUFFLED || way == CROSSED;
    const size_t pitch = shuffles ? (size_t)1 << (v->n - 1) : way == ANY_WIDTH ? v->n : way;
    const uint32_t *prices[2];
    vec x[2][8], y[8], on_stack[2][8], bytes[16], own[4];
    uint32_t at[16];
    UNROLLED for (size_t i = 0; i < 2 * few; i++) {
        at[i] = v->places[i];
        if (shuffles) bytes[i] = bytes_of_row(v, at[i]);
    }
    UNROLLED for (size_t w = 0; w < walks; w++) {
        prices[w] = owners[w].prices;
        UNROLLED for (size_t i = 0; i < few; i++) x[w][i] = ((const vec *)owners[w].metrics)[i];
    }
    for (size_t step = 0; step < steps; step++, decisions += few / 2 * PAIR_BYTES)
        UNROLLED for (size_t w = 0; w < walks; w++) {
            vec *room = way == ANY_WIDTH ? (vec *)v->costs : on_stack[w];
            const uint32_t *row = prices[w] + step * pitch;
            const char *costs = shuffles ? NULL : price_by_way(v, row, room, way, size);
            UNROLLED for (size_t i = 0; i < few / 2; i++) {
                UNROLLED for (size_t b = 0; b < 4 && shuffles; b++)
                    own[b] = way == CROSSED && b > 1 ? own[3 - b]
                                                     : lookup((const uint8_t *)row, bytes[4 * i + b]);
                butterflies(x[w][i], x[w][few / 2 + i], y + 2 * i,
                            decisions + w * apart + i * PAIR_BYTES,
                            shuffles ? own : pair_costs(costs, at + 4 * i, way == LOOKED_UP, own),
                            size);
            }
            UNROLLED for (size_t i = 0; i < few; i++) x[w][i] = y[i];
        }
    UNROLLED for (size_t w = 0; w < walks; w++) {
        UNROLLED for (size_t i = 0; i < few; i++) ((vec *)owners[w].metrics)[i] = x[w][i];
        normalise_states(owners + w, few, size);
    }
}

#define DEEPEST 3 /* steps in a pass. Costs that are not looked up need more registers: 2 */

/* One pass over the metrics in memory, which takes `depth` steps. Old vectors i, i + V/2^depth and
   so on lead to just 2^depth new ones, so they stay in registers in between. */
INLINE void pass(const cn_states *v, const char *const *costs, uint8_t *decisions, size_t depth,
                 int grouped, int size) {
    const size_t members = (size_t)1 << depth, groups = v->vectors >> depth;
    const vec *now = (const vec *)v->metrics;
    vec *next = (vec *)v->spare, x[1 << DEEPEST], y[1 << DEEPEST], own[4];
    for (size_t group = 0; group < groups; group++) {
        UNROLLED for (size_t i = 0; i < members; i++) x[i] = now[group + i * groups];
        UNROLLED for (size_t j = 0; j < depth; j++) {
            UNROLLED for (size_t i = 0; i < members / 2; i++) {
                const size_t pair = (((i >> j) * groups + group) << j) + i % ((size_t)1 << j);
                butterflies(x[i], x[members / 2 + i], y + 2 * i,
                            decisions + j * v->step_bytes + pair * PAIR_BYTES,
                            pair_costs(costs[j], v->places + 4 * pair, grouped, own), size);
            }
            UNROLLED for (size_t i = 0; i < members; i++) x[i] = y[i];
        }
        UNROLLED for (size_t i = 0; i < members; i++) *next++ = x[i];
    }
}

INLINE void tile_in_memory(cn_states *owner, size_t steps, uint8_t *decisions, size_t way,
                           int size) {
    cn_states copy = *owner, *v = &copy;
    const size_t n = way == ANY_WIDTH ? v->n : way;
    const size_t deepest = way == ANY_WIDTH ? 1 : way == LOOKED_UP ? DEEPEST : 2;
    const uint32_t *prices = v->prices;
    vec on_stack[DEEPEST][8];
    while (steps) {
        const size_t depth = steps < deepest ? 1 : deepest;
        const char *costs[DEEPEST] = {0};
        for (size_t j = 0; j < depth; j++, prices += n) {
            vec *room = way == ANY_WIDTH ? (vec *)v->costs : on_stack[j];
            costs[j] = price_by_way(v, prices, room, way, size);
        }
        if (depth == 1) pass(v, costs, decisions, 1, way == LOOKED_UP, size);
        else pass(v, costs, decisions, deepest, way == LOOKED_UP, size);
        void *spent = v->metrics;
        v->metrics = v->spare, v->spare = spent;
        steps -= depth, decisions += depth * v->step_bytes;
    }
    normalise_states(v, v->vectors, size);
    *owner = copy;
}

/* With `apart` it takes two walks, which `has_two_walks` allows. */
#define TILE_LOOP(way, size) \
    APART void tile_##way##_##size(cn_states *v, size_t steps, uint8_t *decisions, size_t apart) { \
        if ((way == LOOKED_UP || way >= SHUFFLED) && apart) { \
            if (v->vectors == 2) tile_in_registers(v, 2, steps, decisions, apart, 2, way, size); \
            else tile_in_registers(v, 2, steps, decisions, apart, 4, way, size); \
        } else if (v->vectors == 2) tile_in_registers(v, 1, steps, decisions, 0, 2, way, size); \
        else if (v->vectors == 4) tile_in_registers(v, 1, steps, decisions, 0, 4, way, size); \
        else if (v->vectors == 8) tile_in_registers(v, 1, steps, decisions, 0, 8, way, size); \
        else if (way < SHUFFLED) tile_in_memory(v, steps, decisions, way, size); \
    }
#define TILE_LOOPS(way) TILE_LOOP(way, 1) TILE_LOOP(way, 2) TILE_LOOP(way, 4)
TILE_LOOPS(2) TILE_LOOPS(3) TILE_LOOPS(ANY_WIDTH)
TILE_LOOP(LOOKED_UP, 1) TILE_LOOP(SHUFFLED, 2) TILE_LOOP(CROSSED, 2)

INLINE int is_looked_up(const cn_states *v) { return v->kind == CN_SYMBOLS && v->hard; }

/* Only wide vectors shuffle in one instruction. */
INLINE int is_shuffled(const cn_states *v) {
    return BYTES == 32 && v->kind == CN_LLRS && v->size == 2 && v->item <= 2 && v->vectors <= 8 &&
           (v->n == 2 || v->n == 3);
}

/* A second walk gains only while the first leaves the processor time and registers to spare. */
INLINE int has_two_walks(const cn_states *v) {
    return (is_looked_up(v) || is_shuffled(v)) && v->vectors <= 4;
}

static void price_tile(const cn_states *v, const char *received, size_t steps) {
    const size_t count = steps * v->n;
    if (is_looked_up(v)) {
        if (v->n == 2) find_segments(v, (const uint8_t *)received, steps, 2);
        else find_segments(v, (const uint8_t *)received, steps, 3);
    } else if (is_shuffled(v)) {
        if (v->n == 3) price_rows(v, received, steps, 3, v->item);
        else if (v->item == 1) price_rows(v, received, steps, 2, 1);
        else price_rows(v, received, steps, 2, 2);
    } else if (v->kind == CN_SYMBOLS) price_values(v, received, count, CN_SYMBOLS, 1);
    else if (v->item == 1) price_values(v, received, count, CN_LLRS, 1);
    else if (v->item == 2) price_values(v, received, count, CN_LLRS, 2);
    else price_values(v, received, count, CN_LLRS, 4);
}

/* Runs so many steps. If `later` is not 0, v[1] walks beside v[0], that many steps further on. */
static void walk(cn_states *v, const char *received, size_t steps, uint8_t *decisions,
                 size_t later) {
    const size_t row_bytes = v->n * (size_t)v->item;
#define BY_N(size) (v->n == 2 ? tile_2_##size : v->n == 3 ? tile_3_##size : tile_ANY_WIDTH_##size)
    void (*const advance_tile)(cn_states *, size_t, uint8_t *, size_t) =
        is_looked_up(v) ? tile_LOOKED_UP_1
        : is_shuffled(v) ? v->places[1] == v->places[2] ? tile_CROSSED_2 : tile_SHUFFLED_2
        : v->size == 1 ? BY_N(1) : v->size == 2 ? BY_N(2) : BY_N(4);
#undef BY_N
    while (steps) {
        const size_t tile = steps < v->period ? steps : v->period;
        price_tile(v, received, tile);
        if (later) price_tile(v + 1, received + later * row_bytes, tile);
        advance_tile(v, tile, decisions, later * v->step_bytes);
        steps -= tile, decisions += tile * v->step_bytes, received += tile * row_bytes;
    }
}

/* For each delay element, the steps in which metrics usually forget how they started. */
#define WARM_UP (v->kind == CN_SYMBOLS ? 5 : 14)

/* A second walk takes the second half, from a little earlier and from no state in particular. It
   stands if it enters that half with just the metrics that the first walk then arrives with. */
static size_t walk_in_halves(cn_states *v, const char *received, size_t steps, uint8_t *decisions,
                             size_t warm_up) {
    const size_t row_bytes = v->n * (size_t)v->item, bytes = v->vectors * BYTES;
    const size_t later = (steps - warm_up) / 2, half = steps - later, overlap = half - later;
    vec metrics[4], at_the_seam[4];
    uint32_t prices[4 * CN_TILE + 4]; /* the longest rows, and what a last `lookup` reads */
    cn_states both[2] = {*v, *v};
    memset(metrics, 0, sizeof metrics);
    both[1].metrics = metrics, both[1].prices = prices;
    walk(both, received, overlap, decisions, later);
    memcpy(at_the_seam, metrics, sizeof metrics);
    both[1].offset = 0;
    walk(both, received + overlap * row_bytes, later, decisions + overlap * v->step_bytes, later);
    v->offset = both[0].offset;
    if (memcmp(at_the_seam, v->metrics, bytes)) return half;
    memcpy(v->metrics, metrics, bytes);
    v->offset += both[1].offset;
    return steps;
}

/* Runs so many steps, and leaves the least metric at 0. */
static void advance_states(cn_states *v, const char *received, size_t steps, uint8_t *decisions) {
    const size_t warm_up = WARM_UP * v->memory + steps / 32;
    size_t done = 0;
    if (has_two_walks(v) && steps >= 3 * warm_up)
        done = walk_in_halves(v, received, steps, decisions, warm_up);
    walk(v, received + done * v->n * (size_t)v->item, steps - done,
         decisions + done * v->step_bytes, 0);
}
