"""How many more days the database will take."""

from __future__ import annotations

import functools
import math
from dataclasses import dataclass

import numpy as np

from ..analysis.results import Results
from ..iec.distributions import Distribution, fit_weibull
from ..screening.states import State
from ..studies import planning
from ..studies.planning import Climate
from ..support.arrays import Floats
from .times import seconds_after

TOTAL_H = 180.0
_RUNS = 30
_USUAL_MEMORY_H = 15.0
_TELLING_H = 14 * 24.0  # shorter records show too short a memory
_TOP_MS = 40.0  # as that of the simulation's classes
_SEASON = 0.15  # the mean wind swings by this share over a year
_USUAL_MEAN_MS, _USUAL_SHAPE = 7.0, 2.2  # within one season
_WORTH_DAYS = 20.0  # of the campaign's own wind, which the usual one counts for


@dataclass(frozen=True)
class Outlook:
    median_days: float | None  # None beyond the horizon, as is the next
    nine_in_ten_days: float | None
    slowest_bin_ms: float | None  # None if the 180 hours take longest
    is_least: bool  # the range of speeds is not known yet, so more bins may be needed
    mean_wind_ms: float
    is_wind_given: bool
    usable_percent: float  # of the calendar time


def outlook_of(results: Results) -> Outlook | None:
    """None if the database is complete, or if no hours are known to be missing."""
    if results.iec is None or (found := results.iec.completeness).complete:
        return None
    short, lacking_h = found.missing_h > 0, max(TOTAL_H - float(found.hours.sum()), 0)
    if not (short.any() or lacking_h):
        return None
    climate, width_ms = _climate(results), results.settings.bins.width_ms
    by_bin_h = _simulated_hours(climate, width_ms, results.settings.uncertainty.seed)
    numbers = np.minimum(np.flatnonzero(short), by_bin_h.shape[2] - 1)
    so_far_h = np.dstack([by_bin_h[:, :, numbers], by_bin_h.sum(axis=2)])
    days = np.count_nonzero(so_far_h < np.append(found.missing_h[short], lacking_h) - 1e-3, axis=1) + 1.0
    days[days > planning.HORIZON_DAYS] = np.inf
    median, late = np.quantile(days.max(axis=1), [0.5, 0.9], method="higher").tolist()
    slowest = int(np.minimum(days, planning.HORIZON_DAYS).mean(axis=0).argmax())
    top_ms = found.bin_ms[found.hours >= 0.5 - 1e-9].max(initial=0)
    return Outlook(
        median if np.isfinite(median) else None,
        late if np.isfinite(late) else None,
        float(found.bin_ms[short][slowest]) if slowest < numbers.size else None,
        not found.checklist[1]["met"] and not (found.bin_ms[short] > top_ms).any(),
        climate.scale_ms * math.gamma(1 + 1 / climate.shape),
        results.iec.circumstances.wind.origin == "given",
        100 * climate.usable,
    )


def _climate(results: Results) -> Climate:
    """Rounded, so that one simulation serves many updates. The usable share so far holds the outages too."""
    assert results.iec
    records, campaign, options = results.records, results.campaign, results.settings.convergence
    hours = float(results.iec.completeness.hours.sum())
    usable = hours / ((seconds_after(campaign, 0) + campaign.step_s) / 3600)
    if options.usable_percent:
        usable = options.usable_percent * options.availability_percent / 1e4
    memory_h = _USUAL_MEMORY_H
    if hours > _TELLING_H:
        memory_h = planning.memory_h(records.start_s, records.wind_ms, records.averaging_s)
    scale_ms, shape = _weibull(results)
    usable = min(max(round(usable * 50) / 50, 0.02), 1.0)
    return Climate(round(scale_ms, 1), round(shape, 1), max(round(memory_h), 1), 1.0, usable)


def _weibull(results: Results) -> tuple[float, float]:
    """The site's if it is given. Or else the campaign's own, drawn towards a usual one while it is short."""
    assert results.iec
    if results.iec.circumstances.wind.origin == "given":
        return _as_weibull(results.iec.site_wind)
    operation = results.screened.operation
    wind_ms = operation.wind_ms[~np.isnan(operation.wind_ms) & ~results.screened.found.having(State.SENSOR)]
    weight = 1 - _WORTH_DAYS / (_WORTH_DAYS + wind_ms.size * operation.step_s / 86400)
    mean_ms = weight * float(wind_ms.sum()) / max(wind_ms.size, 1) + (1 - weight) * _USUAL_MEAN_MS
    return mean_ms / math.gamma(1 + 1 / _USUAL_SHAPE), _USUAL_SHAPE


def _as_weibull(wind: Distribution) -> tuple[float, float]:
    speeds_ms = np.linspace(0, _TOP_MS, 801)
    return fit_weibull(np.interp((np.arange(1000) + 0.5) / 1000, wind.below(speeds_ms), speeds_ms))


@functools.lru_cache(maxsize=1)
def _simulated_hours(climate: Climate, width_ms: float, seed: int) -> Floats:
    """[run, day, bin]: the usable hours so far. The windy season is unknown, so each run starts in another."""
    rng, edges_ms = np.random.default_rng(seed), np.maximum(np.arange(-width_ms / 2, _TOP_MS, width_ms), 0)
    years, hours = np.arange(planning.HORIZON_DAYS)[:, None] / 365.25, []
    for run in range(_RUNS):
        by_class_h = np.diff(planning.simulated_hours(climate, rng), axis=0, prepend=0)
        factor, classes = np.exp(_SEASON * np.sin(2 * np.pi * (years + run / _RUNS))), by_class_h.shape[1]
        at = np.minimum(edges_ms / factor / _TOP_MS * classes, classes - 1)  # each day's bin edges, among the classes
        below_h, inside_h = (np.take_along_axis(x, at.astype(int), 1) for x in (by_class_h.cumsum(axis=1), by_class_h))
        hours.append(np.diff(below_h - (1 - at % 1) * inside_h).cumsum(axis=0).astype(np.float32))
    return np.array(hours)
