"""A report as data. All text is plain, so nothing that a user wrote can become markup."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from ...analysis.results import Topic
from ...support.charts import Chart
from ...support.table_rows import Rows, heading

_LONGEST_TABLE = 150  # rows


@dataclass(frozen=True)
class Text:
    text: str
    kind: Literal["title", "heading", "subheading", "plain", "note", "item", "warning", "notice"] = "plain"


@dataclass(frozen=True)
class Facts:
    """Names beside their values. Those with no value are left out."""

    values: Mapping[str, str | None]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    cells: Sequence[Sequence[str]]
    numeric: Sequence[bool]


@dataclass(frozen=True)
class Plots:
    """One chart across the page, or two side by side."""

    charts: Sequence[Chart]


@dataclass(frozen=True)
class Tab:
    """The plots of one of the window's tabs."""

    topic: Topic
    height_mm: float
    caption: str


Block = Text | Facts | Table | Plots | Tab


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


def left_out(why: str) -> list[Block]:
    return [Text(f"Left out: {why}", "note")]


def items(sentences: Sequence[str]) -> list[Block]:
    return [Text(each, "item") for each in sentences]


def table(title: str, rows: Rows) -> list[Block]:
    """Without its empty columns; nothing if there are no rows."""
    columns = {key: _column(key, [row.get(key) for row in rows]) for key in (rows[0] if rows else ())}
    columns = {key: cells for key, cells in columns.items() if any(cells)}
    numeric = [any(type(row.get(key)) in (int, float) for row in rows) for key in columns]
    return [Table(title, list(map(heading, columns)), list(zip(*columns.values(), strict=True)), numeric)] * bool(
        columns
    )


def shown(charts: Sequence[Chart], titles: Mapping[str, str] | None = None) -> list[Block]:
    """The plots in pairs with their notes, and then the rows of those whose key has a title."""
    drawn = [each for each in charts if each.lines]
    blocks: list[Block] = []
    while drawn:
        is_wide = any(each.layout == "over-time" or len(each.lines) > 12 for each in drawn[:2])
        blocks.append(Plots(drawn[: 2 - is_wide]))
        blocks += [Text(note, "note") for each in drawn[: 2 - is_wide] for note in each.notes]
        drawn = drawn[2 - is_wide :]
    for each, title in ((x, titles[x.key]) for x in charts if titles and x.key in titles):
        if len(each.rows) > _LONGEST_TABLE:
            blocks.append(Text(f"The {len(each.rows):,} rows of “{title}” are too many to print.", "note"))
        else:
            blocks += table(title, each.rows)
    return blocks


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
        return "; ".join(map(cell, value)) if isinstance(value, list) else str(value or "")

    return list(map(cell, values))
