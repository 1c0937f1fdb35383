"""The dialog that makes or changes a filter of any kind, from the description of its fields."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Iterable
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from engine.settings import Filter, SectorFilter
from engine.settings.fields import Field, SettingError, fields_of
from engine.settings.selection import IN_USE
from engine.support.wording import counted

from ..model.outcome import Loaded
from ..widgets.basic import Choice, plain_label, plain_tip, problem_label
from ..widgets.editors import explain, label_of
from ..widgets.forms import shown, typed, typed_number

_ROLES = {"status": "status", "shear": "wind"}  # of the column that a new filter of this kind starts with


def kind_title(kind: str) -> str:
    return {"stuck": "Stuck sensor", "region": "Wind-power region"}.get(kind, kind.replace("-", " ").capitalize())


def _sectors_text(sectors_deg: Iterable[tuple[float, float]]) -> str:
    return "; ".join(f"{shown(start)}-{shown(end)}" for start, end in sectors_deg)


class FilterDialog(QDialog):
    """Stays open, and says why, until its entries make a valid filter. `start` holds the values to begin with."""

    chosen = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        section: type[Filter],
        loaded: Loaded,
        start: dict[str, Any],
        direction_column: str | None = None,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(f"{kind_title(section.kind)} filter")
        self.setMinimumWidth(460)
        self._section, self._loaded, self._start = section, loaded, start
        self.editors: dict[str, Choice | QLineEdit] = {}
        self.seen = QListWidget()  # the values of a status column, to tick
        self.note, self.problem = plain_label(), problem_label()

        rows = QFormLayout(self)
        rows.addRow(plain_label(section.__doc__ or "", wrap=True))
        for name, field in fields_of(section).items():
            if name not in ("kind", "enabled"):
                editor = self.editors[name] = self._editor(field, start.get(name, getattr(section, name)))
                editor.setToolTip(plain_tip(field.spec.help))
                rows.addRow(label_of(field), editor)
                if name == ("values" if section.kind == "status" else "column"):
                    rows.addRow("In the data", self.seen if name == "values" else self.note)
        if isinstance(column := self.editors.get("column"), Choice):
            column.currentIndexChanged.connect(self._describe_column)
            self._describe_column()
        if section.kind == "sector":
            rows.addRow(self._rose(direction_column))
        self.seen.itemChanged.connect(self._take_ticks)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        rows.addRow(self.problem)
        rows.addRow(buttons)

    def accept(self) -> None:
        try:
            values = {name: self._value(name) for name in self.editors}
            rule = self._section(**values, enabled=self._start.get("enabled", True))
        except SettingError as error:
            self.problem.setText(explain(self._section, error))
            return
        self.chosen.emit(rule)
        super().accept()

    def _rose(self, direction_column: str | None) -> QWidget:
        """The rose and the typed sectors follow each other."""
        from .sector_rose import SectorRose

        self.rose, text, column = SectorRose(), self.editors["sectors_deg"], self.editors["column"]
        assert isinstance(text, QLineEdit)
        assert isinstance(column, Choice)

        def show_sectors() -> None:
            with contextlib.suppress(SettingError):
                self.rose.rose.show_selection(
                    SectorFilter(self._value("sectors_deg")).sectors_deg if text.text().strip() else ()
                )

        def show_directions() -> None:
            self.rose.show_directions(self._loaded.campaign, column.currentData() or direction_column)

        self.rose.rose.dragged.connect(lambda sectors, _adding: text.setText(_sectors_text(sectors)))
        text.textChanged.connect(show_sectors)
        column.currentIndexChanged.connect(show_directions)
        show_directions()
        show_sectors()
        return self.rose

    def _editor(self, field: Field, value: Any) -> Choice | QLineEdit:
        campaign, kind = self._loaded.campaign, self._section.kind
        if field.name.endswith("column"):
            channels = campaign.channels | (campaign.statuses if kind == "status" else {})
            likely = [name for name, each in channels.items() if kind in _ROLES and each.role == _ROLES[kind]]
            if kind == "shear":
                likely = sorted(
                    (name for name in likely if channels[name].height_m), key=lambda name: channels[name].height_m or 0
                )
            likely = likely or list(channels)
            options: list[tuple[str, Any]] = [(field.spec.unset, None)] * field.optional
            options += [(title, name) for name, title in IN_USE.items()] * (kind == "selection")
            value = value or (None if field.optional else likely[-1 if field.name == "upper_column" else 0])
            (box := Choice()).offer(options + [(name, name) for name in channels], value)
            return box
        if field.choices:
            (box := Choice()).offer([(choice, choice) for choice in field.choices], value)
            return box
        if field.name == "sectors_deg":
            return QLineEdit(_sectors_text(value), placeholderText="clockwise, such as 200-280; 330-30")
        if field.name == "corners":
            return QLineEdit(shown(value) if value else "", placeholderText="pairs, such as 12 1750; 25 1750; 25 1850")
        if field.name == "values":
            return QLineEdit("; ".join(value), placeholderText="tick them below, or type them with ; between")
        return QLineEdit(shown(value), placeholderText=field.spec.unset * field.optional)

    def _value(self, name: str) -> Any:
        editor = self.editors[name]
        if isinstance(editor, Choice):
            return editor.currentData()
        text = editor.text().strip()
        if name == "values":
            return [each.strip() for each in text.split(";") if each.strip()]
        if name == "sectors_deg":
            pairs = [re.split(r"[-–:]|to", each) for each in re.split(r";|,\s", text.replace("°", "")) if each.strip()]
            if any(len(pair) != 2 for pair in pairs):
                raise SettingError(name, "write each sector as from-to, with semicolons between them")
            return [[typed_number(bearing, fields_of(self._section)[name]) for bearing in pair] for pair in pairs]
        return typed(fields_of(self._section)[name], text)

    def _describe_column(self) -> None:
        name, campaign = self._value("column"), self._loaded.campaign
        self.note.setText(self._loaded.channel_notes.get(name, ""))
        if "values" in self.editors and (channel := (campaign.channels | campaign.statuses).get(name)):
            self.seen.clear()
            for value, steps in channel.status_values().items():
                item = QListWidgetItem(f"{value}  ({counted(steps, 'step')})")
                item.setData(Qt.ItemDataRole.UserRole, value)
                item.setCheckState(Qt.CheckState.Checked if value in self._value("values") else Qt.CheckState.Unchecked)
                self.seen.addItem(item)

    def _take_ticks(self, item: QListWidgetItem) -> None:
        value, editor = item.data(Qt.ItemDataRole.UserRole), self.editors["values"]
        values = [each for each in self._value("values") if each != value] + [value] * (
            item.checkState() == Qt.CheckState.Checked
        )
        assert isinstance(editor, QLineEdit)
        editor.setText("; ".join(values))
