"""The network distance d_T, from the joint states of code and network.

Errors whose image is a word, and that word's negative, add up to silence at the sink. So they make
a path of joint states from zero to zero on which no segment but 0 leaves, and some message symbol
is not 0. Bellman–Ford finds the path with the fewest errors: first up to that symbol, and then on.
"""

from collections.abc import Callable

import numpy as np

from .. import _limits
from .._limits.workers import check_cancelled
from .._typing import Array
from .joint_states import JointStates
from .output_code import OutputCode

_FAR = 1 << 14


def _lines(states: JointStates, row: Array) -> Array:
    """The states in lines along the row: item [c, i] is c·row more than item [0, i]."""
    field = states.field
    origins = states.digits[states.digits[:, np.flatnonzero(row)[0]] == 0]
    steps = field.products(np.arange(field.order)[:, None], row)
    return states.number(field.sums(steps[:, None], origins))


def _along(errors: Array, families: list[Array], cost: int) -> Array:
    """The fewest errors to each state, once any multiple of each of these rows may be added."""
    errors = errors.copy()
    for lines in families:
        own = errors[lines]
        errors[lines] = np.minimum(own, own.min(axis=0) + cost)
    return errors


def _settled(errors: Array, step: Callable[[Array], Array]) -> Array:
    while ((further := step(errors)) < errors).any():
        errors = np.minimum(errors, further)
        check_cancelled()
    return errors


def by_joint_states(output: OutputCode) -> int:
    code = output.input_code
    states = JointStates(output, np.ones(output.channel.edges))
    size = 8 * len(states.rows) * len(states.digits)
    _limits.check("memory", size, "the moves between the joint states take {} bytes")
    families = []
    for row in states.rows:
        check_cancelled()
        families.append(_lines(states, row))
    message, edges = families[: code.k], families[code.k :]
    leaving, following = states.time_step()
    is_silent = ~leaving.any(axis=1)
    nowhere = np.full(len(leaving), _FAR, np.int16)

    def in_silence(errors: Array) -> Array:
        after = nowhere.copy()
        after[following[is_silent]] = errors[is_silent]
        return after

    idle = np.where(np.arange(len(nowhere)), nowhere, 0)
    before = _along(_settled(idle, lambda x: in_silence(_along(x, edges, 1))), edges, 1)
    begun = nowhere
    for row, lines in zip(states.rows, message, strict=False):
        # Scaling the whole path makes its first message symbol 1.
        begun = _along(begun, [lines], 0)
        begun = np.minimum(begun, before[states.number(code.field.differences(states.digits, row))])
    after = _settled(
        in_silence(begun), lambda x: in_silence(_along(_along(x, edges, 1), message, 0))
    )
    return int(after[0])
