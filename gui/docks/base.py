"""What the docks have in common."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from PySide6.QtCore import QEvent, QObject, QSize, Qt, Signal
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QDockWidget, QFrame, QHBoxLayout, QLabel, QScrollArea, QVBoxLayout, QWidget

from engine.settings import Settings, field_at
from engine.settings.fields import fields_of

from ..model.controller import Controller
from ..widgets.basic import Fold, flat_button, in_a_row, lay_out_now
from ..widgets.forms import SettingsForm


def keys_of(section: str) -> list[str]:
    """The dotted keys of all settings in a section."""
    return [f"{section}.{name}" for name in fields_of(fields_of(Settings)[section].type)]


class Dock(QDockWidget):
    """A scrolling column of editors that follows the document and the results."""

    help_wanted = Signal(str)
    height_changed = Signal(int)  # by how much `wanted_height` has grown
    help_page = "window.md#docks"

    def __init__(self, title: str, controller: Controller) -> None:
        super().__init__(title)
        self.help_button = flat_button("?", f"Help on {title} (F1)", lambda: self.help_wanted.emit(self.help_page))
        name, close_button = QLabel(title, indent=6), flat_button("×", f"Close {title}", self.close)
        bar = in_a_row(name, self.help_button, close_button)
        for button in (self.help_button, close_button):
            button.setFixedSize(QSize(1, 1) * (self.fontMetrics().height() + 4))
        bar.setBackgroundRole(QPalette.ColorRole.Midlight)
        bar.setAutoFillBackground(True)
        self.setTitleBarWidget(bar)
        self.setObjectName(title)  # the key under which its place is remembered
        self.controller, self.document = controller, controller.document
        self._forms: list[SettingsForm] = []
        body = QWidget()
        self.column = QVBoxLayout(body)
        self.column.setContentsMargins(6, 3, 6, 3)
        self.column.setSpacing(3)
        self.column.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._scroll = QScrollArea(widgetResizable=True)
        self._scroll.setFrameShape(QFrame.Shape.NoFrame)
        self._scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroll.setWidget(body)
        self.setWidget(self._scroll)
        self._wanted_before = 0
        body.installEventFilter(self)
        for signal in (self.document.changed, controller.data_changed, controller.outcome_changed):
            signal.connect(self.refresh)

    @property
    def columns(self) -> list[str]:
        """The names of the numeric channels of the open data."""
        return list(self.controller.loaded.campaign.channels) if self.controller.loaded else []

    @property
    def wanted_height(self) -> int:
        return self.column.sizeHint().height() + self.fontMetrics().height() + 10

    def eventFilter(self, _body: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.LayoutRequest and (wanted := self.wanted_height) != self._wanted_before:
            before, self._wanted_before = self._wanted_before, wanted
            self.height_changed.emit(wanted - before if before else 0)
        return False

    def form(self, keys: Sequence[str], column_keys: Sequence[str] = ()) -> SettingsForm:
        """A form whose edits go to the document."""
        form = SettingsForm(keys, column_keys)
        form.edited.connect(self.edit)
        form.refused.connect(self.document.refused)
        form.refused.connect(self.refresh)
        self._forms.append(form)
        return form

    def add_buttons(self, buttons: Iterable[QWidget]) -> None:
        row = QHBoxLayout()
        row.setSpacing(2)
        for button in buttons:
            row.addWidget(button)
        row.addStretch()
        self.column.addLayout(row)

    def editor(self, key: str) -> QWidget | None:
        """The widget in this dock that edits a setting."""
        return next((form.editors[key] for form in self._forms if key in form.editors), None)

    def bring_up(self) -> None:
        self.show()
        self.raise_()

    def reveal(self, editor: QWidget) -> None:
        """Bring one of this dock's editors into view and give it the keyboard."""
        self.bring_up()
        for fold in self.findChildren(Fold):
            if fold.isAncestorOf(editor):
                fold.button.setChecked(True)
        lay_out_now()
        self.column.activate()
        self.column.parentWidget().adjustSize()  # type: ignore[union-attr]
        self._scroll.ensureWidgetVisible(editor)
        editor.setFocus()

    def refresh(self) -> None:
        loaded, outcome = self.controller.loaded, self.controller.outcome
        chosen: dict[str, Any] = dict(outcome.results.chosen) if outcome and not self.controller.stale else {}
        if loaded:
            chosen |= {f"channels.{role}": loaded.guesses[role] for role in ("power", "direction")}
        for form in self._forms:
            form.show_settings(self.document.settings, chosen, self.columns)

    def edit(self, key: str, value: Any) -> None:
        """Change one setting, as one step of the undo history."""
        field = field_at(key)
        self.document.change(field.spec.label if field else key, {key: value})
        self.refresh()  # shows the old value again if the new one was refused
