"""A power limit: one level at which the power lies flat again and again in ample wind, and which it never passes."""

from __future__ import annotations

import numpy as np

from ...signals.runs import runs
from ...signals.samples import Samples
from ...support.arrays import Floats
from ...support.kernels import kernel
from .windows import Event, Windows, Yardstick

_WINDOW_S = 30.0
_FLAT = 0.008  # of the top power, as are the next three
_LEVELS = (0.04, 0.95)
_PASSED_BY_MEAN, _PASSED_BY_PEAK = 0.012, 0.04
_SAME = 0.005
_AMPLE = 1.06  # times the wind that the level takes
_LEAST_S = 900.0
_TOUCH_S = 4.0
_TOUCH_S_PER_NOISE = 300.0


def limits(samples: Samples, yardstick: Yardstick) -> list[Event]:
    top_kw, is_fast = yardstick.top_kw, samples.is_fast
    windows = Windows(samples, max(_WINDOW_S, 6 * samples.logged_s) if is_fast else 0)
    level_kw, spread_kw = windows.power.mean, windows.power.sd
    if not is_fast:  # a mean is flat if the one before or after it is the same
        spread_kw = 2 * np.fmin(np.abs(np.diff(level_kw, prepend=np.nan)), np.abs(np.diff(level_kw, append=np.nan)))
    flat = spread_kw < np.minimum(_FLAT * top_kw, 0.04 * level_kw)
    flat &= (
        (level_kw > _LEVELS[0] * top_kw)
        & (level_kw < _LEVELS[1] * top_kw)
        & (windows.wind.sd != 0 if is_fast else True)
    )
    ample = max(_AMPLE, np.exp(2 * yardstick.scatter))
    bound = flat & (windows.wind.mean > ample * yardstick.wind_for(level_kw))
    peak_kw = np.fmax(level_kw - _PASSED_BY_MEAN * top_kw, windows.power.max - _PASSED_BY_PEAK * top_kw)

    events, left = [], bound.copy()
    for i in np.flatnonzero(bound).tolist():
        if not left[i]:
            continue
        first, end = _unpassed(peak_kw, i, level_kw[i])
        members = first + np.flatnonzero(left[first:end] & (np.abs(level_kw[first:end] - level_kw[i]) < _SAME * top_kw))
        if members.size * windows.length_s < max(_LEAST_S, 4 * windows.length_s):
            continue
        limit_kw, noise_kw = (float(np.median(each[members])) for each in (level_kw, spread_kw))
        # Any high level is never passed for a while. A limit also keeps its value while the wind changes.
        if np.ptp(np.quantile(windows.wind.mean[members], [0.1, 0.9])) < 0.05 * windows.wind.mean[members].mean():
            continue
        span = slice(int(windows.first[members[0]]), int(windows.end[members[-1]]))
        if is_fast:
            span = _touches(samples, windows, slice(first, end), span, limit_kw, noise_kw + 1e-4 * top_kw)
        left[first:end] &= np.abs(level_kw[first:end] - limit_kw) > 4 * _SAME * top_kw
        reach = int(windows.first[first]), int(windows.end[end - 1])
        events.append(Event("derating", span.start, span.stop, 100 * (1 - limit_kw / top_kw), limit_kw, reach))
    return events


@kernel
def _unpassed(peak_kw: Floats, at: int, level_kw: float) -> tuple[int, int]:
    """The windows around one in which no peak passes the level."""
    first, end = at, at + 1
    while first > 0 and not peak_kw[first - 1] > level_kw:
        first -= 1
    while end < peak_kw.size and not peak_kw[end] > level_kw:
        end += 1
    return first, end


def _touches(samples: Samples, windows: Windows, around: slice, span: slice, limit_kw: float, noise_kw: float) -> slice:
    """The span, widened to the first and the last gust that is cut off at the limit with no overshoot in between."""
    first, end = int(windows.first[around.start]), int(windows.end[around.stop - 1])
    power_kw = np.where(samples.kept[first:end], samples.power_kw[first:end], np.nan)
    overshoot_kw = max(np.nanmax(power_kw[span.start - first : span.stop - first]) - limit_kw, 3 * noise_kw)
    over = first + np.flatnonzero(power_kw > limit_kw + overshoot_kw + noise_kw)
    starts, stops = (first + each for each in runs(np.abs(power_kw - limit_kw) <= 2.5 * noise_kw))
    # A gust's own peak is a parabola, so the time that it stays within the noise grows with the root of the noise.
    least_s = max(_TOUCH_S, _TOUCH_S_PER_NOISE * np.sqrt(noise_kw / limit_kw))
    held = stops - starts >= max(samples.steps(least_s), 2 * samples.steps(samples.logged_s))
    held &= (starts > over[over < span.start].max(initial=-1)) & (stops <= over[over >= span.stop].min(initial=end))
    return slice(int(starts[held].min(initial=span.start)), int(stops[held].max(initial=span.stop)))
