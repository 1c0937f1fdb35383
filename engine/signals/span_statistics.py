"""Statistics of a series over stretches of it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import mapped, pieces


class SpanStatistics(NamedTuple):
    """NaN where a span has no value; the SD needs two."""

    used: Floats
    mean: Floats
    sd: Floats
    min: Floats
    max: Floats


def span_statistics(
    values: Floats, firsts: Ints, ends: Ints, *, where: Mask | None = None, means_only: bool = False
) -> SpanStatistics:
    """Of the values from each first sample up to its end that are known, and `where` if that is given."""
    values, mask = (
        np.ascontiguousarray(values),
        np.empty(0, dtype=bool) if where is None else np.ascontiguousarray(where),
    )
    firsts, ends = (np.clip(each, 0, values.size).astype(np.int64, copy=False) for each in (firsts, ends))
    result = np.empty((2 if means_only else 5, firsts.size))
    work = pieces(firsts.size, values.size / max(firsts.size, 1))
    mapped(lambda part: _statistics(values, mask, firsts, ends, part.start, part.stop, result), work)
    return SpanStatistics(*result, *[np.empty(0)] * 3 * means_only)


def mean_direction_deg(direction_deg: Floats, firsts: Ints, ends: Ints, *, most: int = 30) -> Floats:
    """The vector mean of each span, from at most so many of its values."""
    picks = min(most, int((ends - firsts).max()))
    at = (firsts + (ends - firsts) * (np.arange(picks)[:, None] + 0.5) / picks).astype(np.int64)
    if picks == 1:
        return np.asarray(direction_deg.take(at[0], mode="clip").astype(float) % 360)
    angle = np.radians(direction_deg.take(at, mode="clip"), dtype=np.float32)
    east, north = (np.nansum(each(angle), axis=0, dtype=float) for each in (np.sin, np.cos))
    return np.where(np.isnan(angle).all(axis=0), np.nan, np.degrees(np.arctan2(east, north)) % 360)


@kernel
def _statistics(values: Floats, where: Mask, firsts: Ints, ends: Ints, start: int, stop: int, result: Floats) -> None:
    for span in range(start, stop):
        count, total, samples = 0, 0.0, range(np.uint64(firsts[span]), np.uint64(ends[span]))
        for i in samples:
            if values[i] == values[i] and (where.size == 0 or where[i]):
                count, total = count + 1, total + values[i]
        mean = total / count if count else np.nan
        result[0, span], result[1, span] = count, mean
        if result.shape[0] > 2:
            squares, low, high = 0.0, np.inf, -np.inf
            for i in samples:
                value = np.float64(values[i])
                if value == value and (where.size == 0 or where[i]):
                    squares += (value - mean) ** 2
                    low, high = value if value < low else low, value if value > high else high
            result[2, span] = np.sqrt(squares / (count - 1)) * (high > low) if count > 1 else np.nan
            result[3, span], result[4, span] = (low, high) if count else (np.nan, np.nan)
