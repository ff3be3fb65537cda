"""What the estimator found."""

import shlex
import textwrap
from dataclasses import asdict, dataclass
from typing import Any

from .._files.display import printable
from .._files.reports import Formula, Notation, Part, Table, as_html, as_text
from .._files.writing import csv_text
from .results import rate_as_text, setting_in_words, shown_p, unit_of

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
        """The result as the command line's JSON has it.

        Returns
        -------
        dict
            The attributes, but for `has_p`, as plain data. Each point also has `is_narrow`.

        Examples
        --------
        >>> import cnecc
        >>> result = cnecc.estimate(cnecc.design("example1"), 0.01)
        >>> list(result.to_dict()["points"][0])
        ['sink', 'p', 'error_rate', 'interval', 'repeats', 'is_narrow']
        """
        document = asdict(self)
        del document["has_p"]
        for name in ("points", "baseline"):
            for listed, point in zip(document[name], getattr(self, name), strict=True):
                listed["is_narrow"] = point.is_narrow
        return document

    def to_csv(self) -> str:
        """The points as CSV.

        Returns
        -------
        str
            A header, and a row for each point, with each interval in two columns. The last three
            columns are for sending with no code.

        Examples
        --------
        >>> import cnecc
        >>> print(cnecc.estimate(cnecc.design("example1"), 0.01).to_csv())
        sink,p,error_rate,interval_low,interval_high,no_code_error_rate,...
        T,0.01,...
        """
        names = ["error_rate", "interval_low", "interval_high"]
        rows: Table = [["sink", "p", *names, *(f"no_code_{name}" for name in names)]]
        for x, bare in zip(self.points, self.baseline, strict=True):
            p = shown_p(x.p, self.has_p)
            rows.append([x.sink, p, x.error_rate, *x.interval, bare.error_rate, *bare.interval])
        return csv_text(rows)

    def __str__(self) -> str:
        return as_text(estimate_report(self))

    def _repr_html_(self) -> str:
        return as_html(estimate_report(self))


def _rates(result: EstimateResult) -> list[Part]:
    heading = f"{unit_of(result.packet_size)} error rate (95%)"
    rows: Table = [["sink", "p", heading, "with no code"]]
    for pair in zip(result.points, result.baseline, strict=True):
        rates = [Notation(x if x.is_narrow else f"{x} *") for x in pair]
        rows.append([pair[0].sink, shown_p(pair[0].p, result.has_p), *rates])
    if all(point.is_narrow for point in result.points + result.baseline):
        return [rows]
    remark = (
        f"* The interval spans more than a factor of {NARROW}, so take its upper end as a "
        "bound. A longer --time-limit makes more repeats."
    )
    if any(not point.is_narrow and not point.repeats for point in result.points):
        remark += " Some points got none, as the decoder is slow or the time was short."
    return [rows, textwrap.fill(remark, 100, break_on_hyphens=False)]


def _terms(result: EstimateResult) -> Table:
    rows: Table = [["sink", "as p falls", "c (95%)"]]
    for term in result.leading_terms:
        coefficient = rate_as_text(term.coefficient, *term.interval)
        rows.append([term.sink, Formula(f"c p^{term.power}"), coefficient])
    return rows


def _links(result: EstimateResult) -> Table:
    at = f" at p = {result.explained_p:g}" if result.has_p else ""
    rows: Table = [["link", "its ends", f"rough share of the failures{at}"]]
    shown = [link for link in result.links[:_LINKS_SHOWN] if link.share >= 0.005]
    rows += [[link.name, "-".join(link.ends), f"{link.share:.0%}"] for link in shown]
    if rest := result.links[len(shown) :]:
        rows.append([f"{len(rest)} more", "", f"{sum(link.share for link in rest):.0%}"])
    return rows


def estimate_report(result: EstimateResult) -> list[Part]:
    parts = [*_rates(result), *setting_in_words(result.packet_size, result.loss)]
    if result.leading_terms:
        parts.append(_terms(result))
    if result.links:
        parts.append(_links(result))
    if culprit := result.culprit:
        parts.append(
            f"The likeliest errors found that defeat it spoilt {culprit.defeated} of "
            f"{culprit.messages} random messages. `transmit` replays them with:\n"
            f"{printable(culprit.flags)}"
        )
    return parts
