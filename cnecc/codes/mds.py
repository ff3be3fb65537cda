"""MDS convolutional codes, after Smarandache, Gluesing-Luerssen and Rosenthal (2001)."""

import numpy as np

from .. import _limits
from .._arithmetic import ceil_div
from .._errors import NoSolutionError, integer
from ..algebra.field import LARGEST_ORDER, FieldLike, as_field, prime_powers
from ..algebra.matrix import from_coefficients
from ..algebra.polynomial import trusted
from .bounds import RateLike, read_rate, singleton_bound
from .code import ConvolutionalCode


def least_order(n: int, at_least: int) -> int:
    """The least prime power q ≥ `at_least` with n | q − 1."""
    return next(q for q in prime_powers(at_least) if (q - 1) % n == 0)


def mds_code(rate: RateLike, degree: int, field: FieldLike | None = None) -> ConvolutionalCode:
    """A code that meets the generalized Singleton bound, by default over the least field it can.

    The construction needs n | q − 1 and (q − 1)/n ≥ ⌊δ/k⌋ + 1 + δ/(n − k). It deals the
    coefficients of a Reed–Solomon generator in turn to the n columns.

    Parameters
    ----------
    rate : str, (k, n) or Fraction
        Such as "1/2". The text "2/4" is not reduced.
    degree : int
        δ, the degree of the code.
    field : int or galois.GF class, optional

    Returns
    -------
    ConvolutionalCode

    Examples
    --------
    >>> mds_code("1/2", 2)
    ConvolutionalCode('10+3z+2z^2, 4+2z+z^2', field=11)
    """
    k, n = read_rate(rate)
    degree = integer(degree, "the degree")
    roots = singleton_bound(rate, degree) - 1
    _limits.check("degree", degree, "the degree is {}")
    needed = n * (degree // k + 1) + ceil_div(n * degree, n - k) + 1
    least = least_order(n, needed) if needed <= LARGEST_ORDER else needed
    if least > LARGEST_ORDER:
        raise NoSolutionError(
            f"an MDS code of rate {k}/{n} and degree {degree} takes a field of order {least} or "
            f"more by this construction, and the largest is {LARGEST_ORDER}"
        )
    own = as_field(least if field is None else field)
    if own.order < needed or (own.order - 1) % n:
        raise NoSolutionError(
            f"the construction of an MDS code of rate {k}/{n} and degree {degree} needs "
            f"q ≥ {needed} and q − 1 divisible by {n}, which {own} is not; GF({least}) is the "
            "least that is"
        )
    generator = trusted(own, [1])
    for root in own.powers()[:roots]:
        generator *= trusted(own, [own.neg(root), 1])
    dealt = np.zeros((k, ceil_div(roots + k, n) * n), np.uint16)
    for i in range(k):
        dealt[i, i : i + roots + 1] = generator.coefficients
    return ConvolutionalCode(from_coefficients(own, dealt.reshape(k, -1, n).transpose(1, 0, 2)))
