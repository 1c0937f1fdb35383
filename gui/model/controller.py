"""Keeps the results in step with the document: debounces edits, cancels stale jobs, drops late answers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from engine.settings import Reading, Settings
from engine.settings.report import Report

from ..jobs.runner import Job, JobRunner
from .analyser import Analyser
from .document import Document, Origin, State
from .outcome import Loaded, Outcome

_DEBOUNCE_MS = 120
_OPENING, _ANALYSIS = "the import", "the analysis"


@dataclass(frozen=True)
class Opening:
    """An attempt to open data. The document changes only when it succeeds."""

    origin: Origin
    reading: Reading
    settings: Settings | None = None  # None: the project's, or else the document's as far as they fit the new data
    recovered: bool = False


def _with_a_turbine(settings: Settings, loaded: Loaded, *, is_asked_for: bool) -> Settings:
    """Of several, the first is shown until another is chosen. A name from other data does not carry over."""
    from engine.campaign.turbines import named_turbine

    if not is_asked_for and settings is not loaded.stored and settings.turbine.name not in loaded.turbines:
        settings = settings.changed({"turbine.name": None})
    if loaded.turbines[1:] and settings.turbine.name is None:
        return settings.changed({"turbine.name": named_turbine(loaded.whole, settings) or loaded.turbines[0]})
    return settings


class Controller(QObject):
    plots_loaded = Signal()  # a view can now be built without a wait
    data_changed = Signal()  # see `loaded`
    outcome_changed = Signal()  # see `outcome`
    activity_changed = Signal()  # see `busy` and `stale`
    drafted = Signal(object)  # the points of the curves to come
    opened = Signal(object, object)  # the Opening, and what it has Loaded
    overtaken = Signal(object)  # an Opening that stopped, as the data which it would close were edited meanwhile
    attempted = Signal()  # the user asked for something new, so earlier messages are out of date
    failed = Signal(object, object)  # the exception, and the Opening if that is what failed

    def __init__(self, document: Document, load_plots: Callable[[], object], parent: QObject) -> None:
        """`load_plots` imports the plots' libraries. It is called in the job's thread."""
        super().__init__(parent)
        self.document, self.jobs, self._load_plots, self._analyser = document, JobRunner(self), load_plots, Analyser()
        self.loaded: Loaded | None = None
        self.outcome: Outcome | None = None
        self._shown: State | None = None  # what `outcome` answers
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self._analyse)
        self._last_edit = QElapsedTimer()  # only edits in quick succession are waited for
        self.jobs.changed.connect(self.activity_changed)
        document.changed.connect(self.recompute)

    @property
    def busy(self) -> bool:
        return self._doing in (_OPENING, _ANALYSIS) or self._debounce.isActive()

    @property
    def _doing(self) -> str | None:
        return self.jobs.job.title if self.jobs.job else None

    @property
    def stale(self) -> bool:
        """Whether the outcome belongs to other settings than the document's."""
        return self.outcome is not None and self._shown != self.document.state

    def precompile(self) -> None:
        """Load the engine in the background. Any real job takes over from it."""

        def work(job: Job) -> None:
            from engine.analysis.precompile import precompile
            from engine.explore.warming import load_kernels

            precompile(job)
            load_kernels()
            self._prepare_plots(job)

        if not self.jobs.busy:
            self.jobs.start("the kernels", work, bool, bool)  # a fault shows when a real job meets it

    def open(self, opening: Opening) -> None:
        def work(job: Job) -> Loaded:
            self._prepare_plots(job)
            return self._analyser.loaded(opening.origin, Settings(reading=opening.reading), job)

        def failed(error: Exception) -> None:
            self.failed.emit(error, opening)
            if self.stale:
                self._analyse()  # the attempt had displaced an analysis of the data that stay

        self.attempted.emit()
        self._debounce.stop()
        self.jobs.start(_OPENING, work, partial(self._show_opened, opening, self.document.state), failed)

    def opening_of(self, files: Sequence[Path]) -> Opening:
        # A date order or decimal mark that suited the last files could silently misread these.
        reading = Reading() if self.document.state.origin else self.document.settings.reading
        return Opening(Origin(tuple(files)), reading)

    def opening_with(self, files: Sequence[Path]) -> Opening:
        """The open data with these files added."""
        origin, settings = self.document.state.origin, self.document.settings
        if not (origin and origin.files):
            return self.opening_of(files)
        return Opening(Origin(tuple(dict.fromkeys([*origin.files, *files])), origin.family), settings.reading, settings)

    def would_close(self, opening: Opening) -> bool:
        """Whether it takes the place of the open data and their settings, and does not add to them."""
        origin = self.document.state.origin
        return origin is not None and origin.family is not opening.origin.family

    def recompute(self) -> None:
        if self._doing != _OPENING:  # otherwise an analysis follows when the data are in
            self.attempted.emit()
            self.jobs.drop()
            self._debounce.start(_DEBOUNCE_MS if self._last_edit.isValid() and self._last_edit.elapsed() < 400 else 0)
            self._last_edit.start()
        self.activity_changed.emit()

    def cancel(self) -> None:
        self._debounce.stop()
        self.jobs.drop()
        self.activity_changed.emit()

    def shut_down(self) -> None:
        self.document.changed.disconnect(self.recompute)
        self.cancel()
        self.jobs.close()

    def _analyse(self) -> None:
        state = self.document.state

        def work(origin: Origin, job: Job) -> Outcome:
            self._prepare_plots(job)
            job.post(self._show_data, loaded := self._analyser.loaded(origin, state.settings, job))
            return self._analyser.outcome(loaded, state.settings, job, partial(job.post, self.drafted.emit))

        def show(outcome: Outcome) -> None:
            self.outcome, self._shown = outcome, state
            self.outcome_changed.emit()

        self._debounce.stop()
        if state.origin:
            self.jobs.start(_ANALYSIS, partial(work, state.origin), show, lambda error: self.failed.emit(error, None))
        else:
            self._show_data(None)
            self.activity_changed.emit()

    def _prepare_plots(self, job: Job) -> None:
        job(0, "Starting")
        self._load_plots()
        job.post(self.plots_loaded.emit)

    def _show_data(self, loaded: Loaded | None) -> None:
        if not (loaded and self.loaded and loaded.campaign is self.loaded.campaign):
            self.outcome = None  # plots of other data must not stay, even dimmed
            self.loaded = loaded
            self.outcome_changed.emit()
        self.loaded = loaded
        self.data_changed.emit()

    def _show_opened(self, opening: Opening, before: State, loaded: Loaded) -> None:
        if self.would_close(opening) and self.document.state != before:
            self._analyse()
            self.overtaken.emit(opening)
            return
        settings = opening.settings or loaded.stored or self._settings_for(loaded)
        reading = opening.reading.over(settings.reading) if settings is loaded.stored else opening.reading
        settings = _with_a_turbine(settings, loaded, is_asked_for=before.origin is None or opening.settings is not None)
        self.document.replace("Open", State(opening.origin, dataclasses.replace(settings, reading=reading)))
        self.opened.emit(opening, loaded)
        self._analyse()
        self._show_data(loaded)

    def _settings_for(self, loaded: Loaded) -> Settings:
        """All settings carry over to data with the same columns; to other data, only those of the methods."""
        settings, before = self.document.settings, self.loaded
        if before is None or (
            not before.campaign.simulated and before.whole.channels.keys() == loaded.whole.channels.keys()
        ):
            return settings
        fresh = Settings()
        return dataclasses.replace(
            settings,
            methods=None,
            channels=fresh.channels,
            turbine=fresh.turbine,
            wind=fresh.wind,
            density=fresh.density,
            iec=fresh.iec,
            site=fresh.site,
            reference=fresh.reference,
            monitoring=fresh.monitoring,
            calibration=fresh.calibration,
            in_situ=fresh.in_situ,
            warranty=fresh.warranty,
            filters=(),
            screening=fresh.screening,
            report=Report(author=settings.report.author, paper=settings.report.paper, logo=settings.report.logo),
        )
