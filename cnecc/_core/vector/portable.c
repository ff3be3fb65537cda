/* The vector operations in plain C, as short loops that compilers turn into SSE2 or NEON. */
#include <math.h>
#include <string.h>

#include "hints.h"
#include "simd.h"

#define NAME "portable"
#define BYTES 16
#ifdef _MSC_VER
#define WHOLE
#else
/* Unrolled early, such a loop would be sixteen scalar statements and no longer one instruction. */
#define WHOLE _Pragma("GCC unroll 1")
#endif

typedef union {
    uint8_t u8[16];
    uint16_t u16[8];
    uint32_t u32[4];
    uint64_t u64[2];
    float single[4];
    double real[2];
} vec;
typedef vec mask;

/* Defines a function of the lanes x of a and y of b, whose greatest value is `top`. */
#define EACH(type, member, formula) \
    WHOLE for (size_t i = 0; i < BYTES / sizeof(type); i++) { \
        const type x = a.member[i], y = b.member[i], top = (type)~0u; \
        r.member[i] = (type)(formula); \
        (void)y, (void)top; \
    }
#define BY_SIZE(name, formula) \
    BY_VALUE vec name(vec a, vec b, int size) { \
        vec r; \
        if (size == 1) { EACH(uint8_t, u8, formula) } \
        else if (size == 2) { EACH(uint16_t, u16, formula) } \
        else { EACH(uint32_t, u32, formula) } \
        return r; \
    }
#define BYTEWISE(name, formula) \
    BY_VALUE vec name(vec a, vec b) { \
        vec r; \
        EACH(uint8_t, u8, formula) \
        return r; \
    }
BY_SIZE(plus, x + y)
BY_SIZE(minus, x - y)
BY_SIZE(least, x < y ? x : y)
BY_SIZE(equal, x == y ? top : 0)
BY_SIZE(signed_or, x > top / 2 ? y : x)
BYTEWISE(both, x & y)
BYTEWISE(either, x | y)
BYTEWISE(differ, x ^ y)
BYTEWISE(without, x & ~y)

BY_VALUE vec splat(uint32_t x, int size) {
    vec r;
    x = size == 1 ? (x & 0xff) * 0x01010101u : size == 2 ? (x & 0xffff) * 0x00010001u : x;
    WHOLE for (int i = 0; i < 4; i++) r.u32[i] = x;
    return r;
}

INLINE vec load(const void *from) {
    vec r;
    memcpy(&r, from, BYTES);
    return r;
}

INLINE void store(void *to, vec a) { memcpy(to, &a, BYTES); }
INLINE void prefetch(const void *from, size_t ahead) { (void)from, (void)ahead; }
INLINE mask to_mask(vec a) { return a; }
INLINE unsigned bit_at(const mask *m, size_t byte) { return m->u8[byte] & 1; }
INLINE vec positive_part(vec a, int size) { return signed_or(a, splat(0, 4), size); }
INLINE vec excess(vec a, vec b) { return minus(a, least(a, b, 1), 1); }

INLINE int is_zero(vec a) {
    uint64_t halves[2];
    memcpy(halves, &a, BYTES);
    return !(halves[0] | halves[1]);
}

INLINE vec saturating_plus(vec a, vec b, int size) {
    return plus(a, least(b, differ(a, splat(~0u, 4)), size), size);
}

BY_VALUE vec shift_left(vec a, int bits) {
    WHOLE for (int i = 0; i < 4; i++) a.u32[i] <<= bits;
    return a;
}

BY_VALUE vec shift_right(vec a, int bits) {
    WHOLE for (int i = 0; i < 4; i++) a.u32[i] >>= bits;
    return a;
}

INLINE vec lookup(const uint8_t *table, vec nibbles) {
    for (int i = 0; i < BYTES; i++) nibbles.u8[i] = table[nibbles.u8[i]];
    return nibbles;
}

INLINE vec rounded(const double *x, double bias) {
    vec r;
    for (int i = 0; i < BYTES / 2; i++) {
        const double shifted = x[i] + bias;
        uint64_t word;
        memcpy(&word, &shifted, 8);
        r.u16[i] = (uint16_t)word;
    }
    return r;
}

INLINE void store_zipped(uint8_t *to, vec a, vec b) {
    WHOLE for (int i = 0; i < BYTES; i++) to[2 * i] = a.u8[i], to[2 * i + 1] = b.u8[i];
}

INLINE void zip(vec *pair, vec a, vec b, int size) {
    union { uint8_t u8[32]; uint16_t u16[16]; uint32_t u32[8]; } r;
#define ZIP(member, count) \
    WHOLE for (int i = 0; i < count; i++) \
        r.member[2 * i] = a.member[i], r.member[2 * i + 1] = b.member[i];
    if (size == 1) { ZIP(u8, 16) } else if (size == 2) { ZIP(u16, 8) } else { ZIP(u32, 4) }
#undef ZIP
    pair[0] = load(r.u8), pair[1] = load(r.u8 + BYTES);
}

/* Each byte keeps one bit of its own, and a product adds up eight bytes. */
INLINE void store_bits(uint8_t *to, vec a) {
    static const uint8_t places[BYTES] = {1, 2, 4, 8, 16, 32, 64, 128, 1, 2, 4, 8, 16, 32, 64, 128};
    a = both(a, load(places));
    for (int i = 0; i < 2; i++) to[i] = (uint8_t)(a.u64[i] * 0x0101010101010101u >> 56);
}

INLINE vec choose(vec which, vec a, vec b) { return either(without(a, which), both(b, which)); }

#define SINGLES(name, formula) \
    BY_VALUE vec name(vec a, vec b) { \
        vec r; \
        WHOLE for (int i = 0; i < 4; i++) { \
            const float x = a.single[i], y = b.single[i]; \
            r.single[i] = formula; \
        } \
        return r; \
    }
SINGLES(single_plus, x + y)
SINGLES(single_minus, x - y)
SINGLES(single_least, x < y ? x : y)

#define REALS(name, member, formula) \
    BY_VALUE vec name(vec a, vec b) { \
        vec r; \
        WHOLE for (int i = 0; i < 2; i++) { \
            const double x = a.real[i], y = b.real[i]; \
            r.member[i] = formula; \
        } \
        return r; \
    }
REALS(real_plus, real, x + y)
REALS(real_times, real, x * y)
REALS(real_over, real, x / y)
REALS(real_least, real, x < y ? x : y)
REALS(real_below, u64, x < y ? UINT64_MAX : 0)

INLINE vec real_splat(double x) {
    vec r;
    r.real[0] = r.real[1] = x;
    return r;
}

INLINE vec real_gather(const vec *from, const uint32_t *const *places, size_t i) {
    vec r;
    for (int lane = 0; lane < 2; lane++) r.real[lane] = from[places[lane][i] / BYTES].real[lane];
    return r;
}

INLINE void transpose(vec *to, const char *const *rows, size_t start, int size) {
    for (int lane = 0; lane < BYTES / size; lane++)
        for (int i = 0; i < BYTES / size; i++)
            memcpy(to[i].u8 + lane * size, rows[lane] + start + i * size, (size_t)size);
}

INLINE uint64_t carryless(uint64_t a, uint64_t b, uint64_t *high) {
    uint64_t low = b & 1 ? a : 0;
    *high = 0;
    for (int i = 1; i < 64; i++) {
        uint64_t term = a & (0 - (b >> i & 1));
        low ^= term << i, *high ^= term >> (64 - i);
    }
    return low;
}

INLINE unsigned popcount(uint64_t x) { return cn_popcount(x); }

#include "loops.h"

const cn_loops *cn_portable(void) { return &loops; }
