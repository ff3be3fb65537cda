"""The trellis of a code and a network together, on which the network receiver decodes."""

import math
from collections import Counter
from collections.abc import Callable

import numpy as np

from .. import _limits
from .._backend import kernels
from .._errors import NoSolutionError
from .._typing import Array
from .joint_states import JointStates
from .output_code import OutputCode

# Explanations of equal cost are common. The likelier is the one whose errors more edges could have
# caused, so each row is made cheaper by a hair for the number of its edges.
_NUDGE = 2.0**-28


class JointTrellis(JointStates):
    """The joint states, with the moves between them as tables."""

    def __init__(self, output: OutputCode, costs: Array) -> None:
        super().__init__(output, costs)
        field = self.field
        q, n = field.order, output.input_code.n
        states = len(self.digits)
        count = len(self.rows)
        _limits.check("memory", 4 * states * (count * q + q**n), "the joint trellis takes {} bytes")
        self._before = np.empty((count, q, states), np.int32)  # each state, less c times each row
        for i, c in np.ndindex(count, q):
            multiple = field.products(self.rows[i], c)
            self._before[i, c] = self.number(field.differences(self.digits, multiple))
        leaving, following = self.time_step()
        self._origin = np.full((q**n, states), -1, np.int32)
        self._origin[leaving @ q ** np.arange(n), following] = np.arange(states)
        self.operations = self._before.size
        self.bytes_a_step = count * (2 * states + 40) + 32

    def explain(
        self,
        segments: Array,
        sending: Callable[[Array], Array],
        uses: float,
        *,
        first: int = 0,
        start: int = 0,
        end: int = 0,
        watched: int = 0,
    ) -> tuple[Array, Array]:
        """A cheapest explanation's message coefficients, and its state after `watched` steps.

        `segments` are the delayed outputs from step `first` on. `sending` tells, of some network
        uses, in which the source has an input, and errors strike in the first so many `uses`. The
        path runs from the state `start` to the state `end`.
        """
        k = len(self.starts)
        steps = segments.shape[1]
        _limits.check("memory", steps * self.bytes_a_step, "decoding this frame takes {} bytes")
        costs = np.full((steps, len(self.openings)), np.inf)
        for row, openings in enumerate(self.openings):
            causes = Counter[float]()
            for (delay, price), count in sorted(openings.items()):
                causes[price] += count
                times = np.arange(first - delay, first - delay + steps)
                is_open = (times >= 0) & (sending(times) if row < k else times < uses)
                nudged = price * (1 - _NUDGE * math.log(causes[price]))
                np.minimum(costs[:, row], nudged, out=costs[:, row], where=is_open)
        found, totals, states = kernels.explain(
            self._before,
            self._origin,
            costs,
            np.ascontiguousarray(segments),
            start,
            end,
            k,
            watched,
        )
        if np.isinf(totals).any():
            raise NoSolutionError("no errors on the edges of finite cost explain what was received")
        return found.astype(self.field.dtype), states
