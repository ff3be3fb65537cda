/* The vector operations in AVX2. Only cn_avx2 itself may run before the processor is checked. */
#include <math.h>
#include <string.h>

#include "hints.h"
#include "simd.h"

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include <immintrin.h>
#ifdef _MSC_VER
#include <intrin.h>
#endif

#if defined(__clang__)
#pragma clang attribute push(__attribute__((target("avx2,bmi2,pclmul,popcnt"))), \
                             apply_to = function)
#elif defined(__GNUC__)
#pragma GCC push_options
#pragma GCC target("avx2,bmi2,pclmul,popcnt")
#endif

#define NAME "avx2"
#define BYTES 32

typedef __m256i vec;
typedef uint32_t mask; /* a bit for each byte */

INLINE vec load(const void *from) { return _mm256_loadu_si256((const vec *)from); }
INLINE void store(void *to, vec a) { _mm256_storeu_si256((vec *)to, a); }
INLINE void prefetch(const void *from, size_t ahead) {
    _mm_prefetch((const char *)((uintptr_t)from + ahead), _MM_HINT_T0);
}
INLINE vec both(vec a, vec b) { return _mm256_and_si256(a, b); }
INLINE vec either(vec a, vec b) { return _mm256_or_si256(a, b); }
INLINE vec differ(vec a, vec b) { return _mm256_xor_si256(a, b); }
INLINE vec without(vec a, vec b) { return _mm256_andnot_si256(b, a); }
INLINE int is_zero(vec a) { return _mm256_testz_si256(a, a); }
INLINE mask to_mask(vec a) { return (mask)_mm256_movemask_epi8(a); }
INLINE unsigned bit_at(const mask *m, size_t byte) { return *m >> byte & 1; }

INLINE vec splat(uint32_t x, int size) {
    return size == 1 ? _mm256_set1_epi8((char)x)
         : size == 2 ? _mm256_set1_epi16((short)x) : _mm256_set1_epi32((int)x);
}

#define BY_SIZE(name, op) \
    INLINE vec name(vec a, vec b, int size) { \
        return size == 1 ? op##8(a, b) : size == 2 ? op##16(a, b) : op##32(a, b); \
    }
BY_SIZE(plus, _mm256_add_epi)
BY_SIZE(minus, _mm256_sub_epi)
BY_SIZE(least, _mm256_min_epu)
BY_SIZE(equal, _mm256_cmpeq_epi)
BY_SIZE(unpack_low, _mm256_unpacklo_epi)
BY_SIZE(unpack_high, _mm256_unpackhi_epi)

INLINE vec saturating_plus(vec a, vec b, int size) {
    return size == 1 ? _mm256_adds_epu8(a, b)
         : size == 2 ? _mm256_adds_epu16(a, b) : plus(a, least(b, differ(a, splat(~0u, 4)), 4), 4);
}

INLINE vec positive_part(vec a, int size) {
    return size == 2 ? _mm256_max_epi16(a, splat(0, 2)) : _mm256_max_epi32(a, splat(0, 4));
}

INLINE vec excess(vec a, vec b) { return _mm256_subs_epu8(a, b); }
INLINE vec shift_left(vec a, int bits) { return _mm256_slli_epi32(a, bits); }
INLINE vec shift_right(vec a, int bits) { return _mm256_srli_epi32(a, bits); }

INLINE vec lookup(const uint8_t *table, vec nibbles) {
    vec twice = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
    return _mm256_shuffle_epi8(twice, nibbles);
}

/* The lowest 16 bits of x + bias, for sixteen values whose lowest 32 make a small integer. */
INLINE vec rounded(const double *x, double bias) {
    __m256 sums[4];
    for (int i = 0; i < 4; i++)
        sums[i] = _mm256_castpd_ps(_mm256_add_pd(_mm256_loadu_pd(x + 4 * i), _mm256_set1_pd(bias)));
    const vec packed =
        _mm256_packs_epi32(_mm256_castps_si256(_mm256_shuffle_ps(sums[0], sums[1], 0x88)),
                           _mm256_castps_si256(_mm256_shuffle_ps(sums[2], sums[3], 0x88)));
    return _mm256_permutevar8x32_epi32(packed, _mm256_setr_epi32(0, 4, 1, 5, 2, 6, 3, 7));
}

/* Stores a[0], b[0], a[1], b[1] and so on. */
INLINE void store_zipped(uint8_t *to, vec a, vec b) {
    vec low = unpack_low(a, b, 1), high = unpack_high(a, b, 1);
    _mm256_storeu2_m128i((__m128i *)(to + 32), (__m128i *)to, low);
    _mm256_storeu2_m128i((__m128i *)(to + 48), (__m128i *)(to + 16), high);
}

/* pair[0] and then pair[1] get the lanes a[0], b[0], a[1], b[1] and so on. */
INLINE void zip(vec *pair, vec a, vec b, int size) {
    const vec low = unpack_low(a, b, size), high = unpack_high(a, b, size);
    pair[0] = _mm256_inserti128_si256(low, _mm256_castsi256_si128(high), 1);
    pair[1] = _mm256_permute2x128_si256(low, high, 0x31);
}

/* A bit for each byte of a comparison's result, the first byte's lowest. */
INLINE void store_bits(uint8_t *to, vec a) {
    const mask bits = to_mask(a);
    memcpy(to, &bits, sizeof bits);
}

/* The bytes of b where `which` is all ones, and those of a where it is zero. */
INLINE vec choose(vec which, vec a, vec b) { return _mm256_blendv_epi8(a, b, which); }

/* Lanes of floats. */
#define SINGLES(name, op) \
    INLINE vec name(vec a, vec b) { \
        return _mm256_castps_si256(op(_mm256_castsi256_ps(a), _mm256_castsi256_ps(b))); \
    }
SINGLES(single_plus, _mm256_add_ps)
SINGLES(single_minus, _mm256_sub_ps)
SINGLES(single_least, _mm256_min_ps)

/* Lanes of doubles. */
#define REAL(a) _mm256_castsi256_pd(a)
INLINE vec real_splat(double x) { return _mm256_castpd_si256(_mm256_set1_pd(x)); }
INLINE vec real_plus(vec a, vec b) { return _mm256_castpd_si256(_mm256_add_pd(REAL(a), REAL(b))); }
INLINE vec real_times(vec a, vec b) { return _mm256_castpd_si256(_mm256_mul_pd(REAL(a), REAL(b))); }
INLINE vec real_over(vec a, vec b) { return _mm256_castpd_si256(_mm256_div_pd(REAL(a), REAL(b))); }
INLINE vec real_least(vec a, vec b) { return _mm256_castpd_si256(_mm256_min_pd(REAL(a), REAL(b))); }
INLINE vec real_below(vec a, vec b) {
    return _mm256_castpd_si256(_mm256_cmp_pd(REAL(a), REAL(b), _CMP_LT_OQ));
}

/* Lane l becomes lane l of the vector that is places[l][i] bytes into `from`. */
INLINE vec real_gather(const vec *from, const uint32_t *const *places, size_t i) {
#define PART(l) _mm256_load_pd((const double *)((const char *)from + places[l][i]))
    const __m256d a = _mm256_blend_pd(PART(0), PART(1), 2);
    const __m256d b = _mm256_blend_pd(PART(2), PART(3), 8);
#undef PART
    return _mm256_castpd_si256(_mm256_blend_pd(a, b, 12));
}

/* Lane l of to[i] becomes the ith item at rows[l] + start, for 16 bytes of each row. */
INLINE void transpose(vec *to, const char *const *rows, size_t start, int size) {
    const int side = 16 / size;
    vec a[16], b[16];
    for (int i = 0; i < side; i++)
        a[i] = _mm256_loadu2_m128i((const __m128i *)(rows[side + i] + start),
                                   (const __m128i *)(rows[i] + start));
    for (int round = 1; round < side; round *= 2) { /* log2(side) perfect shuffles */
        for (int i = 0; i < side / 2; i++) {
            b[2 * i] = unpack_low(a[i], a[i + side / 2], size);
            b[2 * i + 1] = unpack_high(a[i], a[i + side / 2], size);
        }
        for (int i = 0; i < side; i++) a[i] = b[i];
    }
    for (int i = 0; i < side; i++) to[i] = a[i];
}

INLINE uint64_t carryless(uint64_t a, uint64_t b, uint64_t *high) {
    __m128i product =
        _mm_clmulepi64_si128(_mm_cvtsi64_si128((int64_t)a), _mm_cvtsi64_si128((int64_t)b), 0);
    *high = (uint64_t)_mm_extract_epi64(product, 1);
    return (uint64_t)_mm_cvtsi128_si64(product);
}

INLINE unsigned popcount(uint64_t x) { return (unsigned)_mm_popcnt_u64(x); }

#include "loops.h"

#if defined(__clang__)
#pragma clang attribute pop
#elif defined(__GNUC__)
#pragma GCC pop_options
#endif

const cn_loops *cn_avx2(void) {
#ifdef _MSC_VER
    const int basic = 1 << 1 | 1 << 23 | 1 << 27 | 1 << 28; /* PCLMUL, POPCNT, OSXSAVE, AVX */
    const int extended = 1 << 5 | 1 << 8;                   /* AVX2, BMI2 */
    int id[4];
    __cpuid(id, 1);
    if ((id[2] & basic) != basic || (_xgetbv(0) & 6) != 6) return NULL;
    __cpuidex(id, 7, 0);
    return (id[1] & extended) == extended ? &loops : NULL;
#else
    __builtin_cpu_init(); /* it reports AVX2 only if XGETBV says the system saves the registers */
    int usable = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                 __builtin_cpu_supports("pclmul") && __builtin_cpu_supports("popcnt");
    return usable ? &loops : NULL;
#endif
}

#else
const cn_loops *cn_avx2(void) { return NULL; }
#endif
