"""The report's pages in a window, as the PDF will have them."""

from __future__ import annotations

import contextlib
from collections.abc import Generator, Sequence

from PySide6.QtCore import QBuffer, Qt, Signal
from PySide6.QtGui import QImage, QPainter, QPixmap
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QScrollArea, QVBoxLayout, QWidget

from engine.output.report import Content
from engine.support.wording import counted

from ..model.outcome import Outcome
from ..widgets.basic import fit_to_screen
from .figures import Figures
from .pages import DPI, Pages, paper

_ZOOM = 1.2  # at which the tables can be read


def preview_steps(content: Content, outcome: Outcome, ratio: float) -> Generator[float, None, list[QPixmap]]:
    """`ratio` is the screen's device pixel ratio."""
    form, buffer, sheets = outcome.results.settings.report, QBuffer(), []
    writer = paper(buffer, form)
    whole, inside = writer.pageLayout().fullRectPixels(DPI), writer.pageLayout().paintRectPixels(DPI)
    with contextlib.closing(Figures(outcome)) as figures:
        pages = Pages(content, form, writer, figures)
        yield from pages.lay_out()
        for index in range(len(pages)):
            sheet = QImage(whole.size() * _ZOOM * ratio, QImage.Format.Format_RGB32)
            sheet.setDotsPerMeterX(round(DPI / 0.0254))
            sheet.setDotsPerMeterY(round(DPI / 0.0254))
            sheet.setDevicePixelRatio(_ZOOM * ratio)
            sheet.fill(Qt.GlobalColor.white)
            with QPainter(sheet) as painter:
                painter.setRenderHint(QPainter.RenderHint.Antialiasing)
                painter.translate(inside.topLeft())
                yield from pages.paint(index, painter)
            sheet.setDevicePixelRatio(ratio)
            sheets.append(QPixmap.fromImage(sheet))
    return sheets


class Preview(QDialog):
    """Each button closes it."""

    save_wanted = Signal()
    details_wanted = Signal()

    def __init__(self, parent: QWidget, sheets: Sequence[QPixmap]) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"Preview of the report, {counted(len(sheets), 'page')}")
        self.sheets, column = [QLabel() for _ in sheets], QVBoxLayout(desk := QWidget())
        desk.setObjectName("desk")
        desk.setStyleSheet("#desk { background: #808080; }")
        for label, sheet in zip(self.sheets, sheets, strict=True):
            label.setPixmap(sheet)
            column.addWidget(label, 0, Qt.AlignmentFlag.AlignHCenter)
        self.area = QScrollArea(widgetResizable=True)
        self.area.setWidget(desk)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.save_button = buttons.addButton("Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.details_button = buttons.addButton("Report details…", QDialogButtonBox.ButtonRole.ActionRole)
        for button, wanted in ((self.save_button, self.save_wanted), (self.details_button, self.details_wanted)):
            button.clicked.connect(self.accept)
            button.clicked.connect(wanted)
        self.save_button.setDefault(True)
        layout = QVBoxLayout(self)
        layout.addWidget(self.area, 1)
        layout.addWidget(buttons)
        fit_to_screen(self, desk.sizeHint().width() + 50, 900)
        self.area.setFocus()
