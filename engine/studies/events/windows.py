"""What the detectors share: events, statistics of short windows, and the wind that a power usually takes."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...signals.samples import Samples
from ...signals.span_statistics import SpanStatistics, span_statistics
from ...support.arrays import Floats, Ints, Mask

WINDOW_S = 300.0
RUNNING, FULL = 0.015, 0.93  # of the top power: between them, the power tells the wind
_CLASSES = 24


@dataclass(frozen=True)
class Event:
    kind: Literal["derating", "anemometer", "performance"]
    first: int  # samples
    end: int
    size_percent: float
    limit_kw: float | None = None
    reach: tuple[int, int] = (0, 0)  # the samples in which a limit may have been set


def covered(events: Iterable[Event], size: int) -> Mask:
    mask = np.zeros(size, dtype=bool)
    for each in events:
        mask[each.first : each.end] = True
    return mask


class Windows:
    """Consecutive windows. One with under half of its samples kept has NaN for its means."""

    def __init__(self, samples: Samples, length_s: float) -> None:
        self._kept, self.steps = samples.kept, samples.steps(max(length_s, samples.logged_s))
        self.first: Ints = np.arange(0, samples.kept.size, self.steps)
        self.end: Ints = np.minimum(self.first + self.steps, samples.kept.size)
        self.length_s = self.steps * samples.step_s
        self.wind, self.power = self.of(samples.wind_ms), self.of(samples.power_kw)

    def of(self, values: Floats) -> SpanStatistics:
        found = span_statistics(values, self.first, self.end, where=self._kept)
        return found._replace(mean=np.where(2 * found.used >= self.steps, found.mean, np.nan))


@dataclass(frozen=True, eq=False)
class Yardstick:
    """The usual wind of each power. It is by classes of power, since that is the one which can be trusted."""

    power_kw: Floats
    wind_ms: Floats
    top_kw: float
    scatter: float  # of the logarithm of a window's wind about this

    def wind_for(self, power_kw: Floats | float) -> Floats:
        return np.asarray(np.interp(power_kw, self.power_kw, self.wind_ms))


def yardstick_of(samples: Samples, given_rated_kw: float | None) -> Yardstick | None:
    """None with too little partial load."""
    windows = Windows(samples, WINDOW_S)
    known = ~np.isnan(windows.wind.mean)
    if not known.any():
        return None
    wind_ms, power_kw = windows.wind.mean[known], windows.power.mean[known]
    top_kw = float(np.quantile(power_kw, 0.998))
    top_kw = given_rated_kw if given_rated_kw and top_kw < 0.9 * given_rated_kw else top_kw
    is_held = np.abs(np.diff(power_kw, prepend=np.inf)) < 0.001 * top_kw  # at a limit, the power tells nothing
    partial = (
        (power_kw > RUNNING * top_kw)
        & (power_kw < FULL * top_kw)
        & (wind_ms > 0)
        & ~(is_held & (power_kw > top_kw / 10))
    )
    if top_kw <= 0 or partial.sum() < 24:
        return None
    wind_ms, power_kw = wind_ms[partial], power_kw[partial]
    # The wind goes about as the cube root of the power. What is left changes slowly, so wide classes will do.
    factor, order = wind_ms / np.cbrt(power_kw), np.argsort(power_kw)
    size = max(order.size // 6, 12)
    members = [
        order[max(i - size // 2, 0) : i + size // 2 + 1] for i in np.linspace(0, order.size - 1, _CLASSES).astype(int)
    ]
    at_kw = np.geomspace(power_kw.min(), power_kw.max(), 60)
    usual = np.interp(at_kw, *np.transpose([(np.median(power_kw[m]), np.median(factor[m])) for m in members]))
    apart = np.log(factor / np.interp(power_kw, at_kw, usual))
    scatter = 1.4826 * float(np.median(np.abs(np.diff(apart)))) / np.sqrt(2)  # a lasting fault does not widen these
    return Yardstick(at_kw, np.maximum.accumulate(usual * np.cbrt(at_kw)), top_kw, scatter)
