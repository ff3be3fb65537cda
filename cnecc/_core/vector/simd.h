/* The inner loops that are built once for each instruction set.

   avx2.c and portable.c each define a vector type and a dozen operations on it, then include
   loops.h, which writes every loop below in those terms and fills in a cn_loops. */
#ifndef CN_SIMD_H
#define CN_SIMD_H
#include <stddef.h>
#include <stdint.h>

#include "packed.h"

#ifdef _MSC_VER
#define restrict __restrict
#endif

#define CN_VECTOR 32 /* bytes in the widest vector: buffers are aligned and padded to this */
#define CN_STRIDE 64 /* the most steps in one call of `advance` */
#define CN_OUTPUTS 4 /* the most in one call of `sum_packets` */
#define CN_TAGGED_MEMORY 10 /* beyond it, what the tagged loops keep outgrows the cache */

enum { CN_SYMBOLS, CN_LLRS, CN_COSTS }; /* what a received frame holds */

/* Branch r into state s has the index s * radix + r. */
typedef struct {
    size_t q, n, states, radix, labels;
    size_t fan;                 /* this many consecutive states share their predecessors */
    const uint32_t *source;     /* [branch] the state it leaves */
    const uint32_t *label;      /* [branch] which output segment it sends */
    const uint32_t *tail_label; /* the same, but `labels`, which costs infinity, if it has input */
    const uint32_t *terms;      /* [label][j] j * q + symbol j of that segment */
    const uint32_t *back;       /* [branch] source << input_bits | input */
    size_t input_bits;

    /* For tagged_loops.h: */
    size_t round;               /* steps; 0 where it does not serve */
    size_t newest, oldest;      /* the outputs due to the bits that enter and leave the register */
    const uint32_t *reversed;   /* [state] its number there */
    const uint32_t *schedule;   /* [group][step][butterfly] the output of its first branch */
} cn_trellis;

/* One frame in each lane, all at the same step. */
typedef struct {
    const cn_trellis *trellis;
    int kind, size;             /* size: the bytes in a lane, which are 1, 2 or 4 */
    size_t rounds;              /* tagged rounds between normalisations; 0 for no tags */
    size_t used;                /* lanes that hold a frame */
    const char *rows[CN_VECTOR];
    void *metrics, *spare;      /* a vector for each state */
    void *tile, *costs, *decisions;
    size_t step_bytes;          /* of `decisions`, a multiple of CN_VECTOR */
    uint64_t offset[CN_VECTOR]; /* what normalising has taken off each lane's metrics */
} cn_lanes;

#define CN_TILE 128 /* the most steps of a `cn_states` between normalisations */

/* The states of one frame across the lanes, for a binary shift register. A state has its latest
   input lowest. Old vectors i and i + vectors / 2 lead to the new vectors 2i and 2i + 1. */
typedef struct {
    size_t n, memory, vectors, labels;
    int size;              /* the bytes in a lane, which are 1, 2 or 4 */
    int kind, item;        /* what is received, and the bytes of each value */
    size_t period;         /* steps between normalisations */
    size_t step_bytes;     /* of decisions */
    const void *flips;     /* [n] a vector, all ones in the lanes whose own bits flip that output */
    const void *hard;      /* for bytes and n <= 3, or NULL: [segment in base 3][label] the costs of
                              the four branches of a pair whose first has that label */
    const uint8_t *sent;   /* [label][n] the segment that it stands for */
    const uint32_t *places; /* [vectors / 2][input][predecessor] a label's offset in the costs */
    void *metrics, *spare;
    void *costs;           /* a vector for each label, and two for each output */
    uint32_t *prices;      /* [2][CN_TILE * n] */
    uint64_t offset;       /* what normalising has taken off the metrics */
} cn_states;

#define CN_PLANES_WIDTH 8  /* the most outputs of a `cn_planes` */
#define CN_PLANES_PERIOD 8 /* its steps between normalisations */

/* The states of one frame in bytes, for a shift register over GF(q) with q * groups states. */
typedef struct {
    size_t q, n, groups;
    size_t pitch;        /* `groups`, rounded up to whole vectors */
    uint32_t unit;       /* the cost of a wrong symbol: the least power of two that is q or more */
    const uint8_t *sent; /* [input][predecessor][output][pitch] */
    uint8_t *metrics, *planes; /* q * pitch each */
} cn_planes;

/* One step of a binary joint trellis, with a frame in each lane of doubles. Metrics lie in slots:
   slot 0 is infinite, and the rest of the first `inputs` are those that a step starts with. Each
   row then fills new slots. It extends some metrics to states that were not reached, and it crosses
   pairs of states that lead to each other. Slots are named by their offsets in bytes. */
typedef struct {
    size_t states, inputs, rows;
    size_t words;               /* the vectors of decisions in a step */
    const uint32_t *counts;     /* [row] its extensions, and its pairs */
    const uint32_t *reads;      /* in turn, the slot of each extension and the two of each pair */
    const uint32_t *next;       /* [segment][input] the slot that it is taken from */
    const int32_t *origin;      /* [segment][state] the state before that segment left */
    const uint32_t *ways;       /* [row][state][4] the word and bit of its decision; its xor with
                                   the state that the row leads to; and nothing */
    void *slots;
} cn_joint;

/* A step of the BCJR algorithm, with a frame in each lane of doubles. A row of states has a vector
   for each state, and after them one for their sum. Branches are listed `radix` to a state, each as
   its label and the state at its other end, both times CN_SUMS_SCALE. An address can then be
   formed from them with no shift. */
#define CN_SUMS_SCALE 4
typedef struct {
    size_t q, n, states, radix, labels;
    const uint32_t *terms; /* [label][j] j * q + symbol j of that segment */
    void *chances;         /* a vector for each label, and a last, of no chance, for barred branches */

    /* In a binary feed-forward shift register, states i and i + states / 2 lead to 2i and 2i + 1,
       and the first of those four branches tells the labels of the rest. */
    const uint32_t *butterflies; /* [i] that label; or NULL, to go a branch at a time */
    size_t newest, oldest;       /* the labels due to the bits that enter and leave the register */
    void *fours;                 /* [label] the chances of such a butterfly's branches */

    int max_log;  /* the lanes are floats, and hold costs: the least of them stands for a sum */
    int by_label; /* the masses are those of the labels, and not of the message segments */
} cn_sums;

enum { CN_INT8, CN_INT16, CN_FLOAT, CN_DOUBLE }; /* the types of soft values */

#define CN_KEPT_RANKS 4 /* a beam keeps no path this much heavier than its lightest */
#define CN_RANKS (CN_KEPT_RANKS + 32)

typedef struct {
    cn_packing packing;
    size_t radix, ranks;    /* ranks: CN_KEPT_RANKS + n */
    size_t words;           /* 1 or 2, in an input's output and in a path */
    unsigned segment_bits, last_segment; /* the first bit of the last whole segment of a word */
    const uint64_t *inputs; /* [radix] the whole output due to each input, segment after segment */
    uint64_t *paths;        /* [2][ranks][width + 1] */
    size_t *longest;
} cn_beam;

#define CN_DIVE_COLUMNS 4
#define CN_DIVE_WEIGHT 128 /* the greatest d_free of a dive */

/* A rate-1/n code whose columns all begin with a non-zero term. */
typedef struct {
    cn_packing packing;
    size_t n, budget, steps; /* steps: a count of all that it has taken */
    const uint64_t *multiples[CN_DIVE_COLUMNS]; /* [column][c] its multiple that begins with -c */
    uint8_t symbol_at[64];                      /* [bit] */
} cn_dive;

typedef struct {
    const char *name;
    size_t vector_bytes, mask_bytes;

    void (*carryless_product)(uint64_t *, const uint64_t *, size_t, const uint64_t *, size_t);
    void (*xor_shifted)(uint64_t *, const uint64_t *, size_t, unsigned);
    void (*axpy)(uint8_t *, const uint8_t *, size_t, const uint8_t *, unsigned);
    void (*small_product)(uint8_t *, size_t, size_t, const uint8_t *, size_t, const uint8_t *,
                          size_t, const uint8_t *, unsigned);
    void (*interleave)(uint8_t *, const uint8_t *, size_t, size_t, size_t);
    void (*pick)(uint8_t *, const uint8_t *, size_t, size_t);
    void (*sum_packets)(uint8_t *, size_t, const uint8_t *const *, size_t, const uint8_t *, size_t);

    void (*advance)(cn_lanes *, size_t, size_t, int);
    void (*trace)(const cn_lanes *, size_t, size_t, uint32_t *, uint32_t *);
    void (*narrow)(uint8_t *, const uint32_t *, size_t, uint32_t);
    void (*advance_tagged)(cn_lanes *, size_t, size_t);
    void (*trace_tagged)(const cn_lanes *, size_t, size_t, uint32_t *, uint8_t *const *);
    int (*quantize)(int16_t *, const void *, int, size_t, int, double *);
    void (*extremes)(const void *, int, size_t, int *, int *);

    void (*advance_states)(cn_states *, const char *, size_t, uint8_t *);
    size_t (*trace_states)(const cn_states *, const uint8_t *, size_t, size_t, uint8_t *);
    size_t (*merge_states)(const cn_states *, const uint8_t *, size_t, size_t, uint32_t *,
                           size_t *);
    void (*advance_planes)(const cn_planes *, const int32_t *, size_t, uint16_t *);
    void (*relax)(const cn_joint *, const double *, const int32_t *const *, size_t, size_t, void *);
    void (*retrace)(const cn_joint *, const void *, const int32_t *const *, size_t, size_t,
                    size_t *, uint16_t *const *, size_t);
    void (*sum_forwards)(const cn_sums *, const uint32_t *, const double *, const double *,
                         double *);
    void (*sum_backwards)(const cn_sums *, const uint32_t *, const double *, const double *,
                          const double *, double *, double *);
    void (*sum_outputs)(const cn_sums *, const double *, const double *, size_t, size_t, int,
                        double *);
    void (*to_likelihoods)(double *, size_t);
    void (*to_bit_costs)(double *, const double *const *, size_t, size_t);

    unsigned (*sweep)(uint8_t *, const uint8_t *, size_t, size_t, const uint8_t *, const uint8_t *,
                      unsigned, unsigned);
    void (*weigh)(uint8_t *, uint64_t *, const uint64_t *, unsigned, size_t, uint64_t,
                  const cn_packing *);
    void (*deduct)(uint8_t *, const uint8_t *, size_t);
    size_t (*sieve)(uint32_t *, const uint8_t *, const uint8_t *, const uint8_t *, size_t, size_t);
    unsigned (*least_sum)(const uint8_t *const *, size_t, size_t);
    int (*dive)(cn_dive *, size_t, size_t);
    unsigned (*scout)(const cn_beam *, size_t, size_t, unsigned, unsigned);
} cn_loops;

const cn_loops *cn_portable(void);
const cn_loops *cn_avx2(void); /* NULL unless both the processor and the system support it */

#endif
