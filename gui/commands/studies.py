"""Runs the studies, keeps their results, and knows when those are out of date."""

from __future__ import annotations

import dataclasses
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import engine
from engine.campaign.project_signature import SUFFIX
from engine.settings import Settings
from engine.settings.site_calibration import FILE_NAME, load_site_calibration
from engine.settings.studies import Pin
from engine.studies.study import OF_MASTS, STUDIES, Study
from engine.support.errors import InputError
from engine.support.progress import Progress

from ..docks.studies import StudiesDock
from ..docks.wind import WindDock
from ..model.controller import Controller
from ..model.document import State
from ..plots.tabs import PlotTabs
from .base import Context
from .exports import writer

if TYPE_CHECKING:
    from ..plots.studies import StudiesView


def _bearing_on(name: str, controller: Controller) -> tuple[State, int]:
    """The state without the options of the other studies and of the report, and the revision of its data."""
    state = controller.document.state
    others = {each: Settings().get(each) for each in (*STUDIES, "calibration", "warranty", "report") if each != name}
    if name == "farm":  # which is the same whichever turbine is shown
        others["turbine"] = dataclasses.replace(state.settings.turbine, name=None)
    return dataclasses.replace(state, settings=dataclasses.replace(state.settings, **others)), controller.revision


def _pin(source: engine.Results | Path, name: str, settings: Settings, progress: Progress) -> Pin:
    from engine.studies.pinned_curves import pin_project, pin_result  # with scipy, so in the job's thread

    if isinstance(source, Path):
        return pin_project(source, settings, progress)
    return pin_result(source, name)


def _of_masts(name: str, campaign: engine.Campaign, settings: Settings, progress: Progress) -> Study:
    return (engine.run_calibration if name == "calibration" else engine.run_in_situ)(campaign, settings, progress)


def _warranty(campaign: engine.Campaign, settings: Settings, others: list[Path], progress: Progress) -> Study:
    return engine.run_warranty([(campaign, settings), *map(engine.load_project, others)], progress)


def _write(study: Study, folder: Path, _progress: Progress) -> None:
    (engine.write_calibration if study.name == "calibration" else writer("results").write_study)(study, folder)


class StudyCommands:
    def __init__(self, context: Context, dock: StudiesDock, wind_dock: WindDock, tabs: PlotTabs) -> None:
        self._context, self._controller, self._jobs, self._dock = context, context.controller, context.jobs, dock
        self._document, self._wind_dock = context.controller.document, wind_dock
        self._view: StudiesView | None = None
        self._name = next(iter(STUDIES))
        self._done: dict[str, tuple[tuple[State, int], Study]] = {}
        self._dock.buttons["Pin"].clicked.connect(self._pin_result)
        self._dock.buttons["Project"].clicked.connect(self._pin_project)
        wind_dock.buttons["Calibration"].clicked.connect(self._load_calibration)
        tabs.built.connect(self._attach)
        for signal in (self._controller.activity_changed, self._jobs.changed):
            signal.connect(self._refresh)
        self._dock.show_options(self._name)
        self._refresh()

    def current(self) -> dict[str, Study]:
        """The studies that were run with the present data and settings."""
        return {
            name: study for name, (then, study) in self._done.items() if then == _bearing_on(name, self._controller)
        }

    def can_run(self, name: str) -> bool:
        controller = self._controller
        if name in OF_MASTS or name == "warranty":
            return controller.loaded is not None
        if name == "farm":
            return bool(controller.loaded and controller.loaded.turbines[1:])
        return name == "batch" or (controller.outcome is not None and not controller.stale)

    def run(self) -> None:
        name = self._name
        basis, outcome = _bearing_on(name, self._controller), self._controller.outcome

        def keep(study: Study) -> None:
            self._done[name] = basis, study
            self._refresh()

        self._context.banner.hide()
        if name == "farm" and (loaded := self._controller.loaded):
            self._jobs.start("the farm", partial(engine.run_farm, loaded.whole, self._document.settings), keep)
        elif name == "warranty" and (loaded := self._controller.loaded):
            title, kinds = "The other turbines' projects", f"Projects (*{SUFFIX})"
            others = [] if loaded.turbines[1:] else self._context.dialogs.files(title, kinds)
            if others or loaded.turbines[1:]:
                self._jobs.start(
                    "the warranty test", partial(_warranty, loaded.whole, self._document.settings, others), keep
                )
        elif name in OF_MASTS and (loaded := self._controller.loaded):
            self._jobs.start(f"the {name} study", partial(_of_masts, name, loaded.whole, self._document.settings), keep)
        elif name != "batch" and outcome:
            self._jobs.start(f"the {name} study", partial(engine.run_study, name, outcome.results), keep)
        elif folder := self._context.dialogs.folder("A folder of turbines' folders"):
            self._jobs.start("the batch", lambda job: engine.run_batch([folder], basis[0].settings, None, job), keep)

    def _attach(self, topic: str, view: StudiesView) -> None:
        if topic == "studies":
            self._view = view
            view.choose(self._name)
            view.run_button.clicked.connect(self.run)
            view.export_button.clicked.connect(self._export)
            view.use_button.clicked.connect(self._use_calibration)
            view.options_button.clicked.connect(self._dock.bring_up)
            view.chosen.connect(lambda: self._choose(view.name))
            view.destroyed.connect(lambda: setattr(self, "_view", None) if self._view is view else None)
            self._refresh()

    def _choose(self, name: str) -> None:
        self._name = name
        self._dock.show_options(name)
        self._refresh()

    def _refresh(self) -> None:
        controller, name, origin = self._controller, self._name, self._document.state.origin
        is_free, has_result = not self._jobs.busy, controller.outcome is not None and not controller.stale
        self._dock.buttons["Pin"].setEnabled(is_free and has_result)
        self._dock.buttons["Project"].setEnabled(is_free)
        if self._view is None:
            return
        then, study = self._done.get(name, (None, None))
        if then and name != "batch" and not (origin and then[0].origin and origin.family is then[0].origin.family):
            study = None  # plots of other data must not stay, even dimmed
        self._view.show_study(study, stale=name not in self.current())
        self._view.run_button.setEnabled(is_free and self.can_run(name))
        self._view.export_button.setEnabled(is_free and study is not None)
        self._view.use_button.setEnabled(bool(study and study.source) and name in self.current())

    def _export(self) -> None:
        study = self._view.study if self._view else None
        if study and (folder := self._context.dialogs.folder("Export the study to")):
            success = f"Exported the study to {folder}"
            self._context.export(partial(_write, study, folder), success)

    def _use_calibration(self) -> None:
        if (study := self.current().get("calibration")) and study.source:
            self._document.change("Site calibration", {"wind": self._document.settings.wind.using(study.source)})
            self._done["calibration"] = _bearing_on("calibration", self._controller), study  # it fits the same
            self._context.say("The wind source now has this site calibration")
            self._refresh()

    def _load_calibration(self) -> None:
        if path := self._context.dialogs.file("Load a site calibration", f"Site calibration ({FILE_NAME} *.toml)"):
            try:
                self._wind_dock.use_site_calibration(load_site_calibration(path))
            except InputError as error:
                self._context.report_error(error)

    def _pin_result(self) -> None:
        document, outcome = self._document, self._controller.outcome
        if outcome and document.state.origin:
            name = f"{document.state.origin.title}, pin {len(document.settings.comparison.pins) + 1}"
            self._jobs.start("the pin", partial(_pin, outcome.results, name, document.settings), self._keep_pin)

    def _pin_project(self) -> None:
        if path := self._context.dialogs.file("Pin a project", f"Projects (*{SUFFIX})"):
            self._jobs.start("the pin", partial(_pin, path, "", self._document.settings), self._keep_pin)

    def _keep_pin(self, pin: Pin) -> None:
        document = self._document
        document.change("Pin", {"comparison": {"pins": (*document.settings.comparison.pins, pin), "by": "pin"}})
