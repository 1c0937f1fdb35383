"""A loss too small to show in one record: a lasting fall against what the same wind gives at other times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..signals.samples import Samples
from ..signals.span_statistics import SpanStatistics, span_statistics
from ..support.arrays import Floats, Ints, Mask
from ..support.progress import Progress, silent
from ..support.threads import mapped, pieces
from .groups import MAD_TO_SD, Classes, robust_sd

_WINDOW_S = 600.0
_LEAST_SHARE = 0.08  # of the top power; below it a ratio is mostly noise
_PARTIAL = 0.85
_SIGNIFICANT = 5.0
_LEAST_S = 4 * 3600.0
_BLOCK_S = 3 * 3600.0
_NOISE_FLOOR = 0.01
_PER_TURBULENCE = 0.15  # the loss that a change of the turbulence intensity may feign, over that change
_MAX_BORDERS = 240
_DAY_S = 86400.0


@dataclass(frozen=True)
class Loss:
    first: int  # samples
    end: int
    size: float  # as a share of the expected power


@dataclass(frozen=True, eq=False)
class Record:
    """The windows in which the turbine should run well above cut-in."""

    first: Ints
    end: Ints
    length_s: float
    share: Floats  # the mean of the power and the expected power, over the top power
    ratio: Floats  # the logarithm of the power over the expected
    turbulence: Floats  # 0 for slow data
    group: Ints  # a class of the expected power, and of the wind at full power
    weight: Floats
    step_s: float  # of the samples


def performance_record(samples: Samples, top_kw: float, progress: Progress = silent) -> Record | None:
    """Of the kept samples. The expected power is a steady curve's mean over the gusts, so turbulence moves both."""
    rows = np.flatnonzero(samples.kept)
    if rows.size * samples.step_s < _LEAST_S:
        return None
    steps = samples.steps(max(_WINDOW_S, samples.logged_s))
    first = np.arange(0, samples.kept.size, steps)
    end = np.minimum(first + steps, samples.kept.size)

    def in_windows(values: Floats) -> SpanStatistics:
        found = span_statistics(values, first, end, where=samples.kept)
        return found._replace(mean=np.where(2 * found.used >= steps, found.mean, np.nan))

    wind, power_kw = in_windows(samples.wind_ms), in_windows(samples.power_kw).mean
    rows = rows[:: rows.size // 300_000 + 1]
    ranks = (np.linspace(0.001, 0.999, 400) * rows.size).astype(int)
    curve_ms, curve_kw = (np.sort(each[rows])[ranks] for each in (samples.wind_ms, samples.power_kw))
    parts = (samples.wind_ms[each] for each in pieces(samples.kept.size))
    steady_kw = mapped(lambda each: np.interp(each, curve_ms, curve_kw), parts, progress, "Looking for losses")
    expected_kw = in_windows(np.concatenate(steady_kw)).mean
    # Choosing or grouping by either alone would pick up its errors, and turn calm spells into losses.
    share = np.sqrt(np.maximum(expected_kw, 0) * np.maximum(power_kw, 0)) / top_kw
    used, length_s = np.flatnonzero((share > _LEAST_SHARE) & (wind.mean > 0)), steps * samples.step_s
    if used.size * length_s < 2 * _LEAST_S:
        return None
    share, ratio, wind_ms = share[used], np.log(power_kw[used] / expected_kw[used]), wind.mean[used]
    group = np.where(share < 0.97, share * 10, 10 + np.minimum(wind_ms, 60) / 3).astype(int)
    ratio -= Classes(group, ratio).quantile(0.5)[group]
    scatter = Classes(group, np.abs(np.diff(ratio, prepend=ratio[1]))).quantile(0.5) * MAD_TO_SD / np.sqrt(2)
    turbulence, weight = np.nan_to_num(wind.sd[used] / wind_ms), 1 / (scatter[group] ** 2 + _NOISE_FLOOR**2)
    return Record(first[used], end[used], length_s, share, ratio, turbulence, group, weight, samples.step_s)


def daily_scatter(record: Record, least_days: int) -> float:
    """How far the weather and the seasons move a day's partial load. 0 with too few days to tell."""
    day, partial = (record.first * (record.step_s / _DAY_S)).astype(int), record.share < _PARTIAL
    days = Classes(day[partial], record.ratio[partial]).quantile(0.5, max(round(_LEAST_S / record.length_s), 3))
    days = days[~np.isnan(days)]
    return robust_sd(days - np.median(days)) if days.size >= least_days else 0.0


def losses(record: Record, least_loss: float, baseline_end: int | None = None) -> list[Loss]:
    """The partial load is searched alone too, since a loss there leaves the rated power as it is."""
    found: list[Loss] = []
    for searched in (record.share > 0, record.share < _PARTIAL):
        left = searched.copy()
        for each in found:
            left &= (record.end <= each.first) | (record.first >= each.end)
        while left.sum() * record.length_s >= 2 * _LEAST_S and (
            loss := _clearest(record, left, least_loss, baseline_end)
        ):
            found.append(loss)
            left &= (record.end <= loss.first) | (record.first >= loss.end)
    return _joined(sorted(found, key=lambda each: each.first), record)


def _joined(found: list[Loss], record: Record) -> list[Loss]:
    """Losses that overlap, or have only a few hours of partial load between them, are one."""
    result = found[:1]
    for each in found[1:]:
        last = result[-1]
        between = (record.first >= last.end) & (record.end <= each.first)
        if np.count_nonzero(between & (record.share < _PARTIAL)) * record.length_s < _BLOCK_S:
            larger = max(last, each, key=lambda loss: loss.end - loss.first)
            result[-1] = Loss(last.first, max(last.end, each.end), larger.size)
        else:
            result.append(each)
    return result


def _clearest(record: Record, searched: Mask, least_loss: float, baseline_end: int | None) -> Loss | None:
    """The stretch that lies most clearly below the rest, each group having a level of its own."""
    first, end, group, weight, ratio, turbulence = (
        each[searched]
        for each in (record.first, record.end, record.group, record.weight, record.ratio, record.turbulence)
    )
    totals = np.maximum(np.bincount(group, weight), 1e-300)

    def centred(values: Floats) -> Floats:
        return np.asarray(values - (np.bincount(group, weight * values) / totals)[group])

    tamed = centred(np.clip(ratio, *np.sort(ratio)[[ratio.size // 100, -1 - ratio.size // 100]]))
    sums = np.append(0, np.cumsum(weight * tamed))
    least = max(round(_LEAST_S / record.length_s), 6)
    earliest = 0 if baseline_end is None else int(np.searchsorted(first, baseline_end))

    def best(starts: Ints, stops: Ints) -> tuple[int, int, float, float]:
        borders, at = np.unique(np.append(starts, stops), return_inverse=True)
        part = np.repeat(np.arange(borders.size + 1), np.diff(borders, prepend=0, append=ratio.size))
        by_part = np.bincount(part * totals.size + group, weight, (borders.size + 1) * totals.size)
        before = np.cumsum(by_part.reshape(-1, totals.size), axis=0)
        early, late = before[at[: starts.size]], before[at[starts.size :]]
        # Σ w (1 - w / total) over the groups, where w is the late weight less the early.
        own_early, own_late = (np.sum(x * (1 + sign * x / totals), axis=1) for x, sign in ((early, 1), (late, -1)))
        contrast = own_late[None] - own_early[:, None] + 2 * (early / totals) @ late.T
        count, fallen = stops[None] - starts[:, None], sums[starts][:, None] - sums[stops][None]
        allowed = (count >= least) & (ratio.size - count >= least) & (starts[:, None] >= earliest) & (contrast > 1)
        allowed &= fallen > 0.8 * least_loss * contrast  # or a long slight one, like a summer, would hide it
        scores = np.where(allowed, fallen / np.sqrt(np.maximum(contrast, 1)), 0)
        i, j = np.unravel_index(scores.argmax(), scores.shape)
        return int(starts[i]), int(stops[j]), float(scores[i, j]), float(contrast[i, j])

    stride = ratio.size // _MAX_BORDERS + 1
    borders = np.unique(np.append(np.arange(0, ratio.size, stride), ratio.size))
    if (coarse := best(borders, borders))[2] <= 0:
        return None
    start, stop, score, contrast = best(
        *(np.clip(np.arange(at - stride, at + stride + 1), 0, ratio.size) for at in coarse[:2])
    )
    if score <= 0:
        return None
    inside = centred((np.arange(ratio.size) >= start) * (np.arange(ratio.size) < stop) * 1.0)
    fall, gustier = (float(np.sum(weight * inside * x) / contrast) for x in (-ratio, turbulence))
    rest = tamed + score / np.sqrt(contrast) * inside
    scatter = np.sqrt(
        np.bincount(group, weight * rest**2) / totals + _NOISE_FLOOR**2 / np.maximum(np.bincount(group), 1)
    )[group]
    # Neighbouring windows err alike. Sums over some hours show by how much that widens the scatter.
    block = max(round(_BLOCK_S / record.length_s), 1)
    widened = max(np.sum(np.add.reduceat(rest / scatter, np.arange(0, rest.size, block)) ** 2) / rest.size, 1.0)
    widened *= 1 + 4 * block / rest.size  # from few sums it is itself unsure
    error = np.sqrt(widened * np.sum((weight * inside * scatter) ** 2))
    if score * np.sqrt(contrast) < _SIGNIFICANT * error or fall < least_loss + _PER_TURBULENCE * max(
        abs(gustier) - 0.02, 0
    ):
        return None
    return Loss(int(first[start]), int(end[stop - 1]), -float(np.expm1(-fall)))
