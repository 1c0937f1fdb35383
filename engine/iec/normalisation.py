"""A campaign's zero-turbulence curve, and its records at another turbulence."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..curves.binning import binned
from ..settings import Bins
from ..settings.iec import Iec
from ..signals.averaging import Records
from ..support.arrays import Floats
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import rows_of
from . import turbulence
from .turbulence import IdealCurve

_LEAST_BINS = 5
_OUTLYING = 0.03  # of the top power, between a bin's mean and its median


@dataclass(frozen=True, eq=False)
class ZeroTurbulence:
    """In the bins that have enough records with a known turbulence."""

    ideal: IdealCurve
    wind_ms: Floats
    measured_kw: Floats
    turbulence: Floats
    power_kw: Floats
    second_derivative_kw: Floats

    @property
    def on_grid_kw(self) -> Floats:
        return turbulence.on_grid_kw(self.wind_ms, self.power_kw)


def zero_turbulence(
    records: Records, intensity: Floats, bins: Bins, variant: str, flux_kw: float | None
) -> ZeroTurbulence | None:
    """None where too few bins have a turbulence, or the turbine never runs."""
    known = ~np.isnan(intensity)
    if not known.any():
        return None
    wind_ms, power_kw, intensity = records.wind_ms[known], records.power_kw[known], intensity[known]
    found = binned(wind_ms, bins.width_ms)
    firm = (found.count >= bins.min_records) & (found.wind_ms > 0)

    def means(values: Floats) -> Floats:
        return np.asarray(np.bincount(found.index, values) / found.count)[firm]

    median_kw = np.array([np.median(power_kw[each]) for each in found.members])[firm]
    if firm.sum() < _LEAST_BINS or median_kw.max() <= 0:
        return None
    bin_ms, mean_kw, typical = found.wind_ms[firm], means(power_kw), means(intensity)
    # One wild record must not set the rated power or the Cp.
    sound_kw = np.where(mean_kw - median_kw > _OUTLYING * median_kw.max(), median_kw, mean_kw)
    if sound_kw.max() <= 0:
        return None
    ideal = turbulence.ideal_curve(bin_ms, sound_kw, typical, flux_kw)
    zero_kw: Floats
    if variant == "records":
        zero_kw = means(ideal.removed_kw(wind_ms, power_kw, intensity)) + sound_kw - mean_kw
    else:
        zero_kw = ideal.removed_kw(bin_ms, sound_kw, typical)
    bent_kw = turbulence.second_derivative_kw(bin_ms, sound_kw, means((intensity * wind_ms) ** 2))
    return ZeroTurbulence(ideal, bin_ms, mean_kw, typical, zero_kw, bent_kw)


def normalised(records: Records, intensity: Floats, zero: ZeroTurbulence, settings: Iec) -> Records:
    """A record with no turbulence cannot be normalised, and is left out."""
    known = ~np.isnan(intensity)
    wind_ms, target = records.wind_ms[known], settings.turbulence_percent / 100
    power_kw = records.power_kw[known] + turbulence.change_kw(zero.on_grid_kw, wind_ms, intensity[known], target)
    power_kw = np.clip(power_kw, 0, zero.ideal.rated_kw) if settings.clip else power_kw
    return dataclasses.replace(records, wind_ms=wind_ms, power_kw=power_kw, start_s=records.start_s[known])


def charts(zero: ZeroTurbulence, settings: Iec) -> list[Chart]:
    wind_ms, fine_ms = zero.wind_ms, np.arange(0, zero.wind_ms[-1], 0.05)
    lines = [
        Line("Ideal curve", fine_ms, zero.ideal.power_kw(fine_ms), "guide"),
        Line("Measured", wind_ms, zero.measured_kw, look="bins"),
        Line("Second derivative", wind_ms, zero.second_derivative_kw, look=5),
        Line("Annex M", wind_ms, zero.power_kw, look=4),
    ]
    rows = rows_of(
        wind_ms=wind_ms,
        measured_kw=zero.measured_kw,
        turbulence_percent=100 * zero.turbulence,
        zero_turbulence_kw=zero.power_kw,
        second_derivative_kw=zero.second_derivative_kw,
    )
    changes_kw = {
        percent: turbulence.change_kw(zero.on_grid_kw, wind_ms, zero.turbulence, percent / 100)
        for percent in sorted({5.0, 15.0, 20.0, settings.turbulence_percent})
    }
    moved = [Line(f"To {percent:g} %", wind_ms, each) for percent, each in changes_kw.items()]
    table = rows_of(wind_ms=wind_ms, **{f"to_{percent:g}_%_kw": each for percent, each in changes_kw.items()})
    return [
        Chart("zero-turbulence", "Zero-turbulence curves", (WIND_AXIS, POWER_AXIS), lines, rows),
        Chart("normalisation", "Change with the turbulence", (WIND_AXIS, "Change (kW)"), moved, table),
    ]
