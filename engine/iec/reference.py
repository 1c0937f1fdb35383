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


@dataclass(frozen=True, eq=False)
class ReferenceCurve:
    name: str
    wind_ms: Floats
    power_kw: Floats
    turbulence: Floats
    cut_out_ms: float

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
    """The curve in the settings, moved to another density if one is given."""
    wind_ms, power_kw = np.transpose(settings.points)
    ratio = (density_kgm3 or settings.density_kgm3) / settings.density_kgm3
    wind_ms, power_kw = (wind_ms, power_kw * ratio) if stall else (wind_ms / np.cbrt(ratio), power_kw)
    intensity = np.array(settings.turbulence_percent) / 100 * np.ones(wind_ms.size)
    return ReferenceCurve(settings.name, wind_ms, power_kw, intensity, cut_out_ms)


def ratio_row(
    curve: Measured, found: Uncertainties, reference: ReferenceCurve, wind: Distribution, guarantee_percent: float
) -> dict[str, Any]:
    """Both energies are summed over the measured bins, so that a short range does not count against the turbine."""
    measured, promised = (
        annual_energy(curve.wind_ms, power_kw, wind, reference.cut_out_ms, curve.width_ms)
        for power_kw in (curve.power_kw, reference.power_at(np.minimum(curve.wind_ms, reference.cut_out_ms)))
    )
    row = {"distribution": wind.label, "measured_mwh": measured.measured_mwh, "reference_mwh": promised.measured_mwh}
    if promised.measured_mwh <= 0:
        return row | {"ratio_percent": None, "uncertainty_percent": None, "guarantee": "unknown"}
    ratio, error = (100 * x / promised.measured_mwh for x in (measured.measured_mwh, found.energy_mwh(measured.shares)))
    verdict = _verdict(ratio, error, guarantee_percent)
    return row | {"ratio_percent": ratio, "uncertainty_percent": error, "guarantee": verdict}


def _verdict(ratio_percent: float, error_percent: float, guarantee_percent: float) -> str:
    if ratio_percent >= guarantee_percent - 1e-9:
        return "met"
    return "met within the uncertainty" if ratio_percent + error_percent >= guarantee_percent else "not met"


def withhold_verdicts(ratios: Rows, guarantee_percent: float, abnormal_percent: float | None) -> None:
    """Where abnormal records decide them, by moving the AEP this much; and everywhere if it is not known how much."""
    for row in ratios:
        if row["ratio_percent"] is not None:
            without = row["ratio_percent"] / max(1 + (abnormal_percent or 0) / 100, 1e-9)
            if (
                abnormal_percent is None
                or _verdict(without, row["uncertainty_percent"], guarantee_percent) != row["guarantee"]
            ):
                row["guarantee"] = "unknown"


def charts(
    curve: Measured,
    found: Uncertainties,
    reference: ReferenceCurve,
    ratios: Rows,
    means_ms: Sequence[float],
    guarantee_percent: float,
) -> list[Chart]:
    """`ratios` has a row for each Rayleigh mean, and then the site's."""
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
    band = apart_kw - found.combined_kw, apart_kw + found.combined_kw
    lines = [Line("", curve.wind_ms, 0 * apart_kw, "guide"), Line("", curve.wind_ms, apart_kw, band=band)]
    x = np.array(means_ms, dtype=float)
    ratio, error = (np.array([row[key] for row in ratios], float) for key in ("ratio_percent", "uncertainty_percent"))
    levels = [
        Line("Guarantee", x[[0, -2]], np.full(2, guarantee_percent), "guide"),
        Line("Rayleigh", x[:-1], ratio[:-1], band=((ratio - error)[:-1], (ratio + error)[:-1])),
        Line("This site", x[-1:], ratio[-1:]),
    ]
    return [
        Chart("reference", "Measured less reference, ± uncertainty", (WIND_AXIS, "Difference (kW)"), lines, rows),
        Chart("ratio", "AEP ratio, ± uncertainty", ("Annual mean wind (m/s)", "Ratio (%)"), levels, ratios),
    ]
