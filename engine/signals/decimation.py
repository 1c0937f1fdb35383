"""A screenful of a long campaign: the density of its samples, and its series thinned with extremes kept."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..filters.reasons import Reason
from ..filters.selection import Selection
from ..support.arrays import Floats, Ints
from .samples import Samples

_COARSE_STEPS = 256
_DENSITY_SAMPLES = 1_000_000  # more would not change the picture


@dataclass(frozen=True, eq=False)
class Density:
    """Counts of kept samples, or of an even part of them, on a regular grid, indexed [wind, power]."""

    count: Ints
    wind_range_ms: tuple[float, float]
    power_range_kw: tuple[float, float]


def density(samples: Samples) -> Density:
    """A grid as fine as the number of samples warrants. The rarest extremes are left off it."""
    some = slice(None, None, int(np.count_nonzero(samples.kept)) // _DENSITY_SAMPLES + 1)
    some = some if samples.kept[some].any() else slice(None)
    series = [each[some][samples.kept[some]].astype(float) for each in (samples.wind_ms, samples.power_kw)]
    side = int(np.clip(np.sqrt(series[0].size), 60, 240))
    ranges, cells, inside = [], np.zeros(series[0].size, dtype=np.int64), np.ones(series[0].size, dtype=bool)
    for values in series:
        low, high = np.quantile(values[:: max(1, values.size // 500_000)], [1e-4, 1 - 1e-4])
        margin = 0.03 * (high - low) or 0.5
        ranges.append((float(low - margin), float(high + margin)))
        position = (values - ranges[-1][0]) * (side / (high - low + 2 * margin))
        inside &= (position >= 0) & (position < side)
        cells = cells * side + np.clip(position, 0, side - 1).astype(np.int64)
    return Density(np.bincount(cells[inside], minlength=side**2).reshape(side, side), ranges[0], ranges[1])


@dataclass(frozen=True, eq=False)
class Thinned:
    """Consecutive groups of `stride` samples, from sample `first` on."""

    first: int
    stride: int
    wind_ms: tuple[Floats, Floats]  # the lowest and highest of each group
    power_kw: tuple[Floats, Floats]
    rejected: Floats  # the share of each group that a filter rejects
    absent: Floats  # the share that is a gap or a missing value


class SeriesOverview:
    """Thins any span of the series at a cost that does not grow with the span."""

    def __init__(self, samples: Samples, selection: Selection) -> None:
        self._samples, self._reason = samples, selection.reason
        self._coarse = self._from_samples(0, self._reason.size, _COARSE_STEPS)

    def thinned(self, first: int, end: int, columns: int) -> Thinned:
        """At most about `columns` groups that cover the samples from `first` up to `end`."""
        first = min(max(first, 0), self._reason.size - 1)
        end = min(max(end, first + 1), self._reason.size)
        stride = -((first - end) // columns)
        if stride < _COARSE_STEPS:
            return self._from_samples(first - first % stride, end, stride)
        coarse, factor = self._coarse, stride // _COARSE_STEPS
        first -= first % (factor * _COARSE_STEPS)  # groups stay put while the view pans
        span = slice(first // _COARSE_STEPS, -(-end // _COARSE_STEPS))
        return _thin(
            first,
            factor,
            _COARSE_STEPS,
            [values[span] for values in (*coarse.wind_ms, *coarse.power_kw, coarse.rejected, coarse.absent)],
        )

    def _from_samples(self, first: int, end: int, stride: int) -> Thinned:
        wind_ms, power_kw = self._samples.wind_ms[first:end], self._samples.power_kw[first:end]
        reason = self._reason[first:end]
        rejected = reason >= Reason.FILTER
        absent = (reason != Reason.KEPT) & ~rejected
        return _thin(first, stride, 1, [wind_ms, wind_ms, power_kw, power_kw, rejected, absent])


def _thin(first: int, factor: int, steps_each: int, series: list[NDArray[np.generic]]) -> Thinned:
    starts = np.arange(0, series[0].size, factor)
    sizes = np.diff(starts, append=series[0].size)
    wind_ms, power_kw = ((np.fmin.reduceat(series[i], starts), np.fmax.reduceat(series[i + 1], starts)) for i in (0, 2))
    rejected, absent = (np.add.reduceat(share, starts, dtype=np.float32) / sizes for share in series[4:])
    return Thinned(first, factor * steps_each, wind_ms, power_kw, rejected, absent)
