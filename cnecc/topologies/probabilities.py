"""The links' error probabilities, from the attribute that the user names."""

from collections.abc import Mapping, Sequence

from .._errors import InputError, located, quoted, unknown, warn
from .attributes import Entry, attribute
from .sizes import NO_VALUE, exact


def _probability(value: object) -> float | None:
    """None for an empty cell, and for the words that programs write in one."""
    text = "" if value is None else str(value).strip()
    if not text or text.lower() in NO_VALUE:
        return None
    number = exact(text)
    if number is None or not 0 <= number <= 1:
        hint = "; write 1% as 0.01" if "%" in text else ""
        raise InputError(f"the probability must be from 0 to 1, not {quoted(value)}{hint}")
    return float(number)


def read_probabilities(
    links: Sequence[Entry], name: str, labels: Mapping[str, str]
) -> list[float | None]:
    """Each link's value under that name. Messages call the nodes by their `labels`."""
    values, lacking = [], []
    for link in links:
        place = f"the link {labels[link.tail]}-{labels[link.head]}"
        if link.line:
            place += f" on line {link.line}"
        with located(place):
            values.append(_probability(attribute(link.attributes, name)))
        if values[-1] is None:
            lacking.append(place)
    if links and len(lacking) == len(links):
        names = dict.fromkeys(str(key) for link in links for key in link.attributes)
        is_there = name.lower() in map(str.lower, names)
        reason = f"{quoted(name)} is empty" if is_there else unknown("attribute", name, names)
        raise InputError(f"no link has a probability to read: {reason}")
    if lacking:
        more = f", and {len(lacking) - 1} more" if lacking[1:] else ""
        warn(f"--p serves where there is no probability: {lacking[0]}{more}")
    return values
