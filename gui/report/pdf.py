"""Sets the report on pages of a PDF."""

from __future__ import annotations

import functools
from collections.abc import Generator, Iterator, Sequence

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt
from PySide6.QtGui import QFontMetricsF, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter

from engine.output.report import Content
from engine.output.report.blocks import Block, Facts, Plots, Tab, Table, Text
from engine.settings.report import Report
from engine.support.errors import InputError
from engine.support.resources import VERSION

from ..model.outcome import Outcome
from ..plots import style
from ..plots.pictures import paint_plots
from .figures import Figures
from .typesetting import GREY, INK, Strip, Typesetter, paginated

_DPI = 96  # pyqtgraph's pens and markers are sized in the screen's pixels
_PER_MM = _DPI / 25.4
_MARGINS_MM = QMarginsF(20, 15, 16, 11)
_FOOT = 26
_SHRINK = 0.62  # of plots, against the window
_PLOT_HEIGHT = 232
_LOGO = QSizeF(170, 56)


def report_steps(content: Content, outcome: Outcome) -> Generator[float, None, bytes]:
    """Yields the share that is done, so that the window's thread can attend to events. Returns the PDF."""
    results, form = outcome.results, outcome.results.settings.report
    buffer, figures = QBuffer(), Figures(outcome)
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = _writer(buffer, form, content)
    setter, height = Typesetter(writer, writer.width()), writer.height() - _FOOT
    composer = _Composer(setter, figures)
    with style.on_paper():
        pages = paginated(composer.first_page(content, form, height), height)
    strips = composer.contents(content)
    for chapter in content.chapters:
        yield 0
        with style.on_paper():
            strips += composer.chapter(chapter.title, chapter.blocks)
    pages = [*pages[:-1], *paginated([*pages[-1], *strips], height)] if pages[1:] else pages + paginated(strips, height)
    composer.number(pages)
    foot = " · ".join(filter(None, ["Simulated data" * results.campaign.simulated, form.number, form.title]))
    painter = QPainter(writer)
    try:
        for number, page in enumerate(pages, 1):
            top = 0.0
            for strip in (*page, composer.foot(foot, f"Page {number} of {len(pages)}")):
                painter.save()
                painter.translate(0, top if strip in page else writer.height() - strip.height)
                with style.on_paper():
                    strip.paint(painter)
                painter.restore()
                top += strip.height
                if strip.height > 100 or strip is page[-1]:
                    yield (number - 1 + top / height) / len(pages)
            if page is not pages[-1]:
                writer.newPage()
    finally:
        painter.end()
        figures.close()
    return bytes(buffer.data().data())


def _writer(buffer: QBuffer, form: Report, content: Content) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId[form.paper]))
    writer.setPageMargins(_MARGINS_MM, QPageLayout.Unit.Millimeter)
    writer.setTitle(form.title)
    writer.setCreator(f"Driftcurve {VERSION}")
    writer.setAuthor(form.author)
    for name, attached in content.attachments.items():
        writer.addFileAttachment(name, attached)
    return writer


class _Composer:
    """Turns blocks into strips."""

    def __init__(self, setter: Typesetter, figures: Figures) -> None:
        self._setter, self._figures = setter, figures
        self._headings: dict[str, Strip] = {}
        self._page_numbers: dict[str, int] = {}

    def first_page(self, content: Content, form: Report, height: float) -> list[Strip]:
        """The plot takes the room that the text leaves, within limits."""
        title, *rest = content.first_page
        assert isinstance(title, Text)
        top = self._setter.text(title, (_LOGO.width() + 10) * bool(form.logo))
        if form.logo:
            top = [self._logo(form), *top, Strip(max(_LOGO.height() + 4 - sum(each.height for each in top), 0))]
        texts = [[] if isinstance(block, Plots) else list(self._strips(block)) for block in rest]
        room = height - 10 - sum(strip.height for strips in (top, *texts) for strip in strips)
        for block, strips in zip(rest, texts, strict=True):
            top += [self._plots(block, min(max(room, 190), 400))] if isinstance(block, Plots) else strips
        return top

    def contents(self, content: Content) -> list[Strip]:
        setter, font = self._setter, self._setter.font(9)

        def paint(title: str, painter: QPainter) -> None:
            number = str(self._page_numbers[title])
            setter.line([(0, title), (320 - setter.length(number, font), number)], font, INK).paint(painter)

        lines = (Strip(17, functools.partial(paint, chapter.title)) for chapter in content.chapters)
        return [*setter.text(Text("Contents", "heading")), *lines]

    def chapter(self, title: str, blocks: Sequence[Block]) -> list[Strip]:
        heading = self._setter.text(Text(title, "heading"))
        self._headings[title] = heading[1]
        return [*heading, *(strip for block in blocks for strip in self._strips(block))]

    def number(self, pages: list[list[Strip]]) -> None:
        self._page_numbers = {
            t: n for t, strip in self._headings.items() for n, page in enumerate(pages, 1) if strip in page
        }

    def foot(self, left: str, right: str) -> Strip:
        setter, font = self._setter, self._setter.font(7)
        left = QFontMetricsF(font).elidedText(" ".join(left.split()), Qt.TextElideMode.ElideRight, setter.width - 120)
        return setter.line([(0, left), (setter.width - setter.length(right, font), right)], font, GREY)

    def _strips(self, block: Block) -> Iterator[Strip]:
        match block:
            case Text():
                yield from self._setter.text(block)
            case Facts():
                yield from self._setter.facts(block)
            case Table():
                yield from self._setter.table(block)
            case Plots():
                yield self._plots(block, _PLOT_HEIGHT)
            case Tab():
                target = QRectF(0, 4, self._setter.width, block.height_mm * _PER_MM)
                yield Strip(target.bottom() + 4, functools.partial(self._paint_tab, block.topic, target), sticks=True)
                yield from self._setter.text(Text(block.caption, "note"))

    def _paint_tab(self, topic: str, target: QRectF, painter: QPainter) -> None:
        paint_plots(self._figures.of_tab(topic, _on_screen(target)).graphics, painter, target)

    def _plots(self, block: Plots, height: float) -> Strip:
        width = self._setter.width / len(block.charts)

        def paint(painter: QPainter) -> None:
            for i, chart in enumerate(block.charts):
                target = QRectF(i * width, 3, width, height)
                paint_plots(self._figures.of_chart(chart, _on_screen(target)).graphics, painter, target)

        return Strip(height + 6, paint)

    def _logo(self, form: Report) -> Strip:
        image = QImage.fromData(form.logo_bytes)
        if image.isNull():
            raise InputError("The report's logo is damaged. Choose another picture, or remove it.")
        size = QSizeF(image.size()).scaled(_LOGO, Qt.AspectRatioMode.KeepAspectRatio)
        if image.width() > 6 * size.width():
            image = image.scaledToWidth(round(6 * size.width()), Qt.TransformationMode.SmoothTransformation)
        target = QRectF(self._setter.width - size.width(), 0, size.width(), size.height())
        return Strip(0, lambda painter: painter.drawImage(target, image))


def _on_screen(target: QRectF) -> QSize:
    return (target.size() / _SHRINK).toSize()
