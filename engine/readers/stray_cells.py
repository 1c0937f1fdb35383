"""A few cells far from a sheet's table, as a slip of the hand leaves them."""

from __future__ import annotations

import re
import shutil
import zipfile
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..support.wording import counted, listed

_GAP_ROWS, _GAP_COLUMNS = 100, 5
_MAX_STRAYS = 20
_SMALL_CELLS = 100_000
_SHEET = re.compile(r"xl/worksheets/[^/]+\.xml")
_DIMENSION = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]{1,3})(\d+)"')
_FILLED = re.compile(rb'<(?:\w+:)?c (?:[^<>]* )?r="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)>.*?</(?:\w+:)?c>', re.DOTALL)


def without_strays(rows: list[list[Any]]) -> tuple[list[list[Any]], list[str]]:
    """A sheet's rows from its first cell on, cut to its table, and a note if that leaves anything out."""
    in_rows = {i: len(row) - row.count("") for i, row in enumerate(rows)}
    in_columns = {i: len(cells) - cells.count("") for i, cells in enumerate(zip(*rows, strict=True))}
    height, width = _extent(in_rows, _GAP_ROWS), _extent(in_columns, _GAP_COLUMNS)
    strays = [
        f"{_letters(j)}{i + 1}"
        for i, row in enumerate(rows)
        for j in range(width if i < height else 0, len(row) if in_rows[i] else 0)
        if row[j] != ""
    ]
    return ([row[:width] for row in rows[:height]], [_note(strays)]) if strays else (rows, [])


def copy_without_strays(source: Path, target: Path) -> list[str]:
    """Write an .xlsx again if a stray cell makes a sheet vast, since a sheet is loaded as one full rectangle.

    Returns a note for each such sheet. With none, nothing is written.
    """
    if not zipfile.is_zipfile(source):
        return []
    with zipfile.ZipFile(source) as book:
        vast = [each.filename for each in book.infolist() if _SHEET.fullmatch(each.filename) and _is_vast(book, each)]
        pruned = {name: found for name in vast if (found := _pruned(book.read(name)))[1]}
        if pruned:
            with zipfile.ZipFile(target, "w") as copy:
                for name in dict.fromkeys(book.namelist()):
                    if name in pruned:
                        copy.writestr(name, pruned[name][0])
                        continue
                    with book.open(name) as old, copy.open(name, "w") as new:
                        shutil.copyfileobj(old, new)
    return [_note(strays) for _, strays in pruned.values()]


def _is_vast(book: zipfile.ZipFile, sheet: zipfile.ZipInfo) -> bool:
    """Whether it spans more cells than it has bytes. A cell with a value takes about twenty."""
    with book.open(sheet) as stream:
        found = _DIMENSION.search(stream.read(4096))
    return bool(found and (_column(found[1]) + 1) * int(found[2]) > max(sheet.file_size, _SMALL_CELLS))


def _pruned(xml: bytes) -> tuple[bytes, list[str]]:
    in_rows, in_columns = Counter[int](), Counter[bytes]()
    for cell in _FILLED.finditer(xml):
        in_rows[int(cell[2]) - 1] += 1
        in_columns[cell[1]] += 1
    height = _extent(in_rows, _GAP_ROWS)
    width = _extent({_column(letters): count for letters, count in in_columns.items()}, _GAP_COLUMNS)
    beyond, strays = {letters for letters in in_columns if _column(letters) >= width}, []

    def kept(cell: re.Match[bytes]) -> bytes:
        if cell[1] not in beyond and int(cell[2]) <= height:
            return cell[0]
        strays.append((cell[1] + cell[2]).decode())
        return b""

    return _FILLED.sub(kept, xml), strays


def _extent(counts: Mapping[int, int], gap: int) -> int:
    """The rows or columns up to the first wide gap with next to nothing beyond it. `counts` are their filled cells."""
    total, before, end = sum(counts.values()), 0, 0
    for at in sorted(at for at, count in counts.items() if count):
        if at - end >= gap and total - before <= min(_MAX_STRAYS, before / 5):
            break
        before, end = before + counts[at], at + 1
    return end


def _note(strays: list[str]) -> str:
    return f"{counted(len(strays), 'stray cell')} far from the table left out: {listed(strays, 5)}"


def _column(letters: bytes) -> int:
    return sum((letter - 64) * int(26**i) for i, letter in enumerate(reversed(letters))) - 1


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)
