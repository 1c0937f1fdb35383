"""The progress-and-cancel callback that long engine calls take."""

from collections.abc import Callable
from itertools import accumulate, pairwise

Progress = Callable[[float, str], None]
"""Called with the fraction done and the name of the step. It cancels by raising `Cancelled`."""


def silent(fraction: float, step: str) -> None:
    """Report nothing and never cancel."""


def part(progress: Progress, start: float, end: float) -> Progress:
    """The callback for a sub-task that fills the stretch from `start` to `end` of the whole."""
    return lambda fraction, step: progress(start + (end - start) * fraction, step)


def shares(progress: Progress, **weights: float) -> dict[str, Progress]:
    """A `part` for each sub-task, in this order and as long as its weight."""
    ends = pairwise(each / sum(weights.values()) for each in accumulate(weights.values(), initial=0))
    return {name: part(progress, *each) for name, each in zip(weights, ends, strict=True)}
