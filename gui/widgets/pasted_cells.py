"""Cells that were copied from a spreadsheet or a text."""

from __future__ import annotations

import re

_UNCLEAR = re.compile(r"-?[1-9]\d{0,2}[.,]\d{3}")
_COMMA_SEPARATED = re.compile(r"^\d+\.\d\d?,\d", re.MULTILINE)  # such as 3.5,40, which is no one number


def pasted_cells(text: str) -> list[list[str]]:
    """Rows of cells. Where the numbers agree on their decimal mark, it becomes a point and the other mark goes."""
    lines = text.strip("\r\n").splitlines()  # an empty line within is an empty cell
    separator = next((each for each in "\t;" if each in text), None)
    if separator is None and _COMMA_SEPARATED.search(text):
        separator = ","
    rows = [
        [x.strip() for x in (line.split(separator) if separator else re.split(r",? +", line.strip()))] for line in lines
    ]
    numbers = [cell for row in rows for cell in row if re.fullmatch(r"-?[\d.,]+", cell)]
    marks = {found[1] for cell in numbers if not _UNCLEAR.fullmatch(cell) and (found := re.search(r"([.,])\d+$", cell))}
    if len(marks) != 1:
        return rows
    decimal = marks.pop()
    group = "," if decimal == "." else "."
    number = re.compile(rf"-?(\d+|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{decimal}]\d+)?")
    return [[x.replace(group, "").replace(",", ".") if number.fullmatch(x) else x for x in row] for row in rows]
