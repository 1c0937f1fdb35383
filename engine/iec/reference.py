"""The measured curve against a reference or warranted one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..settings.iec import Reference
from ..support.arrays import Floats
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from . import turbulence
from .distributions import Distribution
from .energy import annual_energy
from .measured import Measured
from .turbulence import IdealCurve
from .uncertainty import Uncertainties

SAME_KGM3 = 0.0005  # tables state their density to three decimals


@dataclass(frozen=True, eq=False)
class ReferenceCurve:
    name: str
    wind_ms: Floats
    power_kw: Floats
    turbulence: Floats
    cut_out_ms: float
    from_kgm3: tuple[float, ...] = ()  # the densities of the tables that it is made from
    column: str = ""  # of the data, if it is made from one
    notes: tuple[str, ...] = ()  # on that column

    def power_at(self, wind_ms: Floats) -> Floats:
        """Straight between its points, zero below them, and level from the last one to cut-out."""
        return np.where(wind_ms > self.cut_out_ms, 0.0, np.interp(wind_ms, self.wind_ms, self.power_kw, left=0.0))

    def zero_turbulence(self, flux_kw: float | None) -> tuple[IdealCurve, Floats]:
        """The ideal curve, and the zero-turbulence power at each point."""
        ideal = turbulence.ideal_curve(self.wind_ms, self.power_kw, self.turbulence, flux_kw)
        return ideal, ideal.removed_kw(self.wind_ms, self.power_kw, self.turbulence)

    def in_turbulence_kw(self, wind_ms: Floats, intensity: Floats, flux_kw: float | None, *, clip: bool) -> Floats:
        """The power that it promises at another turbulence than its own."""
        running = slice(0, int(np.flatnonzero(self.power_kw > 0)[-1]) + 1)  # a point past cut-out is no part of that
        zero_kw = turbulence.on_grid_kw(self.wind_ms[running], self.zero_turbulence(flux_kw)[1][running])
        stated = np.interp(wind_ms, self.wind_ms, self.turbulence)
        power_kw = self.power_at(wind_ms) + turbulence.change_kw(zero_kw, wind_ms, stated, intensity)
        return np.clip(power_kw, 0, self.power_kw.max()) if clip else power_kw


def reference_curve(
    settings: Reference, cut_out_ms: float, density_kgm3: float | None = None, *, stall: bool = False
) -> ReferenceCurve:
    """The curve in the settings, at another density if one is given.

    Between two of the file's tables, the power is linear in the density. Otherwise the nearest table is moved.
    """
    wanted_kgm3, tables = density_kgm3 or settings.density_kgm3, {settings.density_kgm3: settings.points}
    if settings.as_read and settings.tables[1:]:
        tables = {each.density_kgm3: each.points for each in settings.tables if each.density_kgm3}
    nearest_kgm3 = min(tables, key=lambda each: abs(each - wanted_kgm3))
    if min(tables) < wanted_kgm3 < max(tables) and abs(nearest_kgm3 - wanted_kgm3) > SAME_KGM3:
        low_kgm3, high_kgm3 = max(x for x in tables if x < wanted_kgm3), min(x for x in tables if x > wanted_kgm3)
        from_kgm3: tuple[float, ...] = low_kgm3, high_kgm3
        low, high = (np.transpose(tables[each]) for each in from_kgm3)
        wind_ms = stated_ms = np.union1d(low[0], high[0])
        low_kw, high_kw = (np.interp(wind_ms, each[0], each[1], left=0.0) for each in (low, high))
        power_kw = low_kw + (high_kw - low_kw) * (wanted_kgm3 - low_kgm3) / (high_kgm3 - low_kgm3)
    else:
        stated_ms, power_kw = np.transpose(tables[nearest_kgm3])
        from_kgm3, ratio = (nearest_kgm3,), wanted_kgm3 / nearest_kgm3
        wind_ms, power_kw = (stated_ms, power_kw * ratio) if stall else (stated_ms / np.cbrt(ratio), power_kw)
    given_ms = np.transpose(settings.points)[0]
    intensity = np.interp(stated_ms, given_ms, np.array(settings.turbulence_percent) / 100 * np.ones(given_ms.size))
    return ReferenceCurve(settings.name, wind_ms, power_kw, intensity, cut_out_ms, from_kgm3)


def ratio_row(curve: Measured, found: Uncertainties, reference: ReferenceCurve, wind: Distribution) -> dict[str, Any]:
    """Both energies are summed over the measured bins, so that a short range does not count against the turbine."""
    measured, promised = (
        annual_energy(curve.wind_ms, power_kw, wind, reference.cut_out_ms, curve.width_ms)
        for power_kw in (curve.power_kw, reference.power_at(np.minimum(curve.wind_ms, reference.cut_out_ms)))
    )
    row = {"distribution": wind.label, "measured_mwh": measured.measured_mwh, "reference_mwh": promised.measured_mwh}
    if promised.measured_mwh <= 0:
        return row | {"ratio_percent": None, "uncertainty_percent": None}
    ratio, error = (100 * x / promised.measured_mwh for x in (measured.measured_mwh, found.energy_mwh(measured.shares)))
    return row | {"ratio_percent": ratio, "uncertainty_percent": error}


def charts(
    curve: Measured,
    found: Uncertainties,
    reference: ReferenceCurve,
    ratios: Rows,
    means_ms: Sequence[float],
    guarantee_percent: float | None,
) -> list[Chart]:
    """`ratios` has a row for each Rayleigh mean, and then the headline's."""
    promised_kw = reference.power_at(curve.wind_ms)
    apart_kw = curve.power_kw - promised_kw
    rows = rows_of(
        bin_ms=curve.bin_ms,
        wind_ms=curve.wind_ms,
        power_kw=curve.power_kw,
        reference_kw=promised_kw,
        difference_kw=apart_kw,
        difference_percent=100 * apart_kw / np.where(promised_kw > 0, promised_kw, np.nan),
        uncertainty_kw=found.combined_kw,
    )
    apart_kw = np.where(curve.wind_ms <= reference.cut_out_ms, apart_kw, np.nan)  # which the AEP counts up to
    band = apart_kw - found.combined_kw, apart_kw + found.combined_kw
    lines = [Line("", curve.wind_ms, 0 * apart_kw, "guide"), Line("", curve.wind_ms, apart_kw, band=band)]
    x = np.array(means_ms, dtype=float)
    ratio, error = (np.array([row[key] for row in ratios], float) for key in ("ratio_percent", "uncertainty_percent"))
    levels = [
        Line("Guarantee" * (guarantee_percent is not None), x[[0, -2]], np.full(2, guarantee_percent or 100), "guide"),
        Line("Rayleigh", x[:-1], ratio[:-1], band=((ratio - error)[:-1], (ratio + error)[:-1])),
        Line(ratios[-1]["distribution"], x[-1:], ratio[-1:]),
    ]
    return [
        Chart("reference", "Measured less reference, ± uncertainty", (WIND_AXIS, "Difference (kW)"), lines, rows),
        Chart("ratio", "AEP ratio, ± uncertainty", ("Annual mean wind (m/s)", "Ratio (%)"), levels, ratios),
    ]
