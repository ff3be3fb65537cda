"""The way from the source's encoder to one sink's decoder, for errors that are put there by hand.

Errors are rows (trial, place, edge, value). An error's *place* is the segment of the message with
whose first symbols it reaches the sink. So errors on near and far edges meet if their places do.
"""

import numpy as np

from .._backend import kernels
from .._limits.workers import check_cancelled
from .._typing import Array
from ..algebra.filters import fitted
from ..codes.encoding import encode
from ..codes.realization import Realization
from ..networks.channel import Channel, spans_by_row
from ..networks.sampling import independently
from ..receivers.shapes import kind_of_each
from .decoders import Decoder

_SEGMENTS_AT_ONCE = 1 << 19


def random_messages(
    rng: np.random.Generator, encoder: Realization, count: int, length: int
) -> Array:
    """As [frame, segment, symbol]. None is all zeros."""
    field = encoder.field
    messages = rng.integers(0, field.order, (count, length, encoder.k), field.dtype)
    while (silent := np.flatnonzero(~messages.any(axis=(1, 2)))).size:
        messages[silent] = rng.integers(0, field.order, messages[silent].shape, field.dtype)
    return messages


def matches(keys: Array, wanted: Array) -> tuple[Array, Array]:
    """All pairs (i, j) with wanted[i] equal to keys[j]. The keys must be in order."""
    stops = np.searchsorted(keys, wanted, "right")
    counts = stops - np.searchsorted(keys, wanted, "left")
    places = np.arange(counts.sum()) + np.repeat(stops - counts.cumsum(), counts)
    return np.repeat(np.arange(len(wanted)), counts), places


def of_trials(errors: Array, trials: Array) -> Array:
    """The errors of those trials, which may repeat, numbered anew from 0."""
    errors = errors[np.argsort(errors[:, 0], kind="stable")]
    numbers, places = matches(errors[:, 0], trials)
    return np.column_stack([numbers, errors[places, 1:]])


class Path:
    """Its frames have `length` segments of message."""

    is_felt: Array
    """For each edge, whether its errors reach the sink."""
    alphabet: int
    """How many values an edge can carry."""
    delay: int
    """The steps until a segment of the message begins to arrive."""
    delays: Array
    """For each edge, an error's place less its time."""
    kinds: Array
    """For each edge a number, which it shares with those whose images have the same shape."""
    leading: Array
    """For each edge, the first non-zero symbol of its image."""
    reach: int
    """The segments over which a symbol of the message arrives, plus those of an error."""

    def __init__(
        self, encoder: Realization, channel: Channel, decoder: Decoder, length: int
    ) -> None:
        self.encoder = encoder
        self.channel = channel
        self.field = channel.field
        self.decoder = decoder
        self.operations = decoder.operations
        self.spreads_errors = decoder.spreads_errors
        self.alphabet = self.field.order
        self.length = length
        self._images = channel.images
        starts, stops = spans_by_row(self._images)
        symbols = self._images.reshape(channel.edges, -1)
        generator = encoder.numerator @ channel.transfer
        self.is_felt = stops > 0
        self.delay = generator.delay
        self.delays = np.where(self.is_felt, starts - generator.delay, 0)
        self.kinds = kind_of_each(self.field, self._images)
        self.leading = symbols[np.arange(channel.edges), (symbols != 0).argmax(axis=1)]
        self.reach = generator.degree - generator.delay + int((stops - starts)[self.is_felt].max())

    def likeliest_edges(self, chances: Array) -> Array:
        """For each kind, its edge with the greatest chance."""
        order = np.argsort(-chances, kind="stable")
        return np.asarray(order[np.unique(self.kinds[order], return_index=True)[1]])

    def messages(self, rng: np.random.Generator, count: int, length: int) -> Array:
        return random_messages(rng, self.encoder, count, length)

    def values(self, rng: np.random.Generator, count: int) -> Array:
        return rng.integers(1, self.field.order, count)

    def received(self, messages: Array) -> Array:
        """With no errors."""
        words = encode(self.encoder, messages, "zero-tail")
        return self.channel.carry(words, np.zeros((0, 4), np.int64))

    def strike(self, received: Array, errors: Array) -> Array:
        """Adds the errors in place, but for those that come before a frame is sent or after."""
        timed = errors.copy()
        timed[:, 1] -= self.delays[errors[:, 2]]
        is_inside = (timed[:, 1] >= 0) & (timed[:, 1] < received.shape[1] - self.channel.depth)
        kernels.add_images(self.field, received, self._images, timed[is_inside])
        return received

    def _trials_at_once(self, length: int) -> int:
        return _SEGMENTS_AT_ONCE // (length + self.channel.depth) + 1

    def batches(self, errors: Array, trials: int, length: int) -> list[tuple[Array, Array]]:
        """The numbers and the errors of the trials, in parts that take little memory."""
        at_once = self._trials_at_once(length)
        parts = np.split(np.arange(trials), range(at_once, trials, at_once))
        return [(part, of_trials(errors, part)) for part in parts if len(part)]

    def screen(
        self, sent: Array, received: Array, errors: Array, span: int
    ) -> tuple[Array, Array, Array]:
        """`Scene.screen`, for trials that would receive that if there were no errors."""
        trials, length, k = sent.shape
        decoded, stuck = self.decoder.screen(self.strike(received, errors), length)
        is_wrong = (decoded != sent).reshape(trials, -1)
        first_wrong = is_wrong.argmax(axis=1) // k
        anchors = np.where(is_wrong.any(axis=1), np.minimum(first_wrong, stuck), stuck)
        added = sent[:, :0]
        if span:
            wrong = fitted(self.field.differences(decoded, sent), length + span)
            added = wrong[np.arange(trials)[:, None], anchors[:, None] + np.arange(span)]
        return anchors, added, stuck < length

    def wrong_symbols(self, messages: Array, errors: Array) -> Array:
        """For each trial, which has a message of its own."""
        length = messages.shape[1]
        counts = np.zeros(len(messages), np.int64)
        for part, own in self.batches(errors, len(messages), length):
            check_cancelled()
            decoded = self.decoder.decode(self.strike(self.received(messages[part]), own), length)
            counts[part] = np.count_nonzero(decoded != messages[part], axis=(1, 2))
        return counts

    def simulate(self, rng: np.random.Generator, chances: Array, frames: int) -> Array:
        """The symbol error rate of each of so many frames, where edges fail by their chances."""
        uses = self.length + self.encoder.memory
        fixed = {edge: chances[edge] for edge in np.flatnonzero(self.is_felt).tolist()}
        times, edges = independently(rng, 0, frames * uses, len(chances), fixed)
        places = times % uses + self.delays[edges]
        errors = np.column_stack([times // uses, places, edges, self.values(rng, len(edges))])
        wrong = self.wrong_symbols(self.messages(rng, frames, self.length), errors)
        return wrong / (self.length * self.encoder.k)
