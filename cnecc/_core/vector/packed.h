/* Vectors over GF(p^m), packed into 64-bit words.

   A symbol is m digits. For odd p a digit has one spare bit on top, so that one integer addition
   adds every digit, and one subtraction then reduces those that reached p. */
#ifndef CN_PACKED_H
#define CN_PACKED_H
#include <stdint.h>

typedef struct {
    uint64_t p, digit_bits, symbol_bits, per_word;
    uint64_t digit_tops, digit_bias; /* a digit plus its bias sets its top bit when it reaches p */
    uint64_t symbol_tops, symbol_rests;
} cn_packing;

/* Compilers turn this idiom into one instruction where the target has it. */
static inline unsigned cn_popcount(uint64_t x) {
    x -= x >> 1 & 0x5555555555555555u;
    x = (x & 0x3333333333333333u) + (x >> 2 & 0x3333333333333333u);
    x = (x + (x >> 4)) & 0x0f0f0f0f0f0f0f0fu;
    return (unsigned)(x * 0x0101010101010101u >> 56);
}

/* The place of the lowest 1; x is not 0. */
static inline unsigned cn_lowest_bit(uint64_t x) {
#ifdef __GNUC__
    return (unsigned)__builtin_ctzll(x);
#else
    return cn_popcount(~x & (x - 1));
#endif
}

static inline unsigned cn_bit_length(uint64_t x) {
#ifdef __GNUC__
    return x ? 64 - (unsigned)__builtin_clzll(x) : 0;
#else
    for (int shift = 1; shift < 64; shift *= 2) x |= x >> shift;
    return cn_popcount(x);
#endif
}

static inline uint64_t cn_add(const cn_packing *f, uint64_t x, uint64_t y) {
    if (f->p == 2) return x ^ y;
    uint64_t sum = x + y;
    return sum - (((sum + f->digit_bias) & f->digit_tops) >> (f->digit_bits - 1)) * f->p;
}

/* The number of non-zero symbols. */
static inline unsigned cn_weight(const cn_packing *f, uint64_t x) {
    return cn_popcount((((x & f->symbol_rests) + f->symbol_rests) | x) & f->symbol_tops);
}

#endif
