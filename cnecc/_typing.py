"""Names for the arrays that pass between the layers."""

from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]


class SearchRules(NamedTuple):
    """What the sequential receiver gives its kernel."""

    shapes: Array
    """[shape, power, check]: one for each of the `costs`; then zeros, which stand for no error;
    and then the syndrome of each symbol that can be erased.
    """
    costs: Array
    """The cost of an error of each kind, as an integer."""
    reward: int
    """What each check takes off a score."""
    patience: int
    """After a first explanation, the search may take so many steps more than that one took."""
    silence: int
    """So many zero segments in a row end a cluster."""
    horizon: int
    """A cluster is cut off after so many segments. Only the first half of its errors then stand."""
    lone: Array
    """Sorted shapes that need no search where they come alone."""
    windows: Array
    """One column: the segments that each of those must match. No such start begins another."""


def symbols_in_an_element(q: int) -> int:
    """Of a packet over GF(q). Where symbols fill a byte exactly, the element is that byte."""
    return {2: 8, 4: 4, 16: 2}.get(q, 1)


# The bits of a `Locator`'s marks. Leftovers that are NEAR_DOUBT are dropped.
LEFT_OVER, DOUBTFUL, NEAR_DOUBT = 1, 2, 4


class LocatorRules(NamedTuple):
    """What the packet receiver gives its kernel."""

    shapes: Array
    """[kind, power, check]: the kinds of error, the likeliest first; then each column's erasure."""
    lengths: Array
    """The segments of each shape."""
    images: Array
    """[kind, power, column], placed so that each one's shape starts at `lead`."""
    lead: int
    calm: int
    """So many zero segments in a row close a window."""
    horizon: int
    """A window is cut off after so many segments. Only the errors of its first half then stand."""
    most_rank: int
    """It is cut off at this rank too. With fewer lanes to spare, rows would depend by chance."""
    most_leftovers: int
    """Once the leftovers have this rank, all that follows is left over."""
