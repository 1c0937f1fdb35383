"""Statistics of a series over stretches of it."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import FEW, kernel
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
    if values.size <= FEW:
        return _of_few(values, where, firsts, ends, means_only)
    result = np.empty((2 if means_only else 5, firsts.size))
    work = pieces(firsts.size, values.size / max(firsts.size, 1))
    mapped(lambda part: _statistics(values, mask, firsts, ends, part.start, part.stop, result), work)
    return SpanStatistics(*result, *[np.empty(0)] * 3 * means_only)


def reduced(
    operation: np.ufunc, values: NDArray[Any], firsts: Ints, ends: Ints, dtype: type[np.generic] = np.float64
) -> NDArray[Any]:
    """Over the values from each first up to its end, and 0 where there are none."""
    borders = np.minimum(np.column_stack([firsts, ends]).ravel(), values.size)
    padded = np.append(values, np.zeros(1, values.dtype))
    return np.where(borders[1::2] > borders[::2], operation.reduceat(padded, borders, dtype=dtype)[::2], 0)


def mean_direction_deg(direction_deg: Floats, firsts: Ints, ends: Ints, *, most: int = 30) -> Floats:
    """The vector mean of each span, from at most so many of its values."""
    picks = min(most, int((ends - firsts).max()))
    at = (firsts + (ends - firsts) * (np.arange(picks)[:, None] + 0.5) / picks).astype(np.int64)
    if picks == 1:
        return np.asarray(direction_deg.take(at[0], mode="clip").astype(float) % 360)
    angle = np.radians(direction_deg.take(at, mode="clip"), dtype=np.float32)
    east, north = (np.nansum(each(angle), axis=0, dtype=float) for each in (np.sin, np.cos))
    return np.where(np.isnan(angle).all(axis=0), np.nan, np.degrees(np.arctan2(east, north)) % 360)


def _of_few(values: Floats, where: Mask | None, firsts: Ints, ends: Ints, means_only: bool) -> SpanStatistics:
    """The twin of `_statistics`."""
    values = values.astype(float) if where is None else np.where(where, values.astype(float), np.nan)
    known = ~np.isnan(values)
    count = reduced(np.add, known, firsts, ends)
    with np.errstate(over="ignore", invalid="ignore"):
        mean = reduced(np.add, np.where(known, values, 0), firsts, ends) / count
        if means_only:
            return SpanStatistics(count, mean, *[np.empty(0)] * 3)
        low, high = (np.where(count, reduced(each, values, firsts, ends), np.nan) for each in (np.fmin, np.fmax))
        lengths = np.maximum(ends - firsts, 0)  # the spans may overlap, so their values are laid end to end
        laid = np.cumsum(lengths)
        rows = np.arange(lengths.sum()) + np.repeat(ends - laid, lengths)
        squares = np.where(known[rows], values[rows] - np.repeat(mean, lengths), 0) ** 2
        sd = np.sqrt(reduced(np.add, squares, laid - lengths, laid) / np.where(count > 1, count - 1, np.nan))
        return SpanStatistics(count, mean, sd * (high > low), low, high)


@kernel
def _statistics(values: Floats, where: Mask, firsts: Ints, ends: Ints, start: int, stop: int, result: Floats) -> None:
    for span in range(start, stop):
        count, total, samples = 0, 0.0, range(np.uint64(firsts[span]), np.uint64(ends[span]))
        if where.size:  # loops with no branch in them take several values at once
            for i in samples:
                is_used = (values[i] == values[i]) & where[i]
                count, total = count + is_used, total + (np.float64(values[i]) if is_used else 0.0)
        else:
            for i in samples:
                is_used = values[i] == values[i]
                count, total = count + is_used, total + (np.float64(values[i]) if is_used else 0.0)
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
