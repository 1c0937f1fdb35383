"""The middle of the window: the plots in tabs, with the findings and the table beneath."""

from __future__ import annotations

import bisect
import contextlib
from collections.abc import Sequence
from typing import Any, cast

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QSplitter, QTabWidget

from engine.analysis.results import Finding
from engine.settings import SelectionFilter
from engine.support.errors import InputError
from engine.support.wording import inert

from ..model.outcome import Loaded, Outcome
from ..model.selection import PlotSelection, telling_bin_ms
from ..plots.tabs import PlotTabs
from ..widgets.basic import lay_out_now
from ..widgets.table import NumberTable
from .findings import FindingList
from .log import Log


class Workspace(QSplitter):
    filter_wanted = Signal(int)  # its row should be selected

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.selection = PlotSelection(self)
        self.tabs = PlotTabs(self.selection)
        self._outcome: Outcome | None = None
        self._notes: Sequence[str] = ()
        self._subject: object = None

        self.findings, self.table = FindingList(), NumberTable()
        self.findings.chosen.connect(self.go_to)
        self.table.row_chosen.connect(self._go_to_row)
        self.below = QTabWidget(documentMode=True)
        self.below.addTab(self.findings, "Findings")
        self.below.addTab(self.table, "Table")
        self.log = Log()
        self.below.addTab(self.log, "Log")
        self.below.currentChanged.connect(self._fill_table)
        self.tabs.table_changed.connect(self._fill_table)
        self.tabs.table_changed.connect(self._list_findings)
        self.tabs.table_changed.connect(self._make_room)
        self.tabs.built.connect(self._connect_view)
        self.selection.records_changed.connect(self._show_selected)
        self.addWidget(self.tabs)
        self.addWidget(self.below)
        self.setStretchFactor(0, 1)
        self.setCollapsible(0, False)
        self.setSizes([560, 140])

    def show_outcome(self, outcome: Outcome | None) -> None:
        """The selection stays near its bin."""
        self._outcome, bin_ms = outcome, self.selection.bin_ms
        self.selection.blockSignals(True)  # every view is about to be drawn anew
        if outcome:
            self.selection.select(
                telling_bin_ms(outcome.results) if bin_ms is None else outcome.results.nearest_bin_ms(bin_ms)
            )
        else:
            self.selection.select(None, 0)
        self.selection.blockSignals(False)
        self.tabs.show_outcome(outcome)
        self._list_findings()

    def show_data(self, loaded: Loaded | None) -> None:
        self._notes = loaded.summary["notes"] if loaded else ()
        if (subject := loaded and loaded.subject) != self._subject:
            self._subject = subject
            self.selection.select_records(None)
        self.tabs.show_data(loaded)

    def dim(self, stale: bool) -> None:
        self.tabs.dim(stale)
        self.findings.setEnabled(not stale)
        self.table.setEnabled(not stale)

    def go_to(self, finding: Finding) -> None:
        """Turn to the records, the plot or the bin that show it."""
        if finding.bin_ms is not None:
            self.selection.select(finding.bin_ms)
        if finding.filter is not None:
            self.filter_wanted.emit(finding.filter)
        if finding.records or finding.topic == "explore":
            view = self.tabs.turn_to("explore")
            view.show_usual()
            self.selection.select_records(None)
            view.reset_zoom()
            if finding.records:
                view.go_to(finding.records)
            return
        view = self.tabs.turn_to("coverage" if finding.topic == "data" else finding.topic)
        if finding.chart:
            view.show_chart(finding.chart)

    def copy_table(self) -> None:
        self.below.setCurrentWidget(self.table)
        self._fill_table()
        self.table.copy()

    def copy_below(self) -> None:
        """Whichever is in front: the findings, the table or the log."""
        if self.below.currentWidget() is self.findings:
            QGuiApplication.clipboard().setText("".join(f"{inert(each.text)}\n" for each in self.findings.findings))
        else:
            (self.log.copy_all if self.below.currentWidget() is self.log else self.table.copy)()

    def step_bin(self, steps: int) -> None:
        if self._outcome and self.selection.bin_ms is not None:
            bins_ms = sorted({x for curve in self._outcome.results.curves.values() for x in curve.bin_ms.tolist()})
            self.selection.select(
                bins_ms[min(max(bisect.bisect_left(bins_ms, self.selection.bin_ms) + steps, 0), len(bins_ms) - 1)]
            )

    def _list_findings(self) -> None:
        """Those of the study in view, or of the result; with neither, at least what the import has to say."""
        findings = self._outcome.results.findings if self._outcome else [Finding(x, "data", True) for x in self._notes]
        if study := getattr(self.tabs.front, "study", None):
            findings = [Finding(each, "studies") for each in study.findings]
        self.findings.show_findings(findings)

    def _fill_table(self) -> None:
        if self.below.currentWidget() is self.table and (view := self.tabs.front):
            self.table.show_rows(view.table(), simulated=view.is_simulated)

    def _connect_view(self, topic: str, view: Any) -> None:
        view.finding_wanted.connect(self.go_to)
        if topic == "summary":
            view.findings_button.toggled.connect(self._make_room)

    def _make_room(self) -> None:
        """The summary stands for the findings, until they are asked for."""
        view: Any = self.tabs.front
        self.below.setVisible(
            not (self.tabs.topic == "summary" and view and view.is_drawn) or view.findings_button.isChecked()
        )
        lay_out_now()

    def _show_selected(self) -> None:
        if self.selection.records and self.tabs.topic in ("explore", "series"):
            self.below.setCurrentWidget(self.table)

    def _go_to_row(self, rows: Any, index: int) -> None:
        """A record is marked, a bin selected, and an event gone to."""
        view, row = cast(Any, self.tabs.front), rows[index]
        if hasattr(rows, "on"):
            view.mark(int(rows.rows[index]), rows.on)
        elif row.get("bin_ms") is not None:
            self.selection.select(row["bin_ms"])
        elif row.get("start") and row.get("end") and self._outcome:
            with contextlib.suppress(InputError):
                self.go_to(Finding("", "explore", records=SelectionFilter(start=row["start"], end=row["end"])))
