"""Filters on how the turbine operates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

from .fields import setting
from .filter_base import (
    STATE_NAMES,
    Abnormal,
    Action,
    AnyFilter,
    Basis,
    action_setting,
    basis_setting,
    between,
    limit_setting,
)

_WITHOUT = {
    "stopped": "no downtime",
    "curtailed": "no curtailment",
    "underperforming": "no underperformance",
    "sensor": "no sensor fault",
    "disturbed": "no disturbed sector",
}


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
    action: Action = action_setting("keep")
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

    min_ms: float | None = limit_setting("Wind from", "The left side of the region.", "m/s")
    max_ms: float | None = limit_setting("Wind up to", "Its right side.", "m/s")
    min_kw: float | None = limit_setting("Power from", "Its bottom.", "kW")
    max_kw: float | None = limit_setting("Power up to", "Its top.", "kW")
    on: Basis = basis_setting()
    kind: Literal["region"] = "region"

    def check(self) -> None:
        self._require_limits("min_ms", "max_ms")
        self._require_limits("min_kw", "max_kw")

    def describe(self) -> str:
        power, wind = between(self.min_kw, self.max_kw, " kW"), between(self.min_ms, self.max_ms, " m/s")
        return f"no {'10-minute mean ' * (self.on == 'means')}power {power} in wind {wind}"

    def label(self) -> str:
        return f"Exclude {self.describe().removeprefix('no ')}"


@dataclass(frozen=True)
class StateFilter(AnyFilter):
    """Rejects the records to which the screening gives one state."""

    state: Abnormal = setting("stopped", "State", "The state to leave out.")
    kind: Literal["state"] = "state"

    def describe(self) -> str:
        return _WITHOUT[self.state]

    def label(self) -> str:
        return f"Exclude {STATE_NAMES[self.state]}"
