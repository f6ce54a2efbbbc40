"""How long work reports on itself, and how it is stopped."""

from collections.abc import Callable

Progress = Callable[[float, str], None]
"""Takes the fraction done and the name of the step. It cancels the work by raising `Cancelled`."""


class Cancelled(Exception):
    """The user stopped the work."""


def silent(fraction: float, step: str) -> None:
    """Ignore all progress."""


def portion(progress: Progress, start: float, end: float) -> Progress:
    """Report a sub-task's 0 to 1 as `start` to `end` of the whole."""
    return lambda fraction, step: progress(start + fraction * (end - start), step)
