"""Means over clock-aligned periods."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..support.arrays import Floats, Ints
from .runs import runs
from .samples import Samples
from .span_statistics import span_statistics

_SHORT_RUN = 6  # periods


@dataclass(frozen=True, eq=False)
class Records:
    """The mean wind and power of each period that has enough kept samples."""

    wind_ms: Floats
    power_kw: Floats
    start_s: Floats  # since 1970
    averaging_s: float
    dropped: int  # periods with some kept samples, but too few
    by_runs: bool = False  # the periods start with each run, and not on the clock


def period_edges(samples: Samples, length_s: float) -> tuple[int, Ints]:
    """When the first clock-aligned period starts, and the first sample of each. The outer two may lie outside.

    After a skip they stay on the clock only if they divide it, as a minute does.
    """
    lead_us = samples.start_us % round(length_s * 1e6)
    periods = np.arange(int((lead_us / 1e6 + (samples.kept.size - 1) * samples.step_s) / length_s + 1e-9) + 2)
    edges = np.ceil((periods * length_s - lead_us / 1e6) / samples.step_s - 1e-6).astype(np.int64)
    return samples.start_us - lead_us, edges


def average(samples: Samples, averaging_s: float, min_coverage_percent: float) -> Records:
    """Average the kept samples; wind and power use the same ones. Data that are no faster stay as they are.

    Periods start at multiples of `averaging_s` since 1970, so 10-minute means start on the clock's tens. Short
    runs that the clock would cut apart have their own.
    """
    if samples.logged_s > max(averaging_s, samples.step_s) * 1.01:  # a value that is held is still one record
        averaging_s = samples.logged_s
    kept, times = samples.kept, samples.times
    if averaging_s <= samples.step_s * (1 + 1e-6):
        time_s: Floats = times.time_s(np.flatnonzero(kept))
        wind_ms, power_kw = (x[kept].astype(np.float64, copy=False) for x in (samples.wind_ms, samples.power_kw))
        return Records(wind_ms, power_kw, time_s, samples.step_s, 0)
    records, cut_share = _means(samples, *_clock_periods(samples, averaging_s), averaging_s, min_coverage_percent)
    if cut_share > 0.25 and (firsts := _periods_of_runs(samples, length := samples.steps(averaging_s))) is not None:
        time_s = times.time_s(firsts)
        own, own_share = _means(samples, firsts, firsts + length, time_s, averaging_s, min_coverage_percent)
        return replace(own, by_runs=True) if own_share < cut_share - 0.2 else records
    return records


def _clock_periods(samples: Samples, length_s: float) -> tuple[Ints, Ints, Floats]:
    """The first sample of each, its end, and when it starts."""
    found = []
    for first, end in samples.times.stretches():
        first_us, edges = period_edges(samples.part(first, end), length_s)
        found.append((first + edges[:-1], first + edges[1:], first_us / 1e6 + np.arange(edges.size - 1) * length_s))
    firsts, ends, time_s = zip(*found, strict=True)
    return np.concatenate(firsts), np.concatenate(ends), np.concatenate(time_s)


def _means(
    samples: Samples, firsts: Ints, ends: Ints, time_s: Floats, averaging_s: float, min_coverage_percent: float
) -> tuple[Records, float]:
    """Also the share of the periods with any sample that are not nearly full."""
    wind, power = (
        span_statistics(x, firsts, ends, where=samples.kept, means_only=True)
        for x in (samples.wind_ms, samples.power_kw)
    )
    count, some = wind.used, wind.used > 0
    enough = some & (100 * count >= min_coverage_percent * (ends - firsts))
    records = Records(
        wind.mean[enough], power.mean[enough], time_s[enough], averaging_s, int(np.count_nonzero(some & ~enough))
    )
    return records, int(np.count_nonzero(some & (count < 0.95 * (ends - firsts)))) / (int(some.sum()) or 1)


def _periods_of_runs(samples: Samples, length: int) -> Ints | None:
    """The first sample of each, if the data are short runs that lie at least half a period apart."""
    starts, ends = runs(~np.isnan(samples.power_kw))
    apart = np.flatnonzero(starts[1:] - ends[:-1] >= length / 2)
    starts, ends = starts[np.append(0, apart + 1)], ends[np.append(apart, -1)]
    periods = np.maximum(np.rint((ends - starts) / length).astype(np.int64), 1)
    if starts.size < 2 or np.median(periods) > _SHORT_RUN:
        return None
    within = np.arange(periods.sum()) - np.repeat(np.cumsum(periods) - periods, periods)
    return np.asarray(np.repeat(starts, periods) + within * length)
