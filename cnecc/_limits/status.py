"""A few words on what a long computation is at, for whoever shows progress."""

_current = ""


def doing(words: str) -> None:
    global _current
    _current = words


def current() -> str:
    return _current
