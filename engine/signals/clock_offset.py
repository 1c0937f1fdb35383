"""Gross differences between the clocks of the wind and the power: a time zone, summer time, a runaway clock."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints
from ..support.on_demand import fft
from ..support.threads import mapped
from .mean_wind import MEAN_S, TICK_S
from .samples import Samples
from .shifting import shifted
from .smoothing import block_means, gusts

GROSS_S = 200.0  # a smaller offset may be travel time, and is left to the delay
_REACH_S = 15 * 3600.0
_STRETCH_S = 6 * 3600.0
_MAX_STRETCHES = 120
_TIME_ZONE_S = 900.0
_OBVIOUS = 18.0  # as if the ticks were independent, which they are not
_SIGNIFICANT = 6.0  # in standard deviations; the highest of ten thousand chance values is about 4


@dataclass(frozen=True)
class ClockPeriod:
    """From sample `first` on, the offset runs evenly from `start_s` to `end_s`."""

    first: int
    start_s: float
    end_s: float


@dataclass(frozen=True)
class ClockOffset:
    """What is added to the wind's time stamps."""

    periods: tuple[ClockPeriod, ...] = (ClockPeriod(0, 0.0, 0.0),)

    def __bool__(self) -> bool:
        return any(period.start_s or period.end_s for period in self.periods)

    @property
    def largest_s(self) -> float:
        return max((value for period in self.periods for value in (period.start_s, period.end_s)), key=abs)

    def steps_at(self, samples: Samples, at: Ints) -> Ints:
        """The offset at these samples, as how many samples earlier the wind is."""
        ends = [*(period.first - 1 for period in self.periods[1:]), samples.kept.size - 1]
        places = [x for period, end in zip(self.periods, ends, strict=True) for x in (period.first, end)]
        levels_s, times = [x for period in self.periods for x in (period.start_s, period.end_s)], samples.times
        offsets_s = np.interp(steps := times.elapsed(at), times.elapsed(np.array(places)), levels_s)
        return np.asarray(at - times.row_after(steps - np.rint(offsets_s / samples.step_s).astype(np.int64)))

    def applied_to(self, samples: Samples) -> Samples:
        stride = samples.steps(TICK_S)
        return (
            shifted(samples, self.steps_at(samples, np.arange(0, samples.kept.size, stride)), stride)
            if self
            else samples
        )


def find_clock_offset(samples: Samples, given_s: float | None) -> ClockOffset:
    """Match each stretch of the power's gusts against the wind's, up to 15 h either way.

    An offset near a multiple of 15 minutes is rounded to it: the rest is travel time, not the clock.
    """
    if given_s is not None:
        return ClockOffset((ClockPeriod(0, given_s, given_s),))
    stride = samples.steps(TICK_S)
    tick_s = stride * samples.step_s
    if not samples.is_fast or samples.kept.size * samples.step_s < 4 * GROSS_S:
        return ClockOffset()
    means = [block_means(values, stride, samples.allowed) for values in (samples.wind_ms, samples.power_kw)]
    wind, power = mapped(lambda values: gusts(values, MEAN_S / tick_s).astype(np.float32), means)
    middles, lags = _stretch_lags(wind, power, tick_s)
    if not lags.size or np.abs(lags).max() * tick_s <= GROSS_S:
        return ClockOffset()

    groups = np.split(np.arange(lags.size), np.flatnonzero(np.abs(np.diff(lags)) * tick_s > GROSS_S) + 1)
    firsts = [0]
    for before, after in itertools.pairwise(groups):
        span = np.arange(firsts[-1] + 1, middles[after[-1]] + 1)
        firsts.append(_change_point(wind, power, span, lags[before[-1]], lags[after[0]]))
    periods = []
    for group, first, end in zip(groups, firsts, [*firsts[1:], wind.size], strict=True):
        at, since, until = (samples.times.elapsed(each * stride) // stride for each in (middles[group], first, end))
        periods.append(ClockPeriod(first * stride, *_offsets_s(at, lags[group] * tick_s, since, until)))
    return ClockOffset(tuple(periods))


def _stretch_lags(wind: Floats, power: Floats, tick_s: float) -> tuple[Ints, Ints]:
    """The middle and the lag, in ticks, of each stretch with a clear match. Where few have one, they are joined."""
    reach = min(round(_REACH_S / tick_s), wind.size - 1)
    padded, near = np.pad(wind, reach), round(GROSS_S / tick_s)
    count, best, best_share = int(np.clip(wind.size * tick_s / _STRETCH_S, 1, _MAX_STRETCHES)), [], 0.0
    while count and best_share < 0.5:
        edges = list(itertools.pairwise(np.linspace(0, wind.size, count + 1).astype(np.int64)))
        each = mapped(lambda at: _clear_lag(padded[at[0] : at[1] + 2 * reach], power[at[0] : at[1]], near), edges)
        found = [((first + end) // 2, lag) for (first, end), lag in zip(edges, each, strict=True) if lag is not None]
        if len(found) / count > best_share:
            best, best_share = found, len(found) / count
        count //= 2
    middles, lags = np.array(best, dtype=np.int64).reshape(-1, 2).T
    return middles, lags


def _clear_lag(wind: Floats, power: Floats, near: int) -> int | None:
    """The lag of a correlation peak that chance cannot explain. `wind` reaches equally far beyond both ends."""
    size, reach = fft.next_fast_len(wind.size, real=True), (wind.size - power.size) // 2
    if reach >= near:  # a very strong match near zero spares the wide search
        close = np.correlate(wind[reach - near : wind.size - reach + near], power)[::-1]
        there = wind[reach + near - int(close.argmax()) :][: power.size] * power
        if close.max() > _OBVIOUS * np.sqrt(there @ there):
            return int(close.argmax()) - near
    product, energy = (
        fft.irfft(fft.rfft(a, size) * fft.rfft(b, size).conj(), size)[2 * reach :: -1]
        for a, b in ((wind, power), (wind**2, power**2))
    )
    overlapping = energy > max(0.05 * energy.max(), 5.0)
    if not overlapping.any():
        return None
    score = np.where(overlapping, product / np.sqrt(np.abs(energy) + 1e-9), 0)
    chance = 1.4826 * np.median(np.abs(score[overlapping]))
    if score.max() <= _SIGNIFICANT * chance:
        return None
    around_zero = slice(max(reach - near, 0), reach + near + 1)
    if score[around_zero].max() > 0.7 * score.max():  # wind that repeats itself matches at many lags
        return int(score[around_zero].argmax()) + around_zero.start - reach
    return int(score.argmax()) - reach


def _change_point(wind: Floats, power: Floats, span: Ints, lag_before: int, lag_after: int) -> int:
    """The tick in `span` up to which the first lag fits better."""
    better = power[span] * (wind.take(span - lag_before, mode="clip") - wind.take(span - lag_after, mode="clip"))
    return int(span[np.cumsum(better, dtype=np.float64).argmax()])


def _offsets_s(middles: Ints, lags_s: Floats, first: int, end: int) -> tuple[float, float]:
    """The offset at both ends of a period with no jump in it."""
    zone_s = round(float(np.median(lags_s)) / _TIME_ZONE_S) * _TIME_ZONE_S
    if np.abs(lags_s - zone_s).max() <= GROSS_S:
        return zone_s, zone_s
    if np.ptp(lags_s) <= GROSS_S:
        return (float(np.median(lags_s)),) * 2
    start_s, end_s = np.polyval(np.polyfit(middles, lags_s, 1), [first, end]).round()
    return float(start_s), float(end_s)
