"""Keeps the results in step with the document: debounces edits, cancels stale jobs, drops late answers."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QElapsedTimer, QObject, QTimer, Signal

from engine.campaign.project_signature import is_project
from engine.settings import Reading, Settings
from engine.settings.report import Report

from ..jobs.runner import Job, JobRunner
from .analyser import Analyser
from .document import Document, Origin, State
from .outcome import Live, Loaded, Outcome

if TYPE_CHECKING:
    from engine.live.folder import FollowedFolder, Look
    from engine.live.status import Status

_DEBOUNCE_MS = 120
_OPENING, _ANALYSIS, _UPDATE = "the import", "the analysis", "the update"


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
    site_changed = Signal()  # see `site`
    update_failed = Signal(object)  # with a fault of the program
    activity_changed = Signal()  # see `busy` and `stale`
    drafted = Signal(object)  # the points of the curves to come
    opened = Signal(object, object)  # the Opening, and what it has Loaded; None for a followed folder with no data yet
    overtaken = Signal(object)  # an Opening that stopped, as the data which it would close were edited meanwhile
    attempted = Signal()  # the user asked for something new, so earlier messages are out of date
    failed = Signal(object, object)  # the exception, and the Opening if that is what failed

    def __init__(self, document: Document, load_plots: Callable[[], object], parent: QObject) -> None:
        """`load_plots` imports the plots' libraries. It is called in the job's thread."""
        super().__init__(parent)
        self.document, self.jobs, self._load_plots, self._analyser = document, JobRunner(self), load_plots, Analyser()
        self.loaded: Loaded | None = None
        self.outcome: Outcome | None = None
        self.site: Status | None = None  # of a followed folder
        self._followed: object = None  # the family of its origin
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

    @property
    def revision(self) -> int:
        """Changes when a followed folder changes the data under the document."""
        return self.site.look.revision if self.site else 0

    def folder_of(self, origin: Origin) -> FollowedFolder | None:
        followed = self._analyser.followed
        return followed[1] if followed and followed[0] is origin else None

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
        def work(job: Job) -> Loaded | None:
            self._prepare_plots(job)
            if opening.origin.is_followed:
                return self._analyser.looked_at(opening.origin, Settings(reading=opening.reading), job)[1]
            return self._analyser.loaded(opening.origin, Settings(reading=opening.reading), job)

        def failed(error: Exception) -> None:
            self.failed.emit(error, opening)
            if self.stale or self.site:
                self._analyse()  # the attempt had displaced an analysis of the data that stay

        self.attempted.emit()
        self._debounce.stop()
        self.jobs.start(_OPENING, work, partial(self._show_opened, opening, self.document.state), failed)

    def opening_of(self, files: Sequence[Path], *, follow: bool = False) -> Opening:
        # A date order or decimal mark that suited the last files could silently misread these.
        reading = Reading() if self.document.state.origin else self.document.settings.reading
        return Opening(Origin(tuple(files), is_followed=follow), reading)

    def opening_with(self, files: Sequence[Path]) -> Opening:
        """The open data with these files added."""
        origin, settings = self.document.state.origin, self.document.settings
        if not (origin and origin.files):
            return self.opening_of(files)
        is_followed = origin.is_followed and not any(map(is_project, files))
        more = Origin(tuple(dict.fromkeys([*origin.files, *files])), origin.family, is_followed=is_followed)
        return Opening(more, settings.reading, settings)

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

    def update(self, look: Look) -> None:
        """Take in what a followed folder holds now. The old results stay in use meanwhile, and any edit goes first."""
        state = self.document.state
        if self.jobs.busy or self.busy or not (origin := state.origin):
            return
        if self.site and look.revision == self.revision:
            self._show_site(self.site.seen_at(look))
        else:
            live = partial(self._analyser.live, origin, state.settings, look=look)
            self.jobs.start(_UPDATE, live, partial(self._show_live, state, True), self.update_failed.emit)

    def drop_update(self) -> None:
        if self._doing == _UPDATE:
            self.jobs.drop()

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

        def failed(error: Exception) -> None:
            self.failed.emit(error, None)

        self._debounce.stop()
        if self._followed is not (family := state.origin.family if state.origin and state.origin.is_followed else None):
            self._followed = family
            self._show_site(None)
            self._show_data(None)
        if state.origin and state.origin.is_followed:
            then = self._shown
            is_same = then and then.origin and then.origin.key(then.settings) == state.origin.key(state.settings)
            look = self.site.look if self.site and is_same else None  # an edit brings no new data
            live = partial(self._analyser.live, state.origin, state.settings, look=look)
            self.jobs.start(_ANALYSIS, live, partial(self._show_live, state, False), failed)
        elif state.origin:
            self.jobs.start(_ANALYSIS, partial(work, state.origin), show, failed)
        else:
            self._show_data(None)
            self.activity_changed.emit()

    def _show_live(self, state: State, is_update: bool, live: Live) -> None:
        if is_update and live.outcome and not self.outcome:
            self.attempted.emit()  # what stood in the way of a result is gone
        self.loaded, self.outcome, self._shown, self.site = live.loaded, live.outcome, state, live.status
        for signal in (self.data_changed, self.outcome_changed, self.site_changed):
            signal.emit()
        if live.error and not is_update:
            self.failed.emit(live.error, None)

    def _show_site(self, status: Status | None) -> None:
        self.site = status
        self.site_changed.emit()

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

    def _show_opened(self, opening: Opening, before: State, loaded: Loaded | None) -> None:
        if self.would_close(opening) and self.document.state != before:
            self._analyse()
            self.overtaken.emit(opening)
            return
        stored, is_asked_for = loaded.stored if loaded else None, before.origin is None or opening.settings is not None
        settings = opening.settings or stored or self._settings_for(loaded)
        reading = opening.reading.over(settings.reading) if settings is stored else opening.reading
        if loaded:
            settings = _with_a_turbine(settings, loaded, is_asked_for=is_asked_for)
        self.document.replace("Open", State(opening.origin, dataclasses.replace(settings, reading=reading)))
        self.opened.emit(opening, loaded)
        self._analyse()
        self._show_data(loaded)

    def _settings_for(self, loaded: Loaded | None) -> Settings:
        """All settings carry over to data with the same columns; to other data, only those of the methods."""
        settings, before = self.document.settings, self.loaded
        if before is None or (
            loaded and not before.campaign.simulated and before.whole.channels.keys() == loaded.whole.channels.keys()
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
