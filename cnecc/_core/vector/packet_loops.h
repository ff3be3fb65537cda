/* Sums of multiples of packets, over a field of characteristic 2 whose symbols fit in a byte.

   `times` is as in algebra_loops.h. The sums stay in registers until every source is in, and the
   outputs of a group share the work of splitting a source into nibbles. */

#define MOST_VECTORS 4

/* So many vectors of each output, from byte `at` on. */
INLINE void sum_vectors(uint8_t *out, int outputs, const uint8_t *const *sources, size_t count,
                        const uint8_t *times, size_t size, size_t at, int vectors) {
    vec sums[CN_OUTPUTS][MOST_VECTORS];
    UNROLLED for (int j = 0; j < outputs; j++)
        UNROLLED for (int v = 0; v < vectors; v++) sums[j][v] = splat(0, 1);
    for (size_t i = 0; i < count; i++, times += 32 * outputs)
        UNROLLED for (int v = 0; v < vectors; v++) {
            const vec x = load(sources[i] + at + v * BYTES);
            UNROLLED for (int j = 0; j < outputs; j++)
                sums[j][v] = differ(sums[j][v], field_times(times + 32 * j, x, 2));
        }
    UNROLLED for (int j = 0; j < outputs; j++)
        UNROLLED for (int v = 0; v < vectors; v++)
            store(out + j * size + at + v * BYTES, sums[j][v]);
}

/* A last vector may overlap the one before, which it then only writes again. */
INLINE void sum_group(uint8_t *out, int outputs, const uint8_t *const *sources, size_t count,
                      const uint8_t *times, size_t size) {
    const int vectors = outputs == 1 ? MOST_VECTORS : 2;
    size_t at = 0;
    for (; at + vectors * BYTES <= size; at += vectors * BYTES)
        sum_vectors(out, outputs, sources, count, times, size, at, vectors);
    for (; at < size; at += BYTES)
        sum_vectors(out, outputs, sources, count, times, size,
                    at + BYTES <= size ? at : size - BYTES, 1);
}

/* Output j becomes the sum of the sources, each times its constant in times[source][j]. Packets
   have `size` bytes, CN_VECTOR at least, and the outputs follow each other. */
static void sum_packets(uint8_t *out, size_t outputs, const uint8_t *const *sources, size_t count,
                        const uint8_t *times, size_t size) {
    switch (outputs) {
    case 1: sum_group(out, 1, sources, count, times, size); break;
    case 2: sum_group(out, 2, sources, count, times, size); break;
    case 3: sum_group(out, 3, sources, count, times, size); break;
    default: sum_group(out, CN_OUTPUTS, sources, count, times, size);
    }
}

#undef MOST_VECTORS
