"""Dates that a spreadsheet read in the wrong order of day and month.

It makes date cells of those that it can, the days 1 to 12, with day and month swapped. The rest stay text.
"""

from __future__ import annotations

import contextlib
import datetime as dt
import re
from typing import Any

import numpy as np

from ..support.errors import InputError
from ..support.wording import counted, quoted

_DATE = re.compile(r"\s*(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b")
_CLEARLY = 2  # how many times further the dates must jump about under the wrong reading


def mend_swapped_dates(label: str, rows: list[list[Any]]) -> list[str]:
    """Swap such cells back, in place, and return the notes. Raises InputError where the dates do not tell."""
    notes = []
    for j, cells in enumerate(zip(*rows, strict=True)):
        if not {dt.date, dt.datetime} & set(map(type, cells)):
            continue
        texts = _text_dates(cells)
        dated = {i: cell for i, cell in enumerate(cells) if isinstance(cell, dt.date)}
        first = min([*dated, *texts])
        heading = next((i for i in reversed(range(max(dated))) if _is_heading(cells[i])), -1)
        if sum(i > heading for i in dated) > len(dated) / 2:  # a date above the table is not one of its stamps
            dated, texts = ({i: each for i, each in found.items() if i > heading} for found in (dated, texts))
        if any(cell.day > 12 for cell in dated.values()) or all(cell.day == cell.month for cell in dated.values()):
            continue
        name = quoted(cells[heading]) if heading >= 0 else str(j + 1)
        swapped = {i: cell.replace(month=cell.day, day=cell.month) for i, cell in dated.items()}
        as_stored_days, as_swapped_days = _travel_days(texts | dated), _travel_days(texts | swapped)
        if not texts:
            if _CLEARLY * as_swapped_days < as_stored_days < len(dated) * 10:
                notes.append(
                    f"the dates in column {name} jump by months, and would run on with day and month swapped. They are "
                    "read as stored; if a spreadsheet swapped them, open the original file"
                )
        elif _CLEARLY * as_swapped_days <= as_stored_days:
            for i, cell in swapped.items():
                rows[i][j] = cell
            notes.append(
                f"column {name} mixes dates as text with {counted(len(dated), 'date cell')} whose day and month "
                "a spreadsheet had swapped; they are swapped back"
            )
        elif _CLEARLY * as_stored_days > as_swapped_days:
            raise InputError(
                f"{label}, row {max(first, heading + 1) + 1}: column {name} mixes date cells with dates as text, so a "
                "spreadsheet may have swapped day and month in some. Open the original text file instead."
            )
    return notes


def _is_heading(cell: Any) -> bool:
    return isinstance(cell, str) and any(map(str.isalpha, cell)) and not _DATE.match(cell)


def _text_dates(cells: tuple[Any, ...]) -> dict[int, dt.date]:
    """By row, those with a day above 12."""
    dates = {}
    for i, cell in enumerate(cells):
        if isinstance(cell, str) and (found := _DATE.match(cell)):
            (month, day), year = sorted(map(int, found.groups()[:2])), int(found[3])
            with contextlib.suppress(ValueError):
                if day > 12:
                    dates[i] = dt.date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day)
    return dates


def _travel_days(dates: dict[int, dt.date]) -> int:
    """How far the date moves, forth and back, down the rows."""
    return int(np.abs(np.diff([dates[i].toordinal() for i in sorted(dates)])).sum())
