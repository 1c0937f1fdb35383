"""Excel and OpenDocument workbooks. Each sheet is read as the text that it would be saved as."""

from __future__ import annotations

import csv
import dataclasses
import datetime as dt
from typing import Any

from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import names
from .delimited import read_delimited
from .simulated import SIMULATOR_FORMATS
from .stray_cells import copy_without_strays, without_strays
from .swapped_dates import mend_swapped_dates
from .table import Request, Table, require_width

_MAX_CELLS = 100_000_000


def read_workbook(request: Request) -> list[Table]:
    """All sheets that hold a time series, or the one that is named."""
    from python_calamine import CalamineWorkbook

    tables, skipped, wanted = [], {}, request.reading.sheet
    with request.spool.scratch_file() as copy:
        with request.spool.writing():
            strays = copy_without_strays(request.path, copy)
        with (copy if strays else request.path).open("rb") as stream:
            book = CalamineWorkbook.from_filelike(stream)
    sheets = book.sheet_names
    if wanted is not None:
        if (found := names.find(wanted, sheets)) is None:
            message = f"{request.label}: there is no sheet {quoted(wanted)}. The sheets are {listed(sheets)}."
            raise InputError(message, setting="reading.sheet")
        sheets = [found]
    for name in sheets:
        request.report(0)
        label = request.label + f", sheet {quoted(name)}" * (len(book.sheet_names) > 1)
        rows, notes = without_strays(_rows(label, book, name))
        require_width(label, max(map(len, rows), default=0))
        notes += mend_swapped_dates(label, rows)
        with request.spool.scratch_file() as path:
            with request.spool.writing(), path.open("w", encoding="utf-8-sig", newline="") as text:
                csv.writer(text, "excel-tab").writerows(map(_text, row) for row in rows)
            del rows
            reading = dataclasses.replace(request.reading, separator="tab")
            try:
                tables += read_delimited(dataclasses.replace(request, path=path, label=label, reading=reading))
                tables[-1].notes += notes
            except InputError as error:
                if error.setting not in (None, "reading.time_column"):  # a series with a fault, not a sheet of notes
                    raise
                skipped[name] = error
    if not tables:
        raise next(iter(skipped.values()), InputError(f"{request.label}: the workbook has no sheet."))
    for table in tables:
        table.format = table.format if table.format in SIMULATOR_FORMATS else "workbook"
    tables[0].notes += strays
    if skipped := {name: error for name, error in skipped.items() if book.get_sheet_by_name(name).height}:
        tables[0].notes.append(f"left out, as no time series: sheet {listed(skipped)}")
    return tables


def _rows(label: str, book: Any, name: str) -> list[list[Any]]:
    from python_calamine import CalamineError

    try:
        sheet = book.get_sheet_by_name(name)
    except CalamineError as error:
        if "limit exceeded" not in str(error):
            raise
    else:
        height, width = (last + 1 for last in sheet.end or (0, 0))
        if height * width <= _MAX_CELLS:
            return list(sheet.to_python(skip_empty_area=False))
    raise InputError(
        f"{label}: the sheet spans over {_MAX_CELLS:,} cells. If its table is smaller, a stray cell lies far from it: "
        "Ctrl+End leads there. Delete it, or save the table as CSV."
    )


def _text(cell: Any) -> str:
    if isinstance(cell, float):  # four decimals cannot be taken for thousands
        return (
            f"{cell:.0f}"
            if cell.is_integer()
            else repr(cell) + "0" * (repr(cell)[-4:-3] == "." and "e" not in repr(cell))
        )
    if isinstance(cell, dt.timedelta):
        return f"{cell.total_seconds():.4f}"
    return " ".join(str(cell).split())
