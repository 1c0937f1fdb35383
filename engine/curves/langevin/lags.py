"""The time lags, and the line that is fitted over them."""

from __future__ import annotations

import numpy as np

from ...settings import Langevin
from ...settings.methods import Slope
from ...signals.excerpt import excerpt
from ...signals.runs import runs
from ...signals.samples import Samples
from ...support.arrays import Floats, Ints
from ..binning import occupied_bins

MAX_LAGS = 20  # fast data have hundreds of lags in the range, which all tell the same
_LONGEST_AUTO_S = 30.0
_PROBE_S = 120.0
_PROBE_SAMPLES = 100_000
_STRAIGHT = 0.8  # a fit that has lost a fifth of its slope has left the straight part


def lag_steps(lag_min_s: float, lag_max_s: float, step_s: float) -> Ints:
    """The whole numbers of steps in the range; the nearest one if the range holds none."""
    first = max(1, int(np.ceil(lag_min_s / step_s - 1e-6)))
    last = int(np.floor(lag_max_s / step_s + 1e-6))
    if last < first:
        first = last = max(1, round((lag_min_s + lag_max_s) / 2 / step_s))
    return np.unique(np.rint(np.linspace(first, last, MAX_LAGS)).astype(np.int64))


def chosen_lags(settings: Langevin, step_s: float, response_s: float) -> Ints:
    """The lags in steps. A slope between lags gets two even where the step is too long for the range."""
    longest_s = settings.lag_max_s or max(response_s * (2 if settings.lags_per_bin else 1), settings.lag_min_s or 0)
    steps = lag_steps(settings.lag_min_s or min(step_s, longest_s), longest_s, step_s)
    if steps.size == 1 and settings.slope in ("intercept", "two-lag") and settings.lag_min_s != longest_s:
        return np.append(steps, steps[0] + 1)
    return steps


def slope_weights(lags_s: Floats, slope: Slope) -> Floats:
    """Weights w for which Σ w·M(τ) is the slope of M against τ. With a single lag it is M / τ.

    An intercept takes up measurement noise, as does the two-lag difference (Gottschall and Peinke 2008, eq. 6).
    """
    used = np.ones(lags_s.size)
    if slope in ("two-lag", "one-lag"):
        used[0 if slope == "one-lag" else 1 : -1] = 0
    has_intercept = slope in ("intercept", "two-lag") and lags_s.size > 1
    arm_s = used * (lags_s - has_intercept * np.average(lags_s, weights=used))
    return np.asarray(arm_s / np.sum(arm_s**2))


def straight_weights(m1_kw: Floats, power_kw: Floats, count: Floats, lags_s: Floats, slope: Slope) -> Floats:
    """One wind bin's weights, with the lags ended where its mean response stops being straight (Brown 2012, ch. 8).

    The responses of its cells, [cell, lag], are joined into one: their pull towards the bin's mean power.
    """
    pull = -(count * (power_kw - np.average(power_kw, weights=count))) @ m1_kw
    best: Floats = np.zeros(lags_s.size)
    steepest = 0.0
    for end in range(min(1 + (slope in ("intercept", "two-lag")), lags_s.size), lags_s.size + 1):
        weights = np.pad(slope_weights(lags_s[:end], slope), (0, lags_s.size - end))
        if best.any() and pull @ weights <= _STRAIGHT * steepest:
            break
        best, steepest = weights, max(steepest, float(pull @ weights))
    return best


def response_time_s(samples: Samples) -> float:
    """The lag at which the power, in partial load, has made up half of what it will of its distance from the curve."""
    samples = excerpt(samples).samples
    steps = np.unique(np.rint(np.geomspace(1, max(samples.steps(_PROBE_S), 2), 30)).astype(np.int64))
    starts = np.flatnonzero(samples.kept[: -steps[-1]])
    starts = starts[:: starts.size // _PROBE_SAMPLES + 1]
    if not starts.size:
        return samples.step_s
    wind_ms, power_kw = samples.wind_ms[starts], samples.power_kw[starts]
    index = occupied_bins(wind_ms, 0.25)[1]
    mean_ms, mean_kw = (np.bincount(index, x) / np.bincount(index) for x in (wind_ms, power_kw))
    usual_kw = np.interp(wind_ms, mean_ms, mean_kw)
    partial = usual_kw <= usual_kw.min() + 0.8 * np.ptp(usual_kw)
    starts, excess_kw = starts[partial], (power_kw - usual_kw)[partial]
    usable_kw = samples.usable(samples.power_kw)
    now_kw = usable_kw[starts]
    changes_kw = (usable_kw[lag:][starts] - now_kw for lag in steps)
    made_up = np.array([-excess_kw @ np.where(np.isnan(each), 0, each) for each in changes_kw])
    firsts, ends = runs(~np.isnan(usable_kw))
    unbroken = np.array([np.maximum(ends - firsts - lag, 0).sum() for lag in steps])
    affordable = steps[unbroken >= unbroken[0] / 2][-1]  # with many holes, a long lag would cost most of the samples
    half_s = min(steps[np.argmax(made_up >= made_up.max() / 2)], affordable) * samples.step_s
    return float(max(min(half_s, _LONGEST_AUTO_S), samples.step_s))
