"""Brings the wind into step with the power, and learns how the turbine responds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import Signal, direction_signal
from ..screening.screened import Screened
from ..settings import Alignment, Settings
from ..signals.averaging import average
from ..signals.clock_offset import ClockOffset
from ..signals.delay import Delay, find_delay
from ..signals.excerpt import excerpt
from ..signals.mean_wind import MEAN_S, TICK_S, MeanWind, mean_wind_of
from ..signals.relation import move_together
from ..signals.response import Response, turbine_response
from ..signals.samples import Samples
from ..signals.spectra import Spectra, welch
from ..support.arrays import Mask
from ..support.errors import InputError, Unavailable
from ..support.progress import Progress, silent
from ..support.stage_cache import StageCache
from .inputs import Inputs


@dataclass(frozen=True, eq=False)
class WindDelay:
    mean_wind: MeanWind
    delay: Delay


@dataclass(frozen=True, eq=False)
class Preparation:
    mean_wind: MeanWind
    delay: Delay
    aligned: Samples
    related: bool  # whether wind and power move together, at least over minutes
    abnormal: Mask | None  # the samples whose state is not normal; None if none of them is kept
    response: Response | None  # None with too little partial load; the wind is then not filtered

    def normal(self, samples: Samples) -> Samples:
        """These samples without the abnormal ones. They may be block means of the aligned ones."""
        if self.abnormal is None:
            return samples
        return samples.without(self.abnormal[:: round(samples.step_s / self.aligned.step_s)])


def align_wind(
    cache: StageCache, inputs: Inputs, settings: Settings, progress: Progress, slot: str = ""
) -> WindDelay | None:
    """None for data too slow for a steady curve. The screening needs it, so it is of the unscreened samples."""
    if not inputs.samples.is_fast:
        return None
    sources = inputs.unscreened, direction_of(cache, inputs, settings, slot), inputs.clock, settings.alignment
    return cache.stage(_align, *sources, progress=progress, slot=slot)


def prepare_wind(
    cache: StageCache, inputs: Inputs, screened: Screened, settings: Settings, progress: Progress, slot: str = ""
) -> Preparation | None:
    """None for data too slow for a steady curve."""
    if (found := align_wind(cache, inputs, settings, silent, slot)) is None:
        return None
    return cache.stage(_prepare, inputs.samples, found, screened, progress=progress, slot=slot)


def direction_of(cache: StageCache, inputs: Inputs, settings: Settings, slot: str = "") -> Signal | None:
    site, is_named = inputs.site, settings.channels.direction is not None
    return cache.stage(_direction, site.campaign, site.direction_column, is_named, slot=slot)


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


def _align(
    samples: Samples, direction: Signal | None, clock: ClockOffset, settings: Alignment, progress: Progress
) -> WindDelay:
    """`samples` have the clock offset applied. The direction is taken to be on the wind's clock."""
    lag = clock.steps_at(samples, np.arange(0, samples.kept.size, samples.steps(TICK_S))) if clock else 0
    mean_wind = mean_wind_of(samples, direction.values if direction else None, settings.sector_width_deg, lag)
    return WindDelay(mean_wind, find_delay(samples, mean_wind, settings, progress))


def _prepare(samples: Samples, found: WindDelay, screened: Screened, progress: Progress) -> Preparation:
    aligned = found.delay.applied_to(samples)
    related = found.delay.related or move_together(average(aligned, MEAN_S, 10))
    abnormal = screened.abnormal_among(aligned.kept) if related else None
    chosen = excerpt(aligned if abnormal is None else aligned.without(abnormal))
    response = turbine_response(chosen.samples, chosen.mean_wind(found.mean_wind), progress)
    return Preparation(found.mean_wind, found.delay, aligned, related, abnormal, response)
