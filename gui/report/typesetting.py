"""The report's text and tables as strips."""

from __future__ import annotations

import dataclasses
import itertools
import re
from collections.abc import Iterator, Sequence

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QFontMetricsF, QPaintDevice, QPainter, QPen, QTextLayout, QTextOption

from engine.output.report.blocks import Facts, Table, Text

from .pagination import Strip

INK, GREY, ACCENT, ALERT, SHADE = "#222222", "#5c5c5c", "#005a8d", "#a34700", "#f1f4f7"
_KINDS = {  # points, bold, colour, pixels above and below
    "title": (18, True, ACCENT, 0, 8),
    "heading": (13, True, ACCENT, 22, 6),
    "subheading": (10, True, INK, 11, 4),
    "plain": (8.5, False, INK, 3, 3),
    "note": (8, False, GREY, 2, 3),
    "item": (8, False, INK, 1, 1),
    "warning": (8, False, ALERT, 1, 1),
    "notice": (9.5, True, ALERT, 0, 6),
}
_MARKS = {"item": "•", "warning": "▲"}
NAMES = 150  # the width of the names of facts
SHORT_TABLE = 14  # rows, which are never parted
SIGNATURE_SHARES = (0.16, 0.36, 0.18, 0.3)  # of the page's width
_INDENT, _PAD = 15, 5
_SHORT_FACTS = 12  # lines, likewise
_MOST_LINES = 25  # of a table's row in one strip
_WIDEST_WORD = 110
_NO_BREAK = re.compile(r"(?<=\(k) (?==)|(?<=\(k =) |(?<=\d) (?=%|(?:m|h|s|min|kW|MWh|kg)\b)")


def unbroken(text: str) -> str:
    """So that no line ends between a number and its unit."""
    return _NO_BREAK.sub("\N{NO-BREAK SPACE}", text)


class Typesetter:
    def __init__(self, device: QPaintDevice, width: float) -> None:
        self._device, self.width = device, width

    def font(self, points: float, *, bold: bool = False) -> QFont:
        font = QFont(QFont(), self._device)
        font.setPointSizeF(points)
        font.setBold(bold)
        font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
        font.setFeature(QFont.Tag("liga"), 0)  # a search of the PDF would miss "insufficient"
        return font

    def length(self, text: str, font: QFont) -> float:
        return QFontMetricsF(font, self._device).horizontalAdvance(text)

    def wrapped(self, text: str, font: QFont, width: float) -> list[str]:
        lines = []
        for paragraph in text.expandtabs(1).splitlines() or [""]:
            if self.length(paragraph, font) <= width:
                lines.append(paragraph)
                continue
            layout, option, units = (
                QTextLayout(unbroken(paragraph), font, self._device),
                QTextOption(),
                paragraph.encode("utf-16-le", "replace"),
            )
            option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
            layout.setTextOption(option)
            layout.beginLayout()
            while (line := layout.createLine()).isValid():
                line.setLineWidth(width)
                lines.append(units[2 * line.textStart() :][: 2 * line.textLength()].decode("utf-16-le").rstrip())
            layout.endLayout()
        return lines

    def line(self, pieces: Sequence[tuple[float, str]], font: QFont, colour: str) -> Strip:
        """One line of texts, each at its own distance from the left."""
        height = font.pointSizeF() * 1.72

        def paint(painter: QPainter) -> None:
            painter.setFont(font)
            painter.setPen(QColor(colour))
            for x, text in pieces:
                painter.drawText(QPointF(x, 0.76 * height), text)

        return Strip(height, paint)

    def text(self, block: Text, narrower: float = 0) -> list[Strip]:
        points, bold, colour, above, below = _KINDS[block.kind]
        font, mark = self.font(points, bold=bold), _MARKS.get(block.kind, "")
        left = _INDENT * bool(mark)
        lines = self.wrapped(block.text, font, self.width - left - narrower)
        strips = [self.line([(2, mark * (not i)), (left, x)], font, colour) for i, x in enumerate(lines)]
        strips = [Strip(above, sticks=True), *(dataclasses.replace(each, sticks=True) for each in strips), Strip(below)]
        return [dataclasses.replace(each, sticks=True) for each in strips] if bold else strips

    def facts(self, block: Facts) -> Iterator[Strip]:
        font = self.font(8.5)
        lines = [
            _layered(self.line([(0, name * (not i))], font, GREY), self.line([(NAMES, line)], font, INK))
            for name, value in block.values.items()
            for i, line in enumerate(self.wrapped(value, font, self.width - NAMES) if value else ())
        ]
        for i, line in enumerate(lines):
            yield dataclasses.replace(line, sticks=len(lines) <= _SHORT_FACTS or i in (0, len(lines) - 1))
        yield Strip(4)

    def captions(self, texts: Sequence[str], *, sticks: bool = False) -> Iterator[Strip]:
        """Side by side, each in the middle of its share of the width."""
        font, width = self.font(7.5), self.width / len(texts)
        columns = [self.wrapped(text, font, width - 2 * _PAD) for text in texts]
        for row in itertools.zip_longest(*columns, fillvalue=""):
            pieces = [((i + 0.5) * width - self.length(text, font) / 2, text) for i, text in enumerate(row)]
            yield dataclasses.replace(self.line(pieces, font, GREY), sticks=True)
        yield Strip(7, sticks=sticks)

    def signatures(self, table: Table) -> Iterator[Strip]:
        """A rule beneath each row, with room to write on it."""
        font, widths = self.font(8.5), [each * self.width for each in SIGNATURE_SHARES]

        def rule(painter: QPainter) -> None:
            painter.setPen(QPen(QColor(GREY), 0.5))
            painter.drawLine(QPointF(0, 3), QPointF(self.width, 3))

        yield from self.text(Text("Approval", "heading"))[1:]
        for cells in (table.header, *table.cells):
            yield Strip(20 * (cells is not table.header))
            yield from self._rows(cells, table.numeric, widths, font, "")
            yield Strip(4, rule)

    def table(self, table: Table) -> Iterator[Strip]:
        (points, widths), count = self.columns(table), len(table.cells)
        font, bold = self.font(points), self.font(points, bold=True)
        header = dataclasses.replace(self._rows(table.header, table.numeric, widths, bold, None)[0], sticks=True)
        yield Strip(8, sticks=True)
        for line in self.wrapped(table.caption, self.font(7.5), self.width) if table.caption else ():
            yield dataclasses.replace(self.line([(0, line)], self.font(7.5), GREY), height=15, sticks=True)
        yield header
        for i, cells in enumerate(table.cells):
            sticks = count <= SHORT_TABLE or i < 3 or i >= count - 4  # no few rows stand alone on a page
            for strip in self._rows(cells, table.numeric, widths, font, SHADE * (i % 2)):
                yield dataclasses.replace(strip, header=header, sticks=sticks)
        yield Strip(3, sticks=True)
        for line in self.wrapped(table.note, self.font(7), self.width) if table.note else ():
            yield dataclasses.replace(self.line([(0, line)], self.font(7), GREY), sticks=True)
        yield Strip(5)

    def columns(self, table: Table) -> tuple[float, list[float]]:
        """The size of the type in points, which is smaller for many columns, and their widths."""
        for points in (7, 6, 5):
            if sum(widths := self._widths(table, self.font(points), self.font(points, bold=True))) < self.width + 1:
                break
        return points, [each * self.width / sum(widths) for each in widths]

    def _widths(self, table: Table, font: QFont, bold: QFont) -> list[float]:
        """Each column gets room for its longest word, and then a share of the rest by what it still needs."""
        least, most = [], []
        for name, cells in zip(table.header, zip(*table.cells, strict=True), strict=True):
            whole = max(self.length(each, font) for each in sorted(set(cells), key=len)[-5:])
            word = max(self.length(each, bold) for each in [*name.split(), ""])
            in_cells = max(self.length(each, font) for each in sorted({*" ".join(cells).split(), ""}, key=len)[-5:])
            least.append(max(word, min(in_cells, _WIDEST_WORD)) + 2 * _PAD + 1)
            most.append(max(whole + 2 * _PAD + 1, least[-1]))
        if sum(most) <= self.width:
            roomy = [max(x, self.length(name, bold) + 2 * _PAD + 1) for x, name in zip(most, table.header, strict=True)]
            most = roomy if sum(roomy) <= self.width else most
            return [each + (self.width - sum(most)) / len(most) for each in most]
        if sum(least) >= self.width:
            return least
        widths, spare = list(least), self.width - sum(least)
        for done, i in enumerate(sorted(range(len(most)), key=lambda i: most[i] - least[i])):
            widths[i] += (extra := min(most[i] - least[i], spare / (len(most) - done)))
            spare -= extra
        return widths

    def _rows(
        self, cells: Sequence[str], numeric: Sequence[bool], widths: Sequence[float], font: QFont, shade: str | None
    ) -> list[Strip]:
        """One row of a table; with None as its shade, the header."""
        columns = [self.wrapped(cell, font, width - 2 * _PAD) for cell, width in zip(cells, widths, strict=True)]
        lines = []
        for row in range(max(map(len, columns))):
            pieces, left = [], 0.0
            for texts, width, right in zip(columns, widths, numeric, strict=True):
                if text := "".join(texts[row : row + 1]):
                    pieces.append((left + (width - _PAD - self.length(text, font) if right else _PAD), text))
                left += width
            lines.append(self.line(pieces, font, INK))
        return [self._banded(lines[i : i + _MOST_LINES], shade) for i in range(0, len(lines), _MOST_LINES)]

    def _banded(self, lines: Sequence[Strip], shade: str | None) -> Strip:
        height = sum(line.height for line in lines) + (3 if shade is None else 0.5)

        def paint(painter: QPainter) -> None:
            if shade:
                painter.fillRect(QRectF(0, 0, self.width, height), QColor(shade))
            elif shade is None:
                painter.setPen(QPen(QColor(ACCENT), 0.8))
                painter.drawLine(QPointF(0, height - 1), QPointF(self.width, height - 1))
            for line in lines:
                line.paint(painter)
                painter.translate(0, line.height)

        return Strip(height, paint)


def _layered(first: Strip, second: Strip) -> Strip:
    def paint(painter: QPainter) -> None:
        first.paint(painter)
        second.paint(painter)

    return Strip(max(first.height, second.height) + 1, paint)
