"""Choosing a topology's network code, and its field, for random errors."""

import math
import time
from collections.abc import Iterable
from itertools import islice
from statistics import median

from .._arithmetic import ceil_div
from .._limits.status import doing
from ..algebra.field import as_field
from ..networks.description import Link
from ..networks.error_model import ErrorModel
from ..networks.network import Network
from ..receivers.sink import sinks_under
from ..topologies.multicast import Multicast
from .candidates import Candidates
from .guesses import Guess, Guesser

_BYTES = 256  # the field to try beside the least. Errors in a larger one seldom mimic each other
_FINALISTS = 5  # for each field
_CODES = 6
_NO_CODE = Guess(1 << 30, math.inf)


def lengths_by_risk(links: Iterable[Link], p: float) -> dict[Link, float]:
    """Lengths under which short paths avoid bad links. A link of the usual risk keeps its delay.

    An error counts in a failure by about the square root of its probability, as in `guesses_at`.
    """
    risks = {x: p if x.probability is None else x.probability / x.delay for x in links}
    usual = median([risk for risk in risks.values() if risk] or [1])
    return {x: x.delay * min(max(math.sqrt(risk / usual), 0.1), 1000) for x, risk in risks.items()}


class _Candidate:
    def __init__(self, network: Network, p: float, seed: int) -> None:
        self.network = network
        self._seed = seed
        errors = ErrorModel.of(network).with_law("independent").at(p)
        sinks = sinks_under(errors).values()
        self._guesser = Guesser(sinks, p, seed)
        exposures = [self._guesser.exposure(sink) for sink in sinks]
        kinds = max(map(self._guesser.kinds, sinks))
        self.rank = max(exposures) * math.sqrt(kinds), sum(exposures)
        """Many kinds of error make many unseen sets, and a hard search."""

    def guess(self, k: int, degree: int) -> Guess:
        """That of the best of a few codes."""
        network = self.network
        codes = Candidates(network.field, k, network.n, degree, self._seed).some_codes()
        best = self._guesser.shortlist(islice(codes, _CODES))
        return best[0].guess if best else _NO_CODE


def least_exposed(
    multicast: Multicast, p: float, k: int, seed: int, trials: int, end: float, any_field: bool
) -> tuple[Network, int]:
    """The best network code of so many trials, and how many were made before the time `end`.

    Trials are ranked by the errors that reach the worst sink, and the best few by codes on them.
    """
    first = multicast.first
    fields = [first.field]
    if any_field and first.field.order < _BYTES:
        fields.insert(0, as_field(_BYTES))
    lengths = lengths_by_risk(multicast.links, p)
    finalists = [_Candidate(first, p, seed)]
    done = 1
    for place, field in enumerate(fields):
        now = time.monotonic()
        own_end = now + (end - now) / (len(fields) - place)
        found: dict[Network, _Candidate] = {}
        count = ceil_div(trials - done, len(fields) - place)
        for network in islice(multicast.others_by(lengths, field), count):
            done += 1
            doing(f"network codes: trial {done} of {trials}")
            if network is not None and network not in found:
                found[network] = _Candidate(network, p, seed)
            if time.monotonic() > own_end:
                break
        finalists += sorted(found.values(), key=lambda each: each.rank)[:_FINALISTS]
    doing("codes on the best network codes")
    finalists.sort(key=lambda each: (each.rank, -each.network.field.order))
    for degree in (1, 2, 4, 8):
        guesses = [each.guess(k, degree) for each in finalists]
        if min(guesses) < _NO_CODE:
            break
    return finalists[guesses.index(min(guesses))].network, done
