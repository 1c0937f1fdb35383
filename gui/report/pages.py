"""The report's content laid out on pages, for the PDF and the preview alike."""

from __future__ import annotations

import dataclasses
import functools
import itertools
from collections.abc import Callable, Generator, Iterator, Sequence

from PySide6.QtCore import QBuffer, QMarginsF, QRectF, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter

from engine.output.report import Content
from engine.output.report.blocks import Block, Facts, Picture, Plots, Tab, Table, Text
from engine.settings.report import Report

from ..plots import style
from ..plots.pictures import paint_plots
from .figures import Figures
from .pagination import Strip, fitted, height_of, paginated, scaled
from .photos import decoded, decoded_figure
from .typesetting import GREY, INK, Typesetter

DPI = 96  # pyqtgraph's pens and markers are sized in the screen's pixels
PER_MM = DPI / 25.4
MARGINS_MM = QMarginsF(20, 15, 16, 11)
LOGO = QSizeF(170, 56)
PICTURE_MM = 92
_FOOT = 26
_SHRINK, _STRETCH = 0.2, 0.45  # of a figure's height, to fill a page
_TABLE_SHRINK, _LEAST_TABLE = 0.1, 0.6  # of a table that stays on one page


def paper(buffer: QBuffer, form: Report) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId[form.paper]))
    writer.setPageMargins(MARGINS_MM, QPageLayout.Unit.Millimeter)
    return writer


class Pages:
    """Text is measured on `writer`, whatever the pages are then painted on."""

    def __init__(self, content: Content, form: Report, writer: QPdfWriter, figures: Figures) -> None:
        self._content, self._form, self._figures = content, form, figures
        self._setter, self._height = Typesetter(writer, writer.width()), writer.height() - _FOOT
        self._pages: list[list[Strip]] = []
        self._headings: dict[str, Strip] = {}

    def __len__(self) -> int:
        return len(self._pages)

    def lay_out(self) -> Generator[float, None, None]:
        setter, content = self._setter, self._content
        with style.on_paper():
            first = self._first_page()
            strips = [*setter.signatures(content.signatures), *self._contents()]
        for chapter in content.chapters:
            yield 0
            with style.on_paper():
                heading = setter.text(Text(chapter.title, "heading"))
                self._headings[chapter.title] = heading[1]
                strips += [*heading, *self._strips(chapter.blocks)]
        self._pages = [first, *paginated(strips, self._height)]

    def paint(self, index: int, painter: QPainter) -> Generator[float, None, None]:
        """From the corner of the margins. Yields the share of the report that is done."""
        top, foot = 0.0, self._foot(f"Page {index + 1} of {len(self)}")
        for strip in (*self._pages[index], foot):
            painter.save()
            painter.translate(0, self._height + _FOOT - foot.height if strip is foot else top)
            with style.on_paper():
                strip.paint(painter)
            painter.restore()
            top += strip.height
            if strip.height > 100 or strip is foot:
                yield (index + min(top / self._height, 1)) / len(self)

    def _first_page(self) -> list[Strip]:
        """The plot takes the room that the text leaves. If that is too little, the whole page shrinks."""
        title, *rest = self._content.first_page
        assert isinstance(title, Text)
        top = self._setter.text(title, (LOGO.width() + 10) * bool(self._form.logo))
        if self._form.logo:
            top = [self._logo(), *top, Strip(max(LOGO.height() + 4 - height_of(top), 0))]
        page = fitted([*top, *self._strips(rest)], self._height)
        return [scaled(page, self._height)] if height_of(page) > self._height + 1 else page

    def _contents(self) -> list[Strip]:
        setter, font = self._setter, self._setter.font(9)

        def paint(title: str, painter: QPainter) -> None:
            number = str(next(i for i, page in enumerate(self._pages, 1) if self._headings[title] in page))
            setter.line([(0, title), (320 - setter.length(number, font), number)], font, INK).paint(painter)

        lines = (Strip(17, functools.partial(paint, chapter.title)) for chapter in self._content.chapters)
        return [*setter.text(Text("Contents", "heading")), *lines]

    def _foot(self, right: str) -> Strip:
        setter, font = self._setter, self._setter.font(7)
        left = QFontMetricsF(font).elidedText(self._content.foot, Qt.TextElideMode.ElideRight, setter.width - 120)
        return setter.line([(0, left), (setter.width - setter.length(right, font), right)], font, GREY)

    def _strips(self, blocks: Sequence[Block]) -> Iterator[Strip]:
        for block, following in itertools.zip_longest(blocks, blocks[1:]):
            match block:
                case Text():
                    yield from self._setter.text(block)
                case Facts():
                    yield from self._setter.facts(block)
                case Table():
                    yield from self._table(block)
                case Plots():
                    yield _figure(block.height_mm * PER_MM, functools.partial(self._paint_plots, block))
                    is_noted = isinstance(following, Text) and following.kind == "note"
                    yield from self._setter.captions([each.title for each in block.charts], sticks=is_noted)
                case Tab():
                    yield _figure(block.height_mm * PER_MM, functools.partial(self._paint_tab, block.topic))
                    yield from self._setter.captions([block.caption])
                case Picture():
                    image, width = decoded_figure(block.content, block.caption), self._setter.width
                    height = min(PICTURE_MM * PER_MM, full := width * image.height() / image.width())
                    yield _figure(height, functools.partial(self._paint_picture, image), full)
                    yield from self._setter.captions([block.caption])

    def _table(self, table: Table) -> list[Strip]:
        strips = list(self._setter.table(table))
        whole, room = height_of(strips), self._height - 70  # headings may stand above it
        if not table.whole or _LEAST_TABLE * whole > room:
            return strips
        height = min(whole, room)
        resized = functools.partial(scaled, strips)
        return [dataclasses.replace(resized(height), shrink=_TABLE_SHRINK * height, resized=resized)]

    def _paint_tab(self, topic: str, height: float, painter: QPainter) -> None:
        target = QRectF(0, 0, self._setter.width, height)
        paint_plots(self._figures.tab_on_paper(topic, target.size()).graphics, painter, target)

    def _paint_plots(self, block: Plots, height: float, painter: QPainter) -> None:
        width = self._setter.width / len(block.charts)
        for i, chart in enumerate(block.charts):
            target = QRectF(i * width, 0, width, height)
            paint_plots(self._figures.chart_on_paper(chart, target.size()).graphics, painter, target)

    def _paint_picture(self, image: QImage, height: float, painter: QPainter) -> None:
        size = QSizeF(image.size()).scaled(self._setter.width, height - 3, Qt.AspectRatioMode.KeepAspectRatio)
        _draw(painter, QRectF((self._setter.width - size.width()) / 2, 0, size.width(), size.height()), image, 2.2)

    def _logo(self) -> Strip:
        image = decoded(self._form.logo_bytes, "logo")
        size = QSizeF(image.size()).scaled(LOGO, Qt.AspectRatioMode.KeepAspectRatio)
        target = QRectF(self._setter.width - size.width(), 0, size.width(), size.height())
        return Strip(0, lambda painter: _draw(painter, target, image, 6))


def _figure(height: float, paint: Callable[[float, QPainter], None], most: float = 1e9) -> Strip:
    above = 6

    def resized(whole: float) -> Strip:
        def shifted(painter: QPainter) -> None:
            painter.translate(0, above)
            paint(whole - above, painter)

        return Strip(whole, shifted, sticks=True)

    stretch = min(_STRETCH * height, most - height)
    return dataclasses.replace(resized(height + above), shrink=_SHRINK * height, stretch=stretch, resized=resized)


def _draw(painter: QPainter, target: QRectF, image: QImage, fineness: float) -> None:
    """With at most `fineness` of its pixels to one of the page's."""
    if image.width() > (most := max(round(fineness * target.width()), 1)):
        image = image.scaledToWidth(most, Qt.TransformationMode.SmoothTransformation)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    painter.drawImage(target, image)
