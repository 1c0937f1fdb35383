"""The status bar: what is open, and the progress of the work with its Cancel button."""

from __future__ import annotations

from collections.abc import Sequence

from PySide6.QtWidgets import QLabel, QProgressBar, QStatusBar, QToolButton

from engine.support.wording import duration, share

from ..jobs.runner import JobRunner
from ..model.controller import Controller
from ..widgets.basic import plain_label


class StatusBar(QStatusBar):
    def __init__(self, controller: Controller, runners: Sequence[JobRunner]) -> None:
        """Cancel stops the first of the `runners` that is busy, or else the import or the analysis."""
        super().__init__()
        self._controller, self._runners = controller, runners
        self.summary, self._step = plain_label(), QLabel()
        self._step.setTextFormat(self.summary.textFormat())
        self.bar = QProgressBar()
        self.bar.setFixedSize(180, self.fontMetrics().height() + 2)
        self.cancel_button = QToolButton()
        self.cancel_button.setText("Cancel")
        self.cancel_button.setToolTip("Stop the work (Esc).")
        self.cancel_button.clicked.connect(self.cancel)
        self.setMinimumHeight(self.cancel_button.sizeHint().height() + 6)  # the plots must not jump when it shows
        self.addWidget(self.summary, 1)
        for widget in (self._step, self.bar, self.cancel_button):
            self.addPermanentWidget(widget)
        for runner in (*runners, controller.jobs):
            runner.progressed.connect(self._show_progress)
            runner.changed.connect(self._refresh)
        controller.activity_changed.connect(self._refresh)
        self.messageChanged.connect(self._refresh)
        self._refresh()

    @property
    def busy(self) -> bool:
        return self._controller.busy or any(each.busy for each in self._runners)

    def cancel(self) -> None:
        next((each.cancel for each in self._runners if each.busy), self._controller.cancel)()

    def _show_progress(self, fraction: float, step: str) -> None:
        self.bar.setValue(round(100 * fraction))
        self._step.setText(step[:60])

    def _refresh(self) -> None:
        controller, parts = self._controller, []
        for widget in (self._step, self.bar, self.cancel_button):
            widget.setVisible(self.busy)
        if not self.busy:
            self._show_progress(0, "")
        if controller.loaded:
            campaign = controller.loaded.campaign
            kind = "Simulated data: " if campaign.simulated else ""
            parts.append(f"{kind}{duration(campaign.recorded_s)} at a step of {duration(campaign.step_s)}")
            if controller.outcome and not controller.stale:
                selection = controller.outcome.results.selection
                parts.append(f"{share(selection.kept_count, selection.recorded_count)} kept")
            elif not controller.busy:
                parts.append("no result for these settings (F5 computes again)")
        self.summary.setText("" if self.currentMessage() else ", ".join(parts))
