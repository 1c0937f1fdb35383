"""Settings of the screening: the further columns that it reads, and where the user knows better."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

from .fields import Section, SettingError, setting
from .filter_base import Abnormal, comment_setting, commented
from .filters import codes_as_texts
from .periods import period_of


def _column(label: str, what: str) -> Any:
    return setting(None, label, f"{what} Auto is guessed from the names.")


@dataclass(frozen=True)
class Override(Section):
    """Gives a state to the records of a period, of a power level, or of both."""

    start: str | None = setting(None, "From", "Such as 2024-03-01 14:30; included.", unset="the beginning")
    end: str | None = setting(None, "Until", "Not included.", unset="the end")
    level_kw: float | None = setting(
        None,
        "Level",
        "Only the records curtailed to this power, or lying at it in wind for more, within 2 % of the top power.",
        unit="kW",
        low=0,
        high=1e8,
        unset="any",
    )
    found: Literal["normal", Abnormal] | None = setting(
        None, "Found as", "Only the records that have this state so far.", unset="any"
    )
    state: Literal["normal", Abnormal] = setting("normal", "Becomes", "The state that they get.")
    comment: str = comment_setting()

    def check(self) -> None:
        if self.times == (None, None) and self.level_kw is None and self.found is None:
            raise SettingError("start", "an override needs a period, a level or the state that was found")

    @property
    def times(self) -> tuple[dt.datetime | None, dt.datetime | None]:
        return period_of(self.start, self.end)

    def describe(self) -> str:
        where = f"{self.found or 'all'} records" + (f" at {self.level_kw:g} kW" if self.level_kw is not None else "")
        when = f" from {self.start}" * bool(self.start) + f" until {self.end}" * bool(self.end)
        return commented(f"{where}{when} count as {self.state}", self.comment)


@dataclass(frozen=True)
class Codes(Section):
    """Gives a state to every record that one of these statuses or alarms touches."""

    column: str = setting("", "Column", "Of the data, or of an event log.")
    values: tuple[str, ...] = setting((), "Values", "Numbers, ranges such as 400-499, or texts with * as a wildcard.")
    state: Abnormal = setting("stopped", "State", "What they mean.")

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", codes_as_texts(self.values))
        super().__post_init__()

    def check(self) -> None:
        if not (self.column and self.values):
            raise SettingError("values" if self.column else "column", "codes need a column and its values")


@dataclass(frozen=True)
class Screening(Section):
    """Other states for some records than were found, and the further columns that the screening reads."""

    guess_columns: bool = setting(True, "Guess columns", "If off, only the columns that are named here are used.")
    pitch_column: str | None = _column("Pitch", "A blade's pitch angle.")
    rotor_speed_column: str | None = _column("Rotor speed", "That of the rotor or the generator, in any unit.")
    set_point_column: str | None = _column("Set point", "The limit on the power, in W, kW, MW, % or per unit.")
    status_column: str | None = _column(
        "Status", "Codes or texts; those with no stated meaning are learnt from the data."
    )
    temperature_column: str | None = _column("Temperature", "That of the air outside.")
    overrides: tuple[Override, ...] = setting((), "Overrides", "Each acts on what those before it leave.")
    codes: tuple[Codes, ...] = setting((), "Codes", "What statuses and alarms mean. They go before what the data show.")
