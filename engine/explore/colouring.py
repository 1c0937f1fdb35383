"""A code for each record by which it is coloured: of a class, or of a level of some value."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ..campaign.model import Channel
from ..support.arrays import Codes, Floats, frozen
from .raster import Range

LEVELS = 100  # codes 1 to 100; 0 has no value
NO_VALUE = "No value"
_MOST_CLASSES = 8
_KEYED_LEVELS = (1, 26, 50, 75, 100)


@dataclass(frozen=True, eq=False)
class Colouring:
    codes: Codes
    names: dict[int, str]  # for a key
    scale: Literal["states", "classes", "levels", "circle"]


def extent(values: Floats, tail: float = 1e-4) -> Range:
    """The range of the values, but for wild ones that would crush a plot."""
    some = values[:: values.size // 200_000 + 1]
    some = some[np.isfinite(some)] if np.isfinite(some).any() else values[np.isfinite(values)]
    if not some.size:
        return 0.0, 1.0
    low, high = np.quantile(some, [tail, 1 - tail], method="nearest").astype(float)
    near = some[(some >= low - 0.15 * (high - low)) & (some <= high + 0.15 * (high - low))] if high > low else some
    return float(near.min()), float(near.max())


def by_levels(values: Floats, span: Range, text_of: Callable[[float], str], *, is_circle: bool = False) -> Colouring:
    """Values outside the span take the colour of its ends."""
    width = (span[1] - span[0]) or 1.0
    level = np.clip((values - span[0]) * (LEVELS / width), 0, LEVELS - 1) + 1
    names = {code: text_of(span[0] + width * i / 4) for i, code in enumerate(_KEYED_LEVELS[: 5 - is_circle])}
    codes = frozen(np.nan_to_num(level, copy=False), np.uint8)
    return Colouring(codes, names, "circle" if is_circle else "levels")


def by_status(channel: Channel) -> Colouring:
    """The commonest value has code 1, and the rarer ones higher codes."""
    values = channel.values
    changes = np.flatnonzero(
        np.append(True, values[1:] != values[:-1]) & np.append(True, ~np.isnan(values[1:]) | ~np.isnan(values[:-1]))
    )
    lengths, known = np.diff(changes, append=values.size), ~np.isnan(values[changes])
    distinct, number = np.unique(values[changes][known], return_inverse=True)
    order = np.argsort(-np.bincount(number, lengths[known], distinct.size), kind="stable")
    of_runs = np.zeros(changes.size, dtype=np.uint8)
    of_runs[known] = np.minimum(np.argsort(order) + 1, _MOST_CLASSES)[number]
    names = {code: channel.text_of(value) for code, value in enumerate(distinct[order[:_MOST_CLASSES]], 1)}
    if distinct.size > _MOST_CLASSES:
        names[_MOST_CLASSES] = f"{distinct.size - _MOST_CLASSES + 1} others"
    return Colouring(frozen(np.repeat(of_runs, lengths), np.uint8), names, "classes")
