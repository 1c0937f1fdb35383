"""Standard uncertainties (k = 1). Category A is independent between bins, and category B fully correlated."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..settings.budget import Component
from ..support.arrays import Floats
from ..support.charts import WIND_AXIS, Chart, Line
from ..support.table_rows import rows_of
from .energy import HOURS
from .measured import Measured

_STANDARD_K, _STANDARD_HPA = 288.15, 1013.0
_SPEED_PER_HUMIDITY = 0.0018  # from dry air to saturated
_SHOWN = 5
CATEGORY_A = "Category A"


@dataclass(frozen=True, eq=False)
class Uncertainties:
    """The components are in kW, by name. They differ only in the slope: the curve's is central, the AEP's backward."""

    category_a_kw: Floats
    for_curve: dict[str, Floats]
    for_energy: dict[str, Floats]
    is_short: bool
    correlations: dict[str, float]  # between turbines, where that is not 1

    @property
    def category_b_kw(self) -> Floats:
        return _in_quadrature(self.for_curve, self.category_a_kw.size)

    @property
    def combined_kw(self) -> Floats:
        return np.hypot(self.category_a_kw, self.category_b_kw)

    def parts_mwh(self, shares: Floats) -> dict[str, float]:
        """What each component alone does to the AEP."""
        parts = {name: abs(float(shares @ each)) for name, each in self.for_energy.items()}
        parts[CATEGORY_A] = float(np.linalg.norm(shares * self.category_a_kw))
        return {name: HOURS * each / 1e3 for name, each in parts.items()}

    def energy_mwh(self, shares: Floats) -> float:
        parts = self.parts_mwh(shares)
        if not self.is_short:
            return float(np.linalg.norm(list(parts.values())))
        return float(np.hypot(parts[CATEGORY_A], HOURS * shares @ _in_quadrature(self.for_energy, shares.size) / 1e3))


def _in_quadrature(components: Mapping[str, Floats], size: int) -> Floats:
    return np.sqrt(sum((each**2 for each in components.values()), np.zeros(size)))


def uncertainties(
    curve: Measured,
    budget: Sequence[Component],
    is_short: bool,
    rated_kw: float,
    normalised: str,
    of_wind_ms: Mapping[str, Floats],
    of_power_kw: Mapping[str, Floats],
) -> Uncertainties:
    """`normalised` is what the density acts on. The last two are components that the analysis itself has found."""
    backward = np.diff(curve.power_kw, prepend=0) / np.diff(curve.wind_ms, prepend=curve.wind_ms[0] - curve.width_ms)
    central = (np.append(backward[1], backward[1:]) + np.append(backward[1:], backward[-1])) / 2

    def components(slope: Floats) -> dict[str, Floats]:
        """Each is a sensitivity times an uncertainty, and keeps the sensitivity's sign."""
        per_density = {"speed": slope * curve.wind_ms / 3, "power": curve.power_kw}.get(normalised)
        factors = {"power": np.ones(slope.size), "wind": slope}
        if per_density is not None:
            factors |= {"temperature": per_density / _STANDARD_K, "pressure": per_density / _STANDARD_HPA}
            factors["humidity"] = per_density * 3 * _SPEED_PER_HUMIDITY / 100
        found = {name: slope * each for name, each in of_wind_ms.items()} | dict(of_power_kw)
        budgeted = {
            each.name: factors[each.quantity] * _size(each, curve, rated_kw)
            for each in budget
            if each.quantity in factors
        }
        reserved = {*found, CATEGORY_A}
        return {f"{name} (budget)" if name in reserved else name: each for name, each in budgeted.items()} | found

    correlations = {each.name: each.correlation for each in budget} | {CATEGORY_A: 0.0}
    return Uncertainties(curve.category_a_kw, components(central), components(backward), is_short, correlations)


def _size(component: Component, curve: Measured, rated_kw: float) -> Floats:
    value = np.abs(curve.power_kw) if component.quantity == "power" else curve.wind_ms
    size = component.absolute + (component.relative_percent * value + component.of_rated_percent * rated_kw) / 100
    size = size + (np.interp(curve.wind_ms, *np.transpose(component.by_bin)) if component.by_bin else 0)
    return size / (np.sqrt(3) if component.given_as == "limit" else 1.0)


def charts(curve: Measured, found: Uncertainties, shares: Floats, measured_mwh: float) -> list[Chart]:
    """The components that weigh most in the headline's AEP are drawn; the tables have all."""
    parts = dict(sorted(found.parts_mwh(shares).items(), key=lambda item: -item[1]))
    each_kw = {name: np.abs(each) for name, each in found.for_curve.items()} | {CATEGORY_A: found.category_a_kw}
    largest = list(parts)[:_SHOWN]
    lines = [Line("Combined", curve.wind_ms, found.combined_kw, look=0)]
    lines += [Line(name, curve.wind_ms, each_kw[name], "line", look=i) for i, name in enumerate(largest, 1)]
    columns = {f"{name}_kw": each for name, each in each_kw.items()} | {"combined_kw": found.combined_kw}
    percent = np.array(list(parts.values())) * 100 / (abs(measured_mwh) or np.nan)
    bars = [Line(name, np.zeros(1), percent[i : i + 1], "bars", look=i + 1) for i, name in enumerate(largest)]
    if percent.size > _SHOWN:
        bars.append(Line("All others", np.zeros(1), np.hypot.reduce(percent[_SHOWN:], keepdims=True), "bars", look=8))
    rows = rows_of(component=list(parts), uncertainty_mwh=list(parts.values()), of_aep_percent=percent)
    axes = WIND_AXIS, "Standard uncertainty (kW)"
    return [
        Chart("uncertainty", "Uncertainty in each bin", axes, lines, rows_of(wind_ms=curve.wind_ms, **columns)),
        Chart("contributions", "What dominates the AEP's uncertainty", ("", "Uncertainty (%)"), bars, rows, ("",)),
    ]
