"""Editors for the fields of any section, for dialogs: they hold a value until it is asked for."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from engine.settings.fields import Field, Section, SettingError, fields_of, item_section

from .basic import Choice, plain_tip
from .forms import shown, typed


def label_of(field: Field) -> str:
    return field.spec.label + f" ({field.spec.unit})" * bool(field.spec.unit)


def make_editor(field: Field, value: Any, columns: Sequence[str]) -> QWidget:
    """A field whose name ends in "column" offers the columns."""
    editor: QWidget
    if field.type is bool:
        editor = QCheckBox()
        editor.setChecked(value)
    elif field.choices or field.name.endswith("column"):
        options: list[tuple[str, Any]] = [(field.spec.unset, None)] * field.optional
        editor = Choice(14)
        editor.offer(options + [(each, each) for each in field.choices or columns], value or None)
    elif section := item_section(field):
        editor = ItemsTable(section, value, columns)
    elif field.spec.lines > 1:
        editor = QPlainTextEdit(value, tabChangesFocus=True)
        editor.setMinimumHeight((field.spec.lines + 1) * editor.fontMetrics().height())
    else:
        has_pairs = "tuple[tuple" in str(field.type)
        hint = "pairs, such as 4 4.1; 8 8.3" if has_pairs else field.spec.unset * field.optional
        editor = QLineEdit(placeholderText=hint, maxLength=1_000_000)
        editor.setText("" if value == () else shown(value))
        editor.setCursorPosition(0)
    editor.setToolTip(plain_tip(field.spec.help))
    editor.setAccessibleName(field.spec.label)
    return editor


def value_of(field: Field, editor: QWidget) -> Any:
    """As typed: the section that takes it converts it, or refuses it."""
    if isinstance(editor, QCheckBox):
        return editor.isChecked()
    if isinstance(editor, Choice):
        return editor.currentData() or (None if field.optional else "")
    if isinstance(editor, ItemsTable):
        try:
            return editor.values()
        except SettingError as error:
            raise SettingError(field.name + error.key, error.problem) from None
    if isinstance(editor, QPlainTextEdit):
        return editor.toPlainText().strip()
    assert isinstance(editor, QLineEdit)
    return typed(field, editor.text())


def explain(section: type[Section], error: SettingError) -> str:
    """The problem, under the label of its field and with its row."""
    name, row = re.split(r"[\[\].]", error.key)[0], re.search(r"\[(\d+)]", error.key)
    return f"{fields_of(section)[name].spec.label}{f', item {row[1]}' if row else ''}: {error.problem}."


class ItemsTable(QWidget):
    """A row for each item of a list of sections."""

    def __init__(self, section: type[Section], items: Sequence[Section], columns: Sequence[str]) -> None:
        super().__init__()
        self._section, self._columns = section, columns
        self._fields = list(fields_of(section).values())
        self.table = QTableWidget(0, len(self._fields))
        for i, field in enumerate(self._fields):
            heading = QTableWidgetItem(label_of(field))
            heading.setToolTip(plain_tip(field.spec.help))
            self.table.setHorizontalHeaderItem(i, heading)
            if field.type is str:
                self.table.setColumnWidth(i, self.fontMetrics().averageCharWidth() * (32 if i < 2 else 22))
        self.table.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.table.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.add_button, self.remove_button = QPushButton("Add a row"), QPushButton("Remove")
        self.remove_button.setToolTip("Remove the selected rows, or else the last.")
        self.add_button.clicked.connect(lambda: self.add({}))
        self.remove_button.clicked.connect(self._remove)
        buttons, layout = QHBoxLayout(), QVBoxLayout(self)
        for button in (self.add_button, self.remove_button):
            button.setAutoDefault(False)
            buttons.addWidget(button)
        buttons.addStretch()
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.table)
        layout.addLayout(buttons)
        for item in items:
            self.add(vars(item))

    def add(self, values: dict[str, Any]) -> None:
        row = self.table.rowCount()
        self.table.insertRow(row)
        for i, field in enumerate(self._fields):
            value = values.get(field.name, getattr(self._section, field.name))
            self.table.setCellWidget(row, i, make_editor(field, value, self._columns))

    def values(self) -> list[dict[str, Any]]:
        return [self._row(row) for row in range(self.table.rowCount())]

    def _row(self, row: int) -> dict[str, Any]:
        try:
            return {field.name: value_of(field, self.table.cellWidget(row, i)) for i, field in enumerate(self._fields)}
        except SettingError as error:
            raise SettingError(f"[{row + 1}].{error.key}", error.problem) from None

    def _remove(self) -> None:
        rows = {index.row() for index in self.table.selectedIndexes()} or {self.table.rowCount() - 1}
        for row in sorted(rows, reverse=True):
            self.table.removeRow(row)
