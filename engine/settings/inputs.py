"""Settings that say what the data are: which channel is what, and what is known of the turbine."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from .fields import Section, setting


@dataclass(frozen=True)
class Channels(Section):
    """The columns with a role, other than the wind speed."""

    power: str | None = setting(None, "Power", "The column that holds the turbine's active power.")
    power_unit: Literal["W", "kW", "MW"] | None = setting(
        None, "Power unit", "The unit of the power column. Auto takes it from the file, or else kW."
    )
    direction: str | None = setting(
        None, "Direction", "The column that holds the wind direction in degrees, for sectors."
    )


@dataclass(frozen=True)
class Turbine(Section):
    """What is known about the turbine. All of it is optional."""

    rated_power_kw: float | None = setting(
        None,
        "Rated power",
        "The scale for the checks of each bin. Auto takes the 99.5th percentile of the power.",
        unit="kW",
        low=0.001,
        high=100_000,
    )
    rotor_diameter_m: float | None = setting(
        None,
        "Rotor diameter",
        "Lets each point be checked against the Betz limit.",
        unit="m",
        low=0.1,
        high=500,
        unset="unknown",
    )
    hub_height_m: float | None = setting(
        None,
        "Hub height",
        "For profiles and the air density. Among wind columns with heights, the nearest is guessed.",
        unit="m",
        low=1,
        high=500,
        unset="unknown",
    )
    cut_in_ms: float | None = setting(
        None, "Cut-in", "For the IEC database's range. Auto is the first bin with power.", unit="m/s", low=0, high=20
    )
    cut_out_ms: float = setting(25.0, "Cut-out", "The AEP counts nothing above it.", unit="m/s", low=5, high=60)
    name: str | None = setting(None, "Turbine", "Which one to analyse, where the data hold several.", unset="none")
