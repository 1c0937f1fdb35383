"""The points of the ranked curve."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..signals.bin_statistics import TILE, BinStatistics, Series, bin_statistics, place_bins, quantile
from ..signals.samples import Samples
from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.threads import PIECE
from .curve import PowerCurve
from .edge_lookup import count_edges, edge_lookup
from .resampling import cut_blocks, over_blocks
from .verdicts import MIN_DURATION_S, require_samples

_LEVEL = 0.01  # of rated power: a median this close to the highest or the lowest is on the flat of the curve
_FALLEN = 0.02
_FIRM = 0.01  # of the samples: in a short campaign, enough for a bin's median to show the shape of the curve
_NEAR_TOP, _LEAST_PLATEAU_MS = 0.04, 2.0
_SOME = 130_000


@dataclass(frozen=True, eq=False)
class Ranking:
    """The points, and the counts [block, bin] that their band and their tests are made from."""

    curve: PowerCurve
    bins: BinStatistics
    step_s: float
    flat: Mask
    fallen: Mask
    count: Floats
    crossing: (
        Floats  # the samples that a point rests on: those under it in wind less in power, or less under the median
    )
    level: Floats  # of each point among `ordered_kw`, or if it is flat, among its own bin's
    rank: Floats  # of each point's wind
    some: Series  # every `stride`th sample
    stride: int
    ranking_kw: Floats  # their powers as they are ranked
    ordered_kw: Floats


def ranking(samples: Samples, width_ms: float, rated_kw: float, block_s: float | None) -> Ranking:
    """Match the quantiles of wind and power at the mean wind of each bin.

    Where the curve is flat, the rank of a power is all noise, and an error in the wind does no harm. There,
    and past the peak, the point is the median power of the bin. In a long campaign the quantiles are first
    taken from a part of the samples, and then corrected by counting all.
    """
    series, total = Series.of(samples), int(np.count_nonzero(samples.kept))
    require_samples(total, samples.step_s, "ranked")
    bins, stride = bin_statistics(series, width_ms), 1 if total <= PIECE else total // _SOME + 1
    rows = np.flatnonzero(series.used[::stride]) * stride
    rows = rows if rows.size else np.flatnonzero(series.used)
    some = Series(series.wind_ms[rows], series.power_kw[rows], series.used[rows])
    median_kw = np.array([(each[each.size // 2] + each[(each.size - 1) // 2]) / 2 for each in bins.ordered_kw])
    firm = bins.count >= min(MIN_DURATION_S / samples.step_s, _FIRM * total)
    flat, fallen = _flat_and_fallen(bins.bin_ms, median_kw, firm, rated_kw)
    top_kw, ranking_kw = bins.extremes_kw.max(), some.power_kw
    if fallen.any():  # past the peak, they rank above the rest
        ranking_kw = np.where(some.wind_ms >= bins.bin_ms[fallen][0] - width_ms / 2, np.float32(top_kw), ranking_kw)
    ordered_kw = np.sort(ranking_kw).astype(np.float64)
    first_kw = quantile(ordered_kw, np.searchsorted(np.sort(some.wind_ms), bins.wind_ms, "right") / rows.size)

    steps = edge_lookup([np.nextafter(np.maximum.accumulate(first_kw), np.inf)])
    limits = np.column_stack([bins.wind_ms, median_kw, ~fallen])
    arguments = series.wind_ms, series.power_kw, series.used, bins.per_ms, bins.place, limits, *steps
    borders = cut_blocks(series.used, samples.step_s, block_s, 4 * len(limits))[0]
    sums = over_blocks(lambda first, end, into: _count(*arguments, first, end, into), borders, (len(limits) + 1, 4))
    count, calmer, lower, weaker = np.moveaxis(sums[:, :-1], -1, 0)
    calmer, weaker = calmer + np.cumsum(count, axis=1) - count, np.cumsum(weaker, axis=1)
    rank = calmer.sum(axis=0) / total
    level = rank + np.searchsorted(ordered_kw, first_kw, "right") / rows.size - weaker.sum(axis=0) / total
    under = [np.searchsorted(each, x, "right") / each.size for each, x in zip(bins.ordered_kw, median_kw, strict=True)]
    level = np.where(flat, 0.5 + np.array(under) - lower.sum(axis=0) / bins.count, level)
    none = np.full(bins.count.size, np.nan)
    power_kw = powers_kw(bins, ordered_kw, flat, level)
    curve = PowerCurve(
        "ranked", "Ranked", bins.bin_ms, bins.wind_ms, power_kw, bins.count, none, none, bins.sd_kw, ((),) * none.size
    )
    crossing = np.where(flat, -lower, calmer - weaker)
    return Ranking(
        curve, bins, samples.step_s, flat, fallen, count, crossing, level, rank, some, stride, ranking_kw, ordered_kw
    )


@kernel
def _count(
    wind: Floats,
    power: Floats,
    used: Mask,
    per_ms: float,
    place: Ints,
    of_bin: Floats,
    limits: Floats,
    scale: Floats,
    below: Ints,
    first: int,
    end: int,
    sums: Floats,
) -> None:
    """By bin: all samples, those up to its mean wind, and up to its median. Then those next under each limit."""
    bins, passed, first_row = np.empty(TILE, np.uint32), np.empty(TILE, np.uint32), np.zeros(TILE, np.uint32)
    for tile in range(first, end, TILE):
        size = min(TILE, end - tile)
        place_bins(wind[tile:], per_ms, place, bins[:size])
        count_edges(limits, scale, below, first_row, power[tile:], passed[:size])
        for n in range(np.uint64(size)):
            t, i = np.uint64(tile) + n, bins[n]
            if used[t]:
                sums[i, 0] += 1.0
                sums[i, 1] += wind[t] <= of_bin[i, 0]
                sums[i, 2] += power[t] <= of_bin[i, 1]
                sums[passed[n], 3] += of_bin[i, 2]


def powers_kw(bins: BinStatistics, ordered_kw: Floats, flat: Mask, level: Floats) -> Floats:
    power_kw = quantile(ordered_kw, level)
    for i in np.flatnonzero(flat).tolist():
        power_kw[..., i] = quantile(bins.ordered_kw[i], level[..., i])
    return power_kw


def _top_kw(bin_ms: Floats, firm_kw: Floats) -> float:
    """The usual median where the curve stays near its top, as the highest of many is noise. Else the highest."""
    near = firm_kw >= np.nanmax(firm_kw) - _NEAR_TOP * abs(np.nanmax(firm_kw))
    return float(np.median(firm_kw[near]) if np.ptp(bin_ms[near]) >= _LEAST_PLATEAU_MS else np.nanmax(firm_kw))


def _flat_and_fallen(bin_ms: Floats, median_kw: Floats, firm: Mask, rated_kw: float) -> tuple[Mask, Mask]:
    """The bins on the floor of the curve or from its top on; and those in which the power has fallen from its peak."""
    flat, fallen = np.zeros((2, firm.size), dtype=bool)
    if firm.any():
        firm_kw, place = np.where(firm, median_kw, np.nan), np.arange(firm.size)
        top_kw = _top_kw(bin_ms, firm_kw)
        top = np.flatnonzero(firm_kw >= top_kw - _LEVEL * rated_kw)
        floor = np.flatnonzero(
            (firm_kw <= np.nanmin(firm_kw[: top[0] + 1]) + _LEVEL * rated_kw / 4) & (place <= top[0])
        )
        lower = (place > top[-1]) & (median_kw < top_kw - _FALLEN * rated_kw)
        fallen = np.logical_or.accumulate(lower)
        # A single bin at either end is only where the data stop.
        flat = fallen | (place >= top[0]) & (top.size > 1 or fallen.any()) | (place <= floor[-1]) & (floor.size > 1)
    return flat, fallen
