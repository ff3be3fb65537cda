"""The paper's networks."""

import math
from collections.abc import Callable
from itertools import accumulate, combinations
from typing import Any

from .. import _limits
from .._errors import InputError, integer
from ..algebra.field import FieldLike, as_field, prime_powers
from .network import Network


def _example_1() -> Network:
    """Two paths, of two and three edges. The paper's figure is lost; this has its M_T."""
    edges = {
        "e1": ("s", "v1", [1, 0]),
        "e2": ("s", "v2", [0, 1]),
        "e3": ("v1", "T", "e1"),
        "e4": ("v2", "v3", "e2"),
        "e5": ("v3", "T", "e4"),
    }
    return Network(edges, "s", ["T"])


def _butterfly() -> Network:
    edges = {
        "e1": ("s", "v1", [1, 0]),
        "e2": ("s", "v2", [0, 1]),
        "e3": ("v1", "v4", "e1"),
        "e4": ("v2", "v3", "e2"),
        "e5": ("v3", "v4", "e4"),
        "e6": ("v1", "T1", "e1"),
        "e7": ("v4", "v5", {"e3": 1, "e5": 1}),
        "e8": ("v5", "T1", "e7"),
        "e9": ("v5", "T2", "e7"),
        "e10": ("v2", "T2", "e2"),
    }
    return Network(edges, "s", ["T1", "T2"])


def combination_network(relays: int = 4, n: int = 2, field: FieldLike | None = None) -> Network:
    """A source that feeds the relays, and a sink for every n of them; by default the paper's.

    Parameters
    ----------
    relays : int
        They carry an extended Reed–Solomon code.
    n : int
        The dimension, and the number of relays that feed each sink.
    field : int or galois.GF class, optional
        It needs relays − 1 elements or more. The default is the least such field.

    Returns
    -------
    Network

    Examples
    --------
    >>> combination_network()
    <unit-delay network over GF(3): 16 edges, 6 sinks, dimension 2>
    """
    n = integer(n, "n", 2)
    relays = integer(relays, "relays", n)
    _limits.check("edges", relays, "the network has {} relays")
    sinks = math.comb(relays, min(n, relays - n, 20))  # exact, unless far beyond the limit
    _limits.check("edges", relays + n * sinks, "the network has {} edges or more")
    own = as_field(next(prime_powers(relays - 1)) if field is None else field)
    if own.order < relays - 1:
        raise InputError(f"{relays} relays need a field of order {relays - 1} or more, not {own}")
    columns = [list(accumulate([a] * (n - 1), own.mul, initial=1)) for a in range(relays - 1)]
    columns.insert(1, [0] * (n - 1) + [1])
    edges: dict[str, Any] = {f"e{i}": ("s", f"v{i}", c) for i, c in enumerate(columns, 1)}
    for t, chosen in enumerate(combinations(range(1, relays + 1), n), 1):
        for i in chosen:
            edges[f"e{len(edges) + 1}"] = (f"v{i}", f"T{t}", f"e{i}")
    return Network(edges, "s", [f"T{t + 1}" for t in range(sinks)], own)


BUILT_IN: dict[str, Callable[[], Network]] = {
    "example1": _example_1,
    "butterfly": _butterfly,
    "combination": combination_network,
}
