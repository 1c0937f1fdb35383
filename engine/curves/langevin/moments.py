"""The conditional moments of the power increments, in passes over the samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...signals.bin_statistics import TILE, BinStatistics, Series, place_bins
from ...support.arrays import Floats, Ints, Mask
from ...support.kernels import kernel
from ...support.progress import Progress, silent
from ...support.threads import mapped, pieces
from ..edge_lookup import EdgeLookup, count_edges
from ..resampling import over_blocks

COUNT, POWER, SLOPE, SPREAD = range(4)
"""The last index of the sums by block. A sample's slope is Σ w·ΔP over the lags, and its spread Σ w·ΔP² / 2."""

HISTOGRAM_BARS = 50


@dataclass(frozen=True, eq=False)
class Sorting:
    """Which cell each increment belongs to. Every start is followed by usable power up to the longest lag."""

    starts: Series  # with the wind that goes with each start
    power_kw: Floats  # up to the end of the last increment
    allowed: Mask
    lag_steps: Ints
    bins: BinStatistics
    edge_lookup: EdgeLookup  # of each bin's inner edges
    cells: int
    borders: Ints  # of the blocks

    @property
    def arguments(self) -> tuple[Floats, Floats, Mask, float, Ints, Floats, Floats, Ints, Ints]:
        bins, starts = self.bins, self.starts
        return starts.wind_ms, self.power_kw, starts.used, bins.per_ms, bins.place, *self.edge_lookup, self.lag_steps


@dataclass(frozen=True, eq=False)
class Details:
    """Further sums over the increments that start in each cell, which the fixed points do not need."""

    increments: Floats  # [bin, cell, lag, (ΔP, ΔP²)]
    squares: Floats  # [bin, cell, (slope², spread²)]
    memory: Floats  # [bin, cell, (1, a, b, a², b², ab)] of the change a before the start and b after it
    histogram: Ints  # [bin, bar]; the bars divide the bin's range of power evenly
    each: Floats  # [start, (flat cell, slope, spread)]; empty unless asked for


def sums_by_block(sorting: Sorting, weights: Floats, progress: Progress = silent) -> Floats:
    """[block, bin, cell, 4], from weights [bin, lag]."""
    shape, weights = (weights.shape[0], sorting.cells, 4), _rows(weights)
    return over_blocks(
        lambda first, end, into: _accumulate(*sorting.arguments, weights, first, end, into),
        sorting.borders,
        shape,
        progress,
    )


@kernel
def _accumulate(
    wind: Floats,
    power: Floats,
    starts: Mask,
    per_ms: float,
    place: Ints,
    limits: Floats,
    scale: Floats,
    below: Ints,
    lags: Ints,
    weights: Floats,
    first: int,
    end: int,
    sums: Floats,
) -> None:
    slopes, spreads = np.empty(TILE, np.float32), np.empty(TILE, np.float32)
    bins, cells = np.empty(TILE, np.uint32), np.empty(TILE, np.uint32)
    for tile in range(first, end, TILE):
        size = min(TILE, end - tile)
        place_bins(wind[tile:], per_ms, place, bins[:size])
        count_edges(limits, scale, below, bins, power[tile:], cells[:size])
        _fit_tile(power[tile:], bins, lags, weights, slopes[:size], spreads)
        for n in range(np.uint64(size)):
            t = np.uint64(tile) + n
            if starts[t]:
                i, j, now = bins[n], cells[n], np.float64(power[t])
                sums[i, j, COUNT] += 1.0
                sums[i, j, POWER] += now
                sums[i, j, SLOPE] += slopes[n]
                sums[i, j, SPREAD] += spreads[n]


@kernel
def _fit_tile(power: Floats, bins: Ints, lags: Ints, weights: Floats, slopes: Floats, spreads: Floats) -> None:
    """The slope and the spread of some consecutive starts. With one row of weights for all bins, many go at once."""
    slopes[:], spreads[:] = 0, 0
    for k in range(lags.size):
        later, weight = power[lags[k] :], np.float32(weights[0, k])
        if weights.shape[0] == 1:
            for n in range(slopes.size):
                change = later[n] - power[n]
                slopes[n] += weight * change
                spreads[n] += weight * change * change * np.float32(0.5)
        else:
            for n in range(slopes.size):
                change = later[n] - power[n]
                slopes[n] += weights[bins[n], k] * change
                spreads[n] += weights[bins[n], k] * change * change / 2


def _rows(weights: Floats) -> Floats:
    return weights[:1].copy() if (weights == weights[0]).all() else weights


def sum_details(sorting: Sorting, weights: Floats, progress: Progress = silent, *, keep_each: bool = False) -> Details:
    grid, (low_kw, high_kw) = (weights.shape[0], sorting.cells), sorting.bins.extremes_kw
    bars = np.column_stack([low_kw, HISTOGRAM_BARS / np.where(high_kw > low_kw, high_kw - low_kw, np.inf)])

    def summed(part: slice) -> tuple[Floats, Floats, Floats, Floats]:
        each = np.empty((np.count_nonzero(sorting.starts.used[part]) * keep_each, 3), dtype=np.float32)
        into = (
            np.zeros((*grid, 2, sorting.lag_steps.size)),
            np.zeros((*grid, 8)),
            np.zeros((grid[0], HISTOGRAM_BARS)),
            each,
        )
        _details(*sorting.arguments, _rows(weights), sorting.allowed, bars, part.start, part.stop, *into)
        return into

    size = sorting.starts.used.size
    parts = mapped(summed, pieces(size, min(1, 16e6 / size)), progress, "Drift and diffusion")
    increments, others, histogram = (np.sum([part[i] for part in parts], axis=0) for i in range(3))
    each = np.concatenate([part[3] for part in parts])
    return Details(increments.swapaxes(2, 3), others[..., :2], others[..., 2:], histogram.astype(np.int64), each)


@kernel
def _details(
    wind: Floats,
    power: Floats,
    starts: Mask,
    per_ms: float,
    place: Ints,
    limits: Floats,
    scale: Floats,
    below: Ints,
    lags: Ints,
    weights: Floats,
    allowed: Mask,
    bars: Floats,
    first: int,
    end: int,
    increments: Floats,
    others: Floats,
    histogram: Floats,
    each: Floats,
) -> None:
    slopes, spreads = np.empty(TILE, np.float32), np.empty(TILE, np.float32)
    bins, cells = np.empty(TILE, np.uint32), np.empty(TILE, np.uint32)
    shortest, longest, kept = np.uint64(lags[0]), np.uint64(lags[-1]), 0
    is_unbroken = lags[-1] - lags[0] == lags.size - 1
    for tile in range(first, end, TILE):
        size = min(TILE, end - tile)
        place_bins(wind[tile:], per_ms, place, bins[:size])
        count_edges(limits, scale, below, bins, power[tile:], cells[:size])
        _fit_tile(power[tile:], bins, lags, weights, slopes[:size], spreads)
        for n in range(np.uint64(size)):
            t = np.uint64(tile) + n
            if not starts[t]:
                continue
            i, j, now = bins[n], cells[n], np.float64(power[t])
            after = power[t + longest] - now
            if is_unbroken:  # many lags at once
                for k in range(np.uint64(lags.size)):
                    change = power[t + shortest + k] - now
                    increments[i, j, 0, k] += change
                    increments[i, j, 1, k] += change * change
            else:
                for k in range(np.uint64(lags.size)):
                    change = power[t + np.uint64(lags[k])] - now
                    increments[i, j, 0, k] += change
                    increments[i, j, 1, k] += change * change
            others[i, j, 0] += np.float64(slopes[n]) ** 2
            others[i, j, 1] += np.float64(spreads[n]) ** 2
            histogram[i, np.uint32(min(int((now - bars[i, 0]) * bars[i, 1]), HISTOGRAM_BARS - 1))] += 1
            if each.size:
                each[kept, 0], each[kept, 1], each[kept, 2] = i * increments.shape[1] + j, slopes[n], spreads[n]
                kept += 1
            before = now - power[t - longest] if t >= longest and allowed[t - longest] else np.nan
            if before == before:
                others[i, j, 2] += 1.0
                others[i, j, 3] += before
                others[i, j, 4] += after
                others[i, j, 5] += before * before
                others[i, j, 6] += after * after
                others[i, j, 7] += before * after
