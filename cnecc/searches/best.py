"""The best finds so far."""

from collections.abc import Iterable
from typing import Any

from .. import _limits
from .objective import Find, Objective


class Best:
    """The finds that nothing has beaten. Of equal ones it keeps the first, or with `ties` all."""

    def __init__(self, objective: Objective, finds: Iterable[Any] = ()) -> None:
        self.objective = objective
        self._groups: dict[tuple[int, ...], list[Find]] = {}
        for find in finds:
            self.offer(Find(*find))

    @property
    def rivals(self) -> list[Find]:
        """The finds that a new one has to beat: one of each group."""
        return [group[0] for group in self.groups]

    @property
    def groups(self) -> list[list[Find]]:
        """The finds with equal figures, in order of d_free."""
        return [self._groups[figures] for figures in sorted(self._groups)]

    @property
    def finds(self) -> list[Find]:
        return [find for group in self.groups for find in group]

    def offer(self, find: Find) -> bool:
        """Keeps the find unless it is beaten, and tells whether that changes the rivals."""
        beats = self.objective.beats
        if group := self._groups.get(find.figures):
            if self.objective.ties:
                group.append(find)
                _limits.check("optima", len(group), "{} generators or more are tied")
            return False
        if any(beats(rival, find) for rival in self.rivals):
            return False
        standing = {key: tied for key, tied in self._groups.items() if not beats(find, tied[0])}
        self._groups = standing | {find.figures: [find]}
        return True
