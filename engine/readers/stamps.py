"""The time stamps of one file, block by block: their kind, their clock, and the order of day and month."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings import Reading
from ..settings.reading import DateOrder
from ..support.arrays import Floats, Ints
from ..support.errors import InputError
from ..support.wording import quoted
from .clocks import DAY_S, as_time_us
from .dates import NO_TIME, ORDERS, Dates, parse_dates
from .serial_dates import Serial, find_serial

Times = dict[DateOrder, Ints]
_HOUR_US = 3_600_000_000


def _utc_us(cells: pa.Array) -> Ints:
    return np.array(pc.fill_null(cells.cast(pa.timestamp("us", cells.type.tz), safe=False).cast(pa.int64()), NO_TIME))


class StampReader:
    def __init__(self, reading: Reading, unit: str = "", of_events: bool = False) -> None:
        self._reading, self._unit, self._of_events = reading, unit, of_events
        self.utc_offset_min: int | None = None
        self.order: DateOrder | None = None  # once it is known to matter, and known
        self.notes: list[str] = []
        self._serial: Serial | None = None
        self.is_elapsed = False
        self._rows = 0
        self._last_s, self._days = np.nan, 0  # of a clock with no date
        self._unclear: tuple[str, str] | None = None  # the place and text of the first date that could be either
        self._midnights = Counter[DateOrder]()  # at which time runs on under that order alone
        self._last_us: dict[DateOrder, Ints] = dict.fromkeys(ORDERS, np.empty(0, dtype=np.int64))

    def evenly_spaced(self, rows: int) -> Times:
        step_s = self._reading.step_s or 1.0
        self.notes = [f"no time column, so rows are taken to be {step_s:g} s apart, shown as dates from 1970-01-01"]
        self._rows, self.is_elapsed = self._rows + rows, True
        return dict.fromkeys(ORDERS, np.rint(np.arange(self._rows - rows, self._rows) * step_s * 1e6).astype(np.int64))

    def from_numbers(self, numbers: Floats) -> Times:
        if self._serial is None:
            self._serial = find_serial(numbers, self._unit, self._reading.time_numbers, self._of_events)
            self.utc_offset_min, self.notes = self._serial.utc_offset_min, [f"time read as {self._serial.meaning}"]
            self.is_elapsed = self._serial.is_elapsed
        return dict.fromkeys(ORDERS, self._serial.time_us(numbers))

    def from_clock(self, seconds: Floats) -> Times:
        """A clock with no date. Where it steps back by most of a day, the next day has begun."""
        self.is_elapsed, self.notes = True, ["the time has no date, so it is shown as dates from 1970-01-01"]
        known = np.flatnonzero(~np.isnan(seconds))
        if known.size:
            days = self._days + np.cumsum(np.diff(seconds[known], prepend=self._last_s) < -0.75 * DAY_S)
            self._last_s, self._days = seconds[known[-1]], int(days[-1])
            seconds[known] += days * DAY_S
        return dict.fromkeys(ORDERS, as_time_us(seconds))

    def from_days(self, year: Floats | None, day: Floats, seconds: Floats) -> Times:
        """Day 1 is the first of January."""
        if year is None:
            self.notes, first_day = ["the days have numbers and no year, so day 1 is shown as 1970-01-01"], 0 * day
        else:
            sound = (year >= 1970) & (year < 2200) & (day >= 1) & (day <= 366)
            years = np.where(sound, year - 1970, 0).astype(int).astype("datetime64[Y]")
            first_day = np.where(sound, years.astype("datetime64[D]").astype(int), np.nan)
        return dict.fromkeys(ORDERS, as_time_us((first_day + np.floor(day) - 1) * DAY_S + seconds))

    def beside(self, cells: pa.Array, numbers: Floats | None) -> Times:
        """A further column of times, on the clock of the first."""
        if numbers is not None:
            serial = self._serial or find_serial(numbers, self._unit, self._reading.time_numbers)
            return dict.fromkeys(ORDERS, serial.time_us(numbers))
        if pa.types.is_timestamp(cells.type):
            utc_us = _utc_us(cells)
            dates = Dates(dict.fromkeys(ORDERS, utc_us), 0 if cells.type.tz else None)
        else:
            dates = parse_dates(cells)
        known = self.utc_offset_min is not None and dates.utc_offset_min is not None
        shift_us = ((self.utc_offset_min or 0) - (dates.utc_offset_min or 0)) * 60_000_000 * known
        return {order: time_us + (time_us != NO_TIME) * shift_us for order, time_us in dates.time_us.items()}

    def from_timestamps(self, cells: pa.Array) -> Times:
        utc_us = _utc_us(cells)
        known = utc_us != NO_TIME
        if cells.type.tz is not None and known.any() and self.utc_offset_min is None:
            self.utc_offset_min = int(cells[int(known.argmax())].as_py().utcoffset().total_seconds()) // 60
        return dict.fromkeys(ORDERS, utc_us + known * ((self.utc_offset_min or 0) * 60_000_000))

    def from_texts(self, cells: pa.Array, place: Callable[[int], str]) -> Times:
        """While no date has told the order, both readings are returned."""
        dates = parse_dates(cells)
        times = dates.time_us
        matters = times["day-first"] is not times["month-first"]
        if matters and self.order is None:
            self.order = self._reading.date_order or self._weigh(times, cells, place)
        elif self.order is None:
            self._count_midnights(times)
        if self.order:
            times = dict.fromkeys(ORDERS, times[self.order])
        if self.utc_offset_min is None:
            self.utc_offset_min = dates.utc_offset_min
        elif dates.utc_offset_min not in (None, self.utc_offset_min):
            shift_us = (self.utc_offset_min - (dates.utc_offset_min or 0)) * 60_000_000
            times = {order: time_us + (time_us != NO_TIME) * shift_us for order, time_us in times.items()}
        return times

    def settle(self, path: str) -> InputError | None:
        """Decide the order at the end of the file, or return the error for a file that does not tell it."""
        if self.order or self._unclear is None:
            return None
        place, text = self._unclear
        if len(smooth := [order for order in ORDERS if self._midnights[order]]) == 1:
            self.order, reason = smooth[0], "only then does time run on across midnight"
        elif re.match(r"\d+\. ?\d+\. ?\d{4}", text):
            self.order, reason = "day-first", "they are written with points"
        else:
            date = re.sub(r"[T ,_-]+\d+:.*", "", text)
            return InputError(
                f"{path}, {place}: {quoted(date)} could be day-first or month-first, "
                "and no date in the file tells which.",
                setting="reading.date_order",
            )
        self.notes.append(f"dates read as {self.order}, because {reason}")
        return None

    def _weigh(self, times: Times, cells: pa.Array, place: Callable[[int], str]) -> DateOrder | None:
        """A day above 12 proves the order; short of that, gather the evidence."""
        unreadable = {order: np.count_nonzero(time_us == NO_TIME) for order, time_us in times.items()}
        if len(set(unreadable.values())) > 1:
            return min(ORDERS, key=unreadable.__getitem__)
        row = int(np.argmax(times["day-first"] != times["month-first"]))
        self._unclear = self._unclear or (place(row), cells[row].as_py().strip())
        self._count_midnights(times)
        return None

    def _count_midnights(self, times: Times) -> None:
        if times["day-first"] is times["month-first"] and self._unclear is None:
            self._last_us = {order: time_us[-1:] for order, time_us in times.items()}
            return
        steps_us = {order: np.diff(time_us, prepend=self._last_us[order]) for order, time_us in times.items()}
        differ = steps_us["day-first"] != steps_us["month-first"]
        for order in ORDERS:
            self._midnights[order] += int(np.count_nonzero(np.abs(steps_us[order][differ] / _HOUR_US) <= 1))
        self._last_us = {order: time_us[-1:] for order, time_us in times.items()}
