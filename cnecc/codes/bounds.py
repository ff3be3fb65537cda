"""Upper bounds on the free distance of an (n, k, δ) code, and on T_dfree.

The codewords of fewer than L segments form a block code of length nL and dimension at least
kL − δ. Heller's bound applies Plotkin's to those, and Griesmer's its namesake.
"""

import re
from fractions import Fraction
from typing import TypeAlias

from .. import _limits
from .._arithmetic import ceil_div
from .._errors import InputError, integer, quoted
from ..algebra.field import FieldLike, as_field

RateLike: TypeAlias = str | tuple[int, int] | Fraction
_RATE = re.compile(r"\s*(\d{1,9})\s*/\s*(\d{1,9})\s*")


def read_rate(rate: RateLike) -> tuple[int, int]:
    """(k, n) from "k/n" or a pair. "2/4" stays as it is."""
    if isinstance(rate, Fraction):
        rate = rate.numerator, rate.denominator
    elif isinstance(rate, str) and (match := _RATE.fullmatch(rate)):
        rate = int(match[1]), int(match[2])
    if not isinstance(rate, tuple | list) or len(rate) != 2:
        raise InputError(f"a rate is written k/n, as in 1/2, not {quoted(rate)}")
    k, n = integer(rate[0], "k", 1), integer(rate[1], "n", 1)
    if k >= n:
        raise InputError(f"a code needs k < n, and here k = {k} and n = {n}")
    _limits.check("degree", k * n, "a generator of this rate has {} entries")
    return k, n


def singleton_bound(rate: RateLike, degree: int) -> int:
    """The generalized Singleton bound (n − k)(⌊δ/k⌋ + 1) + δ + 1, over any field.

    Parameters
    ----------
    rate : str, (k, n) or Fraction
        Such as "1/2". The text "2/4" is not reduced.
    degree : int
        δ, the degree of the code.

    Returns
    -------
    int
        An upper bound on d_free.

    Examples
    --------
    >>> singleton_bound("1/2", 6)
    14
    """
    k, n = read_rate(rate)
    degree = integer(degree, "the degree")
    return (n - k) * (degree // k + 1) + degree + 1


def t_dfree_bound(d_free: int, degree: int) -> int:
    """The paper's Proposition 2."""
    return (d_free - 1) * degree + 1


def _subcodes(rate: RateLike, degree: int) -> list[tuple[int, int]]:
    """(length, dimension) of the block codes, as far as one can give the least bound."""
    k, n = read_rate(rate)
    degree = integer(degree, "the degree")
    first = degree // k + 1
    count = singleton_bound(rate, degree).bit_length() + 2
    return [(n * length, k * length - degree) for length in range(first, first + count)]


def heller_bound(rate: RateLike, degree: int, field: FieldLike = 2) -> int:
    """The least mean weight of the non-zero words of a block code of short codewords.

    Parameters
    ----------
    rate : str, (k, n) or Fraction
        Such as "1/2". The text "2/4" is not reduced.
    degree : int
        δ, the degree of the code.
    field : int or galois.GF class

    Returns
    -------
    int
        An upper bound on d_free.

    Examples
    --------
    >>> heller_bound("1/2", 6)
    10
    """
    q = as_field(field).order
    return min(
        int(length * q ** (dimension - 1) * (q - 1) // (q**dimension - 1))
        for length, dimension in _subcodes(rate, degree)
    )


def griesmer_bound(rate: RateLike, degree: int, field: FieldLike = 2) -> int:
    """The greatest d with Σ ⌈d/q^i⌉ ≤ length, over i below the dimension, in each block code.

    Parameters
    ----------
    rate : str, (k, n) or Fraction
        Such as "1/2". The text "2/4" is not reduced.
    degree : int
        δ, the degree of the code.
    field : int or galois.GF class

    Returns
    -------
    int
        An upper bound on d_free, which is never above Heller's.

    Examples
    --------
    >>> griesmer_bound("1/2", 6)
    10
    """
    q = as_field(field).order
    distance = heller_bound(rate, degree, field)
    for length, dimension in _subcodes(rate, degree):
        while sum(ceil_div(distance, q**i) for i in range(dimension)) > length:
            distance -= 1
    return distance
