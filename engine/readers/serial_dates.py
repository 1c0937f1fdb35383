"""Time stamps from plain numbers."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from ..settings.reading import TimeNumbers
from ..support.arrays import Floats, Ints
from .clocks import SECONDS_IN
from .dates import NO_TIME, parse_dates

_DAY_OF_1970 = {"excel": 25_569, "matlab": 719_529}
_UNIX_UNITS = (("seconds", 1.0), ("milliseconds", 1e-3), ("microseconds", 1e-6), ("nanoseconds", 1e-9))
_YEARS_S = (3e8, 4.2e9)  # 1979 to 2103
_LAST_S = 2.5e11  # near the year 9999


@dataclass(frozen=True)
class Serial:
    """What the numbers of a time column count."""

    meaning: str
    scale_s: float = 1.0  # 0 for digits of year, month, day and time
    days_to_1970: int = 0
    utc_offset_min: int | None = None

    @property
    def is_elapsed(self) -> bool:
        return self.meaning.startswith("elapsed")

    def time_us(self, numbers: Floats) -> Ints:
        """NO_TIME where a number is missing or can be no time."""
        if not self.scale_s:
            return parse_dates(pa.array([f"{number:.0f}" for number in numbers])).time_us["day-first"]
        seconds = (numbers.astype(np.float64) - self.days_to_1970) * self.scale_s
        if self.days_to_1970:
            seconds = np.round(seconds, 3)  # finer digits are rounding error
        return np.rint(np.where(np.abs(seconds) < _LAST_S, seconds * 1e6, NO_TIME)).astype(np.int64)


def find_serial(numbers: Floats, unit: str, kind: TimeNumbers | None, of_events: bool = False) -> Serial:
    """Judge a numeric time column by its first numbers. Events have no logger's interval to judge by."""
    known = numbers[~np.isnan(numbers)]
    typical = float(np.median(known)) if known.size else 0.0
    if kind is None and any(1970 <= typical / 10**digits < 2100 for digits in (8, 10)):
        digits = Serial("digits of year, month, day and time", 0)
        if np.all(digits.time_us(known) != NO_TIME):
            return digits
    unix = next((each for each in _UNIX_UNITS if _YEARS_S[0] <= typical * each[1] < _YEARS_S[1]), None)
    kind = kind or ("unix" if unix else _day_serial(known[:1] if of_events else known, typical, unit) or "seconds")
    if kind == "unix":
        name, scale_s = unix or _UNIX_UNITS[0]
        return Serial(f"Unix {name}", scale_s, utc_offset_min=0)
    if kind == "seconds":
        meaning = f"elapsed {unit if SECONDS_IN.get(unit, 1) != 1 else 'seconds'}, shown as dates from 1970-01-01"
        return Serial(meaning, SECONDS_IN.get(unit, 1.0))
    return Serial(f"{'Excel' if kind == 'excel' else 'MATLAB'} days", 86400, _DAY_OF_1970[kind])


def _day_serial(known: Floats, typical: float, unit: str) -> TimeNumbers | None:
    """Day numbers lie in these years and step by a logger's interval; elapsed seconds seldom do both."""
    steps_s = np.diff(np.unique(known)) * 86400
    step_s = float(np.median(steps_s)) if steps_s.size else 0.0
    if unit in SECONDS_IN or not (step_s < 601 or round(step_s) in (900, 1800, 3600)):
        return None
    kinds: tuple[TimeNumbers, ...] = ("excel", "matlab")
    return next((k for k in kinds if _YEARS_S[0] <= (typical - _DAY_OF_1970[k]) * 86400 < _YEARS_S[1]), None)
