"""The AEP of the measured and the steady curves, for the Rayleigh winds and for the site's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..curves.curve import PowerCurve
from ..settings import Method
from ..settings.iec import Iec
from ..support.arrays import Floats
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from . import distributions, turbulence
from .distributions import Distribution
from .energy import RAYLEIGH_MEANS_MS, Energy, annual_energy
from .measured import Measured
from .uncertainty import Uncertainties


def site_winds(wind_ms: Floats, settings: Iec) -> list[Distribution]:
    """The one that stands for the site comes first."""
    stated = [distributions.tabulated(settings.distribution)] if settings.distribution else []
    stated += [distributions.weibull(*settings.weibull, "Given Weibull")] if settings.weibull else []
    fitted = distributions.weibull(*distributions.fit_weibull(wind_ms), "Fitted Weibull")
    return [*stated, fitted, distributions.measured(wind_ms)]


def steady_energy(curve: PowerCurve, intensity: float, wind: Distribution, cut_out_ms: float) -> Energy | None:
    """Of a steady curve in this turbulence, over the range of its sufficient points."""
    firm = curve.only(curve.sufficient)
    if len(firm) < 2:
        return None
    wind_ms = np.arange(np.ceil(2 * firm.wind_ms[0]), np.floor(2 * firm.wind_ms[-1]) + 1) / 2
    power_kw = turbulence.smoothed_kw(turbulence.on_grid_kw(firm.wind_ms, firm.power_kw), wind_ms, intensity)
    return annual_energy(wind_ms, power_kw, wind, cut_out_ms) if wind_ms.size else None


@dataclass(frozen=True, eq=False)
class Production:
    curve: Measured
    uncertainties: Uncertainties
    cut_out_ms: float

    def energy(self, wind: Distribution) -> Energy:
        return annual_energy(self.curve.wind_ms, self.curve.power_kw, wind, self.cut_out_ms, self.curve.width_ms)

    def row(self, wind: Distribution) -> dict[str, Any]:
        energy = self.energy(wind)
        return _row(wind, energy, self.uncertainties.energy_mwh(energy.shares))

    def rayleigh_rows(self) -> Rows:
        return [self.row(distributions.rayleigh(mean_ms)) for mean_ms in RAYLEIGH_MEANS_MS]

    def site_rows(
        self, label: str, winds: list[Distribution], steady: Mapping[Method, PowerCurve], intensity: float | None
    ) -> Rows:
        rows: Rows = [{"curve": label, "distribution": wind.label, **self.row(wind)} for wind in winds]
        for curve in steady.values():
            if intensity is not None and (energy := steady_energy(curve, intensity, winds[0], self.cut_out_ms)):
                name = f"{curve.label}, in {100 * intensity:.1f} % turbulence"
                rows.append({"curve": name, "distribution": winds[0].label, **_row(winds[0], energy, None)})
        return rows

    def charts(self, aep: Rows, site: Rows, winds: list[Distribution]) -> list[Chart]:
        mean_ms, measured, extrapolated, error = (
            np.array([row[key] for row in aep], dtype=float)
            for key in ("mean_wind_ms", "measured_mwh", "extrapolated_mwh", "uncertainty_mwh")
        )
        lines = [Line("Measured, ± uncertainty", mean_ms, measured, band=(measured - error, measured + error))]
        lines.append(Line("Extrapolated", mean_ms, extrapolated, "guide"))
        energy, curve = self.energy(winds[0]), self.curve
        by_bin = rows_of(bin_ms=curve.bin_ms, time_percent=100 * energy.shares, energy_mwh=energy.by_bin_mwh)
        edges_ms = np.arange(0, self.cut_out_ms + 1)
        shares = {wind.label: 100 * np.diff(wind.below(edges_ms)) for wind in winds}
        shapes = [Line(name, edges_ms[1:] - 0.5, each, "line") for name, each in shares.items()]
        each_curve = [row for row in site if row["distribution"] == winds[0].label]
        bars = [Line(row["curve"], np.zeros(1), np.array([row["extrapolated_mwh"]]), "bars") for row in each_curve]
        return [
            Chart("aep", "AEP in Rayleigh winds", ("Annual mean wind (m/s)", "AEP (MWh)"), lines, aep),
            Chart(
                "energy",
                "The site's energy in each bin",
                (WIND_AXIS, "Energy (MWh)"),
                [Line("", curve.bin_ms, energy.by_bin_mwh, "bars")],
                by_bin,
            ),
            Chart("distribution", "The site's wind", (WIND_AXIS, "Time (% per m/s)"), shapes, []),
            Chart("site-aep", "The site's extrapolated AEP", ("", "AEP (MWh)"), bars, site, ("",)),
        ]


def _row(wind: Distribution, energy: Energy, uncertainty_mwh: float | None) -> dict[str, Any]:
    is_known = uncertainty_mwh is not None and energy.measured_mwh > 0
    return {
        "mean_wind_ms": wind.mean_ms,
        "measured_mwh": energy.measured_mwh,
        "extrapolated_mwh": energy.extrapolated_mwh,
        "uncertainty_mwh": uncertainty_mwh,
        "uncertainty_percent": 100 * (uncertainty_mwh or 0) / energy.measured_mwh if is_known else None,
        "complete": energy.complete,
    }
