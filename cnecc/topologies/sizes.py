"""Delays and capacities: which attribute holds them, and from physical units to whole numbers."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .._errors import InputError, located, quoted, unknown, warn
from .attributes import Entry, attribute

NUMBER = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
NO_VALUE = ("nan", "na", "n/a", "<na>", "none", "null")  # as igraph, R and pandas write it
_LARGEST = 10**18


def exact(value: object) -> Fraction | None:
    """The number that its decimal text means, so that 0.3 over 0.1 is 3 and not just under."""
    text = str(value).strip().replace(",", ".")
    if not NUMBER.fullmatch(text) or len(text) > 100 or re.search(r"[eE][+-]?0*[1-9]\d{3}", text):
        return None
    return Fraction(text)


class Measure(NamedTuple):
    """How one of a link's two sizes, its delay or its capacity, is read; or its probability."""

    what: str
    """"delay", "capacity" or "probability"."""
    given: str | None = "auto"
    """The attribute that the user named; None to read none."""
    unit: Fraction | None = None

    @classmethod
    def of(cls, what: str, given: object, unit: object) -> "Measure":
        name = None if given is None or str(given).lower() == "none" else str(given).strip()
        if unit is None:
            return cls(what, name)
        number = unit if isinstance(unit, Fraction) else exact(unit)
        if number is None or number <= 0:
            raise InputError(f"the {what} unit must be a number above 0, not {quoted(unit)}")
        if name is None:
            raise InputError(f"--{what} none reads no {what}, so it takes no unit")
        return cls(what, name, number)

    @property
    def is_default(self) -> bool:
        return self == Measure(self.what)

    @property
    def name(self) -> str | None:
        """The name of the attribute to read."""
        return self.what if self.given == "auto" else self.given

    def sizes(self, links: Sequence[Entry]) -> list[int]:
        """A size for each link: 1 where it has none, and 0 for a capacity under the unit."""
        if self.name is None:
            return [1] * len(links)
        values = [attribute(link.attributes, self.name) for link in links]
        if links and not self.is_default and all(value is None for value in values):
            names = dict.fromkeys(str(name) for link in links for name in link.attributes)
            missing = unknown("attribute", self.name, names)
            raise InputError(f"no link has a {self.what} to read: {missing}")
        known: dict[str, int] = {}
        sizes, lacking = [], []
        for link, value in zip(links, values, strict=True):
            text = "" if value is None else str(value).strip()
            if not text or text.lower() in NO_VALUE:
                if text or not self.is_default:
                    lacking.append(link)
                known[text] = 1
            elif text not in known:
                with located(link.place):
                    known[text] = self._size(value)
            sizes.append(known[text])
        if lacking:
            warn(f"the {self.what} is taken to be 1 where there is none: {_some(lacking)}")
        if idle := [link for link, size in zip(links, sizes, strict=True) if not size]:
            warn(f"a capacity under the unit rounds down to 0, and carries nothing: {_some(idle)}")
        return sizes

    def _size(self, value: object) -> int:
        number = exact(value)
        wanted = "a whole number above 0" if self.unit is None else "a number of 0 or more"
        if number is not None:
            units = number / (self.unit or 1)
            size = max(math.ceil(units), 1) if self.what == "delay" else math.floor(units)
            is_valid = number >= 0 if self.unit else number > 0 and number == size
            if size >= _LARGEST:
                wanted = "under 10^18 units"
            elif is_valid:
                return size
        raise InputError(
            f"the {self.what} must be {wanted}, not {quoted(value)}; --delay-unit and "
            f"--capacity-unit divide physical values, --{self.what} NAME reads another attribute, "
            f"and --{self.what} none reads none"
        )


def _some(links: Sequence[Entry]) -> str:
    return links[0].place if len(links) == 1 else f"{links[0].place}, and {len(links) - 1} more"


class Reading(NamedTuple):
    """What the user has said about a graph's links."""

    directed: bool = False
    delay: Measure = Measure("delay")
    capacity: Measure = Measure("capacity")
    probability: Measure | None = None
    """None where the user has said nothing. A graph file then gives no probabilities."""

    @classmethod
    def of(
        cls,
        directed: bool = False,
        delay: object = "auto",
        capacity: object = "auto",
        delay_unit: object = None,
        capacity_unit: object = None,
        probability: object = None,
    ) -> "Reading":
        return cls(
            bool(directed),
            Measure.of("delay", delay, delay_unit),
            Measure.of("capacity", capacity, capacity_unit),
            None if probability is None else Measure.of("probability", probability, None),
        )

    @property
    def names_attributes(self) -> bool:
        """Whether it says how to read any of the links' attributes."""
        is_usual = self.delay.is_default and self.capacity.is_default
        return not is_usual or self.probability is not None
