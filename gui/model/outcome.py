"""The background thread. All reading and computing happens here, one job at a time."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import queue
import threading
import time
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QThread, Signal

from engine.campaign.opening import open_data, project_settings, split_project
from engine.settings import Reading, Settings
from engine.settings.sources import Level, Source
from engine.support.arrays import Floats
from engine.support.errors import Cancelled
from engine.support.progress import Progress, part

from .document import Origin

if TYPE_CHECKING:
    from engine.analysis.pipeline import Pipeline
    from engine.analysis.results import Results
    from engine.campaign.model import Campaign
    from engine.signals.decimation import Density, SeriesOverview
    from engine.support.stage_cache import StageCache

_COVERAGE_SLICES = 1000
_CAMPAIGNS_KEPT = 2  # the one shown and the one before, for undo
_PROGRESS_EVERY_S = 0.03
_DRAFT_FROM_SAMPLES = 1_000_000


@dataclass(frozen=True, eq=False)
class Job:
    """A snapshot to work on."""

    origin: Origin
    settings: Settings
    load_only: bool = False
    warm_only: bool = False
    cancelled: threading.Event = field(default_factory=threading.Event)


@dataclass(frozen=True, eq=False)
class Loaded:
    """A campaign, and what the docks show of it before any analysis."""

    key: tuple[Origin, Reading | None]
    campaign: Campaign
    stored: Settings | None  # the project's own
    summary: dict[str, Any]
    coverage: dict[str, Floats]
    guesses: dict[str, str | None] = field(default_factory=dict)  # "power" or "direction" -> column
    sources: dict[str, Source] = field(default_factory=dict)  # guessed, as are the levels of a profile
    levels: tuple[Level, ...] = ()

    @functools.cached_property
    def channel_notes(self) -> dict[str, str]:
        """Each column's range, unit and count."""
        notes = {}
        for each in self.summary["channels"]:
            notes[each["name"]] = "no values"
            if each["valid"]:
                extent = f"{each['min']:.4g} to {each['max']:.4g} {each['unit'] or ''}".strip()
                notes[each["name"]] = f"{extent}, {each['valid']:,} values"
        return notes | dict.fromkeys(self.campaign.text_columns, "text")


@dataclass(frozen=True, eq=False)
class Outcome:
    """Results, and the reductions that make them quick to draw."""

    results: Results
    density: Density
    series: SeriesOverview

    @classmethod
    def of(cls, results: Results, cache: StageCache) -> Outcome:
        from engine.signals.decimation import SeriesOverview, density

        series = cache.stage(SeriesOverview, results.recorded, results.selection)
        return cls(results, cache.stage(density, results.samples), series)


class Worker(QThread):
    """Each signal names its job, so that the receiver can drop late answers."""

    plots_loaded = Signal()
    progressed = Signal(object, float, str)
    loaded = Signal(object, object)
    drafted = Signal(object, object)  # curves without their bands and verdicts, ahead of a long analysis
    succeeded = Signal(object, object)  # an Outcome, or None for a job that only loads
    failed = Signal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._jobs: queue.SimpleQueue[Job | None] = queue.SimpleQueue()
        self._campaigns: dict[tuple[Origin, Reading | None], Loaded] = {}
        self._pipeline: Pipeline | None = None

    def submit(self, job: Job) -> None:
        self._jobs.put(job)
        if not self.isRunning():
            self.start()

    def stop(self) -> None:
        """Wait for the thread to end; cancel its job first. A QThread that outlives its owner aborts the process."""
        if self.isRunning():
            self._jobs.put(None)
            self.wait()

    def run(self) -> None:
        while job := self._jobs.get():
            try:
                self.succeeded.emit(job, self._work(job, self._reporter(job)))
            except Cancelled:
                pass
            except Exception as error:  # noqa: BLE001 - whatever went wrong, the window must say so and go on
                self.failed.emit(job, error)

    def _reporter(self, job: Job) -> Progress:
        last_s, last_step = 0.0, ""

        def report(fraction: float, step: str) -> None:
            nonlocal last_s, last_step
            if job.cancelled.is_set():
                raise Cancelled
            if step != last_step or time.monotonic() - last_s > _PROGRESS_EVERY_S:
                last_s, last_step = time.monotonic(), step
                self.progressed.emit(job, fraction, step)

        return report

    def _work(self, job: Job, progress: Progress) -> Outcome | None:
        progress(0, "Starting")
        # Imported here so that pyqtgraph, pandas and numba load in this thread, after the window has appeared.
        importlib.import_module("..plots.curves", __package__)
        from engine.analysis.pipeline import Pipeline
        from engine.analysis.precompile import precompile
        from engine.campaign.roles import guess_direction, guess_power
        from engine.wind.guessing import guess_levels, guess_sources

        if job.warm_only:
            precompile(progress)
        self.plots_loaded.emit()
        if job.warm_only:
            return None
        key = job.origin.key(job.settings)
        reading_share = 1.0 if job.load_only else 0.0 if key in self._campaigns else 0.5
        known = self._campaigns.pop(key, None)
        self._campaigns[key] = known or _load(*key, part(progress, 0, reading_share))
        self._campaigns = dict(list(self._campaigns.items())[-_CAMPAIGNS_KEPT:])
        campaign = self._campaigns[key].campaign
        described = campaign.described(job.settings.reading)
        guesses = {"power": guess_power(described), "direction": guess_direction(described)}
        sources, levels = guess_sources(described, job.settings.turbine.hub_height_m), guess_levels(described)
        self.loaded.emit(
            job, dataclasses.replace(self._campaigns[key], guesses=guesses, sources=sources, levels=levels)
        )
        if job.load_only:
            return None

        pipeline = self._pipeline = self._pipeline or Pipeline()
        if campaign.size > _DRAFT_FROM_SAMPLES:
            self.drafted.emit(job, pipeline.draft(campaign, job.settings, part(progress, reading_share, 0.7)))
            reading_share = 0.7
        results = pipeline.run(campaign, job.settings, part(progress, reading_share, 0.95))
        progress(0.95, "Drawing")
        return Outcome.of(results, pipeline)


def _load(origin: Origin, reading: Reading | None, progress: Progress) -> Loaded:
    from engine.output.inspection import coverage, inspection
    from engine.simulation.demo import demo_campaign

    project, files = split_project(origin.files)
    campaign = open_data(project, files, reading or Reading(), progress) if origin.files else demo_campaign(progress)
    shares = {name: coverage(each, _COVERAGE_SLICES) for name, each in (campaign.channels | campaign.statuses).items()}
    stored = project_settings(project) if project else None
    return Loaded((origin, reading), campaign, stored, inspection(campaign, Settings()), shares)
