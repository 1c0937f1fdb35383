"""The curve of normal operation, learnt from records of which many may be abnormal. Powers are shares of the top."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Mask
from .groups import MAD_TO_SD, Classes, least_change, robust_sd

STARTING_MS = 3.0  # many turbines wait for this wind, though they run on in less
IDLE = 0.005  # up to here the turbine does not produce
_RIDGE = (0.01, 0.88)  # between these the power tells the wind
_LEVELS = np.array([0.01, 0.025, 0.05, 0.09, 0.14, 0.2, 0.28, 0.36, 0.44, 0.52, 0.6, 0.68, 0.75, 0.82, 0.88])
LEAST_RECORDS = 24
_RECORDS_A_CLASS = 60
_LEAST_SPREAD = 0.02  # air density and shear move a sound turbine by about this much of the wind
_MOST_SPREAD = 0.35
_MODE = 0.6  # of the highest peak makes a mode
_NEAR = 0.08  # of the wind
_BIN_MS = 0.5
_WINDOW = 0.06
_MOST_FALL = 0.12  # from one bin to the next, by stall or storm control
_SCATTERS = (0.004, 0.012, 0.04)  # at no power; the least and the most at full power
_CELL_MS, _CELL = 0.01, 0.0005
_GRID_MS, _GRID = np.arange(0, 60, _CELL_MS), np.arange(0, 1.3, _CELL)
_CLASS_OF = np.searchsorted(_LEVELS[1:-1], _GRID + _CELL / 2)


def _looked_up(table: Floats, values: Floats | float, cell: float) -> Floats:
    """NaN gives the first entry."""
    place = np.asarray(values, dtype=float) / cell + 0.5
    return np.asarray(table.take(np.fmin(np.fmax(place, 0), table.size - 1).astype(np.intp)))


def _with_neighbours(values: Floats) -> Floats:
    """[3, value]: the one before, each itself, and the one after. The outer two are their own neighbours."""
    return values.take(np.arange(values.size) + np.arange(-1, 2)[:, None], mode="clip")


@dataclass(frozen=True, eq=False)
class NormalCurve:
    """Tables over the wind and over the power. A record may scatter along both."""

    shares: Floats
    scatters: Floats
    winds_ms: Floats
    spreads: Floats  # of the logarithm of the wind

    def share_at(self, wind_ms: Floats | float) -> Floats:
        return _looked_up(self.shares, wind_ms, _CELL_MS)

    def wind_for(self, share: Floats | float) -> Floats:
        """The least wind that gives it."""
        return _looked_up(self.winds_ms, share, _CELL)

    def spread_for(self, share: Floats | float) -> Floats:
        return _looked_up(self.spreads, share, _CELL)

    @property
    def spread(self) -> float:
        """At half power."""
        return float(self.spread_for(0.5))

    def excess(self, wind_ms: Floats, share: Floats) -> Floats:
        """The logarithm of the wind over that which the power takes."""
        return np.asarray(np.log(np.maximum(wind_ms, 0.05) / self.wind_for(share)))

    def departure(self, wind_ms: Floats, share: Floats, wider: Floats | float = 0.0) -> Floats:
        """How many standard deviations each record lies below the curve, by the shortest way. `wider` adds spread."""
        with np.errstate(over="ignore", invalid="ignore"):  # of wild values
            along = self.excess(wind_ms, share) / np.sqrt(self.spread_for(share) ** 2 + wider**2)
            down = (self.share_at(wind_ms) - np.maximum(share, 0)) / _looked_up(self.scatters, wind_ms, _CELL_MS)
            return np.asarray(np.maximum(along * down, 0) * np.sign(down) / np.sqrt(along**2 + down**2 + 1e-12))


def normal_curve(wind_ms: Floats, share: Floats, teaching: Mask, most: int) -> NormalCurve | None:
    """From the `teaching` records, and at most so many of those in partial load. None with too few, or no curve."""
    moving = (least_change(share) > 0.002) | (share < 0.1)  # at a limit, the power tells nothing of the wind
    partial = np.flatnonzero(teaching & (share > _RIDGE[0]) & (share < _RIDGE[1]) & (wind_ms > 0.3) & moving)
    if partial.size < LEAST_RECORDS:
        return None
    if (stride := partial.size // most + 1) > 1:  # in fours, so that neighbours stay neighbours
        partial = partial[: partial.size // 4 * 4].reshape(-1, 4)[::stride].ravel()
    levels, ridge_ms, spreads = _ridge(wind_ms[partial], share[partial], 4 if stride > 1 else 0)
    if np.median(spreads) > _MOST_SPREAD:
        return None
    past = np.flatnonzero(teaching & (wind_ms > ridge_ms[-1] + 0.1) & (wind_ms < _GRID_MS[-1]) & (share > IDLE))
    past = past[:: past.size // most + 1]
    above_ms, above, scatters = _beyond(wind_ms[past], share[past], ridge_ms[-1], levels[-1])
    slope = (levels[1] - levels[0]) / (ridge_ms[1] - ridge_ms[0])
    cut_in_ms = max(ridge_ms[0] - levels[0] / slope, 0.75 * ridge_ms[0])
    at_ms, shares = np.r_[cut_in_ms, ridge_ms, above_ms], np.r_[0, levels, above]
    # On a falling branch an error of the wind is one of the power.
    falls = np.maximum(-np.diff(shares, append=shares[-1]) / np.diff(at_ms, append=np.inf), 0)
    scatters = np.r_[np.interp([0, *levels], [0, 0.5], _SCATTERS[:2]), scatters]
    scatters = np.hypot(scatters, _with_neighbours(falls).mean(axis=0) * at_ms * spreads[-1])
    rising = np.maximum.accumulate(np.minimum(shares, max(0.98 * shares.max(), levels[-1])))
    rising, first = np.unique(rising, return_index=True)
    return NormalCurve(
        np.interp(_GRID_MS, at_ms, shares),
        np.interp(_GRID_MS, at_ms, scatters),
        np.interp(_GRID, rising, at_ms[first]),
        np.interp(_GRID, levels, spreads),
    )


def _ridge(wind_ms: Floats, share: Floats, run: int) -> tuple[Floats, Floats, Floats]:
    """At some powers, the first mode of the wind and the spread on its low side, which losses do not reach.

    The records come in runs of so many neighbours, or else all in one.
    """
    counts = np.bincount(cell := _CLASS_OF[(share / _CELL).astype(int)], minlength=_LEVELS.size - 1)
    least, joined, so_far = min(_RECORDS_A_CLASS, share.size // 3), [0], 0
    for count in counts.tolist():
        so_far += count
        joined.append(joined[-1] + (so_far >= least))
        so_far *= so_far < least
    number = np.minimum(joined[:-1], joined[-1] - 1)[cell]
    ordered, in_class = np.sort(share), np.bincount(number)
    levels = ordered[np.cumsum(in_class) - (in_class + 1) // 2]
    # The wind goes about as the cube root of the power. What is left changes slowly.
    factor, modes = np.log(wind_ms) - np.log(share + 0.02) / 3, np.zeros(levels.size)
    for _ in range(2):
        apart = factor - _looked_up(np.interp(_GRID, levels, modes), share, _CELL)
        changes = np.diff(apart.reshape(-1, run or apart.size)).ravel()  # a lasting fault does not widen these
        noise = max(robust_sd(changes) / np.sqrt(2), _LEAST_SPREAD)
        found = _chained_modes(Classes(number, apart), np.sort(apart[share >= min(0.15, levels[-1])]), levels, noise)
        modes = modes + found[:, 0]
    inner = np.flatnonzero(levels[1:-1] > 0.2) + 1  # at the foot the curve bends too much for this
    between = (levels[inner] - levels[inner - 1]) / (levels[inner + 1] - levels[inner - 1])
    modes[inner] = (modes[inner] + modes[inner - 1] * (1 - between) + modes[inner + 1] * between) / 2
    spreads = np.maximum(np.sort(_with_neighbours(found[:, 1]), axis=0)[1], noise * 0.9)
    at = np.unique(np.append(levels, ordered[[ordered.size // 100, -1 - ordered.size // 100]]))
    at = at if at.size > 1 else at * [1, 1.01]
    ridge_ms = np.exp(np.interp(at, levels, modes)) * np.cbrt(at + 0.02)
    ridge_ms = np.minimum.accumulate(ridge_ms[::-1])[::-1] + 1e-3 * np.arange(at.size)
    spreads = np.maximum(np.interp(at, levels, spreads), max(0.85 * np.median(spreads), _LEAST_SPREAD))
    # Near cut-in, starts and stops widen the high side alone.
    return at, ridge_ms, np.maximum(spreads, 0.8 * np.median(spreads * ridge_ms) / ridge_ms)


def _chained_modes(classes: Classes, pooled: Floats, levels: Floats, noise: float) -> Floats:
    """[class, (mode, spread)]. Each lies near its neighbour's, since one fault can fill a class in a short campaign."""
    found, middle = np.empty((levels.size, 2)), int(np.argmin(np.abs(levels - 0.4)))
    start = _first_mode(pooled, noise)
    for chain in (range(middle, levels.size), range(middle, -1, -1)):
        last, level = start, levels[middle]
        for i in chain:
            reach = _NEAR + 3 * noise + 0.4 * abs(np.log((levels[i] + 0.02) / (level + 0.02)))
            near = classes[i][slice(*np.searchsorted(classes[i], [last[0] - reach, last[0] + reach]))]
            found[i] = last = _first_mode(near, noise) if near.size >= max(0.15 * classes.count[i], 3) else last
            level = levels[i]
    return found


def _first_mode(ordered: Floats, noise: float) -> tuple[float, float]:
    """The place of the first peak of a density, and the SD of a normal one that is as wide on its low side."""
    cell, width = noise / 5, 5 * max(0.5, 2.5 * ordered.size**-0.2)
    reach = int(4 * width) + 1
    start = ordered[ordered.size // 100] - reach * cell
    size = int((ordered[-1] - start) / cell) + reach + 2
    counts = np.bincount(((ordered[ordered.searchsorted(start) :] - start) / cell).astype(np.intp), minlength=size)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    density = np.convolve(counts, weights)[reach : reach + size]
    is_peak = (density[:-1] >= _MODE * density.max()) & (density[1:] <= density[:-1])
    peak = int(is_peak.argmax()) if is_peak.any() else size - 2
    half = peak
    while half > 0 and density[half] > density[peak] / 2:
        half -= 1
    rise = min(max((density[peak] / 2 - density[half]) / max(density[half + 1] - density[half], 1e-9), 0), 1)
    spread = cell * np.sqrt(max(((peak - half - rise) / 1.1774) ** 2 - width**2, 1))
    mode, near = start + cell * (peak + 0.5), 1.5 * max(spread, noise)
    first, end = ordered.searchsorted([mode - near, mode + near])
    return ordered[(first + end) // 2] if end > first else mode, spread


def _beyond(wind_ms: Floats, share: Floats, from_ms: float, level: float) -> tuple[Floats, Floats, Floats]:
    """Past the ridge: the wind, the upper mode of the power and its scatter, bin by bin. It may fall, but not jump."""
    classes, points = Classes(((wind_ms - from_ms - 0.1) / _BIN_MS).astype(int), share), []
    for i in np.flatnonzero(classes.count).tolist():
        ordered = classes[i]
        ordered = ordered[ordered.searchsorted(level - _MOST_FALL) :]
        if ordered.size < min(3, classes.count[i]) or not ordered.size:
            continue
        centre = ordered[int(0.9 * (ordered.size - 1) + 0.5)]
        for _ in range(3):
            first, end = ordered.searchsorted(centre - _WINDOW), ordered.searchsorted(centre + _WINDOW)
            centre = ordered[(first + end) // 2]
        # Turbulence gives the knee a long low tail. One that is far wider than the core is curtailment.
        core = MAD_TO_SD * (centre - ordered[(3 * first + end) // 4])
        first = ordered.searchsorted(centre - 2 * _WINDOW)
        scatter = min((centre - ordered[(19 * first + end) // 20]) / 1.645, 2 * core)
        points.append((from_ms + 0.1 + (i + 0.5) * _BIN_MS, level := centre, scatter))
    if not points:
        return np.array([from_ms * 1.1]), np.array([min(level * 1.3, 1.0)]), np.array([_SCATTERS[2]])
    at_ms, shares, scatters = np.transpose(points)
    shares, scatters = (np.sort(_with_neighbours(each), axis=0)[1] for each in (shares, scatters))
    return at_ms, shares, np.clip(_with_neighbours(scatters).max(axis=0), *_SCATTERS[1:])
