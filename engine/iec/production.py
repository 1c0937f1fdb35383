"""The AEP of the measured and the steady curves, for the Rayleigh winds and for the site's."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..curves.curve import PowerCurve
from ..settings import Method
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from . import distributions, turbulence
from .distributions import Distribution
from .energy import RAYLEIGH_MEANS_MS, Energy, annual_energy, between_mwh
from .measured import Measured
from .reference import ReferenceCurve
from .uncertainty import Uncertainties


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
    promised: ReferenceCurve | None = None  # to extrapolate by

    def energy(self, wind: Distribution) -> Energy:
        """Of several interpolated bins, only one counts as measured."""
        curve = self.curve
        found = annual_energy(curve.wind_ms, curve.power_kw, wind, self.cut_out_ms, curve.width_ms)
        guessed_mwh = float(np.sort(found.by_bin_mwh[curve.interpolated])[:-1].sum())
        return replace(found, unmeasured_mwh=found.unmeasured_mwh + guessed_mwh)

    def by_reference_mwh(self, energy: Energy, wind: Distribution) -> float | None:
        """The measured bins, and the reference's power below and above them."""
        if (promised := self.promised) is None:
            return None
        first_ms, last_ms = np.minimum(self.curve.wind_ms[[0, -1]], self.cut_out_ms)
        outside_ms = np.linspace(0, first_ms, 200), np.linspace(last_ms, self.cut_out_ms, 200)
        inside_mwh = float(energy.by_bin_mwh[1:].sum())
        return inside_mwh + sum(between_mwh(each, promised.power_at(each), wind) for each in outside_ms)

    def row(self, wind: Distribution) -> dict[str, Any]:
        energy = self.energy(wind)
        return _row(wind, energy, self.uncertainties.energy_mwh(energy.shares), self.by_reference_mwh(energy, wind))

    def rayleigh_rows(self) -> Rows:
        return [self.row(distributions.rayleigh(mean_ms)) for mean_ms in RAYLEIGH_MEANS_MS]

    def site_rows(
        self, label: str, winds: list[Distribution], steady: Mapping[Method, PowerCurve], intensity: float | None
    ) -> Rows:
        rows: Rows = [{"curve": label, "distribution": wind.label, **self.row(wind)} for wind in winds]
        for curve in steady.values():
            if intensity is not None and (energy := steady_energy(curve, intensity, winds[0], self.cut_out_ms)):
                name = f"{curve.label}, in {100 * intensity:.1f} % turbulence"
                rows.append({"curve": name, "distribution": winds[0].label, **_row(winds[0], energy, None, None)})
        return rows

    def charts(self, aep: Rows, site: Rows, winds: list[Distribution]) -> list[Chart]:
        mean_ms, measured, extrapolated, error = (
            np.array([row[key] for row in aep], dtype=float)
            for key in ("mean_wind_ms", "measured_mwh", "extrapolated_mwh", "uncertainty_mwh")
        )
        lines = [Line("Measured, ± uncertainty", mean_ms, measured, band=(measured - error, measured + error))]
        lines.append(Line("Extrapolated", mean_ms, extrapolated, "guide"))
        if self.promised:
            by_reference = np.array([row["extrapolated_by_reference_mwh"] for row in aep])
            lines.append(Line("Extrapolated by the reference", mean_ms, by_reference, "line"))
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
                f"Energy in each bin; {winds[0].label}",
                (WIND_AXIS, "Energy (MWh)"),
                [Line("", curve.bin_ms, energy.by_bin_mwh, "bars")],
                by_bin,
            ),
            Chart("distribution", "Wind distributions", (WIND_AXIS, "Time (% per m/s)"), shapes, []),
            Chart("site-aep", "Extrapolated AEP of each curve", ("", "AEP (MWh)"), bars * (len(bars) > 1), site, ("",)),
        ]


def _row(
    wind: Distribution, energy: Energy, uncertainty_mwh: float | None, by_reference_mwh: float | None
) -> dict[str, Any]:
    is_known = uncertainty_mwh is not None and energy.measured_mwh > 0
    return {
        "mean_wind_ms": wind.mean_ms,
        "measured_mwh": energy.measured_mwh,
        "extrapolated_mwh": energy.extrapolated_mwh,
        "uncertainty_mwh": uncertainty_mwh,
        "uncertainty_percent": 100 * (uncertainty_mwh or 0) / energy.measured_mwh if is_known else None,
        "complete": energy.complete,
        "extrapolated_by_reference_mwh": by_reference_mwh,
    }
