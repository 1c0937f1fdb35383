"""Which columns of a file hold the time."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings import Reading
from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import names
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


@dataclass(frozen=True)
class TimeColumns:
    """One column; a date and a clock column; year, month, day, hour and so on; or none for evenly spaced rows."""

    names: tuple[str, ...]
    numeric: bool = False

    def joined(self, parts: Sequence[pa.Array]) -> pa.Array:
        """One text for each row, from the texts of these columns."""
        if len(parts) <= 2:
            return pc.binary_join_element_wise(*parts, " ") if parts[1:] else parts[0]
        parts = [pc.utf8_trim_whitespace(part) for part in parts]
        clock = [*parts[3:], "0"] if len(parts) == 4 else parts[3:]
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
    fields = [next((name for name in numeric if re.fullmatch(each, names.words(name))), None) for each in _FIELDS]
    if all(fields[:4]) and not dated and reading.time_column in (None, *fields):
        return TimeColumns(tuple(str(name) for name in itertools.takewhile(bool, fields)))
    if reading.time_column is not None:
        chosen = names.find(reading.time_column, sample)
        if chosen is None:
            message = f"{path}: {names.not_found(reading.time_column, sample)}"
            raise InputError(message, setting="reading.time_column")
    else:
        varying = [name for name in dated if len(set(sample[name])) > 1 or clocks]
        counting = [name for name in numeric if names.is_time_name(name) and _runs_one_way(sample[name])]
        chosen = next(iter(varying + counting + dated), None)
    if chosen is None:
        if reading.step_s is not None and not any(map(names.is_time_name, sample)):
            return TimeColumns(())
        chosen = next((name for name in sample if names.is_time_name(name) and name not in numeric), None)
    if chosen is None:
        raise InputError(
            f"{path}: no time column was found among {listed(sample)}. Name it, or, if the rows are evenly "
            "spaced and have no stamps, give their spacing in reading.step_s.",
            setting="reading.time_column",
        )
    bare_dates = [name for name in dated if not any(":" in cell for cell in sample[name])]
    bare_dates += [name for name in numeric if all(is_stamp(f"{cell} 00:00") for cell in sample[name][:20])]
    if chosen in clocks and bare_dates:
        return TimeColumns((bare_dates[0], chosen))
    if chosen in bare_dates and clocks:
        return TimeColumns((chosen, clocks[0]))
    if chosen not in dated + numeric:
        example = next((cell for cell in sample[chosen] if cell.strip()), "")
        raise InputError(
            f"{path}: column {quoted(chosen)} holds {quoted(example)}, which is not a date and time in a "
            "known form, such as 2024-03-01 12:00:00.",
            setting="reading.time_column",
        )
    return TimeColumns((chosen,), chosen in numeric)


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
