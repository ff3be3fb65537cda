"""Packets through a network whose edges spoil some and lose some.

A node that misses a packet takes random bytes for it. So a loss is one more error, whose value is
uniform, and independent of everything else.
"""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .. import _limits
from .._errors import InputError, integer, located, quoted
from .._typing import Array
from ..algebra.packets import random_packets, read_elements
from .channel import Channel
from .circuit import Circuit
from .description import ByNode


class Arrived(ByNode[Array]):
    """What each sink received, as an array [packet, element] under the sink's name."""

    erasures: ByNode[Array]
    """For each sink, true for the packets that it knows to be lost, as its own inputs were."""


def _entries(given: Any, what: str, form: tuple[str, ...]) -> Iterable[Any]:
    shape = f"({', '.join(form)})"
    if given is None:
        return []
    if not isinstance(given, Iterable):
        raise InputError(f"{what} must be a list of {shape}, not {quoted(given)}")
    entries = list(given)
    for entry in entries:
        if not isinstance(entry, tuple | list) or len(entry) != len(form):
            raise InputError(f"each item of {what} is {shape}, not {quoted(entry)}")
    return entries


def _places(circuit: Circuit, entries: Iterable[Any], what: str) -> Array:
    """Rows (time, number of the edge)."""
    rows = []
    for time, edge, *_ in entries:
        with located(f"the {what} at {quoted((time, edge))}"):
            rows.append((integer(time, "the time"), circuit.edge(edge)))
            _limits.check("memory", rows[-1][0], "running that long takes {} bytes")
    return np.array(rows, np.int64).reshape(-1, 2)


def _values(circuit: Circuit, errors: Iterable[Any], size: int) -> Array:
    packets = [np.zeros((0, size), circuit.field.dtype)]
    for time, edge, value in errors:
        with located(f"the error at {quoted((time, edge))}"):
            packet = read_elements(circuit.field, value, "its packet")
            if packet.shape != (size,):
                raise InputError(f"its packet has the shape {packet.shape}, and not ({size},)")
        packets.append(packet[None])
    return np.concatenate(packets)


def _missed(circuit: Circuit, sink: str, losses: Array, steps: int) -> Array:
    """The sink's outputs that take in a packet which it has missed."""
    edges, outputs = circuit.taps[sink]
    erased = np.zeros((steps, circuit.n), bool)
    for edge, row in zip(edges, outputs.coefficients[0], strict=True):
        erased[losses[(losses[:, 1] == edge) & (losses[:, 0] < steps), 0]] |= row != 0
    return erased.ravel()


def transmit(
    circuit: Circuit,
    channels: Mapping[str, Channel],
    word: Array,
    errors: Any,
    lost: Any,
    rng: np.random.Generator,
) -> Arrived:
    """`word` is [time, packet, element]; `errors` and `lost` are as the user gave them."""
    size = word.shape[2]
    errors = _entries(errors, "errors", ("time", "edge", "packet"))
    losses = _places(circuit, _entries(lost, "lost", ("time", "edge")), "loss")
    losses = np.unique(losses, axis=0)
    places = np.concatenate([_places(circuit, errors, "error"), losses])
    noise = random_packets(rng, circuit.field, len(losses), size)
    packets = np.concatenate([_values(circuit, errors, size), noise])

    usual = len(word) + circuit.depth
    steps = max(usual, int(places[:, 0].max(initial=-1)) + 1 + circuit.depth)
    total = len(channels) * steps * circuit.n * size * word.itemsize
    _limits.check("memory", total, "this transmission takes {} bytes")
    streams = {
        sink: channel.carry_packets(word, places, packets, steps)
        for sink, channel in channels.items()
    }
    late = np.flatnonzero(np.any([x[usual:].any(axis=(1, 2)) for x in streams.values()], axis=0))
    steps = usual + int(late.max(initial=-1)) + 1
    arrived = Arrived((sink, x[:steps].reshape(-1, size)) for sink, x in streams.items())
    arrived.erasures = ByNode((sink, _missed(circuit, sink, losses, steps)) for sink in channels)
    return arrived
