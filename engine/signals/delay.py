"""The delay between the sensor's wind and the power: the value that lines up the correlation peaks of all frames.

delay = a sector's constant + its travel distance / mean wind speed + clock drift · time + local corrections
"""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace

import numpy as np

from ..settings import Alignment
from ..support.arrays import Floats, Ints, Mask
from ..support.progress import Progress, silent
from ..support.threads import mapped, pieces
from .correlogram import Correlogram, correlogram, shifted_rows
from .excerpt import excerpt
from .mean_wind import MeanWind
from .samples import Samples
from .shifting import shifted

_DAY_S = 86400.0
_SIGNIFICANT = 5.5  # a peak, in standard deviations of chance
_WORTH_A_TERM = 1.5  # the advantage, in standard errors, for which a sector gets a term of its own
_WORTH_A_CLAIM = 3.0  # and that for which a clock is said to drift or jump, or a distance to be unusual
_USUAL_DIAMETERS, _LEAST_KW_PER_M2 = 5.0, 0.2  # how far upwind a sensor may stand, and how large a rotor may be
_INSIDE = 0.85  # of that reach
_SLIP_S = 30.0  # the clock error that a usual distance may bring with it
_DISTANCES_M = np.arange(-600.0, 1501.0, 10.0)
_CLASSES = 16
_STRETCH_S, _MOST_STRETCHES = 3 * 3600.0, 200
_SUMMARY_TICKS = 50_000


@dataclass(frozen=True, eq=False)
class SectorDelay:
    label: str
    kept_s: float
    constant_s: float
    distance_m: float
    typical_s: float  # the median delay in force
    has_peak: bool  # False where the sector shows no clear peak and takes the delay of all together
    correlation: Floats  # at each of `Delay.lags_s`, before any shift


@dataclass(frozen=True, eq=False)
class Delay:
    stride: int
    tick_s: Floats  # the delay in force at each tick
    sectors: tuple[SectorDelay, ...]
    drift_s_per_day: float
    jump_s: float  # the largest local correction
    typical_s: float
    related: bool  # whether the gusts of wind and power match at any delay
    found_s: float  # the typical delay that the data show, whatever is in force
    lags_s: Floats

    def applied_to(self, samples: Samples) -> Samples:
        return shifted(samples.single(), np.rint(self.tick_s / samples.step_s).astype(np.int64), self.stride)


@dataclass
class _Model:
    constant_s: Floats  # of each sector
    distance_m: Floats
    has_peak: Mask
    drift_s_per_day: float
    local_s: Floats  # of each stretch

    def delay_s(self, at: _Conditions) -> Floats:
        travel_s = self.constant_s[at.sector] + self.distance_m[at.sector] * at.s_per_m
        return np.asarray(travel_s + self.drift_s_per_day * at.days + self.local_s[at.stretch])


@dataclass(frozen=True)
class _Conditions:
    sector: Ints
    s_per_m: Floats
    days: Floats  # from the middle of the campaign
    stretch: Ints


def find_delay(samples: Samples, mean_wind: MeanWind, settings: Alignment, progress: Progress = silent) -> Delay:
    """Terms that the settings give are taken as they are. With no clear peak, the others are 0."""
    progress(0, "Finding the delay")
    frames = correlogram((chosen := excerpt(samples)).samples)
    ticks = np.arange(0, mean_wind.sector.size, mean_wind.sector.size // _SUMMARY_TICKS + 1)
    at_frames, at_ticks = (
        _conditions(samples, mean_wind, at) for at in (chosen.in_campaign(frames.middle), ticks * mean_wind.stride)
    )
    count, stretches = mean_wind.bearings_deg.size, _MOST_STRETCHES + 2

    def as_given() -> _Model:
        constant_s, distance_m = (np.full(count, x or 0.0) for x in (settings.delay_s, settings.distance_m))
        drift = settings.drift_s_per_day or 0.0
        return _Model(constant_s, distance_m, np.zeros(count, dtype=bool), drift, np.zeros(stretches))

    found, related = as_given(), False
    if frames.middle.size:
        found, related = _fit(found, frames, at_frames, settings, _reach_m(chosen.samples), progress)
    model = found if related and settings.delay_s is None else as_given()
    every_s = mapped(
        lambda x: model.delay_s(_conditions(samples, mean_wind, np.arange(x.start, x.stop) * mean_wind.stride)),
        pieces(mean_wind.sector.size, 16),
    )
    tick_s, is_kept = np.concatenate(every_s), mean_wind.kept[ticks] > 0
    kept_s = np.bincount(mean_wind.sector, mean_wind.kept, count) * samples.step_s

    def typical(delays_s: Floats, among: Mask) -> float:
        return float(np.median(delays_s[among] if among.any() else delays_s))

    sectors = tuple(
        SectorDelay(
            label=mean_wind.label(i),
            kept_s=float(kept_s[i]),
            constant_s=float(model.constant_s[i]),
            distance_m=float(model.distance_m[i]),
            typical_s=typical(tick_s[ticks], is_kept & (at_ticks.sector == i)),
            has_peak=bool(model.has_peak[i]),
            correlation=frames.coefficient(at_frames.sector == i),
        )
        for i in range(count)
    )
    typical_s, found_s = (typical(x, is_kept) for x in (tick_s[ticks], found.delay_s(at_ticks)))
    return Delay(
        stride=mean_wind.stride,
        tick_s=tick_s,
        sectors=sectors,
        drift_s_per_day=model.drift_s_per_day,
        jump_s=float(np.ptp(model.local_s)),
        typical_s=typical_s,
        related=related,
        found_s=found_s,
        lags_s=frames.lags_s,
    )


def _reach_m(samples: Samples) -> float:
    """The furthest that a sensor usually stands from the largest rotor that would give this power."""
    highest_kw = np.max(samples.power_kw, where=samples.kept, initial=0)
    return float(_USUAL_DIAMETERS * np.sqrt(4 / np.pi * highest_kw / _LEAST_KW_PER_M2))


def _conditions(samples: Samples, mean_wind: MeanWind, sample: Ints) -> _Conditions:
    row, times = np.minimum(sample, samples.kept.size - 1), samples.times
    stretch = (row * times.step_s // max(_STRETCH_S, times.size * times.step_s / _MOST_STRETCHES)).astype(np.int64)
    time_s, whole_s = times.elapsed(row) * times.step_s, times.steps * times.step_s
    slowness = 1 / mean_wind.at(mean_wind.mean_ms, sample)
    return _Conditions(mean_wind.at(mean_wind.sector, sample), slowness, (time_s - whole_s / 2) / _DAY_S, stretch)


def _fit(
    model: _Model, frames: Correlogram, at: _Conditions, settings: Alignment, reach_m: float, progress: Progress
) -> tuple[_Model, bool]:
    """Improve the terms in turn. Returns the model, and whether there is a clear peak at all."""
    everything = np.ones(at.sector.size, dtype=bool)
    related = _fit_sectors(model, frames, at, settings.distance_m, reach_m)
    stepping = _with_jumps(model, frames, at)
    if settings.drift_s_per_day is None and np.ptp(at.days) > 0.1:
        progress(0.6, "Finding the clock drift")
        drifting, clear = copy.deepcopy(model), False
        for _ in range(2):
            drifting.drift_s_per_day += _further_drift_s_per_day(drifting, frames, at)
            clear = _fit_sectors(drifting, frames, at, settings.distance_m, reach_m)
        if clear and frames.advantage(everything, drifting.delay_s(at), model.delay_s(at)) > _WORTH_A_CLAIM:
            drifting = _with_jumps(drifting, frames, at)
            if not stepping.local_s.any() or np.ptp(drifting.local_s) < np.ptp(stepping.local_s) / 2:
                return drifting, True  # otherwise one jump explains as much
    return stepping, related or bool(stepping.local_s.any())


def _with_jumps(model: _Model, frames: Correlogram, at: _Conditions) -> _Model:
    """Correct each stretch that clearly peaks elsewhere: a clock was reset, or the wind turned with no vane."""
    delay_s, local_s = model.delay_s(at), np.zeros(model.local_s.size)
    sums = frames.recentred(delay_s)
    for stretch in np.unique(at.stretch):
        members = at.stretch == stretch
        total = sums[members].sum(axis=0) / frames.chance(members)
        change_s = frames.lags_s[total.argmax()]
        if total.max() > _SIGNIFICANT and frames.advantage(members, delay_s + change_s, delay_s) > _WORTH_A_CLAIM:
            local_s[stretch] = change_s
    return replace(model, local_s=local_s)


def _fit_sectors(model: _Model, frames: Correlogram, at: _Conditions, distance_m: float | None, reach_m: float) -> bool:
    """Set each sector's constant and distance, which takes more evidence beyond `reach_m`. True if a peak is clear."""
    clock_s = model.drift_s_per_day * at.days
    sums = frames.recentred(clock_s)
    distances_m = _DISTANCES_M if distance_m is None else np.array([distance_m])

    def travel(members: Mask) -> tuple[float, float, bool]:
        stacks = _stacks(frames, sums[members], at.s_per_m[members], distances_m) / frames.chance(members)
        constants_s = frames.lags_s[stacks.argmax(axis=1)]
        peaks, plain = stacks.max(axis=1), int(np.abs(distances_m).argmin())
        # A long way and an opposite clock error cancel, and fit noise almost as well as the truth does.
        likely = (distances_m >= 0) & (distances_m <= reach_m) & (constants_s > min(constants_s[plain], 0) - _SLIP_S)
        likely &= distances_m[np.where(likely, peaks, -np.inf).argmax()] < _INSIDE * reach_m  # or it is no peak
        chosen = plain
        for among, needed in (
            (likely, _WORTH_A_TERM),
            (np.ones(peaks.size, dtype=bool), _WORTH_A_CLAIM),
        ):
            best = int(np.where(among, peaks, -np.inf).argmax())
            rivals_s = (clock_s + constants_s[i] + distances_m[i] * at.s_per_m for i in (best, chosen))
            chosen = best if among.any() and frames.advantage(members, *rivals_s) > needed else chosen
        return float(constants_s[chosen]), float(distances_m[chosen]), bool(stacks[chosen].max() > _SIGNIFICANT)

    pooled = travel(np.ones(at.sector.size, dtype=bool))
    for i in range(model.has_peak.size):
        members = at.sector == i
        fit = pooled if members.all() else travel(members) if members.any() else (0.0, 0.0, False)
        model.has_peak[i] = fit[2]
        model.constant_s[i], model.distance_m[i], _ = fit if fit[2] else pooled
    return bool(pooled[2] or model.has_peak.any())


def _further_drift_s_per_day(model: _Model, frames: Correlogram, at: _Conditions) -> float:
    """Only a change within a sector counts, so that a turning wind is not taken for a drifting clock."""
    changes = np.arange(-300, 301) * frames.step_s / np.ptp(at.days)
    sums = frames.recentred(model.delay_s(at))
    groups = (at.sector == i for i in np.unique(at.sector))
    peaks = np.sum([_stacks(frames, sums[members], at.days[members], changes).max(axis=1) for members in groups], 0)
    return float(changes[peaks.argmax()])


def _stacks(frames: Correlogram, sums: Floats, covariate: Floats, slopes: Floats) -> Floats:
    """For each slope, the total over the frames with their lags counted from slope · covariate: [slope, lag]."""
    classes = np.array_split(np.argsort(covariate), min(_CLASSES, covariate.size))
    totals = np.array([sums[members].sum(axis=0) for members in classes])
    typical = np.array([np.median(covariate[members]) for members in classes])
    steps = np.rint(np.outer(slopes, typical) / frames.step_s).astype(np.int64)
    return np.asarray(shifted_rows(totals, steps).sum(axis=1))
