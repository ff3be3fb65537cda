"""The safe separation: how far apart errors must be for the sent codeword to be the only nearest.

By linearity the zero codeword may be taken as sent. It is unsafe just when, under some errors e,
a detour v has wt(e − v) ≤ wt(e). That is a path of cost 0 or less in the product of the encoder's
states and those of an automaton that produces every allowed sequence of errors.
"""

from contextlib import suppress
from functools import cached_property

import numpy as np

from .._backend import kernels
from .._errors import LimitError, OutOfSteps
from .._limits.budget import budgeted
from .._limits.status import doing
from .._typing import Array
from ..networks.network import circuit_of
from .arrivals import Arrivals, Automaton
from .interface import Witness
from .trellis import TrellisReceiver

# What a move of the automaton is charged, in branches of the kernel. It decides which sinks get an
# exact separation, and so their decoders and a simulation's counts.
_STEPS_A_MOVE = 128


class Rivals:
    """The search for codewords that are as near as the sent one, on a receiver's trellis."""

    def __init__(self, receiver: TrellisReceiver, arrivals: Arrivals | None = None) -> None:
        self._receiver = receiver
        self._sink = receiver.sink.name
        self._arrivals = arrivals or Arrivals(receiver.sink, receiver.trellis)

    @cached_property
    def _trellis(self) -> tuple[Array, Array, Array]:
        """target[state, input], label[state, input], and the labels' segments."""
        branches = self._receiver.encoder.branches()
        target, label = np.empty((2, *branches.source.shape), np.int64)
        target[branches.source, branches.inputs] = np.arange(len(target))[:, None]
        label[branches.source, branches.inputs] = branches.label
        return target, label, branches.outputs

    def _rival(
        self, separation: int | None, spent: int = 0
    ) -> tuple[Automaton, list[tuple[int, int]] | None]:
        """The automaton, and a rival's path as (move, input) for each step, if there is a rival.

        `spent` is the automaton moves of earlier tries, which share one budget with this.
        """
        self._receiver.check()
        errors = f"errors {separation} apart" if separation else "one error"
        doing(f"sink {self._sink}: {errors} on the {self._receiver.trellis} trellis")
        with budgeted("the exact separation") as (steps, memory):
            allowed = steps // max(self._receiver.encoder.branch_count, _STEPS_A_MOVE)
            most_moves = min(allowed, 3 * allowed // 2 - spent)
            if most_moves < 2:
                raise OutOfSteps
            automaton = self._arrivals.automaton(separation, most_moves)
            target, label, outputs = self._trellis
            cost = np.zeros((len(automaton.segments), len(outputs)), np.int32)
            for seen, sent in zip(automaton.segments.T, outputs.T, strict=True):
                cost += (seen[:, None] != sent).astype(np.int32) - (seen[:, None] != 0)
            path = kernels.find_rival(
                target, label, automaton.first_move, automaton.moves, cost, steps, memory
            )
        return automaton, path

    def is_safe(self, separation: int | None) -> bool:
        """Whether errors that far apart have no rival; with None, whether one error has none."""
        return self._rival(separation)[1] is None

    def least_safe_separation(self) -> int | None:
        """None if even a single error has a rival."""
        spent = 0

        def is_safe(separation: int | None) -> bool:
            nonlocal spent
            automaton, path = self._rival(separation, spent)
            spent += len(automaton.moves)
            return path is None

        if not is_safe(None):
            return None
        unsafe, safe = 0, self._arrivals.spread + 1
        while not is_safe(safe):
            unsafe, safe = safe, 2 * safe
        while safe - unsafe > 1:
            # Where images overlap the automaton grows fast, so go down there a step at a time.
            probe = (safe + unsafe) // 2 if unsafe else safe - 1
            if is_safe(probe):
                safe = probe
            else:
                unsafe = probe
        return safe

    def witness(self, separation: int) -> Witness | None:
        """Errors at least that far apart that defeat the decoder, if there are any."""
        automaton, path = self._rival(None)
        if path is None:
            with suppress(LimitError):  # the least safe one is cheaper to try than an extreme one
                if separation >= (least := self.least_safe_separation() or 0):
                    return None
                separation = least - 1
            automaton, path = self._rival(separation)
        return None if path is None else self._replay(automaton, path)

    def _replay(self, automaton: Automaton, path: list[tuple[int, int]]) -> Witness:
        """The rival's path as errors on the network, and as what the decoder makes of them."""
        receiver = self._receiver
        network = receiver.sink.network
        field = network.field
        encoder = receiver.encoder
        history = automaton.history(path[0][0])
        # Where the detour starts in the message, and by how much it must be put off to lie in it.
        start = len(history) + self._arrivals.lowest - receiver.delay
        wait = max(receiver.divisor.delay - start, 0)
        errors = [
            (wait + time, network.edges[edge], value)
            for time, move in enumerate([*history, *(move for move, _ in path)])
            for edge, value in self._arrivals.images[1][automaton.cause(move)[1]]
        ]
        length = wait + max(start, len(history)) + len(path) + self._arrivals.spread
        inputs = np.zeros((1, receiver.word_length(length), encoder.k), field.dtype)
        for time, (_, u) in enumerate(path, wait + start):
            inputs[0, time] = u // field.order ** np.arange(encoder.k) % field.order
        silence = np.zeros((1, length + receiver.output.overhead, network.n), field.dtype)
        circuit = circuit_of(network)
        received = circuit.transmit(silence, circuit.error_rows(errors))[self._sink]
        seen = receiver.word(received, length)
        rival = receiver.trellis_code.encode(inputs.ravel(), termination="truncated")
        return Witness(
            sink=self._sink,
            trellis=receiver.trellis,
            errors=errors,
            message=[0] * (length * encoder.k),
            rival=receiver.message(inputs, length).ravel().tolist(),
            sent_distance=int(np.count_nonzero(seen)),
            rival_distance=int(np.count_nonzero(seen.ravel() != rival)),
        )
