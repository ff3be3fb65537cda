"""Decoders on the trellis of a code: Viterbi and BCJR."""
