"""Encoding whole frames, with each way to end one."""

import numpy as np

from .._errors import InputError
from .._typing import Array
from ..algebra.filters import fitted, multiply
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial, monomial, trusted
from .realization import Realization

TERMINATIONS = ("zero-tail", "truncated", "tail-biting")


def tail_length(encoder: Realization, termination: str) -> int:
    return encoder.memory if termination == "zero-tail" else 0


def encode(encoder: Realization, message: Array, termination: str) -> Array:
    """The codewords of messages, both as [frame, time, symbol]."""
    length = message.shape[1]
    has_feedback = not encoder.generator.is_polynomial
    if termination == "tail-biting":
        w = _cyclic_feedback(encoder, message) if has_feedback and length else message
        return multiply_cyclically(w, encoder.numerator)
    w = encoder.feedback()(message) if has_feedback else message
    return fitted(multiply(w, encoder.numerator), length + tail_length(encoder, termination))


def multiply_cyclically(streams: Array, matrix: PolynomialMatrix) -> Array:
    """x(z)·G(z) modulo z^L − 1, for streams of L segments."""
    length = streams.shape[1]
    lead_in = streams[:, np.arange(-matrix.degree, 0) % length] if length else streams
    product = multiply(np.concatenate([lead_in, streams], axis=1), matrix)
    return product[:, matrix.degree : matrix.degree + length]


def _cyclic_feedback(encoder: Realization, message: Array) -> Array:
    """The w with w·D = u modulo z^L − 1."""
    length = message.shape[1]
    divisor = encoder.denominator.determinant()
    cycle = monomial(encoder.field, length) - 1
    if divisor.gcd(cycle).degree:
        raise InputError(
            f"this encoder cannot bite its tail in {length} segments, as its feedback {divisor} "
            f"shares a factor with z^{length}-1; use another length"
        )
    inverse = _inverse_modulo(cycle, divisor)
    w = multiply_cyclically(message, encoder.denominator.adjugate())
    for frame, row in np.ndindex(len(w), encoder.k):
        stream = trusted(encoder.field, w[frame, :, row].tolist())
        # Adding the right multiple of z^L − 1 makes the division exact.
        quotient = (stream - cycle * (stream * inverse % divisor)) // divisor
        w[frame, :, row] = 0
        w[frame, : quotient.degree + 1, row] = quotient.coefficients
    return w


def _inverse_modulo(a: Polynomial, modulus: Polynomial) -> Polynomial:
    """By Euclid's algorithm, in which each remainder r is s·a modulo the modulus."""
    r0, r1 = modulus, a % modulus
    s0, s1 = a * 0, monomial(a.field, 0)
    while r1:
        quotient = r0 // r1
        r0, r1 = r1, r0 - quotient * r1
        s0, s1 = s1, s0 - quotient * s1
    return s0 // r0
