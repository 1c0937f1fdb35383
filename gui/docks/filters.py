"""The Filters dock: each filter, with a switch and what it removes."""

from __future__ import annotations

import dataclasses
import functools
from typing import Any

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QHeaderView, QMenu, QTreeWidget, QTreeWidgetItem, QWidget

from engine.filters.stops import proposal_for_stops
from engine.settings import Filter
from engine.settings.filters import KINDS, with_screening
from engine.support.wording import share

from ..model.controller import Controller
from ..widgets.basic import plain_tip, tool_button
from ..widgets.section_dialog import SectionDialog
from ..widgets.wrapping import WrappingDelegate
from .base import Dock
from .codes_dialog import CodesDialog
from .filter_dialog import FilterDialog, kind_title


class FiltersDock(Dock):
    help_page = "filters.md"
    selected = Signal(object)  # the position of the filter whose samples the plots should show, or None

    def __init__(self, controller: Controller) -> None:
        super().__init__("Filters", controller)
        self.list = QTreeWidget(columnCount=3)
        self.list.setRootIsDecorated(False)
        self.list.setItemDelegateForColumn(0, WrappingDelegate(self.list))
        self.list.setVerticalScrollMode(QTreeWidget.ScrollMode.ScrollPerPixel)
        self.list.setHeaderLabels(["Filter", "Alone", "In turn"])
        self.list.headerItem().setToolTip(2, "What it removes after the filters above it.")
        self.list.setSelectionMode(QTreeWidget.SelectionMode.ExtendedSelection)
        self.list.setToolTip("Select a filter to see in the plots what it removes; click beneath the list to stop.")
        self.list.header().setStretchLastSection(False)
        self.list.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        for column in (1, 2):
            self.list.header().setSectionResizeMode(column, QHeaderView.ResizeMode.ResizeToContents)
        self.list.setMinimumHeight(4 * self.fontMetrics().height() + 8)
        self.list.itemChanged.connect(self._switch)
        self.list.itemActivated.connect(self._edit_selected)
        self.list.itemSelectionChanged.connect(self._enable_buttons)
        self.column.addWidget(self.list, 1)
        self.kinds = QMenu(self, toolTipsVisible=True)
        stopped = self.kinds.addAction("Stopped turbine…", self._ask_for_stops)
        stopped.setToolTip("Proposes a filter that rejects standstill, from the columns at hand.")
        self.kinds.addAction("Override of the screening…", self.ask_for_screening)
        codes = self.kinds.addAction("Meaning of status codes…", self.ask_for_codes)
        codes.setToolTip("Say which statuses and alarms are downtime, curtailment and so on.")
        self.kinds.addSeparator()
        for kind, section in KINDS.items():
            action = self.kinds.addAction(f"{kind_title(kind)}…", functools.partial(self.ask, kind))
            action.setToolTip(section.__doc__ or "")
        self.buttons = {
            "Screen": tool_button("Screen", "Leave out every record whose state is not normal.", self.leave_out),
            "Add": tool_button("Add", "Add a filter.", self.kinds),
            "Edit": tool_button("Edit", "Change the selected filter.", self._edit_selected),
            "Up": tool_button("Up", "Count the selected filter before the one above it.", self._move_up),
            "Remove": tool_button("Remove", "Remove the selected filter.", self._remove_selected),
        }
        self.add_buttons(self.buttons.values())
        self.refresh()

    @property
    def wanted_height(self) -> int:
        return super().wanted_height - self.list.sizeHint().height() + self.list.minimumHeight()

    def editor(self, key: str) -> QWidget | None:
        return self.list if key == "filters" else self.buttons["Add"] if key.startswith("screening.") else None

    def refresh(self) -> None:
        filters, outcome = self.document.settings.filters, self.controller.outcome
        selection = outcome.results.selection if outcome and not self.controller.stale else None
        self.list.blockSignals(True)
        while self.list.topLevelItemCount() > len(filters):
            self.list.takeTopLevelItem(len(filters))
        for i, rule in enumerate(filters):
            item = self.list.topLevelItem(i) or QTreeWidgetItem(self.list)
            item.setText(0, rule.label())
            item.setCheckState(0, Qt.CheckState.Checked if rule.enabled else Qt.CheckState.Unchecked)
            texts, tip = ["", "" if rule.enabled else "off"], rule.label()
            if selection and rule.enabled and not rule.gives_state:
                effect = selection.effects[i]
                texts = [
                    share(count, selection.recorded_count).replace("under ", "<")
                    for count in (effect.alone, effect.in_sequence)
                ]
                tip += (
                    f"\nRemoves {effect.alone:,} samples on its own, {effect.in_sequence:,} after the filters above it."
                )
            for column, text in enumerate(texts, 1):
                item.setText(column, text)
                item.setTextAlignment(column, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
            for column in range(3):
                item.setToolTip(column, plain_tip(tip))
        self.list.blockSignals(False)
        self._enable_buttons()

    def _selected(self) -> int | None:
        return next((self.list.indexOfTopLevelItem(item) for item in self.list.selectedItems()), None)

    def _enable_buttons(self) -> None:
        filters = self.document.settings.filters
        enabled = {"Add": bool(self.columns), "Screen": bool(self.columns) and with_screening(filters) != filters}
        for text, button in self.buttons.items():
            button.setEnabled(enabled.get(text, self._selected() is not None))
        self.selected.emit(self._selected())

    def _put(self, label: str, index: int | None, *rules: Filter) -> None:
        """Put `rules` in place of the filter at `index`, or at the end."""
        filters = list(self.document.settings.filters)
        at = len(filters) if index is None else index
        filters[at : at + 1] = rules
        self.document.change(label, {"filters": filters})

    def _switch(self, item: QTreeWidgetItem) -> None:
        index, enabled = self.list.indexOfTopLevelItem(item), item.checkState(0) == Qt.CheckState.Checked
        rule = dataclasses.replace(self.document.settings.filters[index], enabled=enabled)
        QTimer.singleShot(0, self, lambda: self._put("Switch filter", index, rule))  # not inside the item's own signal

    def ask(self, kind: str, start: dict[str, Any] | None = None, index: int | None = None) -> None:
        """Open the dialog for a new filter, or for the one at `index`."""
        if loaded := self.controller.loaded:
            dialog = FilterDialog(self, KINDS[kind], loaded, start or {}, self.document.settings.channels.direction)
            dialog.chosen.connect(lambda rule: self._put("Add filter" if index is None else "Edit filter", index, rule))
            dialog.open()

    def add(self, rule: Filter) -> None:
        self._put("Give a state" if rule.gives_state else "Add filter", None, rule)

    def select(self, index: int) -> None:
        if item := self.list.topLevelItem(index):
            self.list.setCurrentItem(item)

    def leave_out(self) -> None:
        self.document.change("Screen", {"filters": with_screening(self.document.settings.filters)})

    def keep_measurement_sector(self) -> None:
        rule = outcome.results.screened.sector_filter if (outcome := self.controller.outcome) else None
        if rule and rule not in self.document.settings.filters:
            self._put("Use the measurement sector", None, rule)

    def ask_for_screening(self) -> None:
        if loaded := self.controller.loaded:
            old, columns = self.document.settings.screening, [*self.columns, *loaded.campaign.statuses]
            pages = {
                "Overrides": ["overrides"],
                "Columns": [name for name in vars(old) if name not in ("overrides", "codes")],
            }
            dialog = SectionDialog(self, "Screening", type(old), vars(old), pages, columns)
            dialog.chosen.connect(lambda new: self.document.change("Screening", {"screening": new}))
            dialog.open()

    def ask_for_codes(self) -> None:
        if loaded := self.controller.loaded:
            dialog = CodesDialog(
                self, loaded.campaign.described(self.document.settings.reading), self.document.settings.screening.codes
            )
            dialog.chosen.connect(lambda codes: self.document.change("Status codes", {"screening.codes": codes}))
            dialog.open()

    def _ask_for_stops(self) -> None:
        if loaded := self.controller.loaded:
            self.ask(*proposal_for_stops(loaded.campaign))

    def _edit_selected(self) -> None:
        if (index := self._selected()) is not None:
            rule = self.document.settings.filters[index]
            self.ask(rule.kind, vars(rule), index)

    def _move_up(self) -> None:
        if index := self._selected():
            filters = list(self.document.settings.filters)
            filters.insert(index - 1, filters.pop(index))
            self.document.change("Move filter", {"filters": filters})
            self.list.setCurrentItem(self.list.topLevelItem(index - 1))  # type: ignore[arg-type]

    def _remove_selected(self) -> None:
        if (index := self._selected()) is not None:
            self._put("Remove filter", index)
