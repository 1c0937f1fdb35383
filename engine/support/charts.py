"""Plots as data. The window and the report draw them, and the JSON and the CSV files hold their rows."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from .arrays import Floats
from .table_rows import Rows

WIND_AXIS, POWER_AXIS = "Wind speed (m/s)", "Power (kW)"
Pages = Mapping[str, Sequence[str]]
"""The title of each page, and the keys of the up to four charts on it."""


@dataclass(frozen=True, eq=False)
class Line:
    """With no label it stays out of the legend. The style "text" writes the label at the point instead.

    In a polar chart, x is the bearing in degrees, bars are petals, and "sectors" are shaded clockwise from x to y.
    """

    label: str
    x: Floats
    y: Floats
    style: Literal["line", "marks", "cloud", "bars", "guide", "text", "rings", "sectors"] = "marks"
    band: tuple[Floats, Floats] | None = None
    look: str | int | None = None  # a method, or a place in the row of colours; by default the next free one


@dataclass(frozen=True, eq=False)
class Chart:
    key: str
    title: str
    axes: tuple[str, str]
    lines: Sequence[Line]
    rows: Rows
    x_names: Sequence[str] = ()  # for an axis of classes
    layout: Literal["plain", "to-scale", "over-time", "polar"] = "plain"  # over time, x is in seconds since 1970
    notes: Sequence[str] = ()  # sentences to show with the plot


def keys_on(pages: Pages) -> list[str]:
    return [key for keys in pages.values() for key in keys]


def by_page(charts: Iterable[Chart], pages: Pages) -> dict[str, list[Chart]]:
    """The pages that have anything to plot."""
    known = {each.key: each for each in charts if each.lines}
    filled = {title: [known[key] for key in keys if key in known] for title, keys in pages.items()}
    return {title: each for title, each in filled.items() if each}
