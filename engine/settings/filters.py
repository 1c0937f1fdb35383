"""The filters. Each rejects samples and deletes nothing."""

from __future__ import annotations

import datetime as dt
import re
import typing
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..support.wording import bearings, duration, quoted
from .fields import SettingError, setting
from .filter_base import (
    STATE_NAMES,
    Abnormal,
    Action,
    AnyFilter,
    Basis,
    basis_setting,
    check_sectors,
    comment_setting,
    commented,
    sectors_setting,
)
from .periods import period_of
from .selection import SelectionFilter

_WITHOUT = {
    "stopped": "no downtime",
    "curtailed": "no curtailment",
    "underperforming": "no underperformance",
    "sensor": "no sensor fault",
    "disturbed": "no disturbed sector",
}
_WIND_COLUMN = "The column to test. Auto is the wind source."


def _limit(label: str, help: str, unit: str = "") -> Any:
    return setting(None, label, help, unit=unit, unset="none")


def _action(default: Action) -> Any:
    return setting(default, "Action", "Keep only these, or exclude them and keep the rest.")


def _between(low: float | None, high: float | None, unit: str = "") -> str:
    if low is None or high is None:
        return f"at most {high:g}{unit}" if low is None else f"at least {low:g}{unit}"
    return f"from {low:g} to {high:g}{unit}"


@dataclass(frozen=True)
class RangeFilter(AnyFilter):
    """Keeps samples where a column lies between two limits, both included."""

    column: str = setting("", "Column", "The column to test, in the unit that the file has.")
    min: float | None = _limit("Lowest", "Samples below this value are rejected.")
    max: float | None = _limit("Highest", "Samples above this value are rejected.")
    on: Literal["samples", "mean", "sd", "min", "max"] = setting(
        "samples", "Test", "Test each sample, or this statistic of its 10-minute period at the logger's own rate."
    )
    kind: Literal["range"] = "range"

    def check(self) -> None:
        self._require("column")
        self._require_limits("min", "max")

    def describe(self) -> str:
        statistic = "" if self.on == "samples" else f"10-minute {self.on.replace('sd', 'SD')} of "
        return f"{statistic}{self.column} {_between(self.min, self.max)}"


@dataclass(frozen=True)
class SectorFilter(AnyFilter):
    """Keeps or excludes samples by wind direction."""

    sectors_deg: tuple[tuple[float, float], ...] = sectors_setting()
    action: Action = _action("keep")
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


def codes_as_texts(values: Any) -> Any:
    """A settings file may give codes as plain numbers."""
    if not isinstance(values, list | tuple):
        return values
    return [f"{each:.15g}" if isinstance(each, int | float) else each for each in values]


@dataclass(frozen=True)
class StatusFilter(AnyFilter):
    """Keeps or excludes samples by the value of a status column, which may hold numbers or text."""

    column: str = setting("", "Column", "The status column.")
    values: tuple[str, ...] = setting(
        (), "Values", "Numbers, ranges such as 400-499, or texts with * as a wildcard. Case does not matter."
    )
    action: Action = _action("keep")
    kind: Literal["status"] = "status"

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", codes_as_texts(self.values))
        super().__post_init__()

    def check(self) -> None:
        self._require("column", "values")

    def describe(self) -> str:
        return f"{self.column} {'of' if self.action == 'keep' else 'other than'} {' or '.join(self.values)}"

    def label(self) -> str:
        return f"{self.action.capitalize()} {self.column} {' or '.join(self.values)}"


@dataclass(frozen=True)
class TurbulenceFilter(AnyFilter):
    """Keeps the 10-minute periods whose turbulence intensity, SD over mean, lies between two limits."""

    min_percent: float | None = _limit("Lowest", "Calmer periods are rejected.", "%")
    max_percent: float | None = _limit("Highest", "More turbulent periods are rejected.", "%")
    column: str | None = setting(None, "Wind column", _WIND_COLUMN)
    sd_column: str | None = setting(
        None, "SD column", "For 10-minute data, the wind's standard deviation. Auto computes it from faster data."
    )
    kind: Literal["turbulence"] = "turbulence"

    def check(self) -> None:
        self._require_limits("min_percent", "max_percent")

    def describe(self) -> str:
        return f"turbulence {_between(self.min_percent, self.max_percent, ' %')}"


@dataclass(frozen=True)
class ShearFilter(AnyFilter):
    """Keeps the 10-minute periods whose power-law shear exponent lies between two limits."""

    lower_column: str = setting("", "Lower wind", "A wind speed whose height is known.")
    upper_column: str = setting("", "Upper wind", "A wind speed at another known height.")
    min: float | None = _limit("Lowest", "Periods with a smaller exponent are rejected.")
    max: float | None = _limit("Highest", "Periods with a larger exponent are rejected.")
    kind: Literal["shear"] = "shear"

    def check(self) -> None:
        self._require("lower_column", "upper_column")
        self._require_limits("min", "max")

    def describe(self) -> str:
        return f"shear exponent {_between(self.min, self.max)}"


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

    column: str | None = setting(None, "Column", _WIND_COLUMN)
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

    column: str | None = setting(None, "Column", _WIND_COLUMN)
    deviations: float = setting(
        8.0, "Limit", "How many local standard deviations make a spike.", unit="SD", low=1, high=1000
    )
    longest: int = setting(3, "Longest spike", "Longer excursions are taken to be real.", unit="steps", low=1, high=100)
    kind: Literal["spike"] = "spike"

    def describe(self) -> str:
        return f"no spike in {self.column or 'wind'}"

    def label(self) -> str:
        return f"Exclude spikes in {self.column or 'wind'}"


@dataclass(frozen=True)
class PowerStepFilter(AnyFilter):
    """Rejects changes of power that no wind can cause, such as a trip, with the time around them."""

    max_kw: float | None = setting(
        None,
        "Largest step",
        "From one sample to the next. Auto is 30 % of the highest power for each second of the step, from 30 to 80 %.",
        unit="kW",
        low=0,
        high=100_000,
    )
    margin_s: float = setting(
        10.0, "Margin", "This long before and after is rejected too.", unit="s", low=0, high=86400
    )
    kind: Literal["power-step"] = "power-step"

    def describe(self) -> str:
        return "no implausible power step" if self.max_kw is None else f"no power step above {self.max_kw:g} kW"

    def label(self) -> str:
        return (
            "Exclude implausible power steps"
            if self.max_kw is None
            else f"Exclude power steps above {self.max_kw:g} kW"
        )


@dataclass(frozen=True)
class RegionFilter(AnyFilter):
    """Rejects a rectangle of the wind-power plane, such as rated power at low wind."""

    min_ms: float | None = _limit("Wind from", "The left side of the region.", "m/s")
    max_ms: float | None = _limit("Wind up to", "Its right side.", "m/s")
    min_kw: float | None = _limit("Power from", "Its bottom.", "kW")
    max_kw: float | None = _limit("Power up to", "Its top.", "kW")
    on: Basis = basis_setting()
    kind: Literal["region"] = "region"

    def check(self) -> None:
        self._require_limits("min_ms", "max_ms")
        self._require_limits("min_kw", "max_kw")

    def describe(self) -> str:
        power, wind = _between(self.min_kw, self.max_kw, " kW"), _between(self.min_ms, self.max_ms, " m/s")
        return f"no {'10-minute mean ' * (self.on == 'means')}power {power} in wind {wind}"

    def label(self) -> str:
        return f"Exclude {self.describe().removeprefix('no ')}"


@dataclass(frozen=True)
class TimeOfDayFilter(AnyFilter):
    """Keeps or excludes the same hours of every day, on the campaign's clock."""

    start: str = setting("22:00", "From", "A time of day such as 22:00, included.")
    end: str = setting("06:00", "Until", "Not included. It may be on the next day.")
    action: Action = _action("exclude")
    kind: Literal["time-of-day"] = "time-of-day"

    def check(self) -> None:
        if len(set(self.seconds)) == 1:
            raise SettingError("end", "the two times are the same")

    @property
    def seconds(self) -> tuple[int, int]:
        """The start and the end, since midnight."""

        def parsed(name: str) -> int:
            found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?(?::([0-5]\d))?", getattr(self, name).strip())
            total = sum(int(part or 0) * 60**i for i, part in enumerate(reversed(found.groups()))) if found else -1
            if not 0 <= total <= 86400:
                raise SettingError(name, f"{quoted(getattr(self, name))} is not a time of day such as 22:00")
            return total

        return parsed("start"), parsed("end")

    def describe(self) -> str:
        return f"time of day {'in' if self.action == 'keep' else 'outside'} {self.start}-{self.end}"

    def label(self) -> str:
        return f"{self.action.capitalize()} {self.start}-{self.end} each day"


@dataclass(frozen=True)
class PeriodFilter(AnyFilter):
    """Excludes or keeps one stretch of time, on the campaign's clock."""

    start: str | None = setting(None, "From", "Such as 2024-03-01 14:30; included.", unset="the beginning")
    end: str | None = setting(None, "Until", "Not included.", unset="the end")
    comment: str = comment_setting()
    action: Action = _action("exclude")
    kind: Literal["period"] = "period"

    def check(self) -> None:
        if self.times == (None, None):
            raise SettingError("start", "a period needs a start, an end or both")

    @property
    def times(self) -> tuple[dt.datetime | None, dt.datetime | None]:
        return period_of(self.start, self.end)

    @property
    def _span(self) -> str:
        return commented(f"{self.start or 'the beginning'} to {self.end or 'the end'}", self.comment)

    def describe(self) -> str:
        return f"time {'from' if self.action == 'keep' else 'outside'} {self._span}"

    def label(self) -> str:
        return f"{self.action.capitalize()} {self._span}"


@dataclass(frozen=True)
class StateFilter(AnyFilter):
    """Rejects the records to which the screening gives one state."""

    state: Abnormal = setting("stopped", "State", "The state to leave out.")
    kind: Literal["state"] = "state"

    def describe(self) -> str:
        return _WITHOUT[self.state]

    def label(self) -> str:
        return f"Exclude {STATE_NAMES[self.state]}"


Filter = (
    RangeFilter
    | SectorFilter
    | StatusFilter
    | TurbulenceFilter
    | ShearFilter
    | RainFilter
    | IcingFilter
    | AvailabilityFilter
    | StuckFilter
    | SpikeFilter
    | PowerStepFilter
    | RegionFilter
    | TimeOfDayFilter
    | PeriodFilter
    | StateFilter
    | SelectionFilter
)
KINDS: dict[str, type[Filter]] = {each.kind: each for each in typing.get_args(Filter)}


def with_screening(filters: tuple[Filter, ...], states: Sequence[Abnormal] = ()) -> tuple[Filter, ...]:
    """These filters, with one switched on for each of these states, or else for each abnormal one."""
    states = states or typing.get_args(Abnormal)
    filters = tuple(replace(x, enabled=True) if x.kind == "state" and x.state in states else x for x in filters)
    return (*filters, *(rule for rule in map(StateFilter, states) if rule not in filters))


def filter_for(selection: SelectionFilter) -> Filter:
    """A period or a sector alone makes a filter of its own kind."""
    if selection.gives_state or selection.corners or (selection.sectors_deg and any(selection.times)):
        return selection
    action: Action = "keep" if selection.action == "keep" else "exclude"
    if selection.sectors_deg:
        return SectorFilter(selection.sectors_deg, action, on=selection.on, comment=selection.comment)
    return PeriodFilter(selection.start, selection.end, selection.comment, action)
