"""Tables as CSV files and Excel workbooks, in which a user's text stays text."""

from __future__ import annotations

import contextlib
import csv
import io
import math
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...support.errors import InputError
from ...support.progress import Progress, silent
from ...support.table_rows import Rows, heading
from ...support.wording import inert
from ...support.writing.transaction import begins_with, write_whole

_SHEET_ROWS = 1_048_575


def write_table(rows: Rows, path: Path, name: str, *, simulated: bool) -> None:
    """As a workbook or as CSV, by the file's suffix."""
    if path.suffix.lower() == ".xlsx":
        write_workbook({name: rows}, path, simulated=simulated)
    else:
        content = csv_text(rows, simulated=simulated).encode("utf-8-sig")  # Excel needs the mark
        write_whole(path, content, lambda old: begins_with(old, content.splitlines(keepends=True)[0]))


def is_workbook(path: Path) -> bool:
    """Whether `write_workbook` wrote this file, and no spreadsheet program has saved it since."""
    with contextlib.suppress(zipfile.BadZipFile, KeyError, zlib.error), zipfile.ZipFile(path) as book:
        about, styles = book.read("docProps/core.xml"), book.read("xl/styles.xml")
        return b"<cp:lastModifiedBy></cp:lastModifiedBy>" in about and b'quotePrefix="1"' in styles
    return False


def csv_text(rows: Rows, *, simulated: bool) -> str:
    text, rows = io.StringIO(), _flat(rows, simulated=simulated)
    cells = ([inert(x) if isinstance(x, str) else x for x in row] for row in (rows[0], *(row.values() for row in rows)))
    csv.writer(text).writerows(cells)
    return text.getvalue()


def write_workbook(tables: Mapping[str, Rows], path: Path, progress: Progress = silent, *, simulated: bool) -> None:
    """A sheet for each table that has rows."""
    import xlsxwriter

    content = io.BytesIO()
    book = xlsxwriter.Workbook(content, {"in_memory": True})
    text, bold = (book.add_format({"quote_prefix": True, "bold": each}) for each in (False, True))
    for i, (name, rows) in enumerate(tables.items()):
        if len(rows) > _SHEET_ROWS:
            raise InputError(f"{path}: the table {name} has {len(rows):,} rows, more than a sheet holds. Use CSV.")
        if not rows:
            continue
        sheet, rows = book.add_worksheet(re.sub(r"[\[\]:*?/\\']", " ", name)[:31]), _flat(rows, simulated=simulated)
        sheet.freeze_panes(1, 0)
        for column, key in enumerate(rows[0]):
            sheet.write_string(0, column, heading(key), bold)
            sheet.set_column(column, column, min(max(len(heading(key)), len(str(rows[0][key])), 8) + 2, 40))
        for line, row in enumerate(rows, 1):
            if line % 2000 == 1:
                progress((i + line / len(rows)) / len(tables), "Writing the workbook")
            for column, value in enumerate(row.values()):
                if isinstance(value, str):
                    sheet.write_string(line, column, value, text)
                elif value is not None and math.isfinite(value):
                    sheet.write(line, column, value)
    book.close()
    write_whole(path, content.getvalue(), is_workbook)


def _flat(rows: Rows, *, simulated: bool) -> Rows:
    def cell(value: Any) -> Any:
        return "; ".join(map(str, value)) if isinstance(value, list) else value

    label = {"data": "simulated"} if simulated else {}
    return [{key: cell(row.get(key)) for key in rows[0]} | label for row in rows]
