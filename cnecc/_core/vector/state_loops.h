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

/* Add, compare and select on two old vectors. at[input][predecessor] is where in `costs` each of
   their branches is priced. */
INLINE void butterflies(vec low, vec high, vec *next, uint8_t *decisions, const char *costs,
                        const uint32_t *at, int size) {
    vec best[2], held[2];
    UNROLLED for (size_t input = 0; input < 2; input++, at += 2) {
        const vec first = plus(low, *(const vec *)(costs + at[0]), size);
        best[input] = least(first, plus(high, *(const vec *)(costs + at[1]), size), size);
        held[input] = equal(best[input], first, size);
    }
    zip(next, best[0], best[1], size);
    if (size == 1) store_bits(decisions, held[0]), store_bits(decisions + BYTES / 8, held[1]);
    else store_bits(decisions, choose(load(size == 2 ? ODD_BYTES : ODD_PAIRS), held[0], held[1]));
}

enum { ANY_WIDTH, LOOKED_UP }; /* ways to price a step, beside 2 and 3 for that n */

/* `few` is the number of vectors if they are to stay in registers, and else 0. */
INLINE void advance_tile(cn_states *owner, size_t steps, uint8_t *decisions, size_t few, size_t way,
                         int size) {
    const cn_states copy = *owner, *v = &copy; /* no store can alias a copy */
    const size_t n = way == ANY_WIDTH ? v->n : way, half = (few ? few : v->vectors) / 2;
    const size_t pair_bytes = size == 1 ? BYTES / 4 : BYTES / 8;
    vec *now = (vec *)v->metrics, *next = (vec *)v->spare, x[8], y[8], on_stack[8];
    vec *priced = way == ANY_WIDTH ? (vec *)v->costs : on_stack;
    const uint32_t in_order[4] = {0, BYTES, 2 * BYTES, 3 * BYTES};
    uint32_t at[16];
    UNROLLED for (size_t i = 0; i < few; i++) x[i] = now[i];
    UNROLLED for (size_t i = 0; i < 2 * few; i++) at[i] = v->places[i];
    for (const uint32_t *prices = v->prices; steps--; prices += n) {
        const char *costs = way == LOOKED_UP ? (const char *)v->hard + *prices : (char *)priced;
        /* Only in wide vectors are the butterflies quick enough for a constant n to show. */
        if (way == ANY_WIDTH && n == 4 && BYTES == 32) price_labels(v, prices, priced, 4, size);
        else if (way == ANY_WIDTH) price_labels(v, prices, priced, n, size);
        else if (way != LOOKED_UP) price_segments(v, prices, priced, n, size);
#define PAIR(low, high, to, places) \
    (way == LOOKED_UP \
         ? butterflies(low, high, to, decisions, costs + 4 * (size_t)*(places), in_order, size) \
         : butterflies(low, high, to, decisions, costs, places, size))
        if (few) {
            UNROLLED for (size_t i = 0; i < few / 2; i++, decisions += pair_bytes)
                PAIR(x[i], x[half + i], y + 2 * i, at + 4 * i);
            UNROLLED for (size_t i = 0; i < few; i++) x[i] = y[i];
        } else {
            for (size_t i = 0; i < half; i++, decisions += pair_bytes)
                PAIR(now[i], now[half + i], next + 2 * i, v->places + 4 * i);
            vec *spent = now;
            now = next, next = spent;
        }
#undef PAIR
    }
    UNROLLED for (size_t i = 0; i < few; i++) now[i] = x[i];

    vec floor = now[0];
    for (size_t i = 1; i < 2 * half; i++) floor = least(floor, now[i], size);
    for (int lanes = BYTES / size; lanes > 1; lanes /= 2) { /* the least of all lanes, in each */
        zip(y, floor, floor, size);
        floor = least(y[0], y[1], size);
    }
    for (size_t i = 0; i < 2 * half; i++) now[i] = minus(now[i], floor, size);
    union { uint8_t u8; uint16_t u16; uint32_t u32; vec all; } taken;
    taken.all = floor;
    owner->offset += size == 1 ? taken.u8 : size == 2 ? taken.u16 : taken.u32;
    owner->metrics = now, owner->spare = next;
}

#define TILE_LOOP(way, size) \
    APART void tile_##way##_##size(cn_states *v, size_t steps, uint8_t *decisions) { \
        switch (v->vectors) { \
        case 2: advance_tile(v, steps, decisions, 2, way, size); break; \
        case 4: advance_tile(v, steps, decisions, 4, way, size); break; \
        case 8: advance_tile(v, steps, decisions, 8, way, size); break; \
        default: advance_tile(v, steps, decisions, 0, way, size); \
        } \
    }
#define TILE_LOOPS(way) TILE_LOOP(way, 1) TILE_LOOP(way, 2) TILE_LOOP(way, 4)
TILE_LOOPS(2) TILE_LOOPS(3) TILE_LOOPS(ANY_WIDTH) TILE_LOOP(LOOKED_UP, 1)

static void advance_priced(cn_states *v, const char *received, size_t steps, uint8_t *decisions) {
    const size_t count = steps * v->n;
    if (v->kind == CN_SYMBOLS) price_values(v, received, count, CN_SYMBOLS, 1);
    else if (v->item == 1) price_values(v, received, count, CN_LLRS, 1);
    else if (v->item == 2) price_values(v, received, count, CN_LLRS, 2);
    else price_values(v, received, count, CN_LLRS, 4);
#define BY_N(size) (v->n == 2 ? tile_2_##size : v->n == 3 ? tile_3_##size : tile_ANY_WIDTH_##size)
    (v->size == 1 ? BY_N(1) : v->size == 2 ? BY_N(2) : BY_N(4))(v, steps, decisions);
}

/* Runs so many steps, and leaves the least metric at 0. */
static void advance_states(cn_states *v, const char *received, size_t steps, uint8_t *decisions) {
    while (steps) {
        const size_t tile = steps < v->period ? steps : v->period;
        if (v->kind == CN_SYMBOLS && v->hard) {
            if (v->n == 2) find_segments(v, (const uint8_t *)received, tile, 2);
            else find_segments(v, (const uint8_t *)received, tile, 3);
            tile_LOOKED_UP_1(v, tile, decisions);
        } else advance_priced(v, received, tile, decisions);
        steps -= tile, decisions += tile * v->step_bytes, received += tile * v->n * (size_t)v->item;
    }
}
