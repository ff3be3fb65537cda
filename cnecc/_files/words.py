"""Small pieces of English."""


def counted(number: int, noun: str) -> str:
    """Such as "1 state" and "4,096 states"."""
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
