"""Curves in a workbook. Each sheet is read as a table, and names its curves."""

from __future__ import annotations

import io

from ...support.errors import InputError
from ...support.wording import quoted
from .cells import NoTable
from .model import Curve, CurveFile
from .tables import read_table

SIGNATURES = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_MOST_CELLS = 200_000


def read_sheets(content: bytes, label: str) -> CurveFile:
    found: dict[str, list[Curve]] = {}
    faults: dict[str, InputError] = {}
    for name, text in _sheets(content, label).items():
        try:
            found[name] = read_table(text, f"{label}, sheet {quoted(name)}").curves
        except NoTable:
            continue
        except InputError as error:
            faults[name] = error
    if not found:
        raise next(iter(faults.values()), InputError(f"{label}: no sheet holds a small table of wind speed and power."))
    for name, curves in found.items():
        for curve in curves:
            curve.mode = ", ".join(filter(None, [name * (len(found) + len(faults) > 1), curve.mode]))
            curve.warnings += [
                f"Sheet {quoted(each)} has numbers too, but no curve that can be read." for each in faults
            ]
    return CurveFile("workbook", [curve for curves in found.values() for curve in curves])


def _sheets(content: bytes, label: str) -> dict[str, str]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = {name: book.get_sheet_by_name(name) for name in book.sheet_names}
        return {
            name: "\n".join("\t".join(map(_cell, row)) for row in sheet.to_python(skip_empty_area=False))
            for name, sheet in sheets.items()
            if sheet.end and (sheet.end[0] + 1) * (sheet.end[1] + 1) <= _MOST_CELLS
        }
    except CalamineError as error:
        raise InputError(
            f"{label}: this is no workbook that can be read. Unpack it, or paste the curve's cells."
        ) from error


def _cell(value: object) -> str:
    if isinstance(value, float) and not value.is_integer():
        return f"{value:.10f}"  # so many decimals cannot be taken for thousands
    return " ".join(str(value).removesuffix(".0").split()) if isinstance(value, float) else " ".join(str(value).split())
