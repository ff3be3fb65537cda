/* The Viterbi algorithm with one frame in each lane.

   Metrics are unsigned and saturate; the greatest value stands for infinity. For each state and
   each incoming branch but the first, a mask records the lanes in which that branch did not beat
   those before it. So the earliest of the best branches survives. */

/* What each symbol value, and then each output segment, costs at one step. */
INLINE void price(const cn_trellis *t, int kind, const vec *received, vec *costs, int size) {
    vec *own = costs + t->labels + 1;
    const vec *symbols = kind == CN_COSTS ? received : own;
    if (kind == CN_LLRS)
        for (size_t j = 0; j < t->n; j++) {
            own[2 * j + 1] = positive_part(received[j], size);
            own[2 * j] = minus(own[2 * j + 1], received[j], size);
        }
    else if (kind == CN_SYMBOLS) {
        /* The value q is an erasure, and costs nothing. A lane too narrow for q, as a byte is over
           GF(256), holds no erasure, and would take each 0 for one. */
        const vec marker = splat((uint32_t)t->q, size);
        const vec erasable = splat((uint64_t)t->q >> 8 * size ? 0 : 1, size);
        for (size_t j = 0; j < t->n; j++) {
            const vec y = received[j];
            const vec known = without(splat(1, size), both(erasable, equal(y, marker, size)));
            for (uint32_t a = 0; a < t->q; a++)
                own[j * t->q + a] = without(known, equal(y, splat(a, size), size));
        }
    }
    const uint32_t *term = t->terms;
    for (size_t label = 0; label < t->labels; label++) {
        vec sum = symbols[*term++];
        for (size_t j = 1; j < t->n; j++) sum = plus(sum, symbols[*term++], size);
        costs[label] = sum;
    }
}

INLINE vec challenge(vec best, vec rival, mask *decision, int size) {
    vec winner = least(best, rival, size);
    *decision = to_mask(equal(winner, best, size));
    return winner;
}

/* Add, compare and select on any trellis. */
INLINE void select_any(const cn_trellis *t, const uint32_t *label, const vec *costs, const vec *now,
                       vec *next, mask *decision, int size) {
    const uint32_t *source = t->source;
    for (size_t s = 0; s < t->states; s++) {
        vec best = saturating_plus(now[*source++], costs[*label++], size);
        for (size_t r = 1; r < t->radix; r++) {
            vec rival = saturating_plus(now[*source++], costs[*label++], size);
            best = challenge(best, rival, decision++, size);
        }
        next[s] = best;
    }
}

/* The same for butterflies of 2 to 4 states, whose old metrics stay in registers. */
INLINE void select_small(const cn_trellis *t, const uint32_t *label, const vec *costs,
                         const vec *now, vec *next, mask *decision, int radix, int size) {
    for (size_t s = 0; s < t->states; s += (size_t)radix) {
        vec old[4];
        for (int r = 0; r < radix; r++) old[r] = now[t->source[s * (size_t)radix + (size_t)r]];
        for (int j = 0; j < radix; j++) {
            vec best = saturating_plus(old[0], costs[*label++], size);
            for (int r = 1; r < radix; r++) {
                vec rival = saturating_plus(old[r], costs[*label++], size);
                best = challenge(best, rival, decision++, size);
            }
            *next++ = best;
        }
    }
}

/* Takes each lane's least metric off all its finite ones. */
INLINE void normalise(cn_lanes *v, int size) {
    const size_t states = v->trellis->states;
    const vec infinity = splat(~0u, size);
    vec *metrics = (vec *)v->metrics, floor = infinity;
    for (size_t s = 0; s < states; s++) floor = least(floor, metrics[s], size);
    for (size_t s = 0; s < states; s++)
        metrics[s] = either(minus(metrics[s], floor, size), equal(metrics[s], infinity, size));
    union { uint8_t u8[BYTES]; uint16_t u16[BYTES / 2]; uint32_t u32[BYTES / 4]; } taken;
    store(&taken, floor);
    for (int lane = 0; lane < BYTES / size; lane++)
        v->offset[lane] += size == 1 ? taken.u8[lane]
                         : size == 2 ? taken.u16[lane] : taken.u32[lane];
}

/* Items first to first + count of every lane's row, as a vector each. */
INLINE const vec *gather(const cn_lanes *v, size_t first, size_t count, int size) {
    const size_t bytes = (size_t)size, side = 16 / bytes;
    vec *tile = (vec *)v->tile;
    size_t i = 0;
    for (size_t lane = 0; lane < v->used; lane++) /* for the next call */
        for (size_t ahead = count * bytes; ahead < 2 * count * bytes; ahead += 64)
            prefetch(v->rows[lane] + first * bytes, ahead + 63);
    for (; i + side <= count; i += side) transpose(tile + i, v->rows, (first + i) * bytes, size);
    for (; i < count; i++)
        for (size_t lane = 0; lane < BYTES / bytes; lane++)
            memcpy((char *)(tile + i) + lane * bytes, v->rows[lane] + (first + i) * bytes, bytes);
    return tile;
}

INLINE void advance_by(cn_lanes *v, size_t first, size_t last, int tail, int size) {
    const cn_trellis trellis = *v->trellis, *t = &trellis; /* a copy: no store can alias it */
    const int kind = v->kind;
    const size_t width = kind == CN_COSTS ? t->n * t->q : t->n;
    const uint32_t *label = tail ? t->tail_label : t->label;
    const vec *tile = gather(v, first * width, (last - first) * width, size);
    vec *costs = (vec *)v->costs, *now = (vec *)v->metrics, *next = (vec *)v->spare;

    costs[t->labels] = splat(~0u, size);
    for (size_t step = first; step < last; step++, tile += width) {
        mask *decision = (mask *)((char *)v->decisions + step * v->step_bytes);
        price(t, kind, tile, costs, size);
        switch (t->fan == t->radix ? t->radix : 0) {
        case 2: select_small(t, label, costs, now, next, decision, 2, size); break;
        case 3: select_small(t, label, costs, now, next, decision, 3, size); break;
        case 4: select_small(t, label, costs, now, next, decision, 4, size); break;
        default: select_any(t, label, costs, now, next, decision, size);
        }
        vec *spent = now;
        now = next, next = spent;
    }
    v->metrics = now, v->spare = next;
    normalise(v, size);
}

/* Runs steps first to last, CN_STRIDE at most, then normalises. In the tail all inputs are 0. */
static void advance(cn_lanes *v, size_t first, size_t last, int tail) {
    if (v->size == 1) advance_by(v, first, last, tail, 1);
    else if (v->size == 2) advance_by(v, first, last, tail, 2);
    else advance_by(v, first, last, tail, 4);
}

/* Four lanes go back together, so that their chains of dependent loads overlap. */
INLINE void trace_by(const cn_lanes *v, size_t first, size_t last, uint32_t *state, uint32_t *path,
                     size_t radix) {
    const size_t shift = v->trellis->input_bits, size = (size_t)v->size;
    const uint32_t *back = v->trellis->back;
    for (size_t lane = 0; lane < v->used; lane += 4, path += 4 * CN_STRIDE) {
        size_t at[4];
        for (size_t i = 0; i < 4; i++) at[i] = state[lane + i];
        for (size_t step = last; step-- > first;) {
            const mask *masks = (const mask *)((const char *)v->decisions + step * v->step_bytes);
            for (size_t i = 0; i < 4; i++) {
                const mask *decision = masks + at[i] * (radix - 1);
                size_t r = 0;
                for (size_t rival = 1; rival < radix; rival++) {
                    size_t held = bit_at(decision + rival - 1, (lane + i) * size);
                    r = (r & (0 - held)) | (rival & (held - 1));
                }
                const uint32_t branch = back[at[i] * radix + r];
                path[i * CN_STRIDE + step - first] = branch;
                at[i] = branch >> shift;
            }
        }
        for (size_t i = 0; i < 4; i++) state[lane + i] = (uint32_t)at[i];
    }
}

/* Follows the survivors from `state` at step `last` back to step `first`, CN_STRIDE at most.
   path[lane][step - first] gets each branch's entry of `back`. */
static void trace(const cn_lanes *v, size_t first, size_t last, uint32_t *state, uint32_t *path) {
    switch (v->trellis->radix) {
    case 2: trace_by(v, first, last, state, path, 2); break;
    case 3: trace_by(v, first, last, state, path, 3); break;
    case 4: trace_by(v, first, last, state, path, 4); break;
    default: trace_by(v, first, last, state, path, v->trellis->radix);
    }
}

static void narrow(uint8_t *restrict out, const uint32_t *restrict path, size_t count,
                   uint32_t keep) {
    for (size_t i = 0; i < count; i++) out[i] = (uint8_t)(path[i] & keep);
}
