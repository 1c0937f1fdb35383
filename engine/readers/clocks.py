"""Times of day and durations that have no date."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..support.arrays import Floats, Ints
from .dates import NO_TIME

DAY_S = 86400.0
DAY_US = 86_400_000_000
SECONDS_IN = {"ms": 1e-3, "s": 1.0, "min": 60.0, "h": 3600.0}
_DURATION = (
    r"^\s*(?:(?P<days>\d+)(?: days?,? |d ?|\.))?(?P<hours>\d+):(?P<minutes>[0-5]\d)"
    r"(?::(?P<seconds>[0-6]\d(?:[.,]\d+)?))?\s*(?P<half>[aApP]?)[mM]?\s*$"
)


def is_duration(cell: str) -> bool:
    """Such as 00:10, 211:08:29, 00:00:00.1 or 5 days 04:46:56."""
    return ":" in cell and bool(re.match(_DURATION, cell))


def clock_seconds(cells: pa.Array) -> Floats:
    """The seconds in each such text, or in digits of hour and minute such as 930. NaN for any other."""
    cells = (
        pc.replace_substring_regex(pc.utf8_lpad(cells, 4, "0"), r"^(\d\d)(\d\d)$", r"\1:\2")
        if _are_digits(cells)
        else cells
    )
    parts = pc.extract_regex(cells, _DURATION)

    def text(name: str) -> pa.Array:
        return pc.fill_null(pc.struct_field(parts, name), "")

    days, hours, minutes, seconds = (
        np.array(pc.replace_substring(pc.utf8_lpad(text(name), 1, "0"), ",", ".").cast(pa.float64()))
        for name in ("days", "hours", "minutes", "seconds")
    )
    before_noon, after_noon = (np.array(pc.equal(pc.utf8_lower(text("half")), letter)) for letter in "ap")
    hours = np.where(before_noon | after_noon, hours % 12 + 12 * after_noon, hours)
    return np.where(np.array(parts.is_valid()), days * DAY_S + hours * 3600 + minutes * 60 + seconds, np.nan)


def _are_digits(cells: pa.Array) -> bool:
    return bool(pc.all(pc.utf8_is_digit(cells)).as_py())


def as_time_us(seconds: Floats) -> Ints:
    return np.where(np.abs(seconds) < 2.5e11, np.rint(seconds * 1e6), NO_TIME).astype(np.int64)
