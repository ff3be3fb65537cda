"""What the estimator found."""

import shlex
import textwrap
from dataclasses import asdict, dataclass
from typing import Any

from .._files.display import printable, text_table
from .._files.writing import csv_text
from .results import rate_as_text, setting_in_words, unit_of

NARROW = 3  # the ratio of an interval's ends that the estimator aims for
_LINKS_SHOWN = 10


@dataclass(frozen=True)
class EstimatedPoint:
    """One sink at one p."""

    sink: str
    """The sink's name."""
    p: float
    """The probability that an edge fails in a network use, unless it has one of its own."""
    error_rate: float
    """The share of message symbols that are decoded wrongly. Where too few failures were found, the
    interval starts at 0, and this is its upper end.
    """
    interval: tuple[float, float]
    """The interval of `error_rate`, for 95% confidence."""
    repeats: int
    """The independent estimates whose mean it is."""

    @property
    def is_narrow(self) -> bool:
        """Whether the interval spans a factor of 3 or less. If not, rely on its upper end."""
        return self.interval[1] <= NARROW * self.interval[0]

    def __str__(self) -> str:
        return rate_as_text(self.error_rate, *self.interval)


@dataclass(frozen=True)
class LeadingTerm:
    """As p falls, a sink's error rate tends to coefficient·p^power."""

    sink: str
    """The sink's name."""
    power: int
    """The fewest errors that can defeat the decoder."""
    coefficient: float
    """Found by decoding every set of so many errors, with random values and messages."""
    interval: tuple[float, float]
    """The interval of `coefficient`, for 95% confidence."""


@dataclass(frozen=True)
class LinkShare:
    """One link's part in the failures, with all its hops and strands."""

    name: str
    """The link's name."""
    ends: tuple[str, str]
    """The nodes that it joins."""
    share: float
    """From 0 to 1."""

    def __str__(self) -> str:
        return f"{'-'.join(self.ends)} ({self.share:.0%})"


@dataclass(frozen=True)
class Culprit:
    """The likeliest errors that were seen to defeat a design."""

    sink: str
    """The sink that they defeat."""
    errors: list[tuple[int, str, int]]
    """(time, edge, value), as `Network.transmit` takes them."""
    messages: int
    """The random messages that were sent with just these errors."""
    defeated: int
    """Those that came out wrong. It is fewer than all where the decoder faces a tie."""

    @property
    def flags(self) -> str:
        """What `cnecc transmit` takes to replay them."""
        errors = (("--error", ",".join(map(str, error))) for error in self.errors)
        return shlex.join(["--sink", self.sink, *(word for pair in errors for word in pair)])


@dataclass(frozen=True)
class EstimateResult:
    """A design's error rates, and where they come from. Printing it gives a report."""

    points: list[EstimatedPoint]
    """One for each sink and p."""
    baseline: list[EstimatedPoint]
    """The same for sending with no code."""
    leading_terms: list[LeadingTerm]
    """For the sinks where listing is cheap, if all edges fail with the same p."""
    explained_p: float | None
    """The p that the next three are for: the least at which anything fails."""
    edges: dict[str, float]
    """Each edge's share of the wrong symbols, at all sinks together. Empty if none were found."""
    links: list[LinkShare]
    """The same by links, the greatest first, for those that have a share."""
    culprit: Culprit | None
    """None if no failure was found that can be replayed."""
    complete: bool
    """False if Ctrl-C or a loss of workers stopped the run."""
    has_p: bool = True
    """False if no p was given, as every link had a probability. The points' p is then 0."""
    packet_size: int | None = None
    """The elements of a packet, if the rates are of packets."""
    loss: float = 0
    """The probability that an edge loses what it carries."""

    def to_dict(self) -> dict[str, Any]:
        """The result as the command line's JSON has it."""
        document = asdict(self)
        del document["has_p"]
        for name in ("points", "baseline"):
            for listed, point in zip(document[name], getattr(self, name), strict=True):
                listed["is_narrow"] = point.is_narrow
        return document

    def _p(self, point: EstimatedPoint) -> float | str:
        return point.p if self.has_p else "per link"

    def to_csv(self) -> str:
        """A row for each point, with each interval in two columns."""
        names = ["error_rate", "interval_low", "interval_high"]
        rows: list[list[Any]] = [["sink", "p", *names, *(f"no_code_{name}" for name in names)]]
        for x, bare in zip(self.points, self.baseline, strict=True):
            rows.append(
                [x.sink, self._p(x), x.error_rate, *x.interval, bare.error_rate, *bare.interval]
            )
        return csv_text(rows)

    def _rates(self) -> list[str]:
        heading = f"{unit_of(self.packet_size)} error rate (95%)"
        rows: list[list[object]] = [["sink", "p", heading, "with no code"]]
        for pair in zip(self.points, self.baseline, strict=True):
            rates = [f"{x}" if x.is_narrow else f"{x} *" for x in pair]
            rows.append([pair[0].sink, self._p(pair[0]), *rates])
        if all(point.is_narrow for point in self.points + self.baseline):
            return [text_table(rows)]
        remark = (
            f"* The interval spans more than a factor of {NARROW}, so take its upper end as a "
            "bound. A longer --time-limit makes more repeats."
        )
        if any(not point.is_narrow and not point.repeats for point in self.points):
            remark += " Some points got none, as the decoder is slow or the time was short."
        return [text_table(rows), textwrap.fill(remark, 100, break_on_hyphens=False)]

    def _terms(self) -> str:
        rows: list[list[object]] = [["sink", "as p falls", "c (95%)"]]
        for term in self.leading_terms:
            rows.append(
                [term.sink, f"c p^{term.power}", rate_as_text(term.coefficient, *term.interval)]
            )
        return text_table(rows)

    def _links(self) -> str:
        at = f" at p = {self.explained_p:g}" if self.has_p else ""
        rows: list[list[object]] = [["link", "its ends", f"rough share of the failures{at}"]]
        shown = [link for link in self.links[:_LINKS_SHOWN] if link.share >= 0.005]
        rows += [[link.name, "-".join(link.ends), f"{link.share:.0%}"] for link in shown]
        if rest := self.links[len(shown) :]:
            rows.append([f"{len(rest)} more", "", f"{sum(link.share for link in rest):.0%}"])
        return text_table(rows)

    def __str__(self) -> str:
        parts = self._rates() + setting_in_words(self.packet_size, self.loss)
        if self.leading_terms:
            parts.append(self._terms())
        if self.links:
            parts.append(self._links())
        if culprit := self.culprit:
            parts.append(
                f"The likeliest errors found that defeat it spoilt {culprit.defeated} of "
                f"{culprit.messages} random messages. `transmit` replays them with:\n"
                f"{printable(culprit.flags)}"
            )
        return "\n\n".join(parts)
