"""The ranked curve: the power exceeded x % of the time belongs to the wind exceeded x % of the time."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..settings import Uncertainty
from ..signals.bin_statistics import quantile
from ..signals.smoothing import block_means
from ..support.arrays import Floats, Mask
from ..support.progress import Progress, silent
from .curve import PowerCurve
from .method import Estimate, SteadyMethod, Task
from .ranking import Ranking, powers_kw, ranking
from .resampling import halves, percentile_band, resampled
from .verdicts import MIN_DURATION_S, check_change, check_ranks, check_sampling

_SLOW_S = 3600.0
_STEEPENED = 0.015


def _estimate(task: Task, progress: Progress) -> Estimate:
    return Estimate(task.stage(judged_ranking, ranking_of(task), task.judged_kw, task.uncertainty, progress=progress))


def quick_curve(task: Task, progress: Progress) -> PowerCurve:
    if task.uncertainty.resamples:
        return _estimate(task, progress).curve
    found = ranking_of(task)
    return check_sampling(found.curve, found.count, found.step_s, task.judged_kw)


def ranking_of(task: Task) -> Ranking:
    return task.stage(ranking, task.samples, task.settings.bins.width_ms, task.rated_kw, task.uncertainty.block_s)


METHOD = SteadyMethod(_estimate, quick_curve, follows_gusts=False, witness="langevin")


def judged_ranking(found: Ranking, rated_kw: float, settings: Uncertainty, progress: Progress = silent) -> PowerCurve:
    """The curve with its band and its own verdicts. A resample moves a point by the samples that it moves across it."""
    progress(0, "Ranking")
    bins, flat, count, crossing, curve = found.bins, found.flat, found.count, found.crossing, found.curve
    by_block = np.stack([crossing, np.where(flat, count, count.sum(axis=1, keepdims=True))], axis=-1)

    def estimate_kw(sums: Floats) -> Floats:
        share, usual = (x[..., 0] / np.where(x[..., 1] > 0, x[..., 1], np.nan) for x in (sums, by_block.sum(axis=0)))
        return powers_kw(bins, found.ordered_kw, flat, found.level + share - usual)

    drawn_kw = resampled(by_block, estimate_kw, settings, progress)
    low_kw, high_kw = percentile_band(drawn_kw, count, settings.confidence_percent)
    curve = dataclasses.replace(curve, low_kw=low_kw, high_kw=high_kw, resampled_kw=drawn_kw)
    curve = check_sampling(curve, count, found.step_s, rated_kw)
    beyond_s = np.minimum(found.rank, 1 - found.rank) * bins.count.sum() * found.step_s
    median_kw = np.array([each[each.size // 2] for each in bins.ordered_kw])
    on_top = flat & (bins.count * found.step_s >= MIN_DURATION_S) & (median_kw > rated_kw / 2)
    blurred = _near_noisy_top(bins.ordered_kw, on_top, curve.power_kw, rated_kw)
    steepened = np.abs(_with_more_scatter_kw(found) - curve.power_kw) > _STEEPENED * rated_kw
    curve = check_ranks(curve, flat, found.fallen, beyond_s, steepened, blurred, median_kw, rated_kw)
    # The halves hold different shares of each wind, so their shift is scaled by their own density there.
    parts = np.einsum("hbi,biq->hiq", halves(count), np.stack([crossing, count], axis=-1))
    parts[..., 1] *= by_block[..., 1].sum(axis=0) / bins.count
    return check_change(curve, np.diff(estimate_kw(parts), axis=0)[0], rated_kw)


def _near_noisy_top(within_kw: list[Floats], top: Mask, ranked_kw: Floats, rated_kw: float) -> Mask:
    """The points that noise on the top of the curve reaches. Scatter above the top cannot come from the wind."""
    if not top.any():
        return top
    level_kw, upper_kw = np.median([quantile(within_kw[i], np.array([0.5, 0.84])) for i in np.flatnonzero(top)], axis=0)
    return np.asarray(
        (upper_kw - level_kw > _STEEPENED * rated_kw) & (level_kw - ranked_kw < 2 * (upper_kw - level_kw))
    )


def _with_more_scatter_kw(found: Ranking) -> Floats:
    """The curve that results if each hour's departure from it happens once more, upward and downward alike."""
    curve, power_kw, wind_ms = found.curve, found.ranking_kw, found.some.wind_ms
    stride = max(round(_SLOW_S / found.step_s / found.stride), 1)
    slope = np.gradient(curve.power_kw, curve.wind_ms) if len(curve) > 1 else np.zeros(1)
    # Departures grow with the steepness of the curve.
    expected_kw, weight_kw = (
        np.interp(wind_ms, curve.wind_ms, x) for x in (curve.power_kw, np.maximum(slope * curve.wind_ms, 0))
    )
    mean_kw, scale_kw = (block_means(x, stride) for x in (found.some.power_kw - expected_kw, weight_kw))
    share = mean_kw * scale_kw / (scale_kw**2 + (0.1 * weight_kw.max()) ** 2 + 1e-12)
    rows = np.arange(0, power_kw.size, power_kw.size // 100_000 + 1)
    level_ms = np.interp(power_kw[rows], np.maximum.accumulate(curve.power_kw), curve.wind_ms)
    rising = (power_kw[rows] > curve.power_kw[0]) & (power_kw[rows] < 0.98 * curve.power_kw.max())
    moved_kw = [
        np.interp(level_ms * (1 + sign * share[rows // stride]), curve.wind_ms, curve.power_kw) for sign in (-1, 1)
    ]
    return quantile(np.sort(np.where(rising, moved_kw, power_kw[rows]), axis=None), found.level)
