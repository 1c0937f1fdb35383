"""A loss of performance: a lasting fall of the power against what the same wind gives at other times."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ...signals.samples import Samples
from ...support.arrays import Floats, Ints, Mask
from ...support.progress import Progress, part
from ...support.threads import mapped, pieces
from .windows import Event, Windows, Yardstick

_WINDOW_S = 600.0
_LEAST_SHARE = 0.08  # of the top power; below it a ratio is mostly noise
_PARTIAL = 0.85
_CLEAR_OF_LIMIT = 0.55  # of it: gusts seldom reach a limit from there
_SIGNIFICANT = 5.0
_LEAST_S = 4 * 3600.0
_BLOCK_S = 3 * 3600.0
_NOISE_FLOOR = 0.01
_PER_TURBULENCE = 0.15  # the loss that a change of the turbulence intensity may feign, over that change
_MAX_BORDERS = 240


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


def performance_record(samples: Samples, limited: Mask, yardstick: Yardstick, progress: Progress) -> Record | None:
    """The expected power is a steady curve's mean over the gusts, so that turbulence moves it like the power."""
    windows, top_kw = Windows(samples, _WINDOW_S), yardstick.top_kw
    wind_ms, power_kw = windows.wind.mean, windows.power.mean
    stopped = (windows.power.min < 0.01 * top_kw) & (wind_ms > yardstick.wind_for(0.15 * top_kw))
    stopped |= wind_ms > 1.5 * yardstick.wind_for(np.where(power_kw < 0.5 * top_kw, power_kw, np.nan))
    stopped = ndimage.binary_dilation(stopped)
    sound = samples.kept & ~limited & ~np.repeat(stopped, windows.steps)[: limited.size]
    rows = np.flatnonzero(sound)
    progress(0.3, "Looking for losses")
    if rows.size * samples.step_s < _LEAST_S:
        return None
    rows, levels = rows[:: rows.size // 300_000 + 1], np.linspace(0.001, 0.999, 400)
    curve_ms, curve_kw = (np.quantile(each[rows], levels) for each in (samples.wind_ms, samples.power_kw))
    parts = (samples.wind_ms[each] for each in pieces(samples.kept.size))
    steady_kw = mapped(
        lambda each: np.interp(each, curve_ms, curve_kw), parts, part(progress, 0.3, 1), "Looking for losses"
    )
    expected_kw = windows.of(np.concatenate(steady_kw)).mean
    # Choosing or grouping by either alone would pick up its errors, and turn calm spells into losses.
    share = np.sqrt(np.maximum(expected_kw, 0) * np.maximum(power_kw, 0)) / top_kw
    used = ~stopped & (share > _LEAST_SHARE) & (wind_ms > 0)
    if used.sum() * windows.length_s < 2 * _LEAST_S:
        return None
    share, ratio = share[used], np.log(power_kw[used] / expected_kw[used])
    group = np.unique(np.where(share < 0.97, share // 0.1, 10 + wind_ms[used] // 3), return_inverse=True)[1]
    free = ~limited[windows.first[used]]
    members = (each & free if (each & free).any() else each for each in np.equal.outer(np.unique(group), group))
    ratio -= np.array([np.median(ratio[each]) for each in members])[group]
    changes = np.abs(np.diff(ratio, prepend=ratio[1]))
    scatter = np.array([np.median(changes[group == each]) for each in range(group.max() + 1)]) * 1.4826 / np.sqrt(2)
    turbulence = np.nan_to_num(windows.wind.sd[used] / wind_ms[used])
    weight = 1 / (scatter[group] ** 2 + _NOISE_FLOOR**2)
    return Record(windows.first[used], windows.end[used], windows.length_s, share, ratio, turbulence, group, weight)


def is_loss(record: Record, limit: Event) -> bool:
    """Whether the power is also down well below this level: then all of the curve has fallen, its top with it."""
    level = 1 - limit.size_percent / 100
    below = (record.first >= limit.reach[0]) & (record.end <= limit.reach[1]) & (record.share < _CLEAR_OF_LIMIT * level)
    if below.sum() < 4:
        return False
    error = 1 / np.sqrt(record.weight[below].sum())
    return bool(-np.median(record.ratio[below]) > max(-np.log(level) * 2 / 3, 3 * error))


def losses(record: Record, limits: list[Event], least_loss: float, baseline_end: int | None) -> list[Event]:
    """The partial load is searched alone too, since a loss there leaves the rated power as it is."""
    at_limit = np.zeros(record.first.size, dtype=bool)
    for limit in limits:
        is_near = record.share > _CLEAR_OF_LIMIT * (1 - limit.size_percent / 100)
        at_limit |= is_near & (record.end > limit.reach[0]) & (record.first < limit.reach[1])
    found: list[Event] = []
    for searched in (~at_limit, ~at_limit & (record.share < _PARTIAL)):
        left = searched.copy()
        for each in found:
            left &= (record.end <= each.first) | (record.first >= each.end)
        while left.sum() * record.length_s >= 2 * _LEAST_S and (
            loss := _clearest(record, left, least_loss, baseline_end)
        ):
            found.append(loss)
            left &= (record.end <= loss.first) | (record.first >= loss.end)
    return _joined(sorted(found, key=lambda each: each.first), record)


def _joined(found: list[Event], record: Record) -> list[Event]:
    """Losses that overlap, or have only a few hours of partial load between them, are one."""
    result = found[:1]
    for each in found[1:]:
        last = result[-1]
        between = (record.first >= last.end) & (record.end <= each.first)
        if np.count_nonzero(between & (record.share < _PARTIAL)) * record.length_s < _BLOCK_S:
            larger = max(last, each, key=lambda event: event.end - event.first)
            result[-1] = Event("performance", last.first, max(last.end, each.end), larger.size_percent)
        else:
            result.append(each)
    return result


def _clearest(record: Record, searched: Mask, least_loss: float, baseline_end: int | None) -> Event | None:
    """The stretch that lies most clearly below the rest, each group having a level of its own."""
    first, end, group, weight, ratio, turbulence = (
        each[searched]
        for each in (record.first, record.end, record.group, record.weight, record.ratio, record.turbulence)
    )
    member = (group[:, None] == np.unique(group)) * weight[:, None]
    totals = member.sum(axis=0)

    def centred(values: Floats) -> Floats:
        return np.asarray(values - (member > 0) @ (values @ member / totals))

    tamed = centred(np.clip(ratio, *np.quantile(ratio, [0.01, 0.99])))
    weights, sums = (np.cumsum(np.insert(x, 0, 0, axis=0), axis=0) for x in (member, weight * tamed))
    least = max(round(_LEAST_S / record.length_s), 6)
    earliest = 0 if baseline_end is None else int(np.searchsorted(first, baseline_end))

    def best(starts: Ints, stops: Ints) -> tuple[int, int, float, float]:
        inside = weights[stops][None] - weights[starts][:, None]
        contrast = np.sum(inside * (1 - inside / totals), axis=-1)
        count = stops[None] - starts[:, None]
        allowed = (count >= least) & (ratio.size - count >= least) & (starts[:, None] >= earliest) & (contrast > 1)
        scores = np.where(allowed, (sums[starts][:, None] - sums[stops][None]) / np.sqrt(np.maximum(contrast, 1)), 0)
        i, j = np.unravel_index(scores.argmax(), scores.shape)
        return int(starts[i]), int(stops[j]), float(scores[i, j]), float(contrast[i, j])

    stride = ratio.size // _MAX_BORDERS + 1
    borders = np.unique(np.append(np.arange(0, ratio.size, stride), ratio.size))
    coarse = best(borders, borders)
    start, stop, score, contrast = best(
        *(np.clip(np.arange(at - stride, at + stride + 1), 0, ratio.size) for at in coarse[:2])
    )
    if score <= 0:
        return None
    inside = centred((np.arange(ratio.size) >= start) * (np.arange(ratio.size) < stop) * 1.0)
    fall, gustier = (float(np.sum(weight * inside * x) / contrast) for x in (-ratio, turbulence))
    rest = tamed + score / np.sqrt(contrast) * inside
    scatter = np.sqrt((member > 0) @ ((rest**2 @ member + _NOISE_FLOOR**2 * member.max(axis=0)) / totals))
    # Neighbouring windows err alike. Sums over some hours show by how much that widens the scatter.
    block = max(round(_BLOCK_S / record.length_s), 1)
    widened = max(np.sum(np.add.reduceat(rest / scatter, np.arange(0, rest.size, block)) ** 2) / rest.size, 1.0)
    widened *= 1 + 4 * block / rest.size  # from few sums it is itself unsure
    error = np.sqrt(widened * np.sum((weight * inside * scatter) ** 2))
    if score * np.sqrt(contrast) < _SIGNIFICANT * error or fall < least_loss + _PER_TURBULENCE * max(
        abs(gustier) - 0.02, 0
    ):
        return None
    return Event("performance", int(first[start]), int(end[stop - 1]), -100 * float(np.expm1(-fall)))
