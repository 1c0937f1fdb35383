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
from .table import Request, Table, require_width


def read_workbook(request: Request) -> list[Table]:
    """All sheets that hold a time series, or the one that is named."""
    from python_calamine import CalamineWorkbook

    tables, skipped, wanted = [], {}, request.reading.sheet
    with request.path.open("rb") as stream:
        book = CalamineWorkbook.from_filelike(stream)
    sheets = book.sheet_names
    if wanted is not None:
        if (found := names.find(wanted, sheets)) is None:
            message = f"{request.label}: there is no sheet {quoted(wanted)}. The sheets are {listed(sheets)}."
            raise InputError(message, setting="reading.sheet")
        sheets = [found]
    for name in sheets:
        request.report(0)
        sheet, label = (
            book.get_sheet_by_name(name),
            request.label + f", sheet {quoted(name)}" * (len(book.sheet_names) > 1),
        )
        require_width(label, sheet.width)
        with request.spool.scratch_file() as path:
            with request.spool.writing(), path.open("w", encoding="utf-8-sig", newline="") as text:
                csv.writer(text, "excel-tab").writerows(
                    map(_text, row) for row in sheet.to_python(skip_empty_area=False)
                )
            reading = dataclasses.replace(request.reading, separator="tab")
            try:
                tables += read_delimited(dataclasses.replace(request, path=path, label=label, reading=reading))
            except InputError as error:
                if error.setting not in (None, "reading.time_column"):  # a series with a fault, not a sheet of notes
                    raise
                skipped[name] = error
    if not tables:
        raise next(iter(skipped.values()), InputError(f"{request.label}: the workbook has no sheet."))
    for table in tables:
        table.format = "workbook"
    if skipped := {name: error for name, error in skipped.items() if book.get_sheet_by_name(name).height}:
        tables[0].notes.append(f"left out, as no time series: sheet {listed(skipped)}")
    return tables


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
