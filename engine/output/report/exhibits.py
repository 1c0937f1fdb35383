"""Charts and rows as the report's figures and tables, and their numbers."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ...support.charts import Chart
from ...support.table_rows import Rows, heading
from .blocks import Block, Picture, Plots, Tab, Table, Text

_LONGEST_TABLE = 150  # rows
_POLAR_MM = 76
_STAMP = re.compile(r"\A(\d{4}-\d\d-\d\d)T(?=\d\d:\d\d)")


def table(caption: str, rows: Rows, note: str = "", *, whole: bool = False) -> list[Block]:
    """Without its empty columns; nothing if there are no rows."""
    keys = dict.fromkeys(key for row in rows for key in row)
    columns = {key: cells for key in keys if any(cells := _column(key, [row.get(key) for row in rows]))}
    numeric = [any(_is_number(row.get(key)) for row in rows) for key in columns]
    body = list(zip(*columns.values(), strict=True))
    return [Table(caption, list(map(heading, columns)), body, numeric, note, whole)] if columns else []


def table_of(chart: Chart, caption: str = "") -> list[Block]:
    if len(chart.rows) > _LONGEST_TABLE:
        return [Text(f"The {len(chart.rows):,} rows of “{caption or chart.title}” are too many to print.", "note")]
    return table(caption or chart.title, chart.rows)


def figures(charts: Sequence[Chart]) -> list[Block]:
    """In pairs, with their notes."""
    drawn = list(filter(_is_telling, charts))
    blocks: list[Block] = []
    while drawn:
        is_wide = any(each.layout == "over-time" or len(each.lines) > 12 for each in drawn[:2])
        row, drawn = drawn[: 2 - is_wide], drawn[2 - is_wide :]
        blocks.append(Plots(row, _POLAR_MM) if any(each.layout == "polar" for each in row) else Plots(row))
        blocks += [Text(note, "note") for each in row for note in each.notes]
    return blocks


def _is_telling(chart: Chart) -> bool:
    """A bar or two, or a single point, say less than their numbers."""
    lines = [line for line in chart.lines if line.style != "guide"]
    least = 3 if all(line.style == "bars" for line in lines) else 2
    return sum(int(np.isfinite(line.y).sum()) for line in lines) >= least


class Numbering:
    """Figures and tables each count through the whole report."""

    def __init__(self) -> None:
        self._counts = {"Figure": itertools.count(1), "Table": itertools.count(1)}

    def of(self, blocks: Sequence[Block]) -> list[Block]:
        return list(map(self._numbered, blocks))

    def _numbered(self, block: Block) -> Block:
        match block:
            case Plots():
                return replace(block, charts=[replace(x, title=self._next("Figure", x.title)) for x in block.charts])
            case Tab() | Picture():
                return replace(block, caption=self._next("Figure", block.caption))
            case Table():
                return replace(block, caption=self._next("Table", block.caption))
        return block

    def _next(self, kind: str, caption: str) -> str:
        return f"{kind} {next(self._counts[kind])}. {caption}".strip()


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _column(key: str, values: Sequence[Any]) -> list[str]:
    """All numbers get the decimals that suit the largest, or fewer if none needs them."""
    numbers = [each for each in values if isinstance(each, float) and math.isfinite(each)]
    largest = max(map(abs, numbers), default=0) or 1
    digits = 5 if largest >= 1000 and key.endswith("_kw") else 4 if largest >= 100 or key.endswith(("_ms", "m3")) else 3
    decimals = 3 if key == "cp" else min(max(digits - 1 - math.floor(math.log10(largest)), 0), 6)
    decimals = next(d for d in range(decimals + 1) if d == decimals or all(round(x, d) == round(x, 9) for x in numbers))

    def cell(value: Any) -> str:
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, int | float):
            return f"{value:z,.{decimals * isinstance(value, float)}f}" if math.isfinite(value) else ""
        return "; ".join(map(cell, value)) if isinstance(value, list) else _STAMP.sub(r"\1 ", str(value or ""))

    return list(map(cell, values))
