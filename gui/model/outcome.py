"""What the jobs hand to the window: data that are loaded, and results that are ready to draw."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import engine
from engine.campaign.opening import open_data, project_settings, split_project
from engine.settings import Reading, Settings
from engine.settings.sources import Level, Source
from engine.support.arrays import Floats
from engine.support.errors import InputError
from engine.support.progress import Progress

from .document import Origin

if TYPE_CHECKING:
    from engine.explore.explorer import Explorer
    from engine.live.status import Status
    from engine.output.summary import Summary
    from engine.support.stage_cache import StageCache

_COVERAGE_SLICES = 1000


@dataclass(frozen=True, eq=False)
class Loaded:
    """A campaign, and what the docks show of it before any analysis."""

    key: tuple[Origin, Reading | None]
    whole: engine.Campaign  # with every turbine
    campaign: engine.Campaign  # the chosen turbine's
    stored: Settings | None  # the project's own
    summary: dict[str, Any]
    coverage: dict[str, Floats]
    guesses: dict[str, str | None] = field(default_factory=dict)  # "power" or "direction" -> column
    sources: dict[str, Source] = field(default_factory=dict)  # guessed, as are the levels of a profile
    levels: tuple[Level, ...] = ()

    @property
    def turbines(self) -> list[str]:
        return list(self.summary["turbines"])

    @property
    def subject(self) -> object:
        """As an Outcome's."""
        return (self.key, self.campaign.turbine) if self.key[0].is_followed else self.campaign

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
    """Results, with their summary, and their records made quick to draw."""

    results: engine.Results
    summary: Summary
    explorer: Explorer
    subject: object  # equal for results of the same data, also as a followed folder adds to them

    @classmethod
    def of(cls, results: engine.Results, cache: StageCache, subject: object = None) -> Outcome:
        from engine.explore.channels import Channels
        from engine.explore.explorer import Explorer
        from engine.explore.warming import warmed

        channels = cache.stage(Channels, results.campaign, results.wind, results.power, results.direction_column)
        return cls(
            results, engine.summary_of(results), warmed(Explorer(channels, results)), subject or results.campaign
        )


@dataclass(frozen=True, eq=False)
class Live:
    """All that one look at a followed folder gives."""

    status: Status
    loaded: Loaded | None = None
    outcome: Outcome | None = None
    error: InputError | None = None  # of the analysis


def load(origin: Origin, reading: Reading | None, progress: Progress) -> Loaded:
    from engine.simulation.demos import DEMOS

    project, files = split_project(origin.files)
    campaign = (
        open_data(project, files, reading or Reading(), progress)
        if origin.files
        else DEMOS[origin.demo].campaign(progress)
    )
    return summarised((origin, reading), campaign, campaign, project_settings(project) if project else None)


def summarised(
    key: tuple[Origin, Reading | None], whole: engine.Campaign, campaign: engine.Campaign, stored: Settings | None
) -> Loaded:
    from engine.output.inspection import coverage, inspection

    channels = campaign.channels | campaign.statuses
    shares = {name: coverage(campaign, each, _COVERAGE_SLICES) for name, each in channels.items()}
    return Loaded(key, whole, campaign, stored, inspection(campaign, Settings()), shares)
