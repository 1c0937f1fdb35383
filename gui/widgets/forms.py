"""Editors that are made from the settings' own descriptions."""

from __future__ import annotations

import functools
import re
import typing
from collections.abc import Mapping, Sequence
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from engine.settings import Settings, field_at
from engine.settings.fields import Field, SettingError
from engine.settings.relevance import unused_settings

from .basic import Choice, Entry, plain_tip

_DEFAULTS = Settings()


def typed_number(text: str, field: Field | None = None) -> float | str:
    """The number in what a user typed, with either decimal mark; otherwise the text, for the setting to refuse.

    `1,225` has two readings. The field's limits decide; where they allow both, this raises SettingError.
    """
    text = text.strip()
    if re.fullmatch(r"[-+−]?[1-9]\d{0,2},\d{3}", text):
        return _only_reading(text, field) if field else text
    try:
        return float(text.replace(",", ".").replace("−", "-"))
    except ValueError:
        return text


def _only_reading(text: str, field: Field) -> float:
    small, large = (float(text.replace("−", "-").replace(",", mark)) for mark in (".", ""))
    is_whole = int in (field.type, *typing.get_args(field.type))
    fitting = [x for x in (small, large) if field.spec.low <= x <= field.spec.high and (x.is_integer() or not is_whole)]
    if fitting[1:]:
        raise SettingError(field.name, f"{text} could be {small:g} or {large:g}; type the one that you mean")
    return fitting[0] if fitting else large if is_whole else small


def shown(value: Any) -> str:
    """A setting's value as the text of an editor."""
    if isinstance(value, tuple):
        return ("; " if value and isinstance(value[0], tuple | str) else " ").join(map(shown, value)) or "none"
    return "" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)


def typed(field: Field, text: str) -> Any:
    """What a user means by a text for a field. The section that takes it converts it, or refuses it.

    Raises SettingError for a number with two readings.
    """

    def numbers(part: str) -> list[float | str]:
        return [typed_number(each, field) for each in re.split(r"[,;]?\s+|;", part.strip()) if each not in ("", "none")]

    text = text.strip()
    if typing.get_origin(field.type) is not tuple or (field.optional and text in ("", field.spec.unset)):
        return text if field.type is str else typed_number(text, field)
    if typing.get_args(field.type)[0] is str:
        return [each.strip() for each in re.split("[;,]", text) if each.strip()]
    if typing.get_origin(typing.get_args(field.type)[0]) is tuple:
        return [pair for pair in map(numbers, re.split("[;\n]", text)) if pair]
    return numbers(text)


class SettingsForm(QWidget):
    """A row for each key: label, editor and unit. An unset value shows what the analysis chose."""

    edited = Signal(str, object)  # key, value
    refused = Signal(str)  # why what was typed is no value

    def __init__(self, keys: Sequence[str], column_keys: Sequence[str] = ()) -> None:
        super().__init__()
        self.editors: dict[str, Choice | Entry | QCheckBox] = {}
        self._fields: dict[str, Field] = {}
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setVerticalSpacing(2)
        layout.setColumnStretch(1, 1)
        layout.setColumnMinimumWidth(0, self.fontMetrics().horizontalAdvance("To one turbulence"))  # forms line up
        for row, key in enumerate(keys):
            field = field_at(key)
            assert field is not None, key
            editor = self._editor(key, field, is_column=key in column_keys)
            label = QLabel(field.spec.label)
            label.setBuddy(editor)
            for widget in (label, editor):
                widget.setToolTip(plain_tip(f"{field.spec.help}\n({key})"))
            layout.addWidget(label, row, 0)
            layout.addWidget(editor, row, 1, 1, 1 if field.spec.unit else 2)
            if field.spec.unit:
                layout.addWidget(QLabel(field.spec.unit), row, 2)
            self.editors[key], self._fields[key] = editor, field

    def show_settings(self, settings: Settings, chosen: Mapping[str, Any], columns: Sequence[str] = ()) -> None:
        unused = unused_settings(settings)
        for key, editor in self.editors.items():
            field, value, choice = self._fields[key], settings.get(key), None if key in unused else chosen.get(key)
            editor.setEnabled(key not in unused or value != _DEFAULTS.get(key))  # an idle value can be taken back
            choice = float(f"{choice:.4g}") if isinstance(choice, float) else choice
            unset = field.spec.unset + (f": {shown(choice)}" if value is None and choice is not None else "")
            if isinstance(editor, QCheckBox):
                editor.setChecked(value)
            elif isinstance(editor, Choice):
                options = [(option, option) for option in field.choices or columns]
                editor.offer([(unset, None), *options] if field.optional else options, value)
            else:
                editor.setPlaceholderText(unset if field.optional else "")
                if not editor.isModified():  # a result that arrives must not wipe what is being typed
                    editor.setText(shown(value))
                    if not editor.hasFocus():
                        editor.setCursorPosition(0)  # a long text shows its start

    def _editor(self, key: str, field: Field, *, is_column: bool) -> Choice | Entry | QCheckBox:
        editor: Choice | Entry | QCheckBox
        if field.type is bool:
            editor = QCheckBox()
            editor.clicked.connect(lambda checked: self.edited.emit(key, checked))
        elif field.choices or is_column:
            choice = editor = Choice()
            editor.activated.connect(lambda index: self.edited.emit(key, choice.itemData(index)))
        else:
            editor = Entry()
            editor.editingFinished.connect(functools.partial(self._typed, key, editor))
        editor.setAccessibleName(field.spec.label)
        return editor

    def _typed(self, key: str, editor: Entry) -> None:
        if not editor.isModified():
            return
        editor.setModified(False)
        try:
            value = typed(field := self._fields[key], editor.text())
        except SettingError as error:
            self.refused.emit(f"{field.spec.label}: {error.problem}. The setting is unchanged.")
        else:
            self.edited.emit(key, value)
