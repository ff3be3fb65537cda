/* Every vector loop, in the operations of the file that includes this one. */
#include "algebra_loops.h"
#include "packet_loops.h"
#include "distance_loops.h"
#include "dive_loops.h"
#include "quantize_loops.h"
#include "viterbi_loops.h"
#include "tagged_loops.h"
#include "state_loops.h"
#include "survivor_loops.h"
#include "joint_loops.h"
#include "posterior_loops.h"

static const cn_loops loops = {
    NAME, BYTES, sizeof(mask),
    carryless_product, xor_shifted, axpy, small_product, interleave, sum_packets,
    advance, trace, narrow, advance_tagged, trace_tagged, quantize, extremes,
    advance_states, trace_states, merge_states, relax, retrace,
    sum_forwards, sum_backwards, sum_outputs, to_likelihoods, to_bit_costs,
    sweep, weigh, deduct, sieve, least_sum, dive, scout,
};
