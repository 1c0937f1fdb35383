"""The dialog that edits the reference curve: its points in a table, beside their plot."""

from __future__ import annotations

import dataclasses
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from engine.curves.curve import PowerCurve
from engine.settings.fields import SettingError, fields_of
from engine.settings.iec import Reference
from engine.support.wording import quoted

from ..plots.reference_plot import ReferencePlot
from ..widgets.basic import fit_to_screen, plain_label, plain_tip, problem_label
from ..widgets.editors import explain, label_of
from ..widgets.forms import shown
from .points_table import COLUMNS, Cell, PointsTable, number_in

_FIELDS = fields_of(Reference) | {"turbulence_percent": COLUMNS[2]}


class ReferenceDialog(QDialog):
    """Stays open, and says why, until its entries are valid. What it does not show stays as it is."""

    chosen = Signal(object)

    def __init__(self, parent: QWidget, old: Reference, measured: PowerCurve | None) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle("Reference curve")
        self._old, by_point = old, old.turbulence_percent if old.turbulence_percent[1:] else ()
        self._start: dict[str, Any] = {
            "name": old.name,
            "density_kgm3": old.density_kgm3,
            "turbulence_percent": None if by_point else old.turbulence_percent[0],
            "guarantee_percent": old.guarantee_percent,
        }
        self.editors = {name: QLineEdit(shown(value)) for name, value in self._start.items()}
        self.table = PointsTable([(*point, *by_point[i : i + 1]) for i, point in enumerate(old.points)])
        self.plot = ReferencePlot(measured)
        self.note, self.remark, self.problem = plain_label(wrap=True), plain_label(wrap=True), problem_label()
        self.buttons = {text: QPushButton(text, autoDefault=False) for text in ("Add a row", "Remove", "Paste all")}
        self._lay_out()
        for button, tip, action in zip(
            self.buttons.values(),
            (
                "Beneath the selected row, or else at the end.",
                "Remove the selected rows, or else the last.",
                "Put the cells on the clipboard in place of all rows. Ctrl+V pastes at the selected cell.",
            ),
            (self.table.add_row, self.table.remove_rows, lambda: self.table.paste(replace=True)),
            strict=True,
        ):
            button.setToolTip(tip)
            button.clicked.connect(action)
        self.table.edited.connect(self._follow_table)
        self.table.remarked.connect(self.remark.setText)
        self.table.itemSelectionChanged.connect(lambda: self.plot.mark(self.table.selected_rows()))
        self.plot.row_clicked.connect(self._select_row)
        self._follow_table()
        fit_to_screen(self, 960, 580)

    def accept(self) -> None:
        self.setFocus()  # ends the typing in a cell
        rows, problems = self.table.read()
        try:
            values = {name: self._value(name) for name in self.editors}
            usual, own = values["turbulence_percent"], {row: each[2] for row, each in rows.items()}
            if any(each is not None for each in own.values()):
                values["turbulence_percent"] = [usual if each is None else each for each in own.values()]
                lacking = [(row, 2) for row, each in own.items() if each is None and usual is None]
                problems = dict.fromkeys(lacking, "give one here, or one above for all such rows") | problems
            elif usual is None:
                raise SettingError("turbulence_percent", "give one value, or one for each point")
            else:
                values["turbulence_percent"] = [usual]
            if problems:
                self._show_problems(problems)
                self.table.setCurrentCell(*min(problems))
                self.table.setFocus()
                return
            points: Any = [each[:2] for each in rows.values()]
            made = dataclasses.replace(self._old, points=points, **values)
        except SettingError as error:
            self.problem.setText(explain(Reference, error))
            self.editors.get(error.key, self.table).setFocus()
            return
        self.chosen.emit(made)
        super().accept()

    def _lay_out(self) -> None:
        form, row, left, middle, layout = QFormLayout(), QHBoxLayout(), QVBoxLayout(), QHBoxLayout(), QVBoxLayout(self)
        form.setVerticalSpacing(3)
        for name, editor in self.editors.items():
            editor.setToolTip(plain_tip(_FIELDS[name].spec.help))
            form.addRow(label_of(_FIELDS[name]), editor)
        self.editors["turbulence_percent"].setPlaceholderText("as in the table")
        self.editors["turbulence_percent"].setToolTip("For the rows that have none of their own.")
        for button in self.buttons.values():
            row.addWidget(button)
        row.addStretch()
        left.addLayout(form)
        left.addWidget(self.table, 1)
        left.addLayout(row)
        middle.addLayout(left)
        middle.addWidget(self.plot, 1)
        layout.addLayout(middle, 1)
        answers = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        answers.accepted.connect(self.accept)
        answers.rejected.connect(self.reject)
        for widget in (self.note, self.remark, self.problem, answers):
            layout.addWidget(widget)

    def _value(self, name: str) -> Any:
        text, start = self.editors[name].text(), self._start[name]
        if name == "name":
            return start if text == start else text.strip()
        return number_in(text, _FIELDS[name], start)

    def _follow_table(self) -> None:
        rows, problems = self.table.read()
        points = {row: (ms, kw) for row, (ms, kw, _) in rows.items() if ms is not None and kw is not None}
        self.plot.show_points(points)
        self.plot.mark(self.table.selected_rows())
        self._show_problems(problems)
        self.note.setText(_consequence(self._old, is_changed=tuple(points.values()) != self._old.points))
        self.remark.clear()

    def _show_problems(self, problems: dict[Cell, str]) -> None:
        self.table.mark(problems)
        self.problem.clear()
        if problems:
            row, column = first = min(problems)
            more = f" Other marked cells: {len(problems) - 1}." * (len(problems) > 1)
            self.problem.setText(f"Row {row + 1}, {COLUMNS[column].spec.label.lower()}: {problems[first]}.{more}")

    def _select_row(self, row: int) -> None:
        self.table.selectRow(row)
        self.table.setFocus()


def _consequence(old: Reference, *, is_changed: bool) -> str:
    """What holds beside the points, or instead of them."""
    if old.column:
        return f"These points are not used while the column {quoted(old.column)} is the reference."
    if not old.as_read:
        return ""
    source, count = old.origin or "the file", len(old.tables)
    if is_changed:
        tables = f"tables for {count} densities, and its " * (count > 1)
        return f"These are no longer the points of {source}, so its {tables}notes will not be used."
    if count > 1:
        return (
            f"These are the points of {source} at {old.as_read.density_kgm3:g} kg/m³. "
            f"Its tables for {count} densities are used as long as no point is changed."
        )
    return f"These are the points of {source}."
