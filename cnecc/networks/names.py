"""What users may call the edges: by their own names, or by the ends of their links."""

import unicodedata
from collections.abc import Collection, Iterator, Sequence
from functools import cached_property
from itertools import chain

from .._errors import InputError, quoted
from .description import Link, listed


def by_ends(tail: str, head: str) -> str:
    """A link's name by its ends, such as Lyon-Turin, in one spelling of its accents."""
    return unicodedata.normalize("NFC", f"{tail}-{head}")


class Names(Collection[str]):
    """The names in the collections `own`, and those of the `links` by their ends."""

    def __init__(self, links: Sequence[Link], *own: Collection[str]) -> None:
        self._links = links
        self._own = own

    @cached_property
    def _between(self) -> dict[str, list[Link]]:
        """Both orders of each link's ends. No name is ever split, so a node's may hold a "-"."""
        found: dict[str, list[Link]] = {}
        for link in self._links:
            for name in dict.fromkeys(
                [by_ends(link.tail, link.head), by_ends(link.head, link.tail)]
            ):
                found.setdefault(name, []).append(link)
        return found

    def _is_own(self, name: str) -> bool:
        return any(name in names for names in self._own)

    def _links_called(self, name: str) -> list[Link]:
        if self._is_own(name):
            return []
        name = unicodedata.normalize("NFC", name)
        links = self._between.get(name, [])
        join_one_pair = len({frozenset((link.tail, link.head)) for link in links}) == 1
        if join_one_pair and all(link.directed for link in links):
            return [link for link in links if by_ends(link.tail, link.head) == name] or links
        return links

    def __iter__(self) -> Iterator[str]:
        """The own names come last, so that they win in a table that is made from these."""
        return chain(self._between, *self._own)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        return self._is_own(str(name)) or bool(self._links_called(str(name)))

    def resolved(self, name: object) -> str:
        """The own name of the link with those ends. Any other name comes back as it is."""
        links = self._links_called(str(name))
        if len(links) > 1:
            raise InputError(
                f"{quoted(name)} is ambiguous, as {len(links)} links have such ends; "
                f"name one of {listed(links)}"
            )
        return links[0].name if links else str(name)
