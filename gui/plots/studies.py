"""The Studies tab: one study at a time, with its sentences above its plots."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QSlider

from engine.studies.study import PURPOSES, Study

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice, ElidedLabel
from .charts import ChartsView


class StudiesView(ChartsView):
    chosen = Signal()  # see `name`

    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection, {})
        self.study: Study | None = None
        self.study_choice = Choice(16)
        self.study_choice.setAccessibleName("Study")
        self.study_choice.offer([(name.capitalize(), name) for name in PURPOSES], next(iter(PURPOSES)))
        self.study_choice.currentIndexChanged.connect(self.chosen)
        self.purpose = ElidedLabel()
        self.run_button, self.options_button, self.export_button = map(QPushButton, ("Run", "Options…", "Export…"))
        self.export_button.setToolTip("Write this study's JSON and tables into a folder.")
        self.use_button = QPushButton("Use")
        self.use_button.setToolTip("Apply this site calibration to the open data. Export it for other data.")
        row = QHBoxLayout()
        row.setContentsMargins(6, 2, 4, 2)
        row.setSpacing(4)
        row.addWidget(self.study_choice)
        row.addWidget(self.purpose, 1)
        for button in (self.run_button, self.options_button, self.use_button, self.export_button):
            row.addWidget(button)
        self.frame.insertLayout(0, row)
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setToolTip("Move the window along the timeline.")
        self.slider.setPageStep(3)
        self.slider.setAccessibleName("Window")
        self.slider.valueChanged.connect(self._show_frame)
        self.body.insertWidget(self.body.count() - 1, self.slider)
        self.show_study(None)

    @property
    def name(self) -> str:
        return list(PURPOSES)[self.study_choice.currentIndex()]

    @property
    def is_drawn(self) -> bool:
        return self.study is not None

    @property
    def is_simulated(self) -> bool:
        return self.study is not None and self.study.simulated

    def choose(self, name: str) -> None:
        self.study_choice.setCurrentIndex(list(PURPOSES).index(name))

    def show_outcome(self, outcome: Outcome | None) -> None:
        """A study stays until it is run again."""

    def dim(self, stale: bool) -> None:
        """It is stale by its own settings; see `show_study`."""

    def show_study(self, study: Study | None, *, stale: bool = False) -> None:
        super().dim(stale)
        self.purpose.setText(PURPOSES[self.name] if study else "")
        self.use_button.setVisible(self.name == "calibration")
        if study is None:
            self.show_message(f"{PURPOSES[self.name]} Press Run.")
        else:
            self.show_message(
                None if any(each.lines for each in study.charts) else "Nothing to plot; see the findings."
            )
        if study is not self.study and study is not None:
            self.study, self.pages = study, {study.name: [each.key for each in study.charts]}
            self.forget_zoom()
            self.show_charts(study.charts)
            self.slider.blockSignals(True)
            self.slider.setRange(0, max(len(study.frames) - 1, 0))
            self.slider.setValue(next((i for i, each in enumerate(study.frames) if each[0] is study.charts[0]), 0))
            self.slider.blockSignals(False)
            self.slider.setVisible(len(study.frames) > 1)
        self.study = study
        self.notes.setText("The settings have changed since. Press Run.")
        self.notes.setVisible(stale)
        self.table_changed.emit()

    def _show_frame(self, index: int) -> None:
        assert self.study
        self.settle()
        for i, chart in enumerate(self.study.frames[index]):
            self.fill(self.panels[chart.key], chart, is_first=not i)
