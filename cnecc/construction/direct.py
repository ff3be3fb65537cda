"""The direct method: the code and the receivers with the least proven separation on one network."""

import math
import time
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from ..codes.code import ConvolutionalCode
from ..receivers.processing import Processing
from ..receivers.sink import Sink
from ..searches.least import Choice
from .syndrome_search import Find, Syndromes, SyndromeSearch
from .trellis_search import Trellises, TrellisSearch

MAX_DEGREE = 10
_LAST_RESORT = 40  # the degree up to which a default search goes on while nothing works


class Outcome(NamedTuple):
    """The codes of one rate that no code of their degree or less was found to beat."""

    by_syndrome: list[Find]
    by_trellis: list[Find]
    listed: int
    """Every code up to this degree was tried."""
    reached: int
    cut_short: bool


class Direct:
    """With `trellises` false, every sink takes the syndrome receiver."""

    def __init__(
        self,
        processing: dict[str, Processing],
        max_degree: int | None = None,
        seed: int = 0,
        seconds: float | None = None,
        trellises: bool = True,
    ) -> None:
        self._processing, self._max_degree, self._seed = processing, max_degree, seed
        self._deadline = time.monotonic() + (seconds or math.inf)
        self._trellises = {name: Trellises(each) for name, each in processing.items() if trellises}
        self._receivers = cache(self._best_receivers)

    @cached_property
    def _syndromes(self) -> list[Syndromes]:
        return list(map(Syndromes, self._processing.values()))

    def _degrees(self, search: SyndromeSearch) -> Iterator[int]:
        usual = MAX_DEGREE if self._max_degree is None else self._max_degree
        for degree in range((_LAST_RESORT if self._max_degree is None else usual) + 1):
            if search.cut_short or (degree > usual and search.finds):
                break
            yield degree

    def search(self, k: int) -> Outcome:
        first = SyndromeSearch(self._syndromes, k, self._seed, self._deadline)
        whole = [first.run(degree) for degree in self._degrees(first)]
        if first.cut_short and not first.finds:
            first.try_a_few(MAX_DEGREE if self._max_degree is None else self._max_degree)
        by_trellis, cut_short = [], first.cut_short
        if self._trellises:
            sinks = zip(self._syndromes, self._trellises.values(), strict=True)
            second = TrellisSearch(sinks, k, self._seed, self._deadline)
            for degree in range(len(whole)):
                if known := [x.separation for x in first.finds if x.code.degree <= degree]:
                    goal = degree, min(known), degree == len(whole) - 1
                    whole[degree] &= not second.cut_short and second.run(*goal)
            by_trellis, cut_short = second.finds, cut_short or second.cut_short
        listed = [*whole, False].index(False) - 1
        return Outcome(first.finds, by_trellis, listed, len(whole) - 1, cut_short)

    def choose(self, k: int) -> Choice | None:
        """The least separation; then errors that spread at the fewest sinks; then least degree."""
        outcome = self.search(k)
        finds = [*outcome.by_syndrome[-1:], *outcome.by_trellis]
        if not finds:
            return None
        code = min(finds, key=lambda x: (self._promise(x), x.catastrophic, x.code.degree)).code
        exhaustive = f"exhaustive search to degree {outcome.listed}"
        if outcome.listed == outcome.reached and not outcome.cut_short:
            return Choice(code, exhaustive, True)
        origin = f"search from seed {self._seed} to degree {max(outcome.reached, code.degree)}"
        origin = f"{exhaustive}, and a {origin}" if outcome.listed >= code.degree else f"a {origin}"
        return Choice(code, origin + ", cut short by the time limit" * outcome.cut_short, False)

    def _promise(self, find: Find) -> float:
        """What a design would really promise, within the limits that are set."""
        return max(separation for separation, _ in self._receivers(find.code).values())

    def rules(self, code: ConvolutionalCode) -> dict[str, str]:
        """For each sink, the trellis of its best receiver, or "none"."""
        return {name: rule for name, (_, rule) in self._receivers(code).items()}

    def _best_receivers(self, code: ConvolutionalCode) -> dict[str, tuple[float, str]]:
        """A tie goes to the syndrome receiver, whose proof covers streams too."""
        sinks = {name: Sink(each, code, "none") for name, each in self._processing.items()}
        for sink in sinks.values():
            sink.receiver().check()
        bounds = {name: sink.receiver().separation.value for name, sink in sinks.items()}
        best = {name: (bound or math.inf, "none") for name, bound in bounds.items()}
        for name, trellises in self._trellises.items():
            bound = bounds[name]
            if option := trellises.best(code, bound and bound - 1):
                proven = sinks[name].proven_on(option.trellis).separation.value or math.inf
                best[name] = min(best[name], (proven, option.trellis), key=lambda each: each[0])
        # A trellis that spreads errors is worth having only where it lowers the whole design's.
        promised = max(separation for separation, _ in best.values())
        for name, (_, rule) in best.items():
            own = bounds[name] or math.inf
            if rule != "none" and own <= promised and sinks[name].proven_on(rule).spreads_errors:
                best[name] = own, "none"
        return best
