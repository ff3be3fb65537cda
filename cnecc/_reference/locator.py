"""Finding spoilt packets by linear algebra, after Metzner and Kapturowski.

Write a window of the syndrome as a matrix, with a row for each check and a column for each lane.
If the errors' packets are independent, its columns span the space of their shifted shapes. So a
shifted shape is a *suspect* if it obeys every linear relation among the rows. The likeliest
independent suspects are taken for the errors, and the rows then give their values.

Dependent errors leave some rows unexplained. Those are *leftovers*, and count as rows of every
later window. `receivers/packets.py` says why.
"""

from typing import NamedTuple

import numpy as np

from .._typing import DOUBTFUL, LEFT_OVER, NEAR_DOUBT, Array, LocatorRules
from .field import Field, dot, plus_multiple, scaled
from .packets import add_lanes, add_packet_images, lanes_of


class Place(NamedTuple):
    time: int
    kind: int


class Echelon:
    """Independent vectors, each with a 1 at its pivot and zeros at the pivots of the others.

    A pivot is a last non-zero symbol among the first `width`. Any others only keep account.
    """

    def __init__(self, field: Field, width: int) -> None:
        self.field = field
        self.width = width
        self.rows: dict[int, list[int]] = {}

    def _less(self, vector: list[int], pivot: int, row: list[int]) -> list[int]:
        return plus_multiple(self.field, vector, self.field.neg(vector[pivot]), row)

    def add(self, vector: list[int]) -> list[int] | None:
        """None if the vector was independent; else its account, once the rest is reduced to 0."""
        for pivot, row in self.rows.items():
            vector = self._less(vector, pivot, row)
        if not any(vector[: self.width]):
            return vector[self.width :]
        pivot = max(i for i in range(self.width) if vector[i])
        vector = scaled(self.field, self.field.inv(vector[pivot]), vector)
        self.rows = {own: self._less(row, pivot, vector) for own, row in self.rows.items()}
        self.rows[pivot] = vector
        return None


def _unit(place: int, length: int) -> list[int]:
    return [int(i == place) for i in range(length)]


class Locator:
    """For one stream of packets of `size` elements."""

    found = 0
    """The errors and erasures that it has taken off."""

    def __init__(self, field: Field, rules: LocatorRules, size: int) -> None:
        self.field = field
        self.rules = rules
        self.lanes = len(lanes_of(field, np.zeros(size, int)))
        _, self.longest, self.checks = rules.shapes.shape
        self.kinds = len(rules.shapes) - rules.images.shape[2]  # the rest are erasures
        self.forget()

    def forget(self) -> None:
        """Drops the leftovers."""
        self.leftovers = Echelon(self.field, self.lanes)

    def run(
        self, stream: Array, syndrome: Array, erased: Array, marks: Array, time: int, stop: int
    ) -> int:
        """Corrects both streams from `time` on, and returns how far it got: to `stop` or past it.

        erased[t, j] says that the shape of an erasure in column j starts at t. The marks say which
        segments of the stream are DOUBTFUL, and which of the syndrome are LEFT_OVER.
        """
        self.stream = stream
        self.syndrome = syndrome
        self.erased = erased
        self.marks = marks
        while time < stop:
            time = self.explain(time) if syndrome[time].any() or erased[time].any() else time + 1
        return time

    def column(self, place: Place, first: int, end: int) -> list[int]:
        """The place's shape, as a column of the window from `first` to `end`."""
        before = [0] * ((place.time - first) * self.checks)
        height = (end - first) * self.checks
        return [*before, *self.rules.shapes[place.kind].ravel().tolist(), *[0] * height][:height]

    def erasures(self, first: int, end: int) -> list[Place]:
        places = np.argwhere(self.erased[first:end]).tolist()
        return [Place(first + t, self.kinds + j) for t, j in places]

    def window(self, first: int) -> tuple[int, bool, list[list[int]]]:
        """Where the window from `first` ends, whether a calm closes it, and its rows' relations.

        Each erasure gets a lane of its own, so that it is independent of all else.
        """
        rules = self.rules
        last = first + rules.horizon
        erasures = [self.column(place, first, last) for place in self.erasures(first, last)]
        height = rules.horizon * self.checks
        rows = Echelon(self.field, self.lanes + len(erasures))
        for row in self.leftovers.rows.values():
            rows.add(row + [0] * (len(erasures) + height))
        relations: list[list[int]] = []
        quiet = 0
        for time in range(first, last):
            rank = sum(pivot < self.lanes for pivot in rows.rows)
            if rank >= rules.most_rank or len(self.leftovers.rows) == rules.most_leftovers:
                return time, False, relations
            quiet = 0 if self.erased[time].any() else quiet + 1
            for i, packet in enumerate(self.syndrome[time], (time - first) * self.checks):
                row = lanes_of(self.field, packet) + [column[i] for column in erasures]
                if any(row):
                    quiet = 0
                if relation := rows.add(row + _unit(i, height)):
                    relations.append(relation)
            if quiet == rules.calm:
                return time + 1, True, relations
        return last, False, relations

    def explain(self, first: int) -> int:
        """Takes off the errors that start in one window before its *cut*, and returns the cut."""
        rules = self.rules
        end, is_closed, relations = self.window(first)
        seen = end if is_closed else end - self.longest - rules.calm  # earlier shapes are whole
        cut = end if is_closed else min(first + rules.horizon // 2, seen)
        if cut > first:
            places = [Place(t, kind) for kind in range(self.kinds) for t in range(first, end)]
            suspects = [
                place
                for place in sorted(places, key=lambda each: each.time >= seen)
                if not any(dot(self.field, x, self.column(place, first, end)) for x in relations)
            ]
            self.take_off([*self.erasures(first, end), *suspects], first, cut, end)
        cut = max(cut, first + 1)
        for time in range(first, cut):
            if self.syndrome[time].any():
                self.leave(time)
        return cut

    def take_off(self, suspects: list[Place], first: int, cut: int, end: int) -> None:
        """Each suspect is an error, unless its column depends on those before it."""
        height = (end - first) * self.checks
        columns = Echelon(self.field, height)
        errors: list[Place] = []
        for place in suspects:
            account = _unit(len(errors), height + 1)
            relation = columns.add(self.column(place, first, end) + account)
            if relation is None:
                errors.append(place)
            else:
                terms = zip([*errors, place], relation, strict=False)
                self.weigh({each: c for each, c in terms if c}, cut, end)

        rows = [lanes_of(self.field, x) for segment in self.syndrome[first:end] for x in segment]
        for i, (time, kind) in enumerate(errors):
            if time < cut:
                value = np.zeros((1, self.stream.shape[2]), self.stream.dtype)
                for pivot, column in columns.rows.items():
                    add_lanes(self.field, value[0], self.field.neg(column[height + i]), rows[pivot])
                at = np.array([[time, kind]])
                add_packet_images(self.field, self.syndrome, self.rules.shapes, at, value)
                at[0, 0] -= self.rules.lead
                add_packet_images(self.field, self.stream, self.rules.images, at, value)
                self.found += 1

    def weigh(self, relation: dict[Place, int], cut: int, end: int) -> None:
        """These suspects have no syndrome together. If they have an image, it is a codeword, and
        the message is in doubt there. One suspect that erasures alone explain is no rival to them.
        """
        rules = self.rules
        if sum(place.kind < self.kinds for place in relation) == 1:
            return
        if all(place.time >= cut for place in relation):  # the next window sees them better
            return
        word = np.zeros((len(self.marks), rules.images.shape[2]), int)
        for (time, kind), c in relation.items():
            for t, segment in enumerate(rules.images[kind].tolist(), time - rules.lead):
                word[t] = plus_multiple(self.field, word[t].tolist(), c, segment)
        if times := np.flatnonzero(word.any(axis=1)).tolist():
            goes_on = any(time + rules.lengths[kind] > end for time, kind in relation)
            stop = end + rules.horizon // 2 if goes_on else times[-1] + 1
            self.marks[times[0] : stop] |= DOUBTFUL
            self.marks[times[0] : end] |= NEAR_DOUBT

    def leave(self, time: int) -> None:
        """What is left after a doubt is no better than noise, so it is dropped."""
        rules = self.rules
        if self.marks[time] & NEAR_DOUBT:
            self.syndrome[time] = 0
            reach = self.longest + rules.images.shape[1]
            self.marks[time - self.longest - rules.lead : time + reach] |= DOUBTFUL
            self.marks[time : time + reach] |= NEAR_DOUBT
            return
        self.marks[time] |= LEFT_OVER
        for packet in self.syndrome[time]:
            if len(self.leftovers.rows) < rules.most_leftovers:
                self.leftovers.add(lanes_of(self.field, packet))
