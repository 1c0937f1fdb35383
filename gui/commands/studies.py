"""Runs the studies, keeps their results, and knows when those are out of date."""

from __future__ import annotations

import dataclasses
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QFileDialog

from engine.campaign.project_signature import SUFFIX
from engine.settings import Settings
from engine.settings.studies import Pin
from engine.studies import run_study
from engine.studies.study import STUDIES, Study
from engine.support.progress import Progress

from ..model.document import State

if TYPE_CHECKING:
    from engine.analysis.results import Results

    from ..app.window import MainWindow
    from ..plots.studies import StudiesView


def _bearing_on(name: str, state: State) -> State:
    """Without the options of the other studies and of the report."""
    others = {each: Settings().get(each) for each in (*STUDIES, "report") if each != name}
    return dataclasses.replace(state, settings=dataclasses.replace(state.settings, **others))


# These import what needs scipy themselves, so that it loads in the errand's thread.


def _batch(folder: str, settings: Settings, progress: Progress) -> Study:
    from engine.output.batch import run_batch

    return run_batch([folder], settings, None, progress)


def _write(study: Study, folder: str, _progress: Progress) -> None:
    from engine.output.export.results import write_study

    write_study(study, Path(folder))


def _pin(source: Results | Path, name: str, settings: Settings, progress: Progress) -> Pin:
    from engine.studies.pinned_curves import pin_project, pin_result

    if isinstance(source, Path):
        return pin_project(source, settings.comparison.method, settings.bins.width_ms, progress)
    return pin_result(source, name)


class Studies(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._dock = window, window.studies_dock
        self._view: StudiesView | None = None
        self._name = next(iter(STUDIES))
        self._done: dict[str, tuple[State, Study]] = {}
        self._dock.buttons["Pin"].clicked.connect(self._pin_result)
        self._dock.buttons["Project"].clicked.connect(self._pin_project)
        window.workspace.tabs.built.connect(self._attach)
        for signal in (window.controller.activity_changed, window.errands.changed):
            signal.connect(self._refresh)
        self._dock.show_options(self._name)
        self._refresh()

    def current(self) -> dict[str, Study]:
        """The studies that were run with the present data and settings."""
        state = self._window.document.state
        return {name: study for name, (then, study) in self._done.items() if then == _bearing_on(name, state)}

    def run(self) -> None:
        name, window = self._name, self._window
        state, outcome = _bearing_on(name, window.document.state), window.controller.outcome

        def keep(study: Study) -> None:
            self._done[name] = state, study
            self._refresh()

        window.banner.hide()
        if name != "batch" and outcome:
            window.errands.start(f"the {name} study", partial(run_study, name, outcome.results), keep)
        elif folder := QFileDialog.getExistingDirectory(
            window, "A folder of turbines' folders", window.preferences.folder()
        ):
            window.errands.start("the batch", partial(_batch, folder, state.settings), keep)

    def _attach(self, topic: str, view: StudiesView) -> None:
        if topic == "studies":
            self._view = view
            view.choose(self._name)
            view.run_button.clicked.connect(self.run)
            view.export_button.clicked.connect(self._export)
            view.options_button.clicked.connect(self._dock.bring_up)
            view.chosen.connect(lambda: self._choose(view.name))
            view.destroyed.connect(lambda: setattr(self, "_view", None) if self._view is view else None)
            self._refresh()

    def _choose(self, name: str) -> None:
        self._name = name
        self._dock.show_options(name)
        self._refresh()

    def _refresh(self) -> None:
        controller, name, origin = self._window.controller, self._name, self._window.document.state.origin
        is_free, has_result = not self._window.errands.busy, controller.outcome is not None and not controller.stale
        self._dock.buttons["Pin"].setEnabled(is_free and has_result)
        self._dock.buttons["Project"].setEnabled(is_free)
        if self._view is None:
            return
        then, study = self._done.get(name, (None, None))
        if then and name != "batch" and not (origin and then.origin and origin.family is then.origin.family):
            study = None  # plots of other data must not stay, even dimmed
        self._view.show_study(study, stale=name not in self.current())
        self._view.run_button.setEnabled(is_free and (has_result or name == "batch"))
        self._view.export_button.setEnabled(is_free and study is not None)

    def _export(self) -> None:
        window, study = self._window, self._view.study if self._view else None
        if study and (
            folder := QFileDialog.getExistingDirectory(window, "Export the study to", window.preferences.folder())
        ):
            window.errands.start(
                "the export",
                window.controller.sparing_inputs(partial(_write, study, folder)),
                lambda _files: window.say(f"Exported the study to {folder}"),
            )

    def _pin_result(self) -> None:
        document, outcome = self._window.document, self._window.controller.outcome
        if outcome and document.state.origin:
            name = f"{document.state.origin.title}, pin {len(document.settings.comparison.pins) + 1}"
            self._window.errands.start(
                "the pin", partial(_pin, outcome.results, name, document.settings), self._keep_pin
            )

    def _pin_project(self) -> None:
        window, settings = self._window, self._window.document.settings
        if name := QFileDialog.getOpenFileName(
            window, "Pin a project", window.preferences.folder(), f"Projects (*{SUFFIX})"
        )[0]:
            window.errands.start("the pin", partial(_pin, Path(name), "", settings), self._keep_pin)

    def _keep_pin(self, pin: Pin) -> None:
        document = self._window.document
        document.change("Pin", {"comparison": {"pins": (*document.settings.comparison.pins, pin), "by": "pin"}})
