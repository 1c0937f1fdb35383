"""What all kinds of filter share."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Literal

from .fields import Section, SettingError, Spec, setting

Action = Literal["keep", "exclude"]
Basis = Literal["samples", "means"]
Abnormal = Literal["stopped", "curtailed", "underperforming", "sensor", "disturbed"]
STATE_NAMES = {
    "normal": "normal operation",
    "stopped": "downtime",
    "curtailed": "curtailment",
    "underperforming": "underperformance",
    "sensor": "sensor faults",
    "disturbed": "disturbed sectors",
}
WIND_COLUMN_HELP = "The column to test. Auto is the wind source."


@dataclass(frozen=True)
class AnyFilter(Section):
    enabled: bool = field(
        default=True, kw_only=True, metadata={"spec": Spec("On", "A filter that is off rejects nothing.")}
    )

    def describe(self) -> str:
        """Completes "Keep samples with ...". The JSON and the CSV files have this."""
        raise NotImplementedError

    def label(self) -> str:
        """What it does, for people: "Exclude downtime"."""
        return f"Keep {self.describe()}"

    @property
    def gives_state(self) -> bool:
        """It then rejects nothing."""
        return False

    def _require(self, *names: str) -> None:
        for name in names:
            if not getattr(self, name):
                raise SettingError(name, f"a {vars(self)['kind']} filter needs {'a ' * (name != 'values')}{name}")

    def _require_limits(self, low: str, high: str) -> None:
        least, most = getattr(self, low), getattr(self, high)
        if least is None and most is None:
            raise SettingError(low, f"a {vars(self)['kind']} filter needs a lowest value, a highest value or both")
        if least is not None and most is not None and least > most:
            raise SettingError(low, f"the lowest value, {least:g}, is above the highest, {most:g}")


def sectors_setting() -> Any:
    text = "Each runs clockwise from its first bearing, included, to its second, and may cross north."
    return setting((), "Sectors", text, unit="°", low=0, high=360)


def check_sectors(sectors_deg: tuple[tuple[float, float], ...]) -> None:
    for start_deg, end_deg in sectors_deg:
        if start_deg == end_deg or (start_deg, end_deg) == (360, 0):
            raise SettingError("sectors_deg", f"the sector from {start_deg:g} to {end_deg:g} is empty")


def basis_setting() -> Any:
    return setting("samples", "Test", "Test each sample, or the mean of its 10-minute period.")


def comment_setting() -> Any:
    return setting("", "Comment", "Why, for whoever reads the analysis later.")


def commented(text: str, comment: str) -> str:
    return f"{text} ({comment})" if comment else text


def limit_setting(label: str, help: str, unit: str = "") -> Any:
    return setting(None, label, help, unit=unit, unset="none")


def action_setting(default: Action) -> Any:
    return setting(default, "Action", "Keep only these, or exclude them and keep the rest.")


def between(low: float | None, high: float | None, unit: str = "") -> str:
    if low is None or high is None:
        return f"at most {high:g}{unit}" if low is None else f"at least {low:g}{unit}"
    return f"from {low:g} to {high:g}{unit}"
