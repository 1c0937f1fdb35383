"""The air density at hub height, and the normalisation to a reference density. Follows IEC 61400-12-1."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass

import numpy as np

from ..campaign.model import Channel
from ..campaign.roles import Signal, guess_air, in_role, is_inside, no_guess
from ..settings.reading import Role
from ..settings.sources import Density
from ..support.arrays import Floats, Ints, Mask
from ..support.binned_means import by_class
from ..support.charts import Chart, Line
from ..support.table_rows import rows_of
from ..support.wording import quoted, share
from .measurement import Site
from .periods import Periods

_DRY_AIR, _VAPOUR = 287.05, 461.5  # J/(kg K)
_LAPSE_K_PER_M, _GRAVITY = -0.0065, 9.80665
_POSSIBLE_KGM3 = (0.7, 1.6)


@dataclass(frozen=True, eq=False)
class Air:
    periods: Periods
    means_kgm3: Floats  # of each period
    reference_kgm3: float
    origin: str
    warnings: list[str]

    def at(self, samples: Ints) -> Floats:
        """The density in kg/m³ at these samples."""
        return self.means_kgm3.take(np.searchsorted(self.periods.borders, samples, "right") - 1, mode="clip")

    def mean_kgm3(self, kept: Mask) -> float | None:
        weights = self.periods.count(kept) * ~np.isnan(self.means_kgm3)
        return float(weights @ np.nan_to_num(self.means_kgm3) / weights.sum()) if weights.any() else None

    def at_mean_of(self, kept: Mask) -> Air:
        """With the automatic reference of these samples."""
        return dataclasses.replace(self, reference_kgm3=round(self.mean_kgm3(kept) or self.reference_kgm3, 2))


def density_kgm3(temperature_k: Floats, pressure_pa: Floats, humidity: Floats | float) -> Floats:
    """Of moist air, with the relative humidity from 0 to 1."""
    vapour_pa = 2.05e-5 * np.exp(0.0631846 * temperature_k)
    return np.asarray((pressure_pa / _DRY_AIR - humidity * vapour_pa * (1 / _DRY_AIR - 1 / _VAPOUR)) / temperature_k)


def pressure_above_pa(pressure_pa: Floats, temperature_k: Floats, rise_m: float) -> Floats:
    """In the standard atmosphere, from the pressure and the temperature at one height."""
    return np.asarray(
        pressure_pa * (1 + _LAPSE_K_PER_M * rise_m / temperature_k) ** (-_GRAVITY / (_LAPSE_K_PER_M * _DRY_AIR))
    )


def air_of(site: Site, settings: Density) -> Air:
    periods, campaign = Periods(site.campaign), site.campaign
    warnings: list[str] = []
    column = settings.column
    if not (column or settings.pressure_column or guess_air(campaign, "pressure")):
        column = guess_air(campaign, "density")
    if column:
        channel = campaign.channel(column, "the air density", "density.column")
        means_kgm3, origin = periods.mean(channel.values), quoted(channel.name)
    else:
        means_kgm3, origin = _from_weather(site, settings, periods, warnings)
    known = int(np.count_nonzero(~np.isnan(means_kgm3)))
    possible = (means_kgm3 >= _POSSIBLE_KGM3[0]) & (means_kgm3 <= _POSSIBLE_KGM3[1])
    if 2 * np.count_nonzero(possible) <= known:
        problem = f"the air density from {origin} is missing, or mostly outside 0.7 to 1.6 kg/m³."
        raise site.refused(f"{problem} Check the columns and their units.", "density.normalise")
    means_kgm3 = np.where(possible, means_kgm3, np.nan)
    mean_kgm3 = float(np.nanmean(means_kgm3))
    if lacking := int(np.count_nonzero(np.logical_and(periods.spread(~possible), campaign.recorded))):
        lost = share(lacking, int(np.count_nonzero(campaign.recorded)))
        warnings.append(f"{lost.capitalize()} of the samples have no plausible air density, and are left out.")
    return Air(periods, means_kgm3, settings.reference_kgm3 or round(mean_kgm3, 2), origin, warnings)


def study_air(air: Air, what: str, kept: Mask) -> tuple[Chart, str]:
    """The chart of all the time, and a remark on the kept samples."""
    start_s = air.periods.start_s + 0.0
    day, _, daily_kgm3, _ = by_class(start_s // 86400, air.means_kgm3)
    lines = [
        Line("Air", start_s, air.means_kgm3, "line"),
        Line("Reference", start_s[[0, -1]], np.full(2, air.reference_kgm3), "guide"),
    ]
    rows = rows_of(day=day.astype(np.int64).astype("datetime64[D]").astype(str), density_kgm3=daily_kgm3)
    chart = Chart("density", "Air density", ("", "Density (kg/m³)"), lines, rows, layout="over-time")
    remark = f"The {what} is normalised to {air.reference_kgm3:g} kg/m³."
    if mean_kgm3 := air.mean_kgm3(kept):
        remark += f" The air's mean is {mean_kgm3:.3f} kg/m³ in the kept data, from {air.origin}."
    return chart, remark


def normalised(wind: Signal, power: Signal, air: Air, what: str) -> tuple[Signal, Signal]:
    """The speed times (ρ/ρ₀)^⅓, or the power times ρ₀/ρ; never both."""
    ratio = air.means_kgm3 / air.reference_kgm3
    if what == "speed":
        return dataclasses.replace(wind, values=wind.values * air.periods.spread(np.cbrt(ratio))), power
    return wind, dataclasses.replace(power, values=power.values / air.periods.spread(ratio))


def _from_weather(site: Site, settings: Density, periods: Periods, warnings: list[str]) -> tuple[Floats, str]:
    campaign, hub_m = site.campaign, site.turbine.hub_height_m

    def sensor(role: Role, name: str | None) -> tuple[Channel, Floats, float]:
        """The channel, its means, and how far the hub is above it."""
        key = f"density.{role}_column"
        if (name := name or guess_air(campaign, role)) is None:
            raise no_guess(campaign, role, f"the {role} for the air density", key)
        channel = campaign.channel(name, f"the {role}", key)
        signal = in_role(campaign, channel, role, None, key)
        warnings.extend(signal.notes)
        if is_inside(channel.name) and getattr(settings, f"{role}_column") is None:
            warnings.append(f"The {role} of the air is taken from {quoted(name)}, which seems to be measured indoors.")
        if hub_m is None or channel.height_m is None:
            warnings.append(
                f"The {role} is not moved to hub height, as that height or the one of {quoted(name)} is not known."
            )
            return channel, periods.mean(signal.values), 0.0
        return channel, periods.mean(signal.values), hub_m - channel.height_m

    thermometer, temperature_c, rise_m = sensor("temperature", settings.temperature_column)
    barometer, pressure_hpa, lift_m = sensor("pressure", settings.pressure_column)
    hub_k = np.where(np.abs(temperature_c) < 70, temperature_c, np.nan) + 273.15 + _LAPSE_K_PER_M * rise_m
    hub_pa = pressure_above_pa(100 * pressure_hpa, hub_k - _LAPSE_K_PER_M * lift_m, lift_m)
    humidity: Floats | float = 0.5
    wet = "50 % humidity"
    if name := settings.humidity_column or guess_air(campaign, "humidity"):
        channel = campaign.channel(name, "the humidity", "density.humidity_column")
        fraction = periods.mean(channel.values) / (
            1 if channel.unit != "%" and np.nanmax(channel.values) <= 1.1 else 100
        )
        sound, needed = (fraction >= 0) & (fraction <= 1.1), ~np.isnan(hub_k + hub_pa)
        humidity = np.where(sound, np.minimum(fraction, 1), 0.5)
        if (sound & needed).any():
            lacking = share(int(np.sum(needed & ~sound)), int(needed.sum()))
            wet = quoted(channel.name) + f" (50 % humidity in {lacking} of the time)" * bool((needed & ~sound).any())
    return density_kgm3(hub_k, hub_pa, humidity), f"{quoted(thermometer.name)}, {quoted(barometer.name)} and {wet}"
