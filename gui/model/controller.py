"""Keeps the results in step with the document: debounces edits, cancels stale jobs, drops late answers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal, Slot

from engine.campaign.input_files import one_of, sparing_inputs
from engine.settings import Reading, Settings
from engine.settings.report import Report
from engine.support.progress import Progress

from ..jobs.runner import set_working
from .analyser import Job, Loaded, Outcome, Worker
from .document import Document, Origin, State

_DEBOUNCE_MS = 120


@dataclass(frozen=True)
class Opening:
    """An attempt to open data. The document changes only when it succeeds."""

    origin: Origin
    reading: Reading
    settings: Settings | None = None  # None: the project's, or else the document's as far as they fit the new data
    recovered: bool = False


class Controller(QObject):
    plots_loaded = Signal()  # a view can now be built without a wait
    data_changed = Signal()  # see `loaded`
    outcome_changed = Signal()  # see `outcome`
    activity_changed = Signal()  # see `busy` and `stale`
    drafted = Signal(object)  # the points of the curves to come
    progressed = Signal(float, str)
    opened = Signal(object, object)  # the Opening, and what it has Loaded
    overtaken = Signal(object)  # an Opening that stopped, as the data which it would close were edited meanwhile
    attempted = Signal()  # the user asked for something new, so earlier messages are out of date
    failed = Signal(object, object)  # the exception, and the Opening if that is what failed

    def __init__(self, document: Document, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.document = document
        self.loaded: Loaded | None = None
        self.outcome: Outcome | None = None
        self._shown: State | None = None  # what `outcome` answers
        self._job: Job | None = None
        self._warming: Job | None = None
        self._opening: Opening | None = None
        self._left: State | None = None  # the document when the opening began
        self._debounce = QTimer(self, singleShot=True, interval=_DEBOUNCE_MS)
        self._debounce.timeout.connect(self._analyse)
        self._last_edit = QElapsedTimer()  # only edits in quick succession are waited for
        self._worker = Worker(self)
        self._worker.plots_loaded.connect(self.plots_loaded)
        self._worker.progressed.connect(self._on_progress)
        self._worker.loaded.connect(self._on_loaded)
        self._worker.drafted.connect(self._on_draft)
        self._worker.succeeded.connect(self._on_success)
        self._worker.failed.connect(self._on_failure)
        document.changed.connect(self.recompute)

    @property
    def busy(self) -> bool:
        return self._job is not None or self._debounce.isActive()

    @property
    def stale(self) -> bool:
        """Whether the outcome belongs to other settings than the document's."""
        return self.outcome is not None and self._shown != self.document.state

    def precompile(self) -> None:
        """Load the engine in the background. Any real job takes over from it."""
        if self._job is None and self._warming is None:
            self._warming = Job(Origin(), Settings(), warm_only=True)
            set_working(self, True)
            self._worker.submit(self._warming)

    def open(self, opening: Opening) -> None:
        self.attempted.emit()
        self._opening, self._left = opening, self.document.state
        self._submit(Job(opening.origin, Settings(reading=opening.reading), load_only=True))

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

    def sparing_inputs(
        self, work: Callable[[Progress], object], *, replace: bool = False
    ) -> Callable[[Progress], list[Path]]:
        """`work` as one transaction that replaces nothing which is open now. It returns the transaction's `kept`."""
        state, campaign = self.document.state, self.loaded.campaign if self.loaded else None

        def spare(progress: Progress) -> list[Path]:
            with sparing_inputs(campaign, state.settings, replace=replace) as writing:
                writing.protect(one_of(state.origin.files if state.origin else ()))
                work(progress)
            return writing.kept

        return spare

    @Slot()
    def recompute(self) -> None:
        if self._opening is None:  # otherwise an analysis follows when the data are in
            self.attempted.emit()
            self._drop_job()
            self._debounce.start(_DEBOUNCE_MS if self._last_edit.isValid() and self._last_edit.elapsed() < 400 else 0)
            self._last_edit.start()
        self.activity_changed.emit()

    @Slot()
    def cancel(self) -> None:
        self._opening = None
        self._debounce.stop()
        self._drop_job()
        self.activity_changed.emit()

    def shut_down(self) -> None:
        self.document.changed.disconnect(self.recompute)
        self.cancel()
        self._worker.stop()
        set_working(self, False)

    @Slot()
    def _analyse(self) -> None:
        state = self.document.state
        if state.origin is None:
            self._show_data(None)
            self.activity_changed.emit()
        else:
            self._submit(Job(state.origin, state.settings))

    def _submit(self, job: Job) -> None:
        self._debounce.stop()
        self._drop_job()
        self._job = job
        set_working(self, True)
        self._worker.submit(job)
        self.activity_changed.emit()

    def _drop_job(self) -> None:
        for job in filter(None, (self._job, self._warming)):
            job.cancelled.set()
        self._job = None

    def _finish(self) -> None:
        self._job = self._opening = None
        set_working(self, False)

    def _show_data(self, loaded: Loaded | None) -> None:
        if not (loaded and self.loaded and loaded.campaign is self.loaded.campaign):
            self.outcome = None  # plots of other data must not stay, even dimmed
            self.loaded = loaded
            self.outcome_changed.emit()
        self.loaded = loaded
        self.data_changed.emit()

    @Slot(object, float, str)
    def _on_progress(self, job: Job, fraction: float, step: str) -> None:
        if job is self._job:
            self.progressed.emit(fraction, step)

    @Slot(object, object)
    def _on_loaded(self, job: Job, loaded: Loaded) -> None:
        if job is not self._job:
            return
        if opening := self._opening:
            if self.would_close(opening) and self.document.state != self._left:
                self._finish()
                self._analyse()
                self.overtaken.emit(opening)
                return
            settings = opening.settings or loaded.stored or self._settings_for(loaded)
            reading = opening.reading.over(settings.reading) if settings is loaded.stored else opening.reading
            self._finish()
            self.document.replace("Open", State(opening.origin, dataclasses.replace(settings, reading=reading)))
            self.opened.emit(opening, loaded)
            self._analyse()
        self._show_data(loaded)

    def _settings_for(self, loaded: Loaded) -> Settings:
        """All settings carry over to data with the same columns; to other data, only those of the methods."""
        settings, before = self.document.settings, self.loaded
        if before is None or (
            not before.campaign.simulated and before.campaign.channels.keys() == loaded.campaign.channels.keys()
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
            filters=(),
            report=Report(author=settings.report.author, paper=settings.report.paper, logo=settings.report.logo),
        )

    @Slot(object, object)
    def _on_draft(self, job: Job, curves: object) -> None:
        if job is self._job:
            self.drafted.emit(curves)

    @Slot(object, object)
    def _on_success(self, job: Job, outcome: Outcome) -> None:
        if job is self._warming and self._job is None:
            set_working(self, False)
        elif job is self._job:
            self._finish()
            self.outcome, self._shown = outcome, State(job.origin, job.settings)
            self.outcome_changed.emit()
            self.activity_changed.emit()

    @Slot(object, object)
    def _on_failure(self, job: Job, error: Exception) -> None:
        if job is self._job:
            opening = self._opening
            self._finish()
            self.failed.emit(error, opening)
            if opening and self.stale:
                self._analyse()  # the attempt had displaced an analysis of the data that stay
            self.activity_changed.emit()
