"""The network distance d_T: the fewest edge errors, at any times, whose image is a non-zero word of
the output code.

Such errors have a zero syndrome, so the sequential search finds them over any field. Its work grows
with d_T. That of the joint states does not, so they take over where they are few enough.

Proof of the cut bound. Let M_C carry the source's symbols to where they first cross a cut C between
the source and T. If the source is silent and the edges of C make the errors u·G_I·M_C, then T
receives u·G_O. So d_T is at most the least weight of such a word.
"""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from .._backend import kernels
from .._errors import LimitError, OutOfSteps
from .._limits.budget import budgeted, costly_property, shared_by
from .._limits.status import doing
from .._limits.workers import check_cancelled
from .._typing import Array
from ..codes.bounds import singleton_bound
from ..codes.code import ConvolutionalCode, encoder_of
from ..networks.patterns import ErrorPatterns
from .joint_distance import by_joint_states
from .output_code import OutputCode
from .shapes import Kinds
from .sink import Sink
from .syndrome_table import SyndromeTable

_ASIDE = 8  # no promise rests on these figures, so all sinks together get this share of the steps
_STEPS_TO_LIST = 1 << 26  # about half a second
_HEAVIEST_LISTED = 16


def _single_errors(output: OutputCode) -> tuple[Kinds, SyndromeTable]:
    kinds = Kinds(output.channel.field, output.channel.images, ErrorPatterns(1))
    return kinds, SyndromeTable(kinds, output.checks.transpose())


class Unseen(NamedTuple):
    """Sets of errors with a zero syndrome and a non-zero image, up to a shift and a factor."""

    sets: Array = np.zeros((0, 1, 3), np.int64)
    """Each is rows (time, edge, value), where a value of 0 is no error."""
    complete: int = 0
    """No set of so many errors or fewer is missing. It is 0 where none were sought."""


def lightest_unseen(output: OutputCode, steps: int, enough: int) -> Unseen:
    """All of each weight in turn, until there are `enough`, or a weight takes over so many `steps`.

    A code that confuses single errors gets no list.
    """
    kinds, table = _single_errors(output)
    if table.confused:
        return Unseen()
    field = kinds.field
    sets = Unseen().sets
    complete = 2
    with suppress(OutOfSteps):
        for weight in range(3, _HEAVIEST_LISTED + 1):
            sets = kernels.unseen_sets(
                field, table.shapes, table.images, weight, 64 * enough, steps
            )
            if len(sets) == 64 * enough:
                break
            complete = weight
            if len(sets) >= enough and weight % 2 == 0:  # odd sets count no more than the next do
                break
    times, shapes, values = sets.transpose(2, 0, 1)
    edges, own = np.array([kinds.vector(kind)[0] for kind in table.kinds]).T
    times = times - table.starts[table.kinds][shapes]
    values = field.products(values, field.products(own, np.array(table.units))[shapes])
    return Unseen(np.stack([times, edges[shapes], values], axis=2), complete)


@lru_cache(maxsize=16)  # receivers that are tuned to other values of p have the same output code
def unseen_for_estimates(output: OutputCode) -> Unseen:
    return lightest_unseen(output, _STEPS_TO_LIST, enough=1024)


class NetworkDistance:
    """What is known of d_T at one sink. A caller with higher limits, or more time, learns more."""

    def __init__(self, sink: Sink, output: OutputCode) -> None:
        self._sink = sink
        self._output = output
        self._sharers = _ASIDE * len(sink.network.sinks)
        self._proven = 1  # no fewer errors go unseen

    def __str__(self) -> str:
        return str(self.exact or f">= {self.at_least}")

    @costly_property
    def by_search(self) -> int:
        """The fewest errors with a zero syndrome and a non-zero image.

        That is d_T, unless the output generator is catastrophic. Their image may then be the word
        of an endless message, and d_T may be greater.
        """
        _, table = _single_errors(self._output)
        if table.confused:
            self._proven = 1 if table.confused[1] is None else 2
            return self._proven
        self._proven = max(self._proven, 3)
        with budgeted("d_T") as (steps, _):
            errors = table.field, table.shapes, table.images
            while not len(kernels.unseen_sets(*errors, self._proven, 1, steps)):
                self._proven += 1
                check_cancelled()
        return self._proven

    @costly_property
    def by_joint_states(self) -> int:
        with budgeted("d_T"):
            return by_joint_states(self._output)

    @property
    def exact(self) -> int | None:
        """d_T, or None if it is past the limits."""
        doing(f"sink {self._sink.name}: its network distance")
        with suppress(LimitError), shared_by(self._sharers):
            fewest = self.by_search
            if not self._output.is_catastrophic:
                return fewest
        if self._proven == self.cut_bound:
            return self._proven
        with suppress(LimitError):
            return self.by_joint_states
        return None

    @property
    def at_least(self) -> int:
        return self.exact or self._proven

    @costly_property
    def _code_at_cut(self) -> ConvolutionalCode:
        generator = encoder_of(self._output.input_code).numerator
        return ConvolutionalCode(generator @ self._output.channel.transfer_to_cut())

    @property
    def cut_bound(self) -> int | None:
        """The d_free of G_I·M_C, or its Singleton bound. None if M_C itself is past the limits."""
        try:
            code = self._code_at_cut
        except LimitError:
            return None
        if not code.is_catastrophic:  # or else its lightest word may have an endless message
            with suppress(LimitError), shared_by(self._sharers):
                return code.free_distance()
        return singleton_bound((code.k, code.n), sum(encoder_of(code).numerator.row_degrees))
