"""The table of a reference curve's points."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Mapping, Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QBrush, QColor, QGuiApplication, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from engine.settings.fields import Field, SettingError, Spec, fields_of
from engine.settings.iec import Reference
from engine.support.wording import quoted

from ..widgets import theme
from ..widgets.basic import plain_tip
from ..widgets.editors import label_of
from ..widgets.forms import shown, typed_number
from ..widgets.pasted_cells import pasted_cells

Cell = tuple[int, int]  # row, column
_OF_REFERENCE = fields_of(Reference)
COLUMNS = (
    Field("wind_ms", float, False, Spec("Wind speed", "", "m/s", 0, 60)),
    Field("power_kw", float, False, dataclasses.replace(_OF_REFERENCE["points"].spec, label="Power", unit="kW")),
    Field("turbulence_percent", float, True, _OF_REFERENCE["turbulence_percent"].spec),
)
_EXACT = Qt.ItemDataRole.UserRole  # the value that a cell began with, which its text rounds
_MOST_ROWS = 2000


def number_in(text: str, field: Field, exact: float | None = None) -> float | None:
    """None for an optional field that is empty. Raises SettingError."""
    if exact is not None and text == shown(exact):
        return exact
    if not text.strip():
        if field.optional:
            return None
        raise SettingError(field.name, "it is empty")
    number, spec = typed_number(text, field), field.spec
    if isinstance(number, str):
        raise SettingError(field.name, f"expected a number, not {quoted(number)}")
    if not spec.low <= number <= spec.high:
        raise SettingError(field.name, f"{number:.10g} is outside the range {spec.low:g} to {spec.high:g} {spec.unit}")
    return number


class PointsTable(QTableWidget):
    edited = Signal()
    remarked = Signal(str)  # on what was pasted

    def __init__(self, rows: Sequence[Sequence[float]]) -> None:
        super().__init__(max(len(rows), 3), len(COLUMNS))
        self.setAccessibleName("Points")
        self.setHorizontalHeaderLabels([label_of(field) for field in COLUMNS])
        self.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.setMinimumWidth(len(COLUMNS) * self.fontMetrics().horizontalAdvance("Wind speed (m/s)mm") + 50)
        self.setTabKeyNavigation(False)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                self._cell(row, column).setText(shown(value))
                self._cell(row, column).setData(_EXACT, value)
        self.itemChanged.connect(self.edited)

    def read(self) -> tuple[dict[int, list[float | None]], dict[Cell, str]]:
        """The numbers of each row that is not empty, with None for a bad cell; and what is wrong with those."""
        rows, problems, before_ms = {}, {}, None
        for row in range(self.rowCount()):
            items = [self.item(row, column) or QTableWidgetItem() for column in range(len(COLUMNS))]
            if not any(item.text().strip() for item in items):
                continue
            values = rows[row] = list[float | None]([None] * len(COLUMNS))
            for column, (item, field) in enumerate(zip(items, COLUMNS, strict=True)):
                try:
                    values[column] = number_in(item.text(), field, item.data(_EXACT))
                except SettingError as error:
                    problems[row, column] = error.problem
            if (wind_ms := values[0]) is not None:
                if before_ms is not None and wind_ms <= before_ms:
                    problems[row, 0] = f"it must be above the {before_ms:g} m/s before it"
                before_ms = wind_ms
        return rows, problems

    def mark(self, problems: Mapping[Cell, str]) -> None:
        ink, paper = (QBrush(QColor(theme.current().colour("other", name))) for name in ("error", "error_paper"))
        self.blockSignals(True)
        for row in range(self.rowCount()):
            for column in range(len(COLUMNS)):
                item, problem = self._cell(row, column), problems.get((row, column))
                item.setData(Qt.ItemDataRole.ForegroundRole, ink if problem else None)
                item.setData(Qt.ItemDataRole.BackgroundRole, paper if problem else None)
                item.setToolTip(plain_tip(problem) if problem else "")
        self.blockSignals(False)

    def selected_rows(self) -> set[int]:
        return {index.row() for index in self.selectedIndexes()}

    def add_row(self) -> None:
        """Beneath the selected ones, or else at the end."""
        self.insertRow(row := max(self.selected_rows(), default=self.rowCount() - 1) + 1)
        self.setCurrentCell(row, 0)
        self.setFocus()
        self.edited.emit()

    def remove_rows(self) -> None:
        for row in sorted(self.selected_rows() or {self.rowCount() - 1}, reverse=True):
            self.removeRow(row)
        self.edited.emit()

    def paste(self, *, replace: bool = False) -> None:
        """From the first selected cell on, or in place of all rows."""
        rows = pasted_cells(QGuiApplication.clipboard().text())
        headings = next((i for i, row in enumerate(rows) if any(re.match(r"[-+−]?[.,]?\d", x) for x in row[:1])), None)
        top, left = min(((x.row(), x.column()) for x in self.selectedIndexes() if not replace), default=(0, 0))
        if headings is None or len(rows) > _MOST_ROWS:
            self.remarked.emit(f"Nothing was pasted: it takes up to {_MOST_ROWS:,} rows that begin with a number.")
            return
        rows = rows[headings:]
        if any(any(row[len(COLUMNS) - left :]) for row in rows):
            self.remarked.emit("Nothing was pasted: the clipboard has more columns than fit.")
            return
        self.blockSignals(True)
        if replace:
            self.setRowCount(0)
        self.setRowCount(max(self.rowCount(), top + len(rows)))
        for row, cells in enumerate(rows, top):
            for column, text in enumerate(cells[: len(COLUMNS) - left], left):
                self._cell(row, column).setText(text)
        self.blockSignals(False)
        self.edited.emit()
        self.remarked.emit("The pasted headings were passed over; the table's own units apply." * bool(headings))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Paste):
            self.paste()
        elif event.matches(QKeySequence.StandardKey.Copy):
            self._copy()
        elif event.key() in (Qt.Key.Key_Delete, Qt.Key.Key_Backspace):
            self.blockSignals(True)
            for item in self.selectedItems():
                item.setText("")
            self.blockSignals(False)
            self.edited.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # the dialog would take it for OK
            self.setCurrentCell(min(self.currentRow() + 1, self.rowCount() - 1), max(self.currentColumn(), 0))
        else:
            super().keyPressEvent(event)

    def _copy(self) -> None:
        columns = sorted({index.column() for index in self.selectedIndexes()})
        rows = ("\t".join(self._cell(row, x).text() for x in columns) for row in sorted(self.selected_rows()))
        QGuiApplication.clipboard().setText("\n".join(rows))

    def _cell(self, row: int, column: int) -> QTableWidgetItem:
        if (item := self.item(row, column)) is None:
            item = QTableWidgetItem()
            item.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            self.setItem(row, column, item)
        return item
