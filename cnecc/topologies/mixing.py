"""Network codes whose nodes may mix symbols, on the paths that a `Router` lays."""

import random
from collections import Counter
from collections.abc import Iterator
from itertools import count

from .._errors import NoSolutionError
from ..algebra.field import Field, as_field, prime_powers
from ..networks.description import listed
from .arcs import Routes
from .linear_codes import Code, assign_kernels
from .routing import Blocked, Router

_WORK = 20_000  # attempts × links × sinks, which leaves a large graph fewer attempts


class Mixing:
    """Random attempts at paths, and at kernels for them."""

    def __init__(self, router: Router, rng: random.Random) -> None:
        self._rng = rng
        self._router = router
        self._n = router.n
        self._attempts = max(_WORK // (len(router.links) * len(router.sinks) + 1), 3)

    def routes(self) -> Routes:
        """The first paths that are found."""
        failures = []
        for _ in range(max(2 * self._attempts // self._n, 6)):
            try:
                return self._router.flows(self._rng)
            except Blocked as blocked:
                failures.append((blocked.sink, listed(blocked.links)))
        (sink, links), _ = Counter(failures).most_common(1)[0]
        raise NoSolutionError(
            f"no way was found to give every sink {self._n} paths with no loop among them; most "
            f"often {sink} fell short, at the links {links}"
        )

    def first(self, routes: Routes, given: Field | None) -> tuple[Field, Code]:
        """A code over the given field, or else over the least that is found to work."""
        fields = [given] if given else map(as_field, prime_powers())
        for field in fields:
            for attempt in range(self._attempts):
                if attempt % 2:
                    routes = self._other_routes(attempt // 2) or routes
                if code := assign_kernels(routes, self._n, field, self._rng):
                    return field, code
        raise NoSolutionError(
            f"no network code of dimension {self._n} was found over {given}; any field of order "
            f"{len(self._router.sinks)} or more has one"
        )

    def others(self, field: Field) -> Iterator[Code | None]:
        """Endless attempts; None for each that fails."""
        for attempt in count():
            routes = self._other_routes(attempt)
            yield assign_kernels(routes, self._n, field, self._rng) if routes else None

    def _other_routes(self, attempt: int) -> Routes | None:
        lay = self._router.flows if attempt % 3 == 2 else self._router.trees
        try:
            return lay(self._rng)
        except Blocked:
            return None
