"""Which columns of a file hold the time."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings import Reading
from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import names, vocabulary
from .clocks import is_duration
from .dates import is_clock, is_stamp
from .numbers import is_empty, is_number

_FIELDS = (
    "year|yyyy|yr|jahr",
    "month|mon|monat",
    "day|dd|tag",
    "hours?|hh|hr|stunde",
    "minutes?|min|mi",
    "seconds?|sec|ss|sekunde",
)
_DAY_NUMBER = re.compile(r"day( of( the)? year| number| no)?|doy|j ?day|julian( day)?|tag")
_OF_AN_EXTREME = re.compile(r"\b(t ?mx|t ?mn|max|min|gust)\b")


@dataclass(frozen=True)
class TimeColumns:
    """One column; a date and a clock column; year, month, day, hour and so on; or none for evenly spaced rows.

    A "clock" has no date. "Days" are an optional year, the day's number, and a clock.
    """

    names: tuple[str, ...]
    numeric: bool = False
    form: Literal["stamp", "clock", "days"] = "stamp"
    others: tuple[TimeColumns, ...] = ()  # the ends of events, or the stamps of other columns
    pairs: dict[str, list[str]] = field(default_factory=dict)  # for the latter, the columns that each stamps
    durations: tuple[str, ...] = ()  # columns of hours, minutes and seconds

    @property
    def as_text(self) -> list[str]:
        """The columns whose cells are no numbers."""
        return [name for each in (self, *self.others) if not each.numeric for name in each.names] + [*self.durations]

    def joined(self, parts: Sequence[pa.Array]) -> pa.Array:
        """One text for each row, from the texts of these columns."""
        if len(parts) <= 2:
            return pc.binary_join_element_wise(*parts, " ") if parts[1:] else parts[0]
        parts = [pc.utf8_trim_whitespace(part) for part in parts]
        is_hour = len(parts) == 4 and not pc.any(pc.match_substring(parts[3], ":")).as_py()
        clock = [*parts[3:], "0"] if is_hour else parts[3:]
        return pc.binary_join_element_wise(
            *(pc.binary_join_element_wise(*x) for x in ([*parts[:3], "-"], [*clock, ":"])), " "
        )


def find_time(path: str, sample: Mapping[str, Sequence[str]], reading: Reading) -> TimeColumns:
    """Choose from the first cells of each column: the one named, or dates, or numbers under a time's name."""

    filled = {
        name: list(itertools.islice(itertools.filterfalse(is_empty, cells), 25)) for name, cells in sample.items()
    }

    def holding(test: Callable[[str], bool]) -> list[str]:
        return [name for name, cells in filled.items() if 2 * sum(map(test, cells)) > len(cells)]

    dated, clocks = holding(is_stamp), holding(is_clock)
    numeric = [name for name in holding(is_number) if name not in dated]
    if not dated and (parts := _in_parts(numeric, clocks, filled)) and reading.time_column in (None, *parts.names):
        return parts
    bare_dates = [name for name in dated if not any(":" in cell for cell in sample[name])]
    bare_dates += [name for name in numeric if all(is_stamp(f"{cell} 00:00") for cell in sample[name][:20])]
    durations = [name for name in holding(is_duration) if vocabulary.DURATION.search(names.folded(name))]
    clocks = [name for name in clocks if name not in durations]
    first = _first(path, sample, reading, _Kinds(dated, bare_dates, clocks, numeric, holding(is_duration)))
    if not first.names or first.form != "stamp":
        return first
    free_clocks = (name for name in clocks if name not in first.names)
    others = [
        TimeColumns((name, *itertools.islice(free_clocks, name in bare_dates)), name in numeric)
        for name in sample
        if name not in first.names
        and (name in dated or (first.numeric and name in numeric and _is_like(name, first.names[0])))
    ]
    if pairs := _pairs(list(sample), first, others):
        return dataclasses.replace(first, others=tuple(others), pairs=pairs)
    if reading.rows_are == "events" or any(vocabulary.EVENT.search(names.folded(name)) for name in sample):
        ends = [each for each in others if each.names[-1] not in bare_dates]
        return dataclasses.replace(first, others=tuple(ends), durations=tuple(durations))
    return first


@dataclass(frozen=True)
class _Kinds:
    """The columns, by what their first cells hold."""

    dated: list[str]
    bare_dates: list[str]
    clocks: list[str]
    numeric: list[str]
    elapsed: list[str]


def _in_parts(numeric: list[str], clocks: list[str], filled: Mapping[str, Sequence[str]]) -> TimeColumns | None:
    fields = [next((name for name in numeric if re.fullmatch(each, names.words(name))), None) for each in _FIELDS]
    known = tuple(str(name) for name in itertools.takewhile(bool, fields))
    if len(known) > 3 or (len(known) == 3 and clocks):
        return TimeColumns(known if known[3:] else (*known, clocks[0]))
    day = next((name for name in numeric if _DAY_NUMBER.fullmatch(names.words(name))), None)
    digits = [name for name in numeric if re.fullmatch("hhmm|hour minute|hr min", names.words(name))]
    if day and not fields[1] and (clock := next(iter(clocks + digits), None)) and len(filled[day][0]) < 6:
        return TimeColumns((*known[:1], day, clock), form="days")
    return None


def _stem(name: str) -> str:
    return " ".join(word for word in names.folded(name).split() if not word.isdigit())


def _is_like(name: str, first: str) -> bool:
    return _stem(name) == _stem(first) or bool(names.is_time_name(name) and vocabulary.END.search(names.folded(name)))


def _pairs(columns: list[str], first: TimeColumns, others: list[TimeColumns]) -> dict[str, list[str]]:
    """Where time columns of one name, or at even places, each stand before their own values; or each after them."""
    every = [first, *others]
    if others and columns[-1] in others[-1].names and columns[0] not in first.names:
        ends = [columns.index(each.names[-1]) + 1 for each in every]
        spans = zip(every, [0, *ends], ends, strict=False)
        columns = [
            x for each, start, end in spans for x in sorted(columns[start:end], key=lambda x: x not in each.names)
        ]
    places = [columns.index(each.names[0]) for each in every]
    groups = [
        [name for name in columns[start:end] if name not in each.names]
        for each, start, end in zip(every, places, [*places[1:], None], strict=True)
    ]
    if not (others and all(groups)) or any(_OF_AN_EXTREME.search(names.folded(x.names[0])) for x in others):
        return {}
    is_one_name = len({_stem(each.names[0]) for each in every}) == 1
    is_even = len(set(map(len, groups))) == 1 and len(groups[0]) <= 2 and not places[0]
    is_log = any(vocabulary.END.search(names.folded(each.names[0])) for each in others)
    paired = is_one_name or (is_even and not is_log)
    return {each.names[0]: group for each, group in zip(others, groups[1:], strict=True)} if paired else {}


def _first(path: str, sample: Mapping[str, Sequence[str]], reading: Reading, kinds: _Kinds) -> TimeColumns:
    dated, bare_dates, clocks, numeric = kinds.dated, kinds.bare_dates, kinds.clocks, kinds.numeric
    if reading.time_column is not None:
        chosen = names.find(reading.time_column, sample)
        if chosen is None:
            message = f"{path}: {names.not_found(reading.time_column, sample)}"
            raise InputError(message, setting="reading.time_column")
    else:
        varying = [name for name in dated if len(set(sample[name])) > 1 or clocks]
        if varying and vocabulary.END.search(names.folded(varying[0])):
            varying.sort(key=lambda name: not vocabulary.START.search(names.folded(name)))
        varying.sort(key=lambda name: _has_holes(sample[name]))
        counting = [name for name in numeric if names.is_time_name(name) and _runs_one_way(sample[name])]
        chosen = next(iter(varying + counting + dated), None)
    if chosen is None:
        if reading.step_s is not None and not any(map(names.is_time_name, sample)):
            return TimeColumns(())
        chosen = next((name for name in _dates_first(sample) if names.is_time_name(name) and name not in numeric), None)
        chosen = chosen or next(iter(clocks), None)
    if chosen is None:
        raise InputError(
            f"{path}: no time column was found among {listed(sample)}. Name it, or, if the rows are evenly "
            "spaced and have no stamps, give their spacing in reading.step_s.",
            setting="reading.time_column",
        )
    if chosen in clocks and bare_dates:
        return TimeColumns((bare_dates[0], chosen))
    if chosen in bare_dates and clocks:
        return TimeColumns((chosen, clocks[0]))
    if chosen in kinds.elapsed:
        return TimeColumns((chosen,), form="clock")
    if chosen not in dated + numeric:
        example = next((cell for cell in sample[chosen] if cell.strip()), "")
        raise InputError(
            f"{path}: column {quoted(chosen)} holds {quoted(example)}, which is not a date and time in a "
            "known form, such as 2024-03-01 12:00:00.",
            setting="reading.time_column",
        )
    return TimeColumns((chosen,), chosen in numeric)


def _has_holes(cells: Sequence[str]) -> bool:
    """Many empty cells before its last one."""
    return 50 * sum(itertools.dropwhile(bool, map(is_empty, reversed(cells)))) > len(cells)


def _dates_first(sample: Mapping[str, Sequence[str]]) -> list[str]:
    """So that a clock is not taken alone, where the date beside it cannot be read."""
    return sorted(sample, key=lambda name: any(map(is_duration, sample[name][:5])))


def bad_stamp(place: str, text: str, time: TimeColumns, reading: Reading) -> InputError:
    """The error for a stamp that cannot be read."""
    order = f" when read {reading.date_order}" if reading.date_order else ""
    return InputError(
        f"{place}: {quoted(text)} in column {quoted(time.names[0])} is not a valid date and time{order}.",
        setting="reading.skip_bad_rows",
    )


def _runs_one_way(cells: Sequence[str]) -> bool:
    """Whether numbers mostly rise, or mostly fall, as a time does and a temperature called T does not."""
    try:
        steps = np.diff([float(cell.replace(",", ".")) for cell in cells if is_number(cell)])
    except ValueError:
        return False
    rising, falling = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    return bool(not steps.size or min(rising, falling) < 0.1 * max(rising, falling))
