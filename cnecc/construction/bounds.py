"""The paper's bounds, which hold for any errors on the network."""

import math
from dataclasses import dataclass
from fractions import Fraction

from ..codes.mds import least_order
from ..networks.network import Network


@dataclass(frozen=True)
class Bounds:
    """What the paper proves to be enough, whatever the errors."""

    t_delay: int
    """T_delay: one more than the highest power in F(z)."""
    r: int
    """The most terms in a processing function."""
    t_s: int
    """Lemma 2: t_s is at most this."""
    degree: int
    """Corollary 1: an MDS code of this degree suffices."""
    field_size: int
    """Theorem 2: the least field that is sure to have such a code."""
    t_dfree: int
    """Corollary 2: its T_dfree is at most this."""
    mds_degree: int
    """Lemma 3: an MDS code of this degree suffices for the true t_s."""


def paper_bounds(network: Network, k: int, r: int, t_s: int) -> Bounds:
    n = network.n
    t_delay = network.t_delay
    span = r * ((n + 1) * (t_delay - 1) + 1)
    above = max(Fraction(len(network.sinks)), Fraction(2 * n * n * span, n - k) + 2)
    return Bounds(
        t_delay=t_delay,
        r=r,
        t_s=n * span,
        degree=2 * k * span,
        field_size=least_order(n, math.floor(above) + 1),
        t_dfree=4 * n * k * span**2 + 2 * k * (n - k) * span + 1,
        mds_degree=max(math.ceil(Fraction((2 * t_s - 1) * k, n)), 0),
    )
