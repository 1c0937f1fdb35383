"""Filters on the weather, and on any column's values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

from ..support.wording import bearings, duration
from .fields import SettingError, setting
from .filter_base import (
    WIND_COLUMN_HELP,
    Action,
    AnyFilter,
    Basis,
    action_setting,
    basis_setting,
    between,
    check_sectors,
    comment_setting,
    commented,
    limit_setting,
    sectors_setting,
)


@dataclass(frozen=True)
class RangeFilter(AnyFilter):
    """Keeps samples where a column lies between two limits, both included."""

    column: str = setting("", "Column", "The column to test, in the unit that the file has.")
    min: float | None = limit_setting("Lowest", "Samples below this value are rejected.")
    max: float | None = limit_setting("Highest", "Samples above this value are rejected.")
    on: Literal["samples", "mean", "sd", "min", "max"] = setting(
        "samples", "Test", "Test each sample, or this statistic of its 10-minute period at the logger's own rate."
    )
    kind: Literal["range"] = "range"

    def check(self) -> None:
        self._require("column")
        self._require_limits("min", "max")

    def describe(self) -> str:
        statistic = "" if self.on == "samples" else f"10-minute {self.on.replace('sd', 'SD')} of "
        return f"{statistic}{self.column} {between(self.min, self.max)}"


@dataclass(frozen=True)
class SectorFilter(AnyFilter):
    """Keeps or excludes samples by wind direction."""

    sectors_deg: tuple[tuple[float, float], ...] = sectors_setting()
    action: Action = action_setting("keep")
    column: str | None = setting(None, "Column", "The direction to test. Auto is the direction channel.")
    on: Basis = basis_setting()
    kind: Literal["sector"] = "sector"
    comment: str = comment_setting()

    def check(self) -> None:
        if not self.sectors_deg:
            raise SettingError("sectors_deg", "a sector filter needs at least one sector")
        check_sectors(self.sectors_deg)

    @property
    def _tested(self) -> str:
        return "10-minute mean " * (self.on == "means") + (self.column or "direction")

    def describe(self) -> str:
        side = "in" if self.action == "keep" else "outside"
        return commented(f"{self._tested} {side} {bearings(self.sectors_deg)}", self.comment)

    def label(self) -> str:
        return commented(f"{self.action.capitalize()} {self._tested} {bearings(self.sectors_deg)}", self.comment)


@dataclass(frozen=True)
class TurbulenceFilter(AnyFilter):
    """Keeps the 10-minute periods whose turbulence intensity, SD over mean, lies between two limits."""

    min_percent: float | None = limit_setting("Lowest", "Calmer periods are rejected.", "%")
    max_percent: float | None = limit_setting("Highest", "More turbulent periods are rejected.", "%")
    column: str | None = setting(None, "Wind column", WIND_COLUMN_HELP)
    sd_column: str | None = setting(
        None, "SD column", "For 10-minute data, the wind's standard deviation. Auto computes it from faster data."
    )
    kind: Literal["turbulence"] = "turbulence"

    def check(self) -> None:
        self._require_limits("min_percent", "max_percent")

    def describe(self) -> str:
        return f"turbulence {between(self.min_percent, self.max_percent, ' %')}"


@dataclass(frozen=True)
class ShearFilter(AnyFilter):
    """Keeps the 10-minute periods whose power-law shear exponent lies between two limits."""

    lower_column: str = setting("", "Lower wind", "A wind speed whose height is known.")
    upper_column: str = setting("", "Upper wind", "A wind speed at another known height.")
    min: float | None = limit_setting("Lowest", "Periods with a smaller exponent are rejected.")
    max: float | None = limit_setting("Highest", "Periods with a larger exponent are rejected.")
    kind: Literal["shear"] = "shear"

    def check(self) -> None:
        self._require("lower_column", "upper_column")
        self._require_limits("min", "max")

    def describe(self) -> str:
        return f"shear exponent {between(self.min, self.max)}"


@dataclass(frozen=True)
class RainFilter(AnyFilter):
    """Rejects the 10-minute periods in which any rain was recorded."""

    column: str | None = setting(None, "Rain column", "A rain amount, rate or flag. Auto is guessed from the names.")
    above: float = setting(0.0, "Rain is above", "Larger values mean rain, in the unit that the file has.")
    drying_s: float = setting(
        0.0, "Drying time", "This long after rain is rejected too.", unit="s", low=0, high=864_000
    )
    kind: Literal["rain"] = "rain"

    def describe(self) -> str:
        return "no rain" + f" for {duration(self.drying_s)}" * bool(self.drying_s)

    def label(self) -> str:
        return "Exclude rain" + f" and {duration(self.drying_s)} after it" * bool(self.drying_s)


@dataclass(frozen=True)
class IcingFilter(AnyFilter):
    """Rejects the 10-minute periods that are cold, or cold and humid."""

    column: str | None = setting(None, "Temperature", "The air temperature. Auto is guessed from the names.")
    below_c: float = setting(2.0, "Colder than", "The limit, whatever the column's unit.", unit="°C", low=-60, high=60)
    humidity_column: str | None = setting(
        None, "Humidity", "A relative humidity in %. With none, all cold periods are rejected.", unset="none"
    )
    humid_percent: float = setting(80.0, "More humid than", "Drier periods are kept.", unit="%", low=0, high=100)
    kind: Literal["icing"] = "icing"

    def describe(self) -> str:
        dry = f", or at most {self.humid_percent:g} % humidity" * bool(self.humidity_column)
        return f"at least {self.below_c:g} °C{dry}"

    def label(self) -> str:
        humid = f" and over {self.humid_percent:g} % humidity" * bool(self.humidity_column)
        return f"Exclude icing: under {self.below_c:g} °C{humid}"
