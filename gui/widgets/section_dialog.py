"""A dialog for one section of the settings, with its fields on pages."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QTabWidget, QVBoxLayout, QWidget

from engine.settings.fields import Section, SettingError, fields_of

from .basic import fit_to_screen, plain_label, problem_label
from .editors import ItemsTable, explain, label_of, make_editor, value_of


class SectionDialog(QDialog):
    """Stays open, and says why, until its entries are valid. Fields on no page keep their value from `start`.

    `check` may raise SettingError for what the section cannot know of itself.
    """

    chosen = Signal(object)

    def __init__(
        self,
        parent: QWidget,
        title: str,
        section: type[Section],
        start: Mapping[str, Any],
        pages: Mapping[str, Sequence[str]],
        columns: Sequence[str] = (),
        check: Callable[[Any], None] = lambda _made: None,
    ) -> None:
        super().__init__(parent)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setWindowTitle(title)
        self._section, self._start, self._check = section, start, check
        self.editors: dict[str, QWidget] = {}
        self.tabs, self.problem = QTabWidget(), problem_label()
        self.tabs.setTabBarAutoHide(True)
        for page_title, names in pages.items():
            rows = QFormLayout(page := QWidget())
            rows.setVerticalSpacing(3)
            for name in names:
                field = fields_of(section)[name]
                editor = self.editors[name] = make_editor(field, start.get(name, getattr(section, name)), columns)
                if isinstance(editor, ItemsTable):
                    rows.addRow(editor)
                else:
                    rows.addRow(label_of(field), editor)
            self.tabs.addTab(page, page_title)
        self._shown = {name: x.text() for name, x in self.editors.items() if isinstance(x, QLineEdit) and name in start}
        self.buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        layout, purpose = QVBoxLayout(self), (section.__doc__ or "").partition("\n")[0]
        for widget in (plain_label(purpose, wrap=True), self.tabs, self.problem, self.buttons):
            layout.addWidget(widget, widget is self.tabs)
        is_wide = any(isinstance(editor, ItemsTable) for editor in self.editors.values())
        fit_to_screen(self, *(900, 500) if is_wide else (520, 0))

    def completed(self, made: Any) -> Any:
        """A subclass may add what the dialog does not show."""
        return made

    def accept(self) -> None:
        fields = fields_of(self._section)
        # An editor rounds what it shows, which is no change.
        same = [name for name, text in self._shown.items() if cast(QLineEdit, self.editors[name]).text() == text]
        try:
            values = {name: value_of(fields[name], x) for name, x in self.editors.items() if name not in same}
            made = self.completed(self._section(**{**self._start, **values}))
            self._check(made)
        except SettingError as error:
            self.problem.setText(explain(self._section, error))
            if editor := self.editors.get(error.key.replace(".", "[").partition("[")[0]):
                self.tabs.setCurrentWidget(editor.parentWidget() or editor)
            return
        self.chosen.emit(made)
        super().accept()
