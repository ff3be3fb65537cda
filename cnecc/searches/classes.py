"""Telling codes apart, up to the order and the scales of their columns."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

from .. import _limits
from .._limits.workers import check_cancelled
from ..algebra.elimination import Rows, popov
from ..algebra.matrix import PolynomialMatrix
from ..algebra.polynomial import Polynomial

_Form: TypeAlias = tuple[tuple[Polynomial, ...], ...]


def _form(rows: Rows) -> _Form:
    """The same for all minimal basic generators of a code."""
    return tuple(map(tuple, popov(rows)))


def _orbit(start: _Form, scale: int) -> set[_Form]:
    """A swap, a rotation and one scaling by a primitive element generate all the symmetries."""
    orbit, waiting = {start}, [start]
    while waiting:
        check_cancelled()
        rows = waiting.pop()
        neighbours = {
            _form([[b, a, *rest] for a, b, *rest in rows]),
            _form([[*rest, a] for a, *rest in rows]),
            _form([[a * scale, *rest] for a, *rest in rows]),
        }
        waiting += neighbours - orbit
        orbit |= neighbours
        _limits.check("optima", len(orbit), "one optimum has {} forms or more")
    return orbit


def inequivalent(generators: Iterable[PolynomialMatrix]) -> Iterator[PolynomialMatrix]:
    """The first of each class, among minimal basic generators."""
    known: set[_Form] = set()
    for generator in generators:
        check_cancelled()
        if (form := _form(generator.rows)) not in known:
            yield generator
            known |= _orbit(form, generator.field.powers()[:2][-1])
