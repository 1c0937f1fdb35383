"""Means over clock-aligned periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import Floats, Ints
from .samples import Samples
from .span_statistics import span_statistics


@dataclass(frozen=True, eq=False)
class Records:
    """The mean wind and power of each period that has enough kept samples."""

    wind_ms: Floats
    power_kw: Floats
    start_s: Floats  # since 1970
    averaging_s: float
    dropped: int  # periods with some kept samples, but too few


def period_edges(samples: Samples, length_s: float) -> tuple[int, Ints]:
    """When the first clock-aligned period starts, and the first sample of each. The outer two may lie outside."""
    lead_us = samples.start_us % round(length_s * 1e6)
    periods = np.arange(int((lead_us / 1e6 + (samples.kept.size - 1) * samples.step_s) / length_s + 1e-9) + 2)
    edges = np.ceil((periods * length_s - lead_us / 1e6) / samples.step_s - 1e-6).astype(np.int64)
    return samples.start_us - lead_us, edges


def average(samples: Samples, averaging_s: float, min_coverage_percent: float) -> Records:
    """Average the kept samples; wind and power use the same ones. Data that are no faster stay as they are.

    Periods start at multiples of `averaging_s` since 1970, so 10-minute means start on the clock's tens.
    """
    kept, start_s = samples.kept, samples.start_us / 1e6
    if averaging_s <= samples.step_s * (1 + 1e-6):
        time_s: Floats = start_s + np.flatnonzero(kept) * samples.step_s
        wind_ms, power_kw = (x[kept].astype(np.float64, copy=False) for x in (samples.wind_ms, samples.power_kw))
        return Records(wind_ms, power_kw, time_s, samples.step_s, 0)
    first_us, edges = period_edges(samples, averaging_s)
    wind, power = (
        span_statistics(x, edges[:-1], edges[1:], where=kept, means_only=True)
        for x in (samples.wind_ms, samples.power_kw)
    )
    count = wind.used
    enough = (count > 0) & (100 * count >= min_coverage_percent * np.diff(edges))
    dropped = int(np.count_nonzero((count > 0) & ~enough))
    time_s = first_us / 1e6 + np.flatnonzero(enough) * averaging_s
    return Records(wind.mean[enough], power.mean[enough], time_s, averaging_s, dropped)
