"""Power limits: a level at which the power lies flat again and again in ample wind, and which it does not pass."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats, Mask
from .groups import grown, least_change
from .normal_curve import NormalCurve
from .operation import Operation

_FLAT_SD, _FLAT_CHANGE = 0.008, 0.004  # of the top power, as are the next four
_LOWEST = 0.02
_CLEAR = 0.035  # below the normal curve
PASSED = 0.012
SAME_LEVEL = 0.025
_AMPLE = 2.0  # standard deviations below the normal curve
_LEAST_S = 900.0
_GUSTS = np.array([0.85, 0.94, 1.0, 1.06, 1.15])[:, None]
_APART_S = 12 * 3600.0


@dataclass(frozen=True)
class Limit:
    first: int  # records
    end: int
    level: float
    reach: tuple[int, int]  # the records around in which the level is never passed


def find_limits(
    operation: Operation, top_kw: float, curve: NormalCurve, wind_ms: Floats, share: Floats, departure: Floats
) -> list[Limit]:
    """In order of time. `departure` is NaN for the records that are not to be judged."""
    flat, sd = least_change(share) < np.minimum(_FLAT_CHANGE, 0.02 * share + 0.002), None
    if operation.power_sd_kw is not None:
        sd = operation.power_sd_kw / top_kw
        flat = np.where(np.isnan(sd), flat, (sd < np.minimum(_FLAT_SD, 0.04 * share)) | flat & (sd < 3 * _FLAT_SD))
    ample = (departure > _AMPLE) & (share > _LOWEST)
    if sd is not None:  # that is better evidence than two equal means
        ample |= (departure > _AMPLE / 2) & (share > _LOWEST) & (sd < _FLAT_SD)
    held = flat & ample & (curve.share_at(wind_ms) - share > _CLEAR)
    steps = operation.steps(_APART_S), operation.steps(_LEAST_S, 3)
    limits = _levels(curve, wind_ms, share, ample, held, *steps)
    if limits and sd is not None:  # at a level that is known, the SD alone is evidence enough
        rows = np.flatnonzero((sd < np.minimum(_FLAT_SD / 2, 0.01 * share)) & ~held & ~np.isnan(departure))
        for level in {round(each.level, 3) for each in limits}:
            held[rows] |= np.abs(share[rows] - level) < _FLAT_CHANGE
        limits = _levels(curve, wind_ms, share, ample, held, steps[0], 3)
    below = grown(held, (departure > 1) & (share > _LOWEST))
    peak = None if operation.power_max_kw is None else operation.power_max_kw / top_kw
    return [_dated(each, below, held, peak) for each in limits]


def _levels(
    curve: NormalCurve, wind_ms: Floats, share: Floats, ample: Mask, held: Mask, apart: int, least: int
) -> list[Limit]:
    limits: list[Limit] = []
    for first, end in _stretches(share, held, apart, least):
        span = slice(first, end)
        levels = np.sort(share[span][held[span]])
        level = float(levels[levels.size // 2])
        at_level = np.abs(share[span] - level) < PASSED
        # Power that wanders in ample wind meets any level now and then.
        bound = ample[span] & (wind_ms[span] > 1.15 * curve.wind_for(level))
        if 2 * np.count_nonzero(at_level & bound) < np.count_nonzero(bound):
            continue
        limit = Limit(first, end, level, _unpassed(share, first, end, level + PASSED))
        if limits and abs(limits[-1].level - level) < SAME_LEVEL and _adjoin(limits[-1], limit):
            earlier = limits.pop()
            reach = min(earlier.reach[0], limit.reach[0]), max(earlier.reach[1], limit.reach[1])
            limit = Limit(min(earlier.first, first), max(earlier.end, end), max(earlier.level, level), reach)
        limits.append(limit)
    return limits


def recurring(limits: list[Limit]) -> Floats:
    """The levels that were found more than once, in rising order."""
    levels = np.sort([each.level for each in limits])
    return levels[1:][np.diff(levels) < SAME_LEVEL / 5]


def _adjoin(earlier: Limit, later: Limit) -> bool:
    return earlier.reach[1] >= later.first or later.reach[0] <= earlier.end


def _stretches(share: Floats, held: Mask, apart: int, least: int) -> list[tuple[int, int]]:
    """The first and the end of each set of held records at one level."""
    rows = np.flatnonzero(held)
    at, shares, taken, found = rows.tolist(), share[rows].tolist(), [False] * rows.size, []
    highest = np.fmax.reduceat(share, rows).tolist()  # from each of them up to the next
    for first, level in enumerate(shares):
        if taken[first]:
            continue
        members, last = 1, first
        for i in range(first + 1, rows.size):
            if at[i] - at[last] > apart or max(highest[i - 1], shares[i]) > level + PASSED:
                break
            if not taken[i] and shares[i] > level - PASSED / 2:
                members, last = members + 1, i
                level += (shares[i] - level) / members
        if members >= least:
            for i in range(first, last + 1):
                taken[i] |= shares[i] > level - SAME_LEVEL
            found.append((at[first], at[last] + 1))
    return found


def _unpassed(values: Floats, first: int, end: int, most: float) -> tuple[int, int]:
    return first - _leading(values[:first][::-1], most), end + _leading(values[end:], most)


def _leading(values: Floats, most: float) -> int:
    """How many come before the first that is over `most`. It is seldom far, so the search widens."""
    reach = 256
    while not (over := values[:reach] > most).any() and reach < values.size:
        reach *= 8
    return int(over.argmax()) if over.any() else values.size


def _dated(limit: Limit, below: Mask, held: Mask, peak: Floats | None) -> Limit:
    """Widened over the low records that adjoin it, and to the first and the last gust that it cuts off."""
    (start, stop), first, end = limit.reach, limit.first, limit.end
    if peak is not None and (peaks := peak[first:end][held[first:end] & ~np.isnan(peak[first:end])]).size:
        low, usual, high = np.quantile(peaks, [0.1, 0.5, 0.9])
        room = min(high - low, usual - limit.level + 0.002) + 0.001
        start, stop = np.clip(_unpassed(peak, first, end, usual + 2 * room), start, stop).tolist()
        touching = start + np.flatnonzero(peak[start:stop] > limit.level - 0.001)
        first, end = int(touching.min(initial=first)), int(touching.max(initial=end - 1)) + 1
    first = start + int(np.flatnonzero(~below[start:first]).max(initial=-1)) + 1
    end += int(np.flatnonzero(~below[end:stop]).min(initial=stop - end))
    return replace(limit, first=first, end=end)


def cut_off(curve: NormalCurve, wind_ms: Floats, level: Floats | float) -> Floats:
    """What a limit takes from the mean power, in common turbulence."""
    in_gusts = np.maximum(curve.share_at(_GUSTS * wind_ms) - level, 0)
    return np.asarray(np.maximum(in_gusts.sum(axis=0) / _GUSTS.size, in_gusts[_GUSTS.size // 2]))


def is_scaled(limit: Limit, curve: NormalCurve, wind_ms: Floats, share: Floats, departure: Floats) -> bool:
    """Whether the power is down in lighter wind too, as with ice: all of the curve has fallen, and its top with it."""
    span = slice(limit.first, limit.end)
    wind_ms, share = wind_ms[span], share[span]
    expected = curve.share_at(wind_ms)
    telling = ~np.isnan(departure[span]) & (share > _LOWEST) & (expected > 0.1) & (expected < 0.9)
    if not telling.any():
        return False
    wind_ms, share, expected = wind_ms[telling], share[telling], expected[telling]
    scaled, sd = limit.level * expected, 3 * curve.spread * expected
    gap = expected - cut_off(curve, wind_ms, limit.level) - scaled
    weight = float(np.sum((gap / sd) ** 2))
    return weight > 12 and float(np.sum((share - scaled) * gap / sd**2)) / weight < 0.4
