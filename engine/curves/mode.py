"""Rauh's maximum principle: the most frequent power in each wind bin."""

from __future__ import annotations

import numpy as np

from ..settings import Uncertainty
from ..signals.bin_statistics import TILE, Series, bin_statistics, place_bins, quantile
from ..signals.samples import Samples
from ..support.arrays import Floats, Ints, Mask
from ..support.kernels import kernel
from ..support.on_demand import linalg
from ..support.progress import Progress, silent
from .curve import PowerCurve
from .method import Estimate, SteadyMethod, Task
from .resampling import cut_blocks, over_blocks, percentile_band, resampled
from .verdicts import check_sampling, require_samples

_BARS = 256
_MEMORY_S = 30.0  # samples closer than this count as one for the width of the kernel


def _estimate(task: Task, progress: Progress) -> Estimate:
    inputs = task.samples, task.settings.bins.width_ms, task.rated_kw, task.uncertainty
    return Estimate(task.stage(mode_curve, *inputs, progress=progress))


METHOD = SteadyMethod(_estimate)


def mode_curve(
    samples: Samples, width_ms: float, rated_kw: float, settings: Uncertainty, progress: Progress = silent
) -> PowerCurve:
    """The peak of each bin's density of power, under a Gaussian kernel of Silverman's width."""
    progress(0, "Finding the modes")
    require_samples(int(np.count_nonzero(samples.kept)), samples.step_s, "mode")
    bins = bin_statistics(series := Series.of(samples), width_ms)
    size, sd_kw = bins.count.size, bins.sd_kw
    levels = np.array([0.002, 0.25, 0.75, 0.998])
    low_kw, lower_kw, upper_kw, high_kw = np.transpose([quantile(each, levels) for each in bins.ordered_kw])
    bar_kw = np.maximum((high_kw - low_kw) / (_BARS - 1), 1e-9 * rated_kw)
    independent = np.maximum(bins.count * min(samples.step_s / _MEMORY_S, 1), 1)
    kernel_bars = np.clip(
        0.9 * np.fmin(sd_kw, (upper_kw - lower_kw) / 1.34) * independent**-0.2 / bar_kw, 0.5, _BARS / 4
    )

    arguments = (
        series.wind_ms,
        series.power_kw,
        series.used,
        bins.per_ms,
        bins.place,
        np.column_stack([low_kw, 1 / bar_kw]),
    )
    borders = cut_blocks(series.used, samples.step_s, settings.block_s, size * _BARS)[0]
    by_block = over_blocks(lambda first, end, into: _tally(*arguments, first, end, into), borders, (size, _BARS + 2))
    count = by_block.sum(axis=-1)
    apart, by_block = np.arange(_BARS + 2) / kernel_bars[:, None], by_block.astype(np.float32)
    kernels = np.where(apart < 4, np.exp(-0.5 * np.minimum(apart, 4) ** 2), 0).astype(np.float32)
    for i, each in enumerate(kernels):  # smoothing is linear, so it can come before the resampling
        by_block[:, i] = by_block[:, i] @ linalg.toeplitz(each)

    def peaks_kw(densities: Floats) -> Floats:
        return np.asarray(low_kw + bar_kw * _peak(densities))

    drawn_kw = resampled(by_block, peaks_kw, settings, progress)
    band_kw = percentile_band(drawn_kw, count, settings.confidence_percent)
    curve = PowerCurve(
        method="mode",
        label="Mode",
        bin_ms=bins.bin_ms,
        wind_ms=bins.wind_ms,
        power_kw=peaks_kw(by_block.sum(axis=0, dtype=float)),
        count=bins.count,
        low_kw=band_kw[0],
        high_kw=band_kw[1],
        sd_kw=sd_kw,
        flaws=((),) * size,
        resampled_kw=drawn_kw,
    )
    return check_sampling(curve, count, samples.step_s, rated_kw)


@kernel
def _tally(
    wind: Floats,
    power: Floats,
    used: Mask,
    per_ms: float,
    place: Ints,
    bars: Floats,
    first: int,
    end: int,
    into: Floats,
) -> None:
    """An empty bar stays at each end."""
    bins = np.empty(TILE, np.uint32)
    for tile in range(first, end, TILE):
        size = min(TILE, end - tile)
        place_bins(wind[tile:], per_ms, place, bins[:size])
        for n in range(np.uint64(size)):
            t, i = np.uint64(tile) + n, bins[n]
            if used[t]:
                bar = min(max((power[t] - bars[i, 0]) * bars[i, 1], 0.0), _BARS - 1.0)
                into[i, np.uint32(np.int32(bar + 1.5))] += 1.0


def _peak(density: Floats) -> Floats:
    """The place of the highest density along the last axis, between bars by a parabola; NaN where it is empty."""
    top = density[..., 1:-1].argmax(axis=-1)
    left, middle, right = (np.take_along_axis(density, top[..., None] + k, axis=-1)[..., 0] for k in range(3))
    bend = 2 * middle - left - right
    return np.where(middle > 0, top + (right - left) / 2 / np.where(bend > 0, bend, np.inf), np.nan)
