"""Finite fields, polynomials, matrices of polynomials, and their text form."""
