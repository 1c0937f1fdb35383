"""Time stamps from text.

A stamp is split into date, hour and minute, seconds and tail. Dates, minutes and tails repeat, so each
distinct one is read once in Python however long the file is.
"""

from __future__ import annotations

import calendar
import contextlib
import datetime as dt
import functools
import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..settings.reading import DateOrder
from ..support.arrays import Floats, Ints

NO_TIME = np.iinfo(np.int64).min
ORDERS: tuple[DateOrder, ...] = ("day-first", "month-first")
_MONTHS = {
    name: number
    for number, names in enumerate(
        [
            "jan january januar",
            "feb february februar",
            "mar march mär mrz märz",
            "apr april",
            "may mai maj",
            "jun june juni",
            "jul july juli",
            "aug august",
            "sep sept september",
            "oct october okt oktober",
            "nov november",
            "dec december dez dezember",
        ],
        1,
    )
    for name in names.split()
}
_STAMP = (
    r"^(?P<date>.*?)(?:[T ,_-]+(?P<minute>\d{1,2}:\d{1,2})"
    r"(?::(?P<second>\d{1,2}(?:[.,]\d+)?))?(?P<tail>.*))?$"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ][\d:.]+)?")
_FIXED = re.compile(rb"([^:]+?)[T ]+(\d\d):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?([^\d:.,].*)?")
_COMPACT = r"^(\d{8})[T _]?(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)?(Z|[+-]\d{4})?$"
_DOTTED_CLOCK = r"([ T])(\d{1,2})\.(\d\d)\.(\d\d)$"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? )?(\d{1,4}|[^\W\d]+)[-/. ]+(\d{1,2}|[^\W\d]+)[-/., ]+(\d{1,4})\.?"
)
_TAIL = re.compile(r" *(?:([ap])\.?m\.?)? *(z|utc|gmt)? *(?:([+-])(\d{1,2})(?::?(\d\d))?)?")
_CLOCK = re.compile(r"\d{1,2}:\d\d(:\d\d([.,]\d+)?)?\s*([ap]\.?m\.?)?\s*(z|utc|[+-][\d:]+)?", re.IGNORECASE)


@functools.lru_cache(maxsize=4096)  # the search for a layout asks of each cell several times
def is_stamp(cell: str) -> bool:
    """Whether a cell is a date, with or without a time of day."""
    if len(cell) < 6 or re.fullmatch(r"[-+]?\d*[.,]?\d*", cell):
        return False
    text = " ".join(cell.split())
    if re.fullmatch(r"\d{8}[T _]\d{4,6}.*", text):
        text = text[:8]
    elif text.isdigit():
        return False
    found = re.match(_STAMP, re.sub(_DOTTED_CLOCK, r"\1\2:\3:\4", text))
    if found is None or np.isnan(_tail(found["tail"] or "")[0]):
        return False
    return any(not np.isnan(_day_number(found["date"], order)) for order in ORDERS)


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day alone."""
    return bool(_CLOCK.fullmatch(cell.strip()))


@dataclass(frozen=True, eq=False)
class Dates:
    """Stamps read in either order of day and month; one array serves both where the order makes no difference."""

    time_us: dict[DateOrder, Ints]  # NO_TIME where unreadable
    utc_offset_min: int | None = None  # that of the first stamp with one; the others are put on its clock


@dataclass(frozen=True, eq=False)
class _Parts:
    dates: tuple[list[str], Ints]  # the distinct texts, and each row's position among them
    tails: tuple[list[str], Ints]
    minute: Floats  # of the day
    second: Floats


def plain_texts(cells: pa.Array) -> pa.Array:
    """As text, with "" where there is no value."""
    cells = cells if pa.types.is_string(cells.type) else cells.cast(pa.string())
    return pc.fill_null(cells, "") if cells.null_count else cells


def parse_dates(cells: pa.Array) -> Dates:
    """Read text stamps. Those with UTC offsets go onto one clock, so that a change to summer time is no jump."""
    cells = pc.utf8_trim_whitespace(plain_texts(cells))
    if not len(cells):
        return Dates(dict.fromkeys(ORDERS, np.empty(0, np.int64)))
    if _ISO.fullmatch(cells[0].as_py()):  # a failing cast is slow
        with contextlib.suppress(pa.ArrowInvalid):  # not plain ISO 8601 throughout
            stamps = cells.cast(pa.timestamp("us"))
            iso_us = np.frombuffer(stamps.buffers()[1], np.int64, len(stamps), 8 * stamps.offset)
            return Dates(dict.fromkeys(ORDERS, iso_us.copy()))
    parts = _split_fixed_width(cells) or _split(cells)
    (dates, date_index), (tails, tail_index), minute = parts.dates, parts.tails, parts.minute
    half_day, offset_min = (np.array(each)[tail_index] for each in zip(*map(_tail, tails), strict=True))
    if np.any(half_day != -1):
        minute = np.where(half_day == -1, minute, np.where(minute < 13 * 60, minute % 720 + 720 * half_day, np.nan))
    clock_s = minute * 60 + np.where(parts.second < 61, parts.second, np.nan)
    zone_min = None
    if (zoned := ~np.isnan(offset_min)).any():
        zone_min = int(offset_min[zoned.argmax()])
        clock_s += (zone_min - offset_min) * 60  # a stamp with no offset among them is unreadable

    def time_us(days: Floats) -> Ints:
        total_us = days[date_index] * 86_400e6 + np.rint(clock_s * 1e6)  # exact until the year 2255
        return np.where(np.isnan(total_us), NO_TIME, total_us).astype(np.int64)

    first, second = (np.array([_day_number(date, order) for date in dates], dtype=float) for order in ORDERS)
    if np.array_equal(first, second, equal_nan=True):
        return Dates(dict.fromkeys(ORDERS, time_us(first)), zone_min)
    return Dates({"day-first": time_us(first), "month-first": time_us(second)}, zone_min)


def _split_fixed_width(cells: pa.Array) -> _Parts | None:
    """The quick way, where every stamp has the digits of its clock time in the same places."""
    found = _FIXED.fullmatch(cells[0].as_py().encode())
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1, 4 * cells.offset)
    if not found or np.any(np.diff(offsets) != found.end()):
        return None
    chars = np.frombuffer(cells.buffers()[2], np.uint8, offsets[-1] - offsets[0], offsets[0]).reshape(len(cells), -1)
    tail_at = found.start(6) if found[6] else found.end()
    clock = np.ascontiguousarray(chars[:, found.end(1) : tail_at].T)
    is_digit = (clock[:, 0] - np.uint8(48)) < 10
    if np.any(clock[is_digit] - np.uint8(48) > 9) or np.any(clock[~is_digit] != clock[~is_digit, :1]):
        return None

    def number(group: int) -> Floats:
        total = np.zeros(len(cells))
        for place in range(*found.span(group)):
            total = 10 * total + (clock[place - found.end(1)] - np.uint8(48))
        return total

    minutes = number(3)
    minute = 60 * number(2) + minutes
    minute[(minutes >= 60) | (minute > 1440)] = np.nan
    second = number(4) + number(5) / 10 ** len(found[5] or b"")
    return _Parts(_distinct_rows(chars[:, : found.end(1)]), _distinct_rows(chars[:, tail_at:]), minute, second)


def _distinct_rows(chars: Ints) -> tuple[list[str], Ints]:
    rows, width = chars.shape
    if not width:
        return [""], np.zeros(rows, dtype=np.int8)
    texts = pa.Array.from_buffers(pa.binary(width), rows, [None, pa.py_buffer(np.ascontiguousarray(chars))])
    encoded = texts.dictionary_encode()
    return [text.decode(errors="replace") for text in encoded.dictionary.to_pylist()], np.array(encoded.indices)


def _split(cells: pa.Array) -> _Parts:
    sample = cells.slice(0, 50).to_pylist()
    rewrites = [(r"[\s\pZ]+", " ")] if any(" ".join(cell.split()) != cell for cell in sample) else []
    for pattern, colons in ((_COMPACT, r"\1 \2:\3:0\4\5"), (_DOTTED_CLOCK, r"\1\2:\3:\4")):
        if any(re.search(pattern, cell) for cell in sample):
            rewrites.append((pattern, colons))
            rewrites.append((r":0(\d\d)", r":\1"))  # the 0 above stands in for seconds that are left out
    for pattern, replacement in rewrites:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    whole = pc.extract_regex(cells, _STAMP)
    date, minute, second, tail = (
        pc.fill_null(pc.struct_field(whole, name), "") for name in ("date", "minute", "second", "tail")
    )
    minutes, minute_index = _distinct(minute)
    seconds = np.array(pc.replace_substring(pc.utf8_lpad(second, 1, "0"), ",", ".").cast(pa.float64()))
    return _Parts(_distinct(date), _distinct(tail), np.array([*map(_minute_of_day, minutes)])[minute_index], seconds)


def _distinct(texts: pa.Array) -> tuple[list[str], Ints]:
    encoded = texts.dictionary_encode()
    return encoded.dictionary.to_pylist(), np.array(encoded.indices)


def _day_number(text: str, order: DateOrder) -> float:
    """Days since 1970, or NaN if `text` is no date in this order."""
    found = re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text) or _DATE.fullmatch(text.strip().casefold())
    if not found:
        return np.nan
    first, middle, last = found.groups()
    if len(first) == 4 and first.isdigit():
        year, month, day = first, middle, last
    elif first in _MONTHS or (order == "month-first" and middle not in _MONTHS):
        month, day, year = first, middle, last
    else:
        day, month, year = first, middle, last
    try:
        century = {4: 0, 2: 2000 if int(year) < 70 else 1900}[len(year)]
        date = dt.date(century + int(year), _MONTHS.get(month) or int(month), int(day))
    except (KeyError, ValueError):
        return np.nan
    return calendar.timegm(date.timetuple()) // 86400


def _minute_of_day(text: str) -> float:
    hour, minute = map(int, (text or "0:0").split(":"))  # spreadsheets leave out midnight
    return hour * 60 + minute if minute < 60 and hour * 60 + minute <= 1440 else np.nan


def _tail(text: str) -> tuple[float, float]:
    """0 for AM, 1 for PM, -1 for neither and NaN if unreadable; then the UTC offset in minutes or NaN."""
    found = _TAIL.fullmatch(" ".join(text.casefold().split()))
    if not found:
        return np.nan, np.nan
    half, utc, sign, hours, minutes = found.groups()
    offset_min = 0.0 if utc else np.nan
    if sign:
        offset_min = int(sign + "1") * (int(hours) * 60 + int(minutes or 0))
    return {"a": 0, "p": 1, None: -1}[half], offset_min
