"""The recipe by which files are read."""

from __future__ import annotations

import dataclasses
import datetime as dt
import fnmatch
import io
import re
import zoneinfo
from dataclasses import dataclass
from typing import Any, Literal

from ..support.wording import quoted
from .fields import Section, SettingError, fields_of, setting

DateOrder = Literal["day-first", "month-first"]
TimeNumbers = Literal["seconds", "unix", "excel", "matlab"]
StampPlace = Literal["start", "middle", "end"]
RowsAre = Literal["records", "events", "changes"]
Role = Literal[
    "wind",
    "power",
    "direction",
    "nacelle-direction",
    "angle",
    "pitch",
    "rotor-speed",
    "set-point",
    "temperature",
    "pressure",
    "humidity",
    "density",
    "rain",
    "status",
]
ColumnRole = Literal[Role, "other", "ignore"]
Worst = Literal["rarest", "highest", "lowest"]
NO_COLUMN = "none"  # as the turbine column: the data are one turbine's


def time_zone(name: str) -> dt.tzinfo | None:
    """The zone that "UTC+1", "-05:30" or "Europe/Berlin" means, or None."""
    if found := re.fullmatch(
        r"(?:utc|gmt|z)? *(?:([+-]) *(\d{1,2})(?::?([0-5]\d)|([.,]\d+))?)?", name.strip().casefold()
    ):
        sign, hours, minutes, fraction = found.groups()
        size_min = round(60 * float((hours or "0") + (fraction or "").replace(",", "."))) + int(minutes or 0)
        return dt.timezone(dt.timedelta(minutes=-size_min if sign == "-" else size_min)) if size_min <= 840 else None
    try:
        return zoneinfo.ZoneInfo(name.strip())
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        return None


def matches(name: str, pattern: str) -> bool:
    """Whether a name fits a pattern in which * and ? are wildcards, and all else is plain."""
    return fnmatch.fnmatchcase(name.casefold(), pattern.casefold().replace("[", "[[]"))


@dataclass(frozen=True)
class Column(Section):
    """A correction to what the name and the unit of a column suggest."""

    name: str = setting("", "Column", "The column's name; * and ? are wildcards.")
    role: ColumnRole | None = setting(
        None,
        "Role",
        "Directions and other angles are averaged as vectors, and a status by its worst value. "
        "An ignored column is not imported.",
    )
    unit: str | None = setting(None, "Unit", "The unit that the file's values are in.")
    height_m: float | None = setting(None, "Height", "The sensor's height above ground.", unit="m", low=0, high=5000)
    worst: Worst | None = setting(
        None, "Worst status", "Which value a status takes where several fall into one step. Auto is the rarest."
    )

    def check(self) -> None:
        if not self.name:
            raise SettingError("name", "a column needs a name")


@dataclass(frozen=True)
class _FileOptions(Section):
    time_column: str | None = setting(None, "Time column", "The column that holds the time stamps.")
    date_order: DateOrder | None = setting(
        None, "Date order", "Whether 01/02/2024 is 1 February (day-first) or 2 January (month-first)."
    )
    time_numbers: TimeNumbers | None = setting(
        None,
        "Time as numbers",
        "What a time column of plain numbers counts: elapsed seconds, Unix time, Excel or MATLAB days.",
    )
    separator: Literal["comma", "semicolon", "tab", "bar", "blank"] | None = setting(
        None, "Separator", "What stands between the columns of a text file."
    )
    decimal: Literal["point", "comma"] | None = setting(
        None, "Decimal mark", "Whether one and a half is written 1.5 or 1,5."
    )
    encoding: str | None = setting(
        None, "Encoding", "The character encoding of a text file, such as utf-8, cp1252 or cp1251."
    )
    missing_values: tuple[float, ...] | None = setting(
        None, "Missing codes", "Numbers that stand for no value. Auto finds the usual ones, such as -99.99."
    )
    skip_bad_rows: bool = setting(
        False, "Skip bad rows", "Leave out and count rows that cannot be read, in place of stopping."
    )
    time_zone: str | None = setting(
        None,
        "Time zone",
        "The zone of stamps that state no offset: UTC+1, or a name such as Europe/Berlin for a clock with "
        "summer time. Auto takes it from the file's header, or else leaves the stamps as they are.",
    )
    stamp: StampPlace | None = setting(
        None, "Stamp marks", "Where in its interval a row is stamped. Auto takes it from the format, or else start."
    )
    sheet: str | None = setting(
        None, "Sheet", "The one sheet of a workbook to read. Auto reads all that hold a series."
    )

    turbine_column: str | None = setting(
        None,
        "Turbine column",
        "The column that tells the rows of several turbines apart, or none to take the data as one turbine's.",
    )
    rows_are: RowsAre | None = setting(
        None,
        "Rows are",
        "Records at a regular step; events, each of which lasts until its end or the next; or changes, which are held.",
    )
    end_column: str | None = setting(None, "Events end", "The column with the end of each event, or its duration.")
    hold_s: float | None = setting(
        None,
        "Hold changes for",
        "A value that is logged on change is held at most this long. Auto is an hour.",
        unit="s",
        low=0.001,
        high=4e7,
    )

    def check(self) -> None:
        try:
            io.TextIOWrapper(io.BytesIO(), encoding=self.encoding or "utf-8")
        except (LookupError, ValueError):
            raise SettingError("encoding", f"{quoted(str(self.encoding))} is not a known encoding") from None
        if self.time_zone is not None and time_zone(self.time_zone) is None:
            problem = f"{quoted(self.time_zone)} is neither an offset such as UTC+1 nor a zone such as Europe/Berlin"
            raise SettingError("time_zone", problem)

    def stated(self) -> dict[str, Any]:
        """The options for a file that are not left to their default."""
        values = {name: getattr(self, name) for name in fields_of(_FileOptions)}
        return {name: value for name, value in values.items() if value is not None and value is not False}


@dataclass(frozen=True)
class Recipe(_FileOptions):
    """How one logger's files are read, where that differs from the rest. It also takes the keys of [reading]."""

    files: str = setting("*", "Files", "The file names that this recipe is for; * and ? are wildcards.")


@dataclass(frozen=True)
class Reading(_FileOptions):
    """How files are read. Whatever is left on auto is found from each file."""

    step_s: float | None = setting(
        None,
        "Time step",
        "The step of the common time base. Faster rows are averaged, and slower ones held. Auto is the finest at "
        "which there are both wind and power. In a file with no time column, rows are taken to be this far apart.",
        unit="s",
        low=0.001,
        high=86400,
    )
    recipes: tuple[Recipe, ...] = setting((), "Recipes", "For each file, the first recipe that fits its name counts.")
    columns: tuple[Column, ...] = setting((), "Columns", "For each column, the first entry that fits its name counts.")

    def for_file(self, name: str) -> Reading:
        """These options with those of the file's recipe laid over them."""
        recipe = next((recipe for recipe in self.recipes if matches(name, recipe.files)), None)
        return dataclasses.replace(self, **recipe.stated()) if recipe else self

    def column(self, name: str) -> Column | None:
        return next((column for column in self.columns if matches(name, column.name)), None)

    def over(self, other: Reading) -> Reading:
        """These options, with `other` filling in whatever they leave open."""
        own_files, own_names = {each.files for each in self.recipes}, {each.name for each in self.columns}
        # What is stated here for all files also beats the other's recipes.
        theirs = [dataclasses.replace(each, **self.stated()) for each in other.recipes if each.files not in own_files]
        return Reading(
            **other.stated() | self.stated(),
            step_s=self.step_s or other.step_s,
            recipes=(*self.recipes, *theirs),
            columns=(*self.columns, *(each for each in other.columns if each.name not in own_names)),
        )
