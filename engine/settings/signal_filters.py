"""Filters on the quality of a signal."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..support.wording import duration
from .fields import setting
from .filter_base import (
    WIND_COLUMN_HELP,
    AnyFilter,
)


@dataclass(frozen=True)
class AvailabilityFilter(AnyFilter):
    """Keeps the 10-minute periods that are complete enough."""

    min_percent: float = setting(90.0, "At least", "Less complete periods are rejected.", unit="%", low=0, high=100)
    column: str | None = setting(
        None,
        "Availability column",
        "A sensor's own availability, in % or from 0 to 1. Auto is the share of steps that have wind and power.",
    )
    kind: Literal["availability"] = "availability"

    def describe(self) -> str:
        return f"{self.column or 'availability'} at least {self.min_percent:g} %"


@dataclass(frozen=True)
class StuckFilter(AnyFilter):
    """Rejects the stretches in which a sensor does not change."""

    column: str | None = setting(None, "Column", WIND_COLUMN_HELP)
    duration_s: float | None = setting(
        None,
        "For at least",
        "Auto is a minute, or six of the logger's steps if that is longer.",
        unit="s",
        low=0.001,
        high=1e7,
    )
    tolerance: float = setting(0.0, "Tolerance", "Changes up to this count as none, in the column's unit.", low=0)
    kind: Literal["stuck"] = "stuck"

    def describe(self) -> str:
        return f"{self.column or 'wind'} not stuck" + (f" for {duration(self.duration_s)}" if self.duration_s else "")

    def label(self) -> str:
        return f"Exclude stuck {self.column or 'wind'}" + (
            f", from {duration(self.duration_s)}" if self.duration_s else ""
        )


@dataclass(frozen=True)
class SpikeFilter(AnyFilter):
    """Rejects single values far from the median of their neighbours (Hampel's test)."""

    column: str | None = setting(None, "Column", WIND_COLUMN_HELP)
    deviations: float = setting(
        8.0, "Limit", "How many local standard deviations make a spike.", unit="SD", low=1, high=1000
    )
    longest: int = setting(3, "Longest spike", "Longer excursions are taken to be real.", unit="steps", low=1, high=100)
    kind: Literal["spike"] = "spike"

    def describe(self) -> str:
        return f"no spike in {self.column or 'wind'}"

    def label(self) -> str:
        return f"Exclude spikes in {self.column or 'wind'}"
