"""The manual, in a window. It is the pages in docs, which are installed with the program."""

from __future__ import annotations

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextFormat, QTextLength, QTextTable
from PySide6.QtWidgets import QDialog, QGridLayout, QLineEdit, QListWidget, QListWidgetItem, QTextBrowser, QWidget

from engine.support.resources import RESOURCES

from .basic import fit_to_screen

DOCS = RESOURCES.parent / "docs"
_FIRST = (
    "tutorial",
    "window",
    "data-files",
    "formats",
    "scada-exports",
    "following",
    "wind-sources",
    "filters",
    "methods",
    "iec",
    "reference-curves",
    "studies",
    "report",
    "exports",
)
_FILE = Qt.ItemDataRole.UserRole


def _anchor(heading: str) -> str:
    return heading.lower().replace(",", "").replace(" ", "-")


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> QImage:
        """Pictures as wide as the text."""
        picture, ratio = QImage(str(DOCS / QUrl(name).path())), self.devicePixelRatioF()
        width = min(round(ratio * (self.viewport().width() - 60)), picture.width())
        picture = picture.scaledToWidth(width, Qt.TransformationMode.SmoothTransformation) if width > 0 else picture
        picture.setDevicePixelRatio(ratio)
        return picture


class HelpWindow(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Driftcurve manual")
        self.pages, self.search = (
            QListWidget(),
            QLineEdit(placeholderText="Find in the manual", clearButtonEnabled=True),
        )
        self.text = _Page(openLinks=False)
        for path in sorted(DOCS.glob("*.md"), key=lambda path: ((*_FIRST, path.stem).index(path.stem), path.stem)):
            item = QListWidgetItem(path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "), self.pages)
            item.setData(_FILE, path.name)
        self.pages.setFixedWidth(24 * self.fontMetrics().averageCharWidth())
        self.search.setFixedWidth(self.pages.width())
        self.pages.currentItemChanged.connect(lambda item: self._load(item.data(_FILE)))
        self.text.anchorClicked.connect(lambda link: self.turn_to(link.toString()))
        self.search.returnPressed.connect(self._find)
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0)
        grid.addWidget(self.pages, 1, 0)
        grid.addWidget(self.text, 0, 1, 2, 1)
        fit_to_screen(self, 1040, 660)

    def turn_to(self, link: str) -> None:
        """Show a page such as "methods.md#verdicts"."""
        name, _, anchor = link.partition("#")
        self.show()
        self.raise_()
        for row in range(self.pages.count()):
            if self.pages.item(row).data(_FILE) == name:
                self.pages.setCurrentRow(row)
        document, block = self.text.document(), self.text.document().begin()
        while block.isValid() and not (block.blockFormat().headingLevel() and _anchor(block.text()) == anchor):
            block = block.next()
        block = block if block.isValid() else document.begin()
        self.text.setTextCursor(QTextCursor(block))
        self.text.verticalScrollBar().setValue(round(document.documentLayout().blockBoundingRect(block).top()) - 8)

    def _load(self, name: str) -> None:
        document = self.text.document()
        document.setMarkdown(
            (DOCS / name).read_text(encoding="utf-8"), QTextDocument.MarkdownFeature.MarkdownDialectGitHub
        )
        document.setDocumentMargin(12)
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                form = frame.format()
                form.setCellPadding(3)
                form.setTopMargin(6)
                form.setWidth(QTextLength(QTextLength.Type.PercentageLength, 100))
                frame.setFormat(form)
        block = document.begin().next()
        while block.isValid():
            if (spaced := block.blockFormat()).hasProperty(QTextFormat.Property.HeadingLevel):
                spaced.setTopMargin(14)
                QTextCursor(block).setBlockFormat(spaced)
            block = block.next()
        self.text.moveCursor(QTextCursor.MoveOperation.Start)

    def _find(self) -> None:
        """The next place, on this page or a later one."""
        wanted, count = self.search.text(), self.pages.count()
        if not wanted or self.text.find(wanted):
            return
        for row in ((self.pages.currentRow() + step) % count for step in range(1, count + 1)):
            if wanted.casefold() in (DOCS / self.pages.item(row).data(_FILE)).read_text(encoding="utf-8").casefold():
                self.pages.setCurrentRow(row)
                self.text.moveCursor(QTextCursor.MoveOperation.Start)
                self.text.find(wanted)
                return
