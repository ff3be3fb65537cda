/* Every vector loop, in the operations of the file that includes this one. */
#include "algebra_loops.h"
#include "distance_loops.h"
#include "quantize_loops.h"
#include "viterbi_loops.h"
#include "tagged_loops.h"

static const cn_loops loops = {
    NAME, BYTES, sizeof(mask),
    carryless_product, xor_shifted, axpy, small_product, interleave,
    advance, trace, narrow, advance_tagged, trace_tagged, quantize,
    sweep, weigh, deduct, sieve, scout,
};
