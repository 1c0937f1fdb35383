"""Times in the CF conventions, such as "hours since 1900-01-01 00:00:00 +1:00"."""

from __future__ import annotations

import re
import warnings

import numpy as np
import pandas as pd
import pyarrow as pa

from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import quoted

_MICROSECONDS_IN = {
    "nanosec(ond)?s?|ns(ec)?s?": 1e-3,
    "microsec(ond)?s?|[uµ]s(ec)?s?": 1,
    "millisec(ond)?s?|ms(ec)?s?": 1e3,
    "sec(ond)?s?|s": 1e6,
    "min(ute)?s?": 60e6,
    "hours?|hrs?|h": 3600e6,
    "days?|d": 86400e6,
    "weeks?": 7 * 86400e6,
    "months?|(common_)?years?|yrs?": 0,  # of no fixed length
}
_REAL_CALENDARS = ("standard", "gregorian", "proleptic_gregorian", "julian")
_MODEL_CALENDARS = ("noleap", "no_leap", "365_day", "all_leap", "366_day", "360_day", "none")
_UNITS = re.compile(r"\s*(\w+)\s+since\s+(.+?)\s*", re.IGNORECASE)
_ORIGIN = re.compile(
    r"(?:(\d{1,4})[-/](\d\d?)[-/](\d\d?)|(\d{4})(\d\d)(\d\d))(?!\d)"
    r"(?:[T\s_,]+([01]?\d|2[0-3])(?::([0-5]?\d)(?::([0-5]?\d(?:\.\d*)?))?)?(?![\d:]))?"
    r"\s*(?P<zone>\(?(?:Z|UTC|GMT)?\)?\s*(?:(?P<sign>[-+]?)(?P<hours>[01]?\d)(?::?(?P<minutes>[0-5]\d))?)?\s*(?:UTC)?)",
    re.IGNORECASE,
)
_JULIAN_DAY_OF_1970 = 2_440_588
_LIMIT_US = 4e17  # over 10,000 years


def is_cf_time(units: str) -> bool:
    return _step_us(units) is not None


def cf_stamps(place: str, values: Floats, units: str, calendar: str) -> pa.Array:
    """The stamps have the zone UTC if the origin states a zone, and otherwise none."""
    found, step_us, calendar = _UNITS.fullmatch(units), _step_us(units), calendar.strip().casefold() or "standard"
    if calendar not in _REAL_CALENDARS:
        cause = "is a model's, whose days are not those of real measurements" if calendar in _MODEL_CALENDARS else None
        raise InputError(f"{place}: the calendar {quoted(calendar)} {cause or 'is not known'}.")
    if not found or not step_us:
        raise InputError(f"{place}: the time is in {quoted(units)}, and months and years have no fixed length.")
    try:
        origin_us, zoned = _origin(found[2], calendar)
    except (ValueError, Warning):
        raise InputError(
            f"{place}: {quoted(found[2])}, from which the time counts, is no date in its calendar."
        ) from None
    unknown = ~(np.abs(values.astype(np.float64)) < _LIMIT_US / step_us)
    whole, part = np.divmod(np.where(unknown, 0, values).astype(np.float64), 1)
    if step_us < 1:
        elapsed_us = np.rint(whole * step_us).astype(np.int64)
    else:  # the parts apart, since 2,000 years in microseconds have more digits than a float
        part_us = np.round(part * step_us, -3 if step_us > 60e6 else 0)
        elapsed_us = whole.astype(np.int64) * int(step_us) + part_us.astype(np.int64)
    return pa.array(elapsed_us + origin_us, pa.timestamp("us", "UTC" if zoned else None), mask=unknown)


def _step_us(units: str) -> float | None:
    found = _UNITS.fullmatch(units)
    return next((us for each, us in _MICROSECONDS_IN.items() if found and re.fullmatch(each, found[1].lower())), None)


def _origin(text: str, calendar: str) -> tuple[int, bool]:
    """Microseconds since 1970, and whether a zone is stated. cftime would pass over a zone such as -6:00."""
    import cftime

    with warnings.catch_warnings(action="error", category=cftime.CFWarning):  # as for a year 0 that does not exist
        found = _ORIGIN.fullmatch(text) or _ORIGIN.fullmatch(_year_first(text))
        if not found or (found["hours"] and not found["sign"] and not found[8]):  # a bare zone follows a clock time
            raise ValueError(text)
        year, month, day = (int(each) for each in found.groups()[:6] if each)
        days = cftime.datetime(year, month, day, calendar=calendar).toordinal() - _JULIAN_DAY_OF_1970
    hour, minute, second = (float(each or 0) for each in found.groups()[6:9])
    offset_min = (60 * int(found["hours"] or 0) + int(found["minutes"] or 0)) * (-1 if found["sign"] == "-" else 1)
    return days * 86_400_000_000 + round(((hour * 60 + minute - offset_min) * 60 + second) * 1e6), bool(found["zone"])


def _year_first(text: str) -> str:
    """For origins outside the conventions that can mean only one day, such as "01-Jan-1970"."""
    found = re.match(
        r"(\d\d?)[-/.](\d\d?)[-/.]\d{4}\b|(?:\d\d?[- ][A-Za-z]{3,9}|[A-Za-z]{3,9} \d\d?,?)[- ]\d{4}\b", text
    )
    if not found or int(found[1] or 0) != int(found[2] or 0):
        return text
    return f"{pd.Timestamp(found[0]):%Y-%m-%d}{text[found.end() :]}"
