/* The Viterbi algorithm on the hard symbols of one frame, for a shift register over a small field.

   With G groups, states g, g + G, g + 2G, ... lead to the states qg, qg + 1, ... So each input gives
   a *plane* of new metrics, with a group in each lane, and the planes are then interleaved. The
   lowest bits of a metric carry its predecessor's number, which also breaks ties for the first. */

INLINE void fill_planes(const cn_planes *v, const int32_t *received, size_t q, size_t n) {
    const uint8_t *sent = v->sent;
    vec symbols[CN_PLANES_WIDTH], units[CN_PLANES_WIDTH];
    for (size_t j = 0; j < n; j++) { /* the value q is an erasure, and costs nothing */
        symbols[j] = splat((uint32_t)received[j], 1);
        units[j] = splat(received[j] == (int32_t)q ? 0 : v->unit, 1);
    }
    for (size_t at = 0; at < v->pitch; at += BYTES) {
        vec old[8];
        for (size_t r = 0; r < q; r++) {
            const vec metrics = load(v->metrics + r * v->groups + at);
            old[r] = either(without(metrics, splat(v->unit - 1, 1)), splat((uint32_t)r, 1));
        }
        for (size_t input = 0; input < q; input++) {
            vec best = splat(255, 1);
            for (size_t r = 0; r < q; r++) {
                vec sum = old[r];
                for (size_t j = 0; j < n; j++) {
                    const vec own = load(sent + ((input * q + r) * n + j) * v->pitch + at);
                    sum = plus(sum, without(units[j], equal(own, symbols[j], 1)), 1);
                }
                best = least(best, sum, 1);
            }
            store(v->planes + input * v->pitch + at, best);
        }
    }
}

/* Runs so many steps, and leaves the least metric at 0, but for its tag. */
static void advance_planes(const cn_planes *owner, const int32_t *received, size_t steps,
                           uint16_t *restrict decisions) {
    const cn_planes copy = *owner, *v = &copy; /* no store can alias a copy */
    const size_t states = v->q * v->groups;
    const uint8_t tags = (uint8_t)(v->unit - 1);
    uint8_t *const metrics = v->metrics;
    for (; steps--; received += v->n, decisions += states) {
        if (v->q == 3 && v->n == 2) fill_planes(v, received, 3, 2);
        else fill_planes(v, received, v->q, v->n);
        if (v->q == 3) interleave_by(metrics, v->planes, v->pitch, 3, v->pitch);
        else interleave(metrics, v->planes, v->pitch, v->q, v->pitch);
        for (size_t s = 0; s < states; s++) decisions[s] = metrics[s] & tags;
        if (steps % CN_PLANES_PERIOD) continue;
        uint8_t floor = 255;
        for (size_t s = 0; s < states; s++) floor = metrics[s] < floor ? metrics[s] : floor;
        for (size_t at = 0; at < states; at += BYTES)
            store(metrics + at, minus(load(metrics + at), splat(floor & ~tags, 1), 1));
    }
}
