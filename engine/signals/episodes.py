"""Episodes in which the turbine or the sensor is plainly not working as it mostly does. Found from wind and power."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import ndimage

from ..support.arrays import Floats, Mask
from .bin_statistics import Series, bin_statistics
from .runs import runs
from .samples import Samples
from .smoothing import running_mean
from .span_statistics import span_statistics

Kind = Literal["stopped", "held down", "above the curve", "frozen"]

_MINUTE_S = 60.0
_SCALES_MIN = (3, 15)  # a short mean finds brief large departures, and a long one lasting small ones
_SCATTERS = 5.0
_LEAST_SCATTER = 0.025  # of the wind speed: air density and shear move a sound turbine by about this much
_MARGIN = 0.03  # of rated power, as are the next two
_FLAT = 0.015
_DEEP = 0.10
_FROZEN_MIN = 5
_LONG_FLAT_MIN = 9
_LEAST_DEPARTURE_MIN = 0.75  # in minutes at rated power; a controller's own dips in a storm stay below it
_BIN_MS = 0.5


@dataclass(frozen=True)
class Episode:
    kind: Kind
    first: int  # samples
    end: int
    limit_kw: float | None = None  # the level at which the power was held flat, if it was


def episode_mask(episodes: tuple[Episode, ...], size: int) -> Mask:
    mask = np.zeros(size, dtype=bool)
    for episode in episodes:
        mask[episode.first : episode.end] = True
    return mask


def find_episodes(samples: Samples, rated_kw: float) -> tuple[Episode, ...]:
    """Compare means of a few minutes with the campaign's own usual curve, allowing for its own scatter."""
    stride = samples.steps(_MINUTE_S)
    firsts = np.arange(0, samples.kept.size, stride)
    wind, power_kw = (
        span_statistics(x, firsts, firsts + stride, where=samples.kept) for x in (samples.wind_ms, samples.power_kw)
    )
    frozen = (wind.min == wind.max) & (power_kw.min == power_kw.max)
    wind_ms, power = wind.mean, power_kw.mean / rated_kw
    squares = power**2 + np.nan_to_num(power_kw.sd / rated_kw) ** 2 * (1 - 1 / np.maximum(power_kw.used, 1))
    flat = squares - power**2 < _FLAT**2

    frozen = ndimage.binary_opening(frozen, np.ones(_FROZEN_MIN)) & (wind_ms > 1)
    low, high = _whole_limits(_long_flat(wind_ms, power, squares) & ~frozen, power, flat), np.zeros(power.size, bool)
    for minutes in _SCALES_MIN:
        others = np.where(low | high | frozen, np.nan, 0)
        mean_ms, mean_power = (running_mean(x + others, minutes) + others for x in (wind_ms, power))
        below, above = _departures(mean_ms, mean_power, flat, minutes)
        low |= below
        high |= above
    low = _whole_limits(low, power, flat)

    flagged = low | high | frozen
    at_ms, usual = _usual_curve(wind_ms, np.where(flagged, np.nan, power), 0.5, 3)
    departure = np.abs(power - np.interp(wind_ms, at_ms, usual)) if at_ms.size else np.ones(power.size)
    kinds: dict[Kind, Mask] = {
        "frozen": frozen,
        "stopped": low & (power < _FLAT),
        "held down": low & (power >= _FLAT),
        "above the curve": high,
    }
    episodes = []
    for first, end in zip(*runs(ndimage.binary_dilation(flagged, iterations=2)), strict=True):
        span = slice(first, end)
        if frozen[span].any() or np.nansum(departure[span][flagged[span]]) >= _LEAST_DEPARTURE_MIN:
            kind = list(kinds)[np.argmax([minutes[span].sum() for minutes in kinds.values()])]
            held = power[span][(kinds["held down"] & flat)[span]]
            limit_kw = float(np.median(held) * rated_kw) if held.size >= 3 else None
            episodes.append(Episode(kind, int(first * stride), int(min(end * stride, samples.kept.size)), limit_kw))
    return tuple(episodes)


def _long_flat(wind_ms: Floats, power: Floats, squares: Floats) -> Mask:
    """Where the power stands still for minutes, far below the best that the turbine has shown in less wind.

    This needs no usual curve, so it finds a limit that was on for most of the time.
    """
    at_ms, best = _usual_curve(wind_ms, power, 0.95, 10)
    if at_ms.size < 3:
        return np.zeros(power.size, dtype=bool)
    mean_ms, mean, mean_square = (running_mean(x, _LONG_FLAT_MIN) for x in (wind_ms, power, squares))
    shown = np.interp(mean_ms / 1.2, at_ms, np.maximum.accumulate(best), left=0)
    return np.asarray((mean_square - mean**2 < (_FLAT / 2) ** 2) & (power < shown - _DEEP))


def _departures(wind_ms: Floats, power: Floats, flat: Mask, minutes: int) -> tuple[Mask, Mask]:
    """Where the power, as a share of rated, lies far below and far above the usual curve."""
    below, above = np.zeros((2, power.size), dtype=bool)
    for quantile in (0.75, 0.5):  # the first guess leans upward, since most that goes wrong loses power
        at_ms, usual = _usual_curve(wind_ms, np.where(below | above, np.nan, power), quantile, 3 * minutes)
        if at_ms.size < 3:
            break
        usual = ndimage.median_filter(usual, 5, mode="nearest")  # leaves a rising curve as it is
        rising = np.maximum.accumulate(usual)
        steep = (power > rising[0] + 0.1 * np.ptp(rising)) & (power < rising[0] + 0.8 * np.ptp(rising)) & ~flat
        error = np.where(steep, np.interp(power, rising, at_ms) / np.maximum(wind_ms, 1), np.nan)
        changes = np.abs(error[minutes:] - error[:-minutes])  # a lasting episode does not widen these
        changes = changes[~np.isnan(changes)]
        scatter = 1.4826 * np.median(changes) / np.sqrt(2) if changes.size else 0.0
        factor = np.exp(_SCATTERS * np.hypot(scatter, _LEAST_SCATTER))
        least = np.minimum(*(np.interp(wind_ms * f, at_ms, usual, left=0) for f in (1 / factor, factor)))
        below = (power < least - _MARGIN) | flat & (power < np.interp(wind_ms / factor, at_ms, rising, left=0) - _DEEP)
        above = power > np.interp(wind_ms * factor, at_ms, rising, right=np.inf) + _MARGIN
    return below, above


def _usual_curve(wind_ms: Floats, power: Floats, quantile: float, least_count: int) -> tuple[Floats, Floats]:
    known = ~np.isnan(wind_ms + power)
    if not known.any():
        return np.empty(0), np.empty(0)
    bins = bin_statistics(Series(wind_ms.astype(np.float32), power.astype(np.float32), known), _BIN_MS)
    firm = np.flatnonzero(bins.count >= least_count).tolist()
    places = ((bins.ordered_kw[i], quantile * (bins.ordered_kw[i].size - 1)) for i in firm)
    return bins.wind_ms[firm], np.array([x[int(at)] + at % 1 * (x[-int(-at // 1)] - x[int(at)]) for x, at in places])


def _whole_limits(low: Mask, power: Floats, flat: Mask) -> Mask:
    """Extend each episode of flat power over the neighbouring time in which that level is reached but never passed.

    A limit also bites in gusts alone, where the mean power shows little of it.
    """
    whole, done, top = low.copy(), 0, np.quantile(np.nan_to_num(power), 0.995)
    for first, end in zip(*runs(low & flat), strict=True):
        level = np.median(power[first:end])
        if end <= done or end - first < 3 or level > top - _MARGIN:
            continue
        passed = np.flatnonzero(power > level + _FLAT)
        start, stop = passed[passed < first].max(initial=-1) + 1, passed[passed >= end].min(initial=power.size)
        reached = start + np.flatnonzero(flat[start:stop] & (np.abs(power[start:stop] - level) < _FLAT / 3))
        if reached.size:
            done = reached[-1] + 1
            whole[reached[0] : done] = True
    return whole
