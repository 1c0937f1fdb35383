"""The table in which each column's role, unit and height can be corrected."""

from __future__ import annotations

import typing
from collections.abc import Sequence
from typing import TYPE_CHECKING

from PySide6.QtCore import QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QAbstractItemView,
    QComboBox,
    QHeaderView,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableWidget,
    QTableWidgetItem,
    QWidget,
)

from engine.campaign.roles import USUAL_UNITS, assumed_unit
from engine.readers.names import UNITS
from engine.settings import Column, Reading
from engine.settings.fields import fields_of

from ..widgets.basic import plain_tip
from ..widgets.forms import shown, typed_number

if TYPE_CHECKING:
    from engine.campaign.model import Channel

_FIELDS = fields_of(Column)
_AUTO = "auto"
KEYS = list(_FIELDS)


class ColumnsTable(QTableWidget):
    """Proposals are grey and corrections black. Choosing auto takes a correction back."""

    edited = Signal(str, str, object)  # the column's name, the field and its value

    def __init__(self) -> None:
        super().__init__(0, len(KEYS))
        self._channels: Sequence[Channel] = ()
        labels = [field.spec.label + f" ({field.spec.unit})" * bool(field.spec.unit) for field in _FIELDS.values()]
        self.setHorizontalHeaderLabels(labels)
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 7)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setEditTriggers(QAbstractItemView.EditTrigger.AllEditTriggers)
        self.setItemDelegate(_Options(self))
        self.itemChanged.connect(self._changed)

    def show_channels(self, channels: Sequence[Channel], reading: Reading) -> None:
        self._channels = [channel.described(reading) for channel in channels]
        self.blockSignals(True)
        self.setRowCount(len(channels))
        for row, channel in enumerate(self._channels):
            role, in_recipe = channel.role, channel.in_recipe or Column(channel.name)
            unit = channel.unit or (f"{assumed_unit(channel, role)}?" if role in USUAL_UNITS else "")
            texts = (
                channel.name,
                in_recipe.role or role or "other",
                unit,
                shown(channel.height_m),
                (in_recipe.worst or "rarest") * (role == "status"),
            )
            for at, (key, text) in enumerate(zip(KEYS, texts, strict=True)):
                if (item := self.item(row, at)) is None:
                    self.setItem(row, at, item := QTableWidgetItem())
                item.setText(text)
                editable = key != "name" and (key != "worst" or role == "status")
                item.setFlags(
                    Qt.ItemFlag.ItemIsEnabled | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag.NoItemFlags)
                )
                ink = QPalette.ColorRole.PlaceholderText if getattr(in_recipe, key) is None else QPalette.ColorRole.Text
                item.setForeground(self.palette().brush(ink))
                item.setToolTip(
                    plain_tip("\n".join([text, *channel.notes]) if key == "name" else _FIELDS[key].spec.help)
                )
        self.blockSignals(False)

    def options(self, row: int, key: str) -> list[str]:
        role = self._channels[row].role
        return [_AUTO, *(UNITS.get(role, ()) if key == "unit" and role else _FIELDS[key].choices)]

    def _changed(self, item: QTableWidgetItem) -> None:
        key, text = KEYS[item.column()], item.text().strip().rstrip("?")
        value = None if text in ("", _AUTO) else typed_number(text) if key == "height_m" else text
        self.edited.emit(self._channels[item.row()].name, key, value)


class _Options(QStyledItemDelegate):
    def createEditor(
        self, parent: QWidget, option: QStyleOptionViewItem, index: QModelIndex | QPersistentModelIndex
    ) -> QWidget:
        key, table = KEYS[index.column()], typing.cast(ColumnsTable, self.parent())
        if key == "height_m":
            return super().createEditor(parent, option, index)
        box = QComboBox(parent, editable=key == "unit")
        box.addItems(table.options(index.row(), key))
        box.activated.connect(lambda: self.commitData.emit(box))
        return box
