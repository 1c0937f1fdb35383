"""The report as a Word document: its text and tables can be edited, and its plots are pictures."""

from __future__ import annotations

import contextlib
import datetime as dt
import io
from collections.abc import Generator, Sequence
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT
from docx.shared import Mm, Pt
from PySide6.QtCore import QBuffer, QSizeF, Qt
from PySide6.QtGui import QImage, QPageSize

from engine.output.export.drawings import word_mark
from engine.output.report import Content
from engine.output.report.blocks import Block, Facts, Picture, Plots, Tab, Table, Text
from engine.settings.report import Report
from engine.support.resources import VERSION

from ..model.outcome import Outcome
from ..plots import style
from ..plots.pictures import image_of, png_of
from . import word_parts as parts
from .figures import Figures
from .pages import LOGO, MARGINS_MM, PER_MM, PICTURE_MM, paper
from .photos import decoded, decoded_figure
from .typesetting import ACCENT, GREY, NAMES, SHADE, SHORT_TABLE, SIGNATURE_SHARES, Typesetter, unbroken

_STYLES = {
    "title": "Title",
    "heading": "Front Heading",
    "subheading": "Heading 2",
    "plain": "Normal",
    "note": "Note",
    "item": "List Bullet",
    "warning": "Warning",
    "notice": "Notice",
}
_FOOT_LETTERS = 120
_SHARPER = 1.25  # about 200 pixels to the inch; with more, the plots' lines grow faint
_ROWS_ON_A_PAGE = 70  # in the usual type


def word_steps(content: Content, outcome: Outcome) -> Generator[float, None, bytes]:
    with contextlib.closing(Figures(outcome)) as figures:
        writer = _Writer(outcome.results.settings.report, figures)
        writer.front(content)
        for i, chapter in enumerate(content.chapters):
            parts.add_chapter(writer.document, chapter.title, i)
            for j, block in enumerate(chapter.blocks):
                yield (i + j / len(chapter.blocks)) / len(content.chapters)
                writer.add(block)
    return writer.content()


class _Writer:
    def __init__(self, form: Report, figures: Figures) -> None:
        self.document: Any = docx.Document()
        self._form, self._figures, self._buffer = form, figures, QBuffer()
        size_mm = QPageSize(QPageSize.PageSizeId[form.paper]).size(QPageSize.Unit.Millimeter)
        self._width_mm = size_mm.width() - MARGINS_MM.left() - MARGINS_MM.right()
        self._setter = Typesetter(paper(self._buffer, form), self._width_mm * PER_MM)
        page = self.document.sections[0]
        page.page_width, page.page_height = Mm(size_mm.width()), Mm(size_mm.height())
        page.left_margin, page.right_margin = Mm(MARGINS_MM.left()), Mm(MARGINS_MM.right())
        page.top_margin, page.bottom_margin, page.footer_distance = Mm(MARGINS_MM.top()), Mm(18), Mm(10)
        parts.set_styles(self.document)
        self._cell_styles = [self.document.styles[name].style_id for name in ("Cell", "Cell Number")]

    def front(self, content: Content) -> None:
        """The foot, the first page, the signatures and the contents."""
        foot = self.document.sections[0].footer.paragraphs[0]
        foot.paragraph_format.tab_stops.add_tab_stop(Mm(self._width_mm), WD_TAB_ALIGNMENT.RIGHT)
        foot.add_run(parts.clean(content.foot[:_FOOT_LETTERS]) + "…" * (len(content.foot) > _FOOT_LETTERS) + "\tPage ")
        parts.add_field(foot, "PAGE", "1")
        foot.add_run(" of ")
        parts.add_field(foot, "NUMPAGES", "1")
        title, *rest = content.first_page
        if self._form.logo and isinstance(title, Text):
            image, logo_mm = decoded(self._form.logo_bytes, "logo"), LOGO / PER_MM
            widths_mm = [self._width_mm - logo_mm.width() - 4, logo_mm.width() + 4]
            left, right = (cell.paragraphs[0] for cell in self._grid(1, widths_mm).rows[0].cells)
            left.text, left.style, right.alignment = parts.clean(title.text), "Title", WD_ALIGN_PARAGRAPH.RIGHT
            _add_picture(right, png_of(image), image, logo_mm, "Logo")
        else:
            self.add(title)
        for block in rest:
            self.add(block)
        self.document.add_paragraph("Approval", "Front Heading").paragraph_format.page_break_before = True
        self._signatures(content.signatures)
        self.add(Text("Contents", "heading"))
        parts.add_contents(self.document, [each.title for each in content.chapters])

    def add(self, block: Block) -> None:
        match block:
            case Text():
                self.document.add_paragraph(unbroken(parts.clean(block.text)), _STYLES[block.kind])
            case Facts():
                self._facts(block)
            case Table():
                self._table(block)
            case Plots():
                size = QSizeF(self._width_mm / len(block.charts), block.height_mm) * PER_MM
                with style.on_paper():
                    images = [image_of(self._figures.chart_on_paper(x, size).graphics, _SHARPER) for x in block.charts]
                self._figure(images, [each.title for each in block.charts], block.height_mm)
            case Tab():
                size = QSizeF(self._width_mm, block.height_mm) * PER_MM
                with style.on_paper():
                    image = image_of(self._figures.tab_on_paper(block.topic, size).graphics, _SHARPER)
                self._figure([image], [block.caption], block.height_mm)
            case Picture():
                image = decoded_figure(block.content, block.caption)
                self._figure([image], [block.caption], PICTURE_MM, block.content)

    def content(self) -> bytes:
        about, stream = self.document.core_properties, io.BytesIO()
        about.title, about.author = (parts.clean(each)[:255] for each in (self._form.title, self._form.author))
        about.created = about.modified = dt.datetime.now(dt.UTC)
        about.comments, about.last_modified_by = "", f"Driftcurve {VERSION}"
        about.identifier = word_mark(self.document.part.blob)
        self.document.save(stream)
        return stream.getvalue()

    def _grid(self, rows: int, widths_mm: Sequence[float], pad_mm: float = 0) -> Any:
        grid = self.document.add_table(0, len(widths_mm))
        grid.autofit = False
        margins = parts.element("tblCellMar")
        margins.extend(parts.element(side, w=Mm(pad_mm).twips, type="dxa") for side in ("left", "right"))
        grid._tbl.tblPr.insert_element_before(margins, "w:tblLook")
        for column, width_mm in zip(grid.columns, widths_mm, strict=True):
            column.width = Mm(width_mm)
        for _ in range(rows):
            grid.add_row()
        return grid

    def _gap(self) -> None:
        """Word joins tables that touch."""
        form = self.document.add_paragraph(style="Cell").paragraph_format
        form.line_spacing = Pt(3)

    def _facts(self, block: Facts) -> None:
        known = [(name, value) for name, value in block.values.items() if value]
        grid = self._grid(len(known), [NAMES / PER_MM, self._width_mm - NAMES / PER_MM])
        for row, texts in zip(grid.rows, known, strict=True):
            for cell, text, look in zip(row.cells, texts, ("Fact Name", "Fact"), strict=True):
                cell.paragraphs[0].text, cell.paragraphs[0].style = unbroken(parts.clean(text)), look
        self._gap()

    def _signatures(self, table: Table) -> None:
        grid = self._grid(1 + len(table.cells), [each * self._width_mm for each in SIGNATURE_SHARES], 1)
        for i, (row, texts) in enumerate(zip(grid.rows, (table.header, *table.cells), strict=True)):
            for j, (cell, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = cell.paragraphs[0]
                paragraph.text, paragraph.style = parts.clean(text), "Fact" if i and j else "Fact Name"
                paragraph.paragraph_format.space_before = Pt(18 * bool(i))
                parts.underline(cell, GREY)

    def _table(self, table: Table) -> None:
        caption = self.document.add_paragraph(style="Caption")
        caption.paragraph_format.keep_with_next = True
        parts.add_caption(caption, table.caption)
        count, (points, widths) = len(table.cells), self._setter.columns(table)
        grid = self._grid(1 + count, [each / PER_MM for each in widths], 1.2)
        is_whole = count <= SHORT_TABLE or (table.whole and count <= 1.5 * _ROWS_ON_A_PAGE)
        smaller = min(points / 7, _ROWS_ON_A_PAGE / count if is_whole else 1)
        for i, (row, texts) in enumerate(zip(grid.rows, (table.header, *table.cells), strict=True)):
            parts.set_row(row, is_header=not i)
            sticks = bool(table.note) if i == count else is_whole or i < 2 or i > count - 3
            for cell, text, is_number in zip(row.cells, texts, table.numeric, strict=True):
                paragraph = cell.paragraphs[0]
                paragraph._p.style = self._cell_styles[is_number]  # by name, each would search all styles
                run = paragraph.add_run(parts.clean(text))
                if sticks:
                    paragraph.paragraph_format.keep_with_next = True
                if smaller < 1:
                    run.font.size = Pt(int(15 * smaller) / 2)
                    paragraph.paragraph_format.line_spacing = Pt(8.8 * smaller)
                if not i:
                    run.bold = True
                    parts.underline(cell, ACCENT)
                elif i % 2 == 0:
                    parts.shade(cell, SHADE)
        if table.note:
            self.add(Text(table.note, "note"))
        else:
            self._gap()

    def _figure(self, images: Sequence[QImage], captions: Sequence[str], height_mm: float, file: bytes = b"") -> None:
        """`file` is the content of a single picture, where it has one already."""
        width_mm = self._width_mm / len(images)
        row = self._grid(1, [width_mm] * len(images)).rows[0]
        parts.set_row(row, is_header=False)
        for cell, image, caption in zip(row.cells, images, captions, strict=True):
            above, below = cell.paragraphs[0], cell.add_paragraph(style="Caption")
            above.alignment = below.alignment = WD_ALIGN_PARAGRAPH.CENTER
            _add_picture(above, file or png_of(image), image, QSizeF(width_mm, height_mm), caption)
            parts.add_caption(below, caption)
        self._gap()


def _add_picture(paragraph: Any, content: bytes, image: QImage, room_mm: QSizeF, text: str) -> None:
    size_mm = QSizeF(image.size()).scaled(room_mm, Qt.AspectRatioMode.KeepAspectRatio)
    shape = paragraph.add_run().add_picture(io.BytesIO(content), Mm(size_mm.width()), Mm(size_mm.height()))
    shape._inline.docPr.set("descr", parts.clean(text))
    shape._inline.attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
