/* The way back through the decisions of state_loops.h: one survivor, or all until they merge. */

INLINE uint64_t word_at(const uint8_t *bytes) { /* compilers see one load in this */
    return (uint64_t)bytes[0] | (uint64_t)bytes[1] << 8 | (uint64_t)bytes[2] << 16 |
           (uint64_t)bytes[3] << 24 | (uint64_t)bytes[4] << 32 | (uint64_t)bytes[5] << 40 |
           (uint64_t)bytes[6] << 48 | (uint64_t)bytes[7] << 56;
}

/* The state before this one on its survivor. In bytes, the even and the odd states' decisions lie
   apart. With `in_a_word`, the load does not depend on the bit that the last one gave. */
INLINE size_t predecessor(const uint8_t *decisions, size_t state, size_t top, int in_a_word,
                          int size) {
    size_t byte = 0, bit = state * (size_t)size / 2;
    if (size == 1 && in_a_word && BYTES == 32) top = 5, bit = state << 5 | state >> 1; /* mod 64 */
    else if (size == 1) {
        const size_t odd = state & 1, half = state >> 1;
        if (in_a_word) bit = odd * BYTES + half;
        else byte = (half / BYTES * 2 + odd) * (BYTES / 8), bit = half % BYTES;
    } else if (!in_a_word) byte = bit / 64 * 8;
    return state >> 1 | (~word_at(decisions + byte) >> bit % 64 & 1) << top;
}

#define STRETCHES 4
#define LEAST_STRETCH 5 /* steps for each delay element */

/* Each step back waits for the one before. So a long way is cut into stretches that go back side by
   side, all but the last from a guess. Then each is followed from its true end until that meets the
   guess, which is soon, as survivors merge. */
INLINE size_t trace_by_size(const cn_states *v, const uint8_t *decisions, size_t steps,
                            size_t state, uint8_t *inputs, int in_a_word, int size) {
    const size_t step_bytes = v->step_bytes, top = v->memory - 1;
    const size_t length = steps < STRETCHES * LEAST_STRETCH * v->memory ? 0 : steps / STRETCHES;
#define BACK(from, step) predecessor(decisions + (step) * step_bytes, from, top, in_a_word, size)
    while (steps > STRETCHES * length) inputs[--steps] = state & 1, state = BACK(state, steps);
    size_t at[STRETCHES] = {0};
    at[STRETCHES - 1] = state;
    for (size_t step = length; step--;) {
        UNROLLED for (size_t i = 0; i < STRETCHES; i++)
            inputs[i * length + step] = at[i] & 1, at[i] = BACK(at[i], i * length + step);
    }
    state = at[STRETCHES - 1];
    UNROLLED for (size_t i = STRETCHES - 1; i--;) {
        size_t guess = 0, step = (i + 1) * length;
        while (state != guess && step > i * length)
            inputs[--step] = state & 1, state = BACK(state, step), guess = BACK(guess, step);
        state = state == guess ? at[i] : state;
    }
#undef BACK
    return state;
}

INLINE uint64_t even_bits(uint64_t x) {
    x &= 0x5555555555555555u;
    x = (x | x >> 1) & 0x3333333333333333u;
    x = (x | x >> 2) & 0x0f0f0f0f0f0f0f0fu;
    x = (x | x >> 4) & 0x00ff00ff00ff00ffu;
    x = (x | x >> 8) & 0x0000ffff0000ffffu;
    return (x | x >> 16) & 0xffffffffu;
}

/* From a set of the 64 states 64i + ·, their predecessors: 32i + · and S/2 + 32i + ·. */
INLINE void predecessors(const uint8_t *decisions, size_t i, uint64_t set, uint64_t *low,
                         uint64_t *high, int size) {
    uint64_t held = word_at(decisions + (size == 4 ? 16 : 8) * i);
    if (size == 1) {
        const uint64_t even = even_bits(set), odd = even_bits(set >> 1);
        const uint64_t misplaced = BYTES == 16 ? (held ^ held >> 16) & 0xffff0000u : 0;
        held ^= misplaced | misplaced << 16; /* now the 32 even states come first */
        *low = (even & held) | (odd & held >> 32), *high = (even & ~held) | (odd & ~held >> 32);
        return;
    }
    if (size == 4) held = even_bits(held) | even_bits(word_at(decisions + 16 * i + 8)) << 32;
    *low = even_bits((set & held) | (set & held) >> 1);
    *high = even_bits((set & ~held) | (set & ~held) >> 1);
}

INLINE size_t merge_by_size(const cn_states *v, const uint8_t *decisions, size_t steps,
                            size_t states, uint32_t *alive, size_t *state, int in_a_word,
                            int size) {
    const size_t half = (size_t)1 << (v->memory - 1), words = in_a_word ? 1 : (half + 31) / 32;
    uint32_t *earlier = alive + 2 * words;
    uint64_t copies = 0, set = alive[0] | (uint64_t)alive[1] << 32, low, high;
    for (size_t bit = 0; bit < 64; bit += states) copies |= (uint64_t)1 << bit;
    while (steps--) {
        const uint8_t *own = decisions + steps * v->step_bytes;
        size_t busy = 1, where = 0;
        if (words == 1) {
            predecessors(own, 0, set, &low, &high, size);
            set = low | high << half;
        } else {
            for (size_t i = busy = 0; i < words; i++) {
                const uint64_t some = alive[2 * i] | (uint64_t)alive[2 * i + 1] << 32;
                low = high = 0;
                if (some) predecessors(own, i, some, &low, &high, size);
                earlier[i] = (uint32_t)low, earlier[words + i] = (uint32_t)high;
                if (low) busy++, set = low, where = 32 * i;
                if (high) busy++, set = high, where = half + 32 * i;
            }
            uint32_t *spent = alive;
            alive = earlier, earlier = spent;
        }
        if (busy == 1 && !(set & ~(copies << (cn_lowest_bit(set) & (states - 1))))) {
            *state = where + cn_lowest_bit(set);
            return steps;
        }
    }
    return 0;
}

/* Calls a function with constants for its last two arguments. */
#define BY_LANE(function, ...) \
    (v->size == 1 ? v->vectors == 2 ? function(__VA_ARGS__, 1, 1) : function(__VA_ARGS__, 0, 1) \
     : v->size == 4 ? function(__VA_ARGS__, 0, 4) \
     : v->step_bytes <= 8 ? function(__VA_ARGS__, 1, 2) : function(__VA_ARGS__, 0, 2))

/* Follows a survivor back over so many steps, writes its inputs, and returns where it began. Like
   the next, it may read 16 bytes past the decisions. */
static size_t trace_states(const cn_states *v, const uint8_t *decisions, size_t steps, size_t state,
                           uint8_t *inputs) {
    return BY_LANE(trace_by_size, v, decisions, steps, state, inputs);
}

/* Follows some survivors back from `steps`, until they are in one of the trellis's own `states`.
   Returns that step and sets `state`, or returns 0. `alive` has a bit for each state that they end
   in, 64 at least, and then room for as many. */
static size_t merge_states(const cn_states *v, const uint8_t *decisions, size_t steps,
                           size_t states, uint32_t *alive, size_t *state) {
    return BY_LANE(merge_by_size, v, decisions, steps, states, alive, state);
}
