"""What the power performance test needs beside its records: the sensor, the campaign's wind, and the storms."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..curves.bins import STANDARD_AVERAGING_S, bins_curve
from ..filters.selection import Selection
from ..iec import hysteresis
from ..iec.measured import measured_curve
from ..screening.classification import Classification
from ..screening.states import Basis, State
from ..settings import Bins, Settings
from ..settings.sources import ProfileSource, SensorKind, Source
from ..signals.averaging import Records, average
from ..signals.runs import runs
from ..signals.samples import Samples
from ..support.errors import Unavailable

_SENSORS: dict[str, SensorKind] = {"cup": "cup", "nacelle": "nacelle", "spinner": "spinner", "spinner-paths": "spinner"}
_PLAINLY_WRONG = Basis.STUCK | Basis.FROZEN | Basis.IMPLAUSIBLE
_FASTEST_MS = 60.0
_ON_OPERATION = ("state", "status", "range", "region", "power-step", "selection")  # filters that may reject a stop


def sensor_of(source: Source, settings: Settings) -> SensorKind:
    """That which gives the wind its level."""
    is_tied = isinstance(source, ProfileSource) and bool(source.tie_column)
    return settings.budget.sensor or _SENSORS.get(source.kind, "cup" if is_tied else "lidar")


def corrections_of(source: Source, settings: Settings) -> list[str]:
    made = {
        "site calibration": source.is_site_calibrated,
        "transfer function": bool(source.transfer_column or source.transfer_ms),
        "equivalent speed": isinstance(source, ProfileSource) and source.definition != "hub",
        "turbulence normalisation": settings.iec.normalise_turbulence,
    }
    return [name for name, is_made in made.items() if is_made]


def every_wind(recorded: Samples, found: Classification) -> Records:
    """The 10-minute means of all wind but that which is plainly wrong. No filter and no stop has a say in them."""
    sound = (recorded.wind_ms >= 0) & (recorded.wind_ms < _FASTEST_MS)
    if (wrong := found.resting_on(_PLAINLY_WRONG)).any():
        sound &= ~found.operation.of_samples(wrong)
    return average(replace(recorded, power_kw=recorded.wind_ms, kept=sound), STANDARD_AVERAGING_S, 50)


def storms(
    samples: Samples, selection: Selection, found: Classification, bins: Bins, limits_ms: tuple[float, float]
) -> hysteresis.Hysteresis | None:
    """Database A takes the stops after cut-out back from every filter on operation. None if that changes no bin."""
    operation = found.operation
    if not (found.having(State.STOPPED) & (operation.wind_ms >= limits_ms[1])).any():
        return None
    steps = operation.steps(STANDARD_AVERAGING_S)
    wind_ms = np.convolve(operation.wind_ms, np.ones(steps) / steps, "same")[: operation.size]
    stops = operation.of_samples(hysteresis.cut_out_stops(wind_ms, found.having(State.STOPPED), *limits_ms))
    stops &= ~np.isnan(samples.wind_ms + samples.power_kw)
    for effect in selection.effects:
        if effect.alone and effect.rule.kind not in _ON_OPERATION:
            stops &= ~effect.removed_alone(stops.size)
    if not stops.any():
        return None
    try:
        with_stops, without = (
            measured_curve(
                bins_curve(average(replace(samples, kept=kept), bins.averaging_s, bins.min_coverage_percent), bins, 90),
                bins.width_ms,
            )
            for kept in (samples.kept | stops, samples.kept & ~stops)
        )
    except Unavailable:
        return None
    if not (with_stops and without) or np.array_equal(with_stops.count, without.count):
        return None
    hours = [np.count_nonzero(each) * samples.step_s / 3600 for each in (stops, stops & samples.kept)]
    return hysteresis.Hysteresis(with_stops, without, runs(stops)[0].size, *hours)
