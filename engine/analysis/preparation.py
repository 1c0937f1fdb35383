"""Brings the wind into step with the power, and learns how the turbine responds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import Signal, direction_signal
from ..settings import Alignment, Settings
from ..signals.averaging import average
from ..signals.clock_offset import ClockOffset
from ..signals.delay import Delay, find_delay
from ..signals.episodes import Episode, episode_mask, find_episodes
from ..signals.excerpt import excerpt
from ..signals.mean_wind import MEAN_S, TICK_S, MeanWind, mean_wind_of
from ..signals.relation import move_together
from ..signals.response import Response, turbine_response
from ..signals.samples import Samples
from ..signals.spectra import Spectra, welch
from ..support.errors import InputError, Unavailable
from ..support.progress import Progress, part
from ..support.stage_cache import StageCache
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class Preparation:
    mean_wind: MeanWind
    delay: Delay
    aligned: Samples
    related: bool  # whether wind and power move together, at least over minutes
    episodes: tuple[Episode, ...]
    response: Response | None  # None with too little partial load; the wind is then not filtered

    def normal(self, samples: Samples) -> Samples:
        """These samples without the episodes. They may be block means of the aligned ones."""
        if not self.episodes:
            return samples
        stride = round(samples.step_s / self.aligned.step_s)
        return samples.without(episode_mask(self.episodes, self.aligned.kept.size)[::stride])


def prepare_wind(
    cache: StageCache, inputs: Inputs, settings: Settings, progress: Progress, slot: str = ""
) -> Preparation | None:
    """None for data too slow for a steady curve."""
    if not inputs.samples.is_fast:
        return None
    site, is_named = inputs.site, settings.channels.direction is not None
    direction = cache.stage(_direction, site.campaign, site.direction_column, is_named, slot=slot)
    sources = inputs.samples, direction, inputs.clock, settings.alignment, inputs.rated_kw
    return cache.stage(_prepare, *sources, progress=progress, slot=slot)


def spectra_of(cache: StageCache, inputs: Inputs, settings: Settings, progress: Progress) -> Spectra | str:
    """Before the delay is taken out; or why there are none."""
    try:
        return cache.stage(welch, inputs.samples, settings.spectra, progress=progress)
    except Unavailable as reason:
        return str(reason)


def _direction(campaign: Campaign, column: str | None, named: bool) -> Signal | None:
    """A column that was only guessed, and proves unfit, is no reason to stop."""
    try:
        return direction_signal(campaign, column, "channels.direction") if column else None
    except InputError:
        if named:
            raise
        return None


def _prepare(
    samples: Samples,
    direction: Signal | None,
    clock: ClockOffset,
    settings: Alignment,
    rated_kw: float,
    progress: Progress,
) -> Preparation:
    """`samples` have the clock offset applied. The direction is taken to be on the wind's clock."""
    lag = clock.steps_at(samples, np.arange(0, samples.kept.size, samples.steps(TICK_S))) if clock else 0
    mean_wind = mean_wind_of(samples, direction.values if direction else None, settings.sector_width_deg, lag)
    delay = find_delay(samples, mean_wind, settings, part(progress, 0, 0.6))
    aligned = delay.applied_to(samples)
    progress(0.6, "Looking for stops and curtailment")
    related = delay.related or move_together(average(aligned, MEAN_S, 10))
    episodes = find_episodes(aligned, rated_kw) if related else ()
    chosen = excerpt(aligned.without(episode_mask(episodes, aligned.kept.size)) if episodes else aligned)
    response = turbine_response(chosen.samples, chosen.mean_wind(mean_wind), part(progress, 0.7, 1))
    return Preparation(mean_wind, delay, aligned, related, episodes, response)
