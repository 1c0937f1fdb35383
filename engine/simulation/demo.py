"""The demo: a simulated campaign that shows every feature with no data at hand."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING

import numpy as np

from ..campaign.model import Campaign, campaign_from_arrays
from ..settings import Column, RangeFilter, Reading, SectorFilter, Settings, Turbine, Wind
from ..settings.filters import PeriodFilter
from ..settings.iec import Reference, SitePlan
from ..settings.sources import Beam, Level, NacelleLidar, ProfileSource, Source, SpinnerPaths
from ..support.arrays import Floats
from ..support.progress import Progress, silent
from . import sensors, site

if TYPE_CHECKING:
    from .wind import GustField

SEED = 2024
_HOURS = 96
_TURBULENCE = 0.12
_STOPS_H = ((20.0, 21.5), (63.0, 63.75))
_CURTAILED_H, _LIMIT_KW = (77.0, 79.5), 900.0
_LIDAR_CLOCK_LATE_S = 40
_FAULTS_FROM = "2024-03-04 08:00"  # 80 h in; the status does not tell of these three
_HELD_H, _HELD_KW = (80.5, 83.0), 1500.0
_ICED_H, _ICED_FACTOR = (84.5, 87.0), 0.6
_SOILED_H, _SOILED_FACTOR = (88.0, 96.0), 0.94
_LIDAR_SLOPE = 0.985
_GAPS_H = ((9.0, 9.2), (41.0, 43.0), (80.0, 80.05))


def demo_settings() -> Settings:
    """The spinner as wind source, with the stops, the curtailment, the mast's wake and the faults filtered out."""
    return Settings(
        turbine=Turbine(site.RATED_KW, site.DIAMETER_M, site.HUB_HEIGHT_M),
        wind=Wind("spinner", _sources()),
        site=SitePlan(2.5 * site.DIAMETER_M, 270),
        reference=Reference(
            "Simulated warranty", tuple(zip(site.WARRANTY_MS, site.WARRANTY_KW, strict=True)), guarantee_percent=97
        ),
        filters=(
            RangeFilter("pitch (deg)", max=45),
            RangeFilter("limit (kW)", min=site.RATED_KW),
            SectorFilter((site.WAKE_SECTOR_DEG,), "exclude"),
            PeriodFilter(_FAULTS_FROM, None, "faults for the Monitoring study to find"),
        ),
    )


def _sources() -> tuple[Source, ...]:
    """Those that are more than a column; the cup, the spinner and the lidar are guessed."""
    levels = (
        Level(z, site.level_column(z), cup_column="cup (m/s)" if z == site.HUB_HEIGHT_M else None)
        for z in site.PROFILE_HEIGHTS_M
    )
    beams = (Beam(site.beam_column(deg, m), m, deg) for m in site.RANGES_M for deg in site.BEAMS_DEG)
    return (
        ProfileSource(tuple(levels), on="means", tie_column="cup (m/s)"),
        NacelleLidar(tuple(beams), name="beams"),
        SpinnerPaths(*site.PATH_COLUMNS, site.AZIMUTH_COLUMN, *site.SPINNER_CONSTANTS, name="paths"),
    )


def demo_campaign(progress: Progress = silent, *, seed: int = SEED) -> Campaign:
    """Four days at 1 Hz of a 2 MW turbine with a cup, a ground lidar, a spinner anemometer and a nacelle lidar.

    It has gaps, stops, a curtailment, a waked sector, and a lidar whose clock is off. Its status is 0 when
    running, 1 when stopped and 2 when curtailed.
    """
    from .turbine import run_turbine, steady_power_kw  # numba and scipy load only when data are made
    from .wind import GustField, mean_wind_ms, slow_noise

    rng, size, diameter_m = np.random.default_rng(seed), _HOURS * 3600, site.DIAMETER_M
    progress(0, "Simulating the demo")
    mean_ms = mean_wind_ms(size, rng)
    field = GustField(mean_ms, rng)
    places = {
        "rotor": {"smoothed_m": 0.8 * diameter_m},
        "cup": {"upwind_m": 2.5 * diameter_m, "apart_m": 1.5 * diameter_m},
        "spinner": {"apart_m": 0.15 * diameter_m, "smoothed_m": 0.3 * diameter_m},
        "lidar": {"upwind_m": diameter_m, "apart_m": 0.5 * diameter_m, "smoothed_m": 0.6 * diameter_m},
    }
    wind_ms: dict[str, Floats] = {}
    for name, place in places.items():
        progress(0.2 + 0.15 * len(wind_ms), "Simulating the demo")
        wind_ms[name] = mean_ms * (1 + _TURBULENCE * field.gusts(**place))
    power_kw, pitch_deg = run_turbine(wind_ms.pop("rotor"))

    direction_deg = (265 + 70 * slow_noise(size, 2 * 3600.0, rng) + 5 * slow_noise(size, 20.0, rng)) % 360
    wake_deg = (direction_deg - np.mean(site.WAKE_SECTOR_DEG)) / (np.ptp(site.WAKE_SECTOR_DEG) / 4)
    wind_ms["cup"] *= 1 - 0.3 * np.exp(-(wake_deg**2))
    for stop in map(_span, _STOPS_H):
        power_kw[stop], pitch_deg[stop] = -12.0, 88.0
    limit_kw = np.full(size, site.RATED_KW)
    limit_kw[_span(_CURTAILED_H)] = _LIMIT_KW
    power_kw = np.minimum(power_kw, limit_kw)
    power_kw[_span(_HELD_H)] = np.minimum(power_kw[_span(_HELD_H)], _HELD_KW)
    power_kw[_span(_SOILED_H)] *= _SOILED_FACTOR
    wind_ms["spinner"][_span(_ICED_H)] *= _ICED_FACTOR
    wind_ms["lidar"] = np.roll(wind_ms["lidar"], _LIDAR_CLOCK_LATE_S)

    channels = {f"{name} (m/s)": np.abs(values + rng.normal(0, 0.05, size)) for name, values in wind_ms.items()}
    channels["lidar (m/s)"][rng.random(size) < 0.08] = np.nan  # a blade in the beam
    channels["power (kW)"] = power_kw + rng.normal(0, 4.0, size)
    channels |= {"direction (deg)": direction_deg, "pitch (deg)": pitch_deg, "limit (kW)": limit_kw}
    channels |= _weather(wind_ms["cup"], mean_ms, rng)
    channels |= _sheared(channels["cup (m/s)"], mean_ms, rng)
    channels |= _on_the_turbine(channels["spinner (m/s)"], mean_ms, field, rng)
    channels["status"] = np.where(pitch_deg > 80, 1.0, 2.0 * (limit_kw < site.RATED_KW))
    for values in channels.values():
        for gap in map(_span, _GAPS_H):
            values[gap] = np.nan
    campaign = campaign_from_arrays(channels, 1.0, start="2024-03-01", simulated=True)
    true_ms = np.linspace(0, 30, 601)
    at_hub = ("cup (m/s)", "lidar (m/s)", "temperature (°C)", "pressure (hPa)")
    heights = Reading(columns=tuple(Column(name, height_m=site.HUB_HEIGHT_M) for name in at_hub))
    true_curve = true_ms, steady_power_kw(true_ms)
    return dataclasses.replace(
        campaign.described(heights), label="Demo (simulated)", true_curve=true_curve, reading=heights
    )


def _span(hours: tuple[float, float]) -> slice:
    return slice(round(hours[0] * 3600), round(hours[1] * 3600))


def _weather(cup_ms: Floats, mean_ms: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """Channels to try the filters on. The simulated turbine does not feel them."""
    from .wind import slow_noise

    size = cup_ms.size
    night = np.cos(2 * np.pi * (np.arange(size) / 86400 - 0.15))
    frost_k = 13 * np.exp(-(((np.arange(size) / 3600 - np.mean(_ICED_H)) / 2) ** 4))
    wetness = slow_noise(size, 3600.0, rng)
    return {
        "cup 40m (m/s)": (cup_ms + mean_ms) / 2 * (40 / site.HUB_HEIGHT_M) ** (0.18 + 0.1 * night),
        "temperature (°C)": np.round(6 - 4 * night - frost_k + 1.5 * slow_noise(size, 7200.0, rng), 1),
        "humidity (%)": np.round(np.minimum(75 + 10 * night + 8 * wetness, 100)),
        "rain (mm/h)": np.round(np.maximum(4 * (wetness - 1.3), 0), 1),
        "pressure (hPa)": np.round(982 + 2 * np.sin(np.arange(size) / 50_000), 1),
    }


def _sheared(rotor_ms: Floats, mean_ms: Floats, rng: np.random.Generator) -> dict[str, Floats]:
    """The cup and the ground lidar, in a profile that changes by the hour. `rotor_ms` is its equivalent speed."""
    from .wind import slow_noise

    size = rotor_ms.size
    night = np.cos(2 * np.pi * (np.arange(size) / 86400 - 0.15))
    exponent = 0.18 + 0.1 * night + 0.04 * slow_noise(size, 3600.0, rng)
    bulge = 0.05 * (1 + night) * slow_noise(size, 1200.0, rng)
    hub_over_rotor = 1 / sensors.rotor_over_hub(exponent, bulge)
    channels: dict[str, Floats] = {"cup (m/s)": rotor_ms * hub_over_rotor}
    for z_m in site.PROFILE_HEIGHTS_M:
        cup_ms = channels["cup (m/s)"] + 0.03 * mean_ms * rng.standard_normal(size)
        channels[site.level_column(z_m)] = _LIDAR_SLOPE * np.abs(cup_ms) * sensors.profile_shape(z_m, exponent, bulge)
    return channels


def _on_the_turbine(
    spinner_ms: Floats, mean_ms: Floats, field: GustField, rng: np.random.Generator
) -> dict[str, Floats]:
    """The spinner's paths, and the lidar's beams with the rotor's blockage. Neither feels the shear."""
    from .wind import slow_noise

    yaw_deg, radius_m = site.YAW_ERROR_DEG + 4 * slow_noise(mean_ms.size, 30.0, rng), site.DIAMETER_M / 2
    channels = sensors.path_channels(spinner_ms, yaw_deg)
    for range_m in site.RANGES_M:
        gusts = field.gusts(upwind_m=range_m, apart_m=0.4 * range_m, smoothed_m=0.6 * site.DIAMETER_M)
        blockage = 0.25 * np.minimum(11 / mean_ms, 1) ** 2 * (1 - range_m / np.hypot(range_m, radius_m))
        channels |= sensors.beam_channels(mean_ms * (1 + _TURBULENCE * gusts) * (1 - blockage), yaw_deg, range_m)
    for name, values in channels.items():
        if name.startswith("radial"):
            values[rng.random(values.size) < 0.08] = np.nan
    return channels
