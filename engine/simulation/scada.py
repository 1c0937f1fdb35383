"""The second demo: a simulated year of 10-minute records, with the faults of a turbine in ordinary operation."""

from __future__ import annotations

import dataclasses

import numpy as np

from ..campaign.model import Campaign, campaign_from_arrays
from ..settings import Settings, Turbine
from ..settings.iec import Reference
from ..support.arrays import Floats, Mask
from ..support.progress import Progress, silent
from . import site

SEED = 2025
WAKE_DEG = (185.0, 225.0)
LIMITS_KW = (600.0, 1200.0, 1700.0)
_SIZE = 365 * 144
_GUSTS = np.array([-1.75, -1.04, -0.6, -0.2, 0.2, 0.6, 1.04, 1.75])  # equally likely, in standard deviations


def scada_settings() -> Settings:
    """With no filter, so that the faults show."""
    points = tuple(zip(site.WARRANTY_MS, site.WARRANTY_KW, strict=True))
    return Settings(
        turbine=Turbine(site.RATED_KW, site.DIAMETER_M, site.HUB_HEIGHT_M),
        reference=Reference("Simulated warranty", points, guarantee_percent=97),
    )


def scada_campaign(progress: Progress = silent, *, seed: int = SEED) -> Campaign:
    """A 2 MW turbine with stops, three limits, iced blades, an iced and a stuck cup, and a waked sector."""
    progress(0, "Simulating the demo")
    campaign = campaign_from_arrays(scada_year(seed)[0], 600, start="2023-01-01", simulated=True)
    return dataclasses.replace(campaign, label="SCADA demo (simulated)")


def scada_year(seed: int) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The columns, and the true loss in kW of each record, by its cause."""
    from .turbine import steady_power_kw  # numba and scipy load only when data are made
    from .wind import slow_noise

    rng, day = np.random.default_rng(seed), np.arange(_SIZE) / 144
    winter = np.cos(2 * np.pi * (day - 20) / 365)
    east_ms, north_ms = (mean + 5.2 * slow_noise(_SIZE, 70, rng) for mean in (-2.5, -1.2))
    wind_ms = np.hypot(east_ms, north_ms) * (1.05 + 0.1 * winter) * (1 + 0.05 * slow_noise(_SIZE, 1, rng)) + 0.3
    direction_deg = (np.degrees(np.arctan2(east_ms, north_ms)) + rng.normal(0, 3, _SIZE)) % 360
    celsius = 8 - 8 * winter - 2.5 * np.cos(2 * np.pi * day) + 3 * slow_noise(_SIZE, 200, rng)
    turbulence = 0.1 * np.exp(0.2 * slow_noise(_SIZE, 8, rng))
    felt_ms = wind_ms * np.cbrt(281 / (273 + celsius))
    gusts_kw = steady_power_kw(felt_ms[:, None] * (1 + turbulence[:, None] * _GUSTS))

    def spells(count: int, hours: float, where: Mask) -> list[slice]:
        firsts = rng.choice(np.flatnonzero(where), count).tolist()
        return [slice(first, first + 2 + round(6 * hours * rng.lognormal(0, 0.6))) for first in firsts]

    factor, limit_kw, running = np.ones(_SIZE), np.full(_SIZE, np.inf), np.ones(_SIZE)
    for spell in spells(4, 24, celsius < -2):
        factor[spell] = rng.uniform(0.5, 0.75)
    for spell in spells(36, 8, wind_ms > 9):
        limit_kw[spell] = rng.choice(LIMITS_KW)
    for spell in spells(70, 2, wind_ms > 0) + spells(1, 90, wind_ms > 8):
        running[spell] = np.r_[rng.random(), np.zeros(running[spell].size - 1)]
    iced_kw = gusts_kw * factor[:, None]
    limited_kw = np.minimum(iced_kw, limit_kw[:, None]).mean(axis=1)
    power_kw = limited_kw * running
    lost_kw = {
        "stopped": (gusts_kw.mean(axis=1) - power_kw) * (running < 1),
        "curtailed": (gusts_kw.mean(axis=1) - limited_kw) * (running == 1) * (factor == 1),
        "underperforming": (gusts_kw.mean(axis=1) - limited_kw) * (running == 1) * (factor < 1),
    }

    across = np.clip((direction_deg - WAKE_DEG[0]) / np.ptp(WAKE_DEG), 0, 1)
    cup_ms = wind_ms * (1 - 0.25 * np.sin(np.pi * across) ** 2) * (1 + 0.02 * slow_noise(_SIZE, 10, rng))
    cup_ms = np.abs(cup_ms + rng.normal(0, 0.1, _SIZE))
    for spell in spells(3, 10, celsius < -1):
        cup_ms[spell] *= 0.6
    for spell in spells(2, 15, wind_ms > 5):
        cup_ms[spell] = cup_ms[spell][0]
    columns = {
        "wind speed (m/s)": cup_ms,
        "power (kW)": np.where(power_kw > 0, power_kw, -8) + rng.normal(0, 2, _SIZE),
        "direction (deg)": direction_deg,
        "temperature (°C)": celsius,
    }
    gaps = spells(6, 12, wind_ms > 0)
    for values in (*columns.values(), *lost_kw.values()):
        for gap in gaps:
            values[gap] = np.nan
    return {name: values.round(2) for name, values in columns.items()}, lost_kw
