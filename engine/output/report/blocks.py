"""A report as data. All text is plain, so nothing that a user wrote can become markup."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from ...analysis.results import Topic
from ...support.charts import Chart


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
    caption: str
    header: Sequence[str]
    cells: Sequence[Sequence[str]]
    numeric: Sequence[bool]
    note: str = ""
    whole: bool = False  # it stays on one page, however long


@dataclass(frozen=True)
class Plots:
    """One chart across the page, or two side by side. Their titles are the captions."""

    charts: Sequence[Chart]
    height_mm: float = 58


@dataclass(frozen=True)
class Tab:
    """The plots of one of the window's tabs."""

    topic: Topic
    height_mm: float
    caption: str


@dataclass(frozen=True)
class Picture:
    content: bytes  # PNG or JPEG
    caption: str


Block = Text | Facts | Table | Plots | Tab | Picture


@dataclass(frozen=True)
class Chapter:
    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Content:
    first_page: list[Block]
    signatures: Table  # with empty cells to write in
    chapters: list[Chapter]
    foot: str  # of every page
    attachments: dict[str, bytes]


def items(sentences: Iterable[str]) -> list[Block]:
    return [Text(each, "item") for each in sentences]


def facts(values: Mapping[str, str | None]) -> list[Block]:
    return [Facts(values)] if any(values.values()) else []


def section(title: str, blocks: Sequence[Block]) -> list[Block]:
    """Nothing, if it would be empty."""
    return [Text(title, "subheading"), *blocks] if blocks else []
