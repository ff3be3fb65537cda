"""Finite fields, polynomials, and filters on streams of symbols."""
