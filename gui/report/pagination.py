"""Strips, which are pieces of the page's width that are never split, and how they fill pages."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from PySide6.QtGui import QPainter

_LARGE = 90  # pixels; for less, no figure shrinks


@dataclass(frozen=True, eq=False)
class Strip:
    height: float
    paint: Callable[[QPainter], None] = lambda _painter: None  # from (0, 0)
    sticks: bool = False  # to the next strip
    header: Strip | None = None  # repeated if this one begins a page
    shrink: float = 0  # by how much its height may change, to fill a page
    stretch: float = 0
    resized: Callable[[float], Strip] | None = None


def height_of(strips: Sequence[Strip]) -> float:
    return sum(each.height for each in strips)


def scaled(strips: Sequence[Strip], height: float) -> Strip:
    """As one strip of this height."""

    def paint(painter: QPainter) -> None:
        painter.scale(*[height / height_of(strips)] * 2)
        for strip in strips:
            painter.save()
            strip.paint(painter)
            painter.restore()
            painter.translate(0, strip.height)

    return Strip(height, paint)


def fitted(page: Sequence[Strip], height: float) -> list[Strip]:
    """Its figures shrink or stretch to fill the height, as far as they may."""
    spare = height - height_of(page)
    gives = [each.stretch if spare > 0 else -each.shrink for each in page]
    share = min(spare / sum(gives), 1) if any(gives) else 0
    return [x.resized(x.height + share * give) if x.resized else x for x, give in zip(page, gives, strict=True)]


def paginated(strips: Sequence[Strip], height: float) -> list[list[Strip]]:
    """Strips that stick together move to the next page together, unless no page could hold them."""
    pages: list[list[Strip]] = [[]]
    start = 0
    while start < len(strips):
        end = next((i for i in range(start, len(strips)) if not strips[i].sticks), len(strips) - 1) + 1
        group = strips[start:end]
        if _least(group) + (group[0].header.height if group[0].header else 0) > height:
            group = group[:1]
        together = [*pages[-1], *group]
        may_shrink = height_of(group) > _LARGE or height_of(pages[-1]) > height
        if pages[-1] and (_least(together) if may_shrink else height_of(together)) > height:
            pages.append([group[0].header] if group[0].header else [])
        pages[-1] += _settled(group, height - _least([*pages[-1], *group]))
        start += len(group)
    return [fitted(page, height if page is not pages[-1] else min(height, height_of(page))) for page in pages]


def _settled(group: Sequence[Strip], spare: float) -> list[Strip]:
    """What cannot stretch, such as a table, shrinks only as far as it must to get on its page."""
    return [x.resized(x.height - max(x.shrink - spare, 0)) if x.resized and not x.stretch else x for x in group]


def _least(strips: Sequence[Strip]) -> float:
    return sum(each.height - each.shrink for each in strips)
