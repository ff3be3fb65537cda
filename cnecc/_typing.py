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
