"""Faults that show in a series itself: a stuck sensor, spikes, and steps."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Floats, Mask
from ..support.on_demand import ndimage
from ..support.time_base import TimeBase

_SCALE_STEPS = 301


def widened(mask: Mask, before: int, after: int, times: TimeBase | None = None) -> Mask:
    """True also this many steps before and after each True. A reach of over a day needs the `times`."""
    so_far, times = np.concatenate([[0], np.cumsum(mask)]), times or TimeBase(0, 1, mask.size)
    at = times.elapsed(np.arange(mask.size))
    first, end = times.row_after(at - after), times.row_after(at + before + 1)
    return np.asarray(so_far[np.minimum(end, mask.size)] > so_far[np.maximum(first, 0)])


def stuck(values: Floats, steps: int, tolerance: float) -> Mask:
    """The values in any run of `steps` that stays within the tolerance. Missing ones are passed over."""
    result, known = np.zeros(values.size, dtype=bool), ~np.isnan(values)
    series, steps = values[known].astype(np.float64), max(steps, 2)
    if series.size >= steps:
        high, low = (
            f(series, steps, origin=-(steps // 2)) for f in (ndimage.maximum_filter1d, ndimage.minimum_filter1d)
        )
        starts = high - low <= tolerance + 1e-9 * np.abs(high)  # means of one value differ by rounding
        starts[series.size - steps + 1 :] = False
        result[known] = widened(starts, 0, steps - 1)
    return result


def spikes(values: Floats, longest: int, deviations: float, turn: float | None, held_steps: int = 1) -> Mask:
    """The values far from the median of their neighbours, measured in the usual size of a step there."""
    result, known = np.zeros(values.size, dtype=bool), ~np.isnan(values)
    series = values[known][::held_steps].astype(np.float64)
    series = np.unwrap(series, period=turn) if turn else series
    steps = np.abs(np.diff(series, prepend=series[:1]))
    if steps.any():
        usual = 1.4826 * np.median(steps[steps > 0])
        local = 1.25 * ndimage.uniform_filter1d(np.minimum(steps, 5 * usual), _SCALE_STEPS)
        far = np.abs(series - ndimage.median_filter(series, 2 * longest + 1, mode="mirror")) > deviations * np.maximum(
            local, usual
        )
        result[known] = np.repeat(far, held_steps)[: np.count_nonzero(known)]
    return result


def jumps(values: Floats, largest: float, margin_steps: int) -> Mask:
    """The samples on both sides of a step larger than this, and a margin around them."""
    return widened(np.abs(np.diff(values, append=np.nan)) > largest, margin_steps, margin_steps + 1)
