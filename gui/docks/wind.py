"""The Wind source dock: the sources, which one the curves use, and the air density."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any, cast

from PySide6.QtWidgets import QButtonGroup, QGridLayout, QLabel, QMenu, QRadioButton, QWidget

from engine.settings import WindSource
from engine.settings.fields import fields_of
from engine.settings.site_calibration import with_site_calibration
from engine.settings.sources import NacelleLidar, ProfileSource, SensorKind, Source
from engine.support.errors import InputError

from ..model.controller import Controller
from ..widgets.basic import Choice, Fold, plain_label, plain_tip, tool_button
from .base import Dock, keys_of
from .source_dialog import TITLES, SourceDialog

_FIELDS = fields_of(WindSource)
_KINDS = _FIELDS["kind"].choices


@dataclasses.dataclass(frozen=True)
class SourceRow:
    use: QRadioButton
    column: Choice
    unit: Choice
    summary: QLabel  # in place of those two, for a source that is more than a column


def _summary(source: Source) -> str:
    if isinstance(source, ProfileSource):
        return f"{len(source.levels)} heights, {source.definition}"
    return "radial speeds" if isinstance(source, NacelleLidar) else "three paths"


class WindDock(Dock):
    help_page = "wind-sources.md"

    def __init__(self, controller: Controller) -> None:
        super().__init__("Wind source", controller)
        self.rows: dict[str, SourceRow] = {}
        self._group, self._grid = QButtonGroup(self), QGridLayout()
        self._grid.setSpacing(1)
        self._grid.setColumnStretch(1, 1)
        self.kinds = QMenu(self)
        for section, title in TITLES.items():
            self.kinds.addAction(f"{title}…", functools.partial(self.ask, section))
        self.buttons = {
            "Add": tool_button("Add", "Define another source.", self.kinds),
            "Edit": tool_button("Edit", "Heights, beams and calibrations of the source in use.", self._edit),
            "Remove": tool_button("Remove", "Remove the source in use.", self._remove),
            "Calibration": tool_button("Site…", "Load a site calibration for the source in use.", lambda: None),
        }
        self.add_buttons(self.buttons.values())
        self.column.addLayout(self._grid)
        density = keys_of("density")
        columns = [key for key in density if key.endswith("column")]
        self.column.addWidget(Fold("Comparison and air density", self.form(["wind.compare", *density], columns)))
        self.refresh()

    def editor(self, key: str) -> QWidget | None:
        if key not in ("wind.source", "wind.sources"):
            return super().editor(key)
        name = self._selected() or "cup"
        is_plain = name in self.rows and isinstance(self._sources().get(name), WindSource | None)
        return self.rows[name].column if is_plain else self.buttons["Edit"]

    def refresh(self) -> None:
        super().refresh()
        defined, sources = self._defined(), self._sources()
        for name in [*_KINDS, *sources]:
            if name not in self.rows:
                self._add_row(name)
        self._group.setExclusive(False)
        for name, row in self.rows.items():
            source, as_defined = sources.get(name), defined.get(name)
            is_plain = isinstance(source, WindSource | None)
            if source is None or isinstance(source, WindSource):
                guess = self._guesses().get(name)
                unset = f"auto: {guess.column}" if isinstance(guess, WindSource) else "none"
                row.column.offer([(unset, None), *((c, c) for c in self.columns)], getattr(as_defined, "column", None))
            else:
                row.summary.setText(_summary(source))
            units = [("auto", None), *((unit, unit) for unit in _FIELDS["unit"].choices)]
            row.unit.offer(units, getattr(as_defined, "unit", None))
            row.use.setChecked(name == self._selected())
            row.use.setEnabled(source is not None)
            row.unit.setEnabled(source is not None)
            is_listed = name in _KINDS or name in sources
            for part, shown in (
                (row.use, True),
                (row.column, is_plain),
                (row.unit, is_plain),
                (row.summary, not is_plain),
            ):
                part.setVisible(is_listed and shown)
        self._group.setExclusive(True)
        for text, names in (("Edit", sources), ("Remove", defined)):
            self.buttons[text].setEnabled(self._selected() in names)
        for text in ("Add", "Calibration"):
            self.buttons[text].setEnabled(bool(self.columns))

    def use_site_calibration(self, calibrated: Source) -> None:
        """On the source in use; but a mere guess gives way to the calibrated source, if the data have its column."""
        settings, name = self.document.settings, self._selected() or ""
        is_here = getattr(calibrated, "column", None) in self.columns
        if name in self._sources() and name not in self._defined() and (settings.wind.source or not is_here):
            settings = settings.changed({"wind": settings.wind.using(self._sources()[name])})
        try:
            self.document.use_settings("Site calibration", with_site_calibration(settings, calibrated))
        except InputError as error:
            self.document.refused.emit(str(error))

    def ask(self, section: type[Source], old: Source | None = None) -> None:
        """Open the dialog for a new source, or for one in place of `old`."""
        loaded, outcome = self.controller.loaded, self.controller.outcome
        if loaded is None:
            return
        start: dict[str, Any] = dict(vars(old)) if old else {}
        taken = set(self._defined()) - {start.get("name")}
        if old is None:
            base = "anemometer" if section is WindSource else section.kind
            names = (f"{base} {i}" if i > 1 else base for i in range(1, len(taken) + 2))
            start["name"] = next(name for name in names if name not in taken)
        if section is ProfileSource and old is None:
            start["levels"] = loaded.levels
        fitted = outcome.results.wind_report.tables if outcome and outcome.results.source == old else {}
        dialog = SourceDialog(self, section, start, self.columns, taken, fitted)
        dialog.chosen.connect(lambda source: self._put(old.name if old else source.name, source))
        dialog.open()

    def _add_row(self, name: str) -> None:
        title = name.capitalize() if name in _KINDS else name if len(name) < 18 else name[:15] + "…"
        row = self.rows[name] = SourceRow(QRadioButton(title.replace("&", "&&")), Choice(), Choice(3), plain_label())
        self._grid.addWidget(row.summary, len(self.rows), 1, 1, 2)
        tips = (f"Use {name} for the curves.", _FIELDS["column"].spec.help, _FIELDS["unit"].spec.help)
        for at, (widget, tip) in enumerate(zip((row.use, row.column, row.unit), tips, strict=True)):
            widget.setToolTip(plain_tip(tip))
            widget.setAccessibleName(f"{title} {('source', 'column', 'unit')[at]}")
            self._grid.addWidget(widget, len(self.rows), at)
        row.unit.setFixedWidth(self.fontMetrics().horizontalAdvance("knots") + 28)
        self._group.addButton(row.use)
        row.use.clicked.connect(lambda: self.document.change("Wind source", {"wind.source": name}))
        row.column.activated.connect(functools.partial(self._define, name))
        row.unit.activated.connect(functools.partial(self._define, name))

    def _defined(self) -> dict[str, Source]:
        return {source.name: source for source in self.document.settings.wind.sources}

    def _guesses(self) -> dict[str, Source]:
        return self.controller.loaded.sources if self.controller.loaded else {}

    def _sources(self) -> dict[str, Source]:
        """The defined ones come first, and beat a guess of the same name."""
        return self._defined() | self._guesses() | self._defined()

    def _selected(self) -> str | None:
        return self.document.settings.wind.source or next(iter(self._sources()), None)

    def _put(self, name: str, source: Source | None) -> None:
        """Put a source in the place of the one with this name, and select it."""
        wind, defined = self.document.settings.wind, self._defined()
        sources = tuple(each for each in (defined | {name: source}).values() if each)
        selected = source.name if source else None if wind.source == name not in self._guesses() else wind.source
        self.document.change("Wind source", {"wind": dataclasses.replace(wind, source=selected, sources=sources)})
        self.refresh()

    def _define(self, name: str, _index: int) -> None:
        """Take a row's column and unit into the settings. A sensor that is given a column is also selected."""
        row, old, source = self.rows[name], self._defined().get(name), self._sources().get(name)
        column, unit = row.column.currentData(), row.unit.currentData()
        if column is None and old is None and unit is not None:
            column = getattr(source, "column", None)
        if column is None:
            self._put(name, None)
        elif isinstance(old, WindSource):
            self._put(name, dataclasses.replace(old, column=column, unit=unit))
        else:
            self._put(name, WindSource(cast(SensorKind, name), column, unit))

    def _edit(self) -> None:
        if source := self._sources().get(self._selected() or ""):
            self.ask(type(source), source)

    def _remove(self) -> None:
        self._put(self._selected() or "", None)
