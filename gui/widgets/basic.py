"""Small widgets that the docks and panels share."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QSize, Qt
from PySide6.QtGui import QGuiApplication, QKeyEvent, QKeySequence, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMenu,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from . import theme


def plain_label(text: str = "", *, wrap: bool = False) -> QLabel:
    """A label that shows markup as text. Use it for anything that can hold a file or column name."""
    label = QLabel(wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    label.setText(text)
    label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)  # never widens its window
    return label


def problem_style() -> str:
    return f"color: {theme.current().colour('other', 'error')}"


def problem_label() -> QLabel:
    """For what is wrong with the entries of a dialog."""
    label = plain_label(wrap=True)
    label.setStyleSheet(problem_style())
    return label


def tool_button(text: str, tip: str, action: Callable[[], object] | QMenu) -> QToolButton:
    """A small button that runs an action or drops a menu."""
    button = QToolButton()
    button.setText(text)
    button.setToolTip(tip)
    if isinstance(action, QMenu):
        button.setMenu(action)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
    else:
        button.clicked.connect(lambda: action())
    return button


def flat_button(text: str, tip: str, action: Callable[[], object]) -> QToolButton:
    """For a title bar or the corner of tabs. The keyboard has its own way there, so Tab passes it by."""
    button = tool_button(text, tip, action)
    button.setAutoRaise(True)
    button.setAccessibleName(tip)
    button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return button


def in_a_row(*widgets: QWidget) -> QWidget:
    row = QHBoxLayout(holder := QWidget())
    row.setContentsMargins(0, 0, 0, 0)
    row.setSpacing(2)
    for widget in widgets:
        row.addWidget(widget)
    return holder


def fit_to_screen(window: QWidget, width: int, height: int) -> None:
    """Resize, but leave room for the frame. With no real screen, any size fits."""
    room = window.screen().availableSize() - QSize(10, 36)
    window.resize(
        QSize(width, height).boundedTo(room) if QGuiApplication.platformName() != "offscreen" else QSize(width, height)
    )


def lay_out_now() -> None:
    """Qt would wait for the event loop. Each level of layouts asks the next."""
    for _ in range(3):
        QGuiApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)


def plain_tip(text: str) -> str:
    """Tooltip markup that shows `text` as it is, wrapped."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>"


class ElidedLabel(QLabel):
    """One line of plain text that ends in "…" where it is cut. The tooltip then has all of it."""

    def __init__(self, text: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setText(text)

    def shown_text(self) -> str:
        return self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, self.contentsRect().width())

    def setText(self, text: str) -> None:
        super().setText(text)
        self._set_tip()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._set_tip()

    def paintEvent(self, _event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.drawText(self.contentsRect(), self.alignment() | Qt.TextFlag.TextSingleLine, self.shown_text())

    def _set_tip(self) -> None:
        self.setToolTip("" if self.shown_text() == self.text() else plain_tip(self.text()))


class Choice(QComboBox):
    """A combo box of (text, value) pairs that stays narrow and does not change under a passing wheel."""

    def __init__(self, characters: int = 6) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(characters)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def offer(self, options: Sequence[tuple[str, Any]], current: Any) -> None:
        """Show these options with `current` selected; it is added if it is not among them."""
        options = list(options)
        if current is not None and current not in [value for _, value in options]:
            options.append((str(current), current))
        if options != [(self.itemText(i), self.itemData(i)) for i in range(self.count())]:
            self.clear()
            for text, value in options:
                self.addItem(text, value)
            self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        self.setCurrentIndex(next((i for i, (_, value) in enumerate(options) if value == current), -1))

    def paintEvent(self, _event: QPaintEvent) -> None:
        """A text that is too long ends in "…", where Qt would cut it with no sign."""
        self.initStyleOption(option := QStyleOptionComboBox())
        control, field = QStyle.ComplexControl.CC_ComboBox, QStyle.SubControl.SC_ComboBoxEditField
        room = self.style().subControlRect(control, option, field, self).width() - 2
        text = self.currentText() if self.currentIndex() >= 0 else self.placeholderText()
        option.currentText = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        painter = QStylePainter(self)
        with painter:
            painter.setPen(self.palette().text().color() if self.count() else self.palette().placeholderText().color())
            painter.drawComplexControl(control, option)
            painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, option)

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.hasFocus():
            super().wheelEvent(event)
        else:
            event.ignore()


class Entry(QLineEdit):
    """A line edit that leaves Undo and Redo to the document unless something is being typed."""

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride and not self.isModified():
            keys = QKeySequence.StandardKey
            if event.matches(keys.Undo) or event.matches(keys.Redo):
                return False
        return super().event(event)


class Fold(QWidget):
    """A title that shows or hides the widgets under it."""

    def __init__(self, title: str, *contents: QWidget) -> None:
        super().__init__()
        self.button = QToolButton(autoRaise=True)
        self.button.setCheckable(True)
        self.button.setText(title)
        self.button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.button.setFixedHeight(self.fontMetrics().height() + 4)
        self.button.toggled.connect(self._show)
        self._contents = contents
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for widget in (self.button, *contents):
            layout.addWidget(widget)
        self._show(False)

    def _show(self, shown: bool) -> None:
        self.button.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for widget in self._contents:
            widget.setVisible(shown)
