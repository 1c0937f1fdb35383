"""A mast or a lidar described in the WRA data model of IEA Wind Task 43: what each of its logger's columns holds."""

from __future__ import annotations

import contextlib
import json
import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..settings.reading import Column, ColumnRole, StampPlace, time_zone
from ..support.errors import InputError
from ..support.wording import joined, listed, quoted
from . import names
from .encoding import decoded, marked_encoding

_HEAD_BYTES = 65_536
_MAX_BYTES = 50_000_000
_MAX_HEIGHT_M = 5000
_ROUNDING = 5e-4  # a logger takes fewer digits than a certificate gives
_ROLES: dict[str, ColumnRole] = {
    "wind_speed": "wind",
    "motion_corrected_wind_speed": "wind",
    "wind_direction": "direction",
    "motion_corrected_wind_direction": "direction",
    "air_temperature": "temperature",
    "air_pressure": "pressure",
    "relative_humidity": "humidity",
    "precipitation": "rain",
    "power": "power",
    **dict.fromkeys(("compass_direction", "orientation", "azimuth", "wave_direction", "water_direction"), "angle"),
}

Entry = Mapping[str, Any]


@dataclass(frozen=True)
class Clock:
    """As `reading.time_zone` and `reading.stamp` take them. None where it is not stated, or the loggers differ."""

    time_zone: str | None
    stamp: StampPlace | None


@dataclass(frozen=True)
class _Use:
    """What a column held from one date on."""

    name: str
    since: str
    role: ColumnRole
    unit: str | None
    height_m: float | None


def is_description(path: Path) -> bool:
    """By the first bytes. It never raises."""
    with contextlib.suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as stream:
                start = stream.read(_HEAD_BYTES)
            text = start.decode(marked_encoding(start) or "utf-8", "replace").replace("\0", "")
            return text.lstrip().startswith("{") and bool(re.search(r'"measurement_location"\s*:\s*\[', text))
    return False


def read_description(path: Path) -> tuple[tuple[Column, ...], list[str]]:
    """An entry for each column that it names, and notes that start with the path. Raises InputError."""
    notes: list[str] = []
    locations = _locations(path, notes)
    points = [point for location in locations for point in _entries(path, location, "measurement_point")]
    uses: dict[str, list[_Use]] = {}
    for use in (use for point in points for use in _uses(path, point)):
        uses.setdefault(use.name.casefold(), []).append(use)
    if not uses:
        raise InputError(f"{path}: this description names no column of a logger, under logger_measurement_config.")
    columns = [_column(sorted(each, key=lambda use: use.since), notes) for each in uses.values()]
    notes += [note for point in points for note in _calibration_notes(path, point)]
    winds = [point for point in points if _ROLES.get(str(point.get("measurement_type_id"))) in ("wind", "direction")]
    notes += [note for point in winds for note in _height_notes(path, point)]
    if above := {str(point.get("height_reference_id") or "ground_level") for point in winds} - {"ground_level"}:
        datums = joined([each.replace("_", " ") for each in sorted(above)])
        notes.append(f"heights are taken as it gives them, with the reference {datums}")
    zones, places = _clocks(path, locations)
    for what, count in (("offset from UTC", len(zones)), ("place of the stamp", len(places))):
        if count > 1:
            notes.append(f"the {what} differs between its loggers or periods, so none is taken from it")
    if loose := [each[0].name for each in uses.values() if re.search(r"[*?]", each[0].name)]:
        notes.append(f"in {listed(loose)}, a * or ? stands for any one character")
    columns.sort(key=lambda column: "?" in column.name)  # the first entry that fits a name counts
    return tuple(columns), [f"{path}: {note}." for note in dict.fromkeys(notes)]


def read_clock(path: Path) -> Clock:
    """The logger's offset from UTC, and where it stamps an interval. Raises InputError."""
    zones, places = _clocks(path, _locations(path, []))
    return Clock(zones.pop() if len(zones) == 1 else None, places.pop() if len(places) == 1 else None)


def _locations(path: Path, notes: list[str]) -> list[Entry]:
    try:
        with path.open("rb") as stream:
            content = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path}: over {_MAX_BYTES // 1_000_000} MB, which is too large for a mast's description.")
    try:
        whole = json.loads(decoded(str(path), content, notes), parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: the JSON is damaged or cut short ({error.msg}).") from error
    except RecursionError:
        raise InputError(f"{path}: the JSON is nested too deeply to be a mast's description.") from None
    return _entries(path, whole if isinstance(whole, dict) else {}, "measurement_location")


def _entries(path: Path, parent: Entry, key: str) -> list[Entry]:
    found = parent.get(key) or []
    if not isinstance(found, list) or not all(isinstance(each, dict | None) for each in found):
        raise InputError(f"{path}: {key}{_owner(parent)} must be a list of objects.")
    return [each for each in found if each]


def _number(path: Path, parent: Entry, key: str) -> float | None:
    value = parent.get(key)
    if value is None or (isinstance(value, float) and math.isfinite(value)):
        return value
    raise InputError(f"{path}: {key}{_owner(parent)} is {quoted(str(value))}, and must be a number.")


def _owner(entry: Entry) -> str:
    return f" of {quoted(str(entry['name']))}" if entry.get("name") else ""


def _uses(path: Path, point: Entry) -> Iterator[_Use]:
    """The point's height is the measured one. The one typed into the logger is often rounded or stale."""
    kind, own_m = str(point.get("measurement_type_id")), _number(path, point, "height_m")
    for config in _entries(path, point, "logger_measurement_config") if kind != "timestamp" else ():
        height_m = _number(path, config, "height_m") if own_m is None else own_m
        if height_m is not None and not 0 <= height_m <= _MAX_HEIGHT_M:  # as under a buoy
            height_m = None
        stated = str(config.get("measurement_units_id") or "-")
        unit = None if stated == "-" else names.known_unit(stated) or stated
        for column in _entries(path, config, "column_name"):
            statistic = column.get("statistic_type_id")
            is_mean = statistic == "avg" or (statistic == "sum" and kind == "precipitation")
            role = "ignore" if column.get("is_ignored") is True else _ROLES.get(kind, "other") if is_mean else "other"
            in_unit = is_mean or statistic in ("sd", "min", "max", "gust", "median", "mode", "range", "sum")
            if name := names.tidy(str(column.get("column_name") or "")):
                yield _Use(name, _moment(config.get("date_from")), role, unit if in_unit else None, height_m)


def _column(uses: list[_Use], notes: list[str]) -> Column:
    """A column has one role, unit and height for all time, so the latest counts."""
    kept = [use for use in uses if use.role != "ignore"] or uses
    last = kept[-1]
    if len(kept) < len(uses):
        notes.append(f"column {quoted(last.name)} is ignored for only a part of the time, and is read throughout")
    for what, told in (
        ("role", [use.role for use in kept]),
        ("unit", [use.unit or "none" for use in kept]),
        ("height", ["none" if use.height_m is None else f"{use.height_m:g} m" for use in kept]),
    ):
        changes = [i for i, each in enumerate(told) if not i or each != told[i - 1]]
        if len(changes) > 1 and any(use.role not in ("other", "ignore") for use in kept):
            history = joined([f"{told[i]} from {kept[i].since[:10] or 'the start'}" for i in changes])
            notes.append(f"the {what} of column {quoted(last.name)} is {history}; the last is taken for all of it")
    return Column(last.name.replace("*", "?"), last.role, last.unit, last.height_m)


def _height_notes(path: Path, point: Entry) -> Iterator[str]:
    configs = sorted(_entries(path, point, "logger_measurement_config"), key=lambda x: _moment(x.get("date_from")))
    logged_m = dict.fromkeys(each for config in configs if (each := _number(path, config, "height_m")) is not None)
    name, own_m = quoted(str(point.get("name"))), _number(path, point, "height_m")
    if own_m is None and logged_m:
        yield f"{name} has no height of its own, so the one set in the logger is taken"
    elif len(logged_m) > 1:
        history = " and then ".join(f"{each:g} m" for each in logged_m)
        yield f"the height of {name} set in the logger changes: {history}. Its own, {own_m:g} m, is taken throughout"


def _calibration_notes(path: Path, point: Entry) -> Iterator[str]:
    for config in _entries(path, point, "logger_measurement_config"):
        for sensor in _entries(path, point, "sensor"):
            start = max(_moment(each.get("date_from")) for each in (config, sensor))
            end = min(_moment(each.get("date_to")) or "9999" for each in (config, sensor))
            kinds = (None, point.get("measurement_type_id"))
            fitting = [x for x in _entries(path, sensor, "calibration") if x.get("measurement_type_id") in kinds]
            if start >= end or not fitting:
                continue
            fitting.sort(key=lambda each: _moment(each.get("date_of_calibration")))
            earlier = [each for each in fitting if _moment(each.get("date_of_calibration")) <= start]
            calibration = earlier[-1] if earlier else fitting[0]  # a later one checks the sensor after its use
            pairs = {key: (_number(path, config, key), _number(path, calibration, key)) for key in ("slope", "offset")}
            if differing := [
                f"{key} {logged:g} where the calibration has {true:g}"
                for key, (logged, true) in pairs.items()
                if logged is not None and true is not None and not math.isclose(logged, true, rel_tol=_ROUNDING)
            ]:
                period = f" from {start[:10]}" * bool(start) + f" to {end[:10]}" * (end != "9999")
                yield (
                    f"the logger of {quoted(str(point.get('name')))} used {joined(differing)}{period and ','}{period}. "
                    "The values are read as logged, and the calibration is not applied"
                )


def _moment(stamp: object) -> str:
    """A date or a time as text that sorts. All are on the logger's clock."""
    text = str(stamp or "").replace(" ", "T")[:19]
    return text and text + "0000-01-01T00:00:00"[len(text) :]


def _clocks(path: Path, locations: list[Entry]) -> tuple[set[str], set[StampPlace]]:
    zones: set[str] = set()
    places: set[StampPlace] = set()
    for logger in (each for location in locations for each in _entries(path, location, "logger_main_config")):
        if (offset_h := _number(path, logger, "offset_from_utc_hrs")) is not None:
            hours, minutes = divmod(round(min(abs(offset_h), 99) * 60), 60)
            zones.add(zone := f"UTC{'-' if offset_h < 0 else '+'}{hours}" + f":{minutes:02}" * bool(minutes))
            if not time_zone(zone):
                raise InputError(f"{path}: offset_from_utc_hrs is {offset_h:g}, and must be from -14 to 14.")
        if isinstance(at_end := logger.get("timestamp_is_end_of_period"), bool):
            places.add("end" if at_end else "start")
    return zones, places
