"""The first half of a steady analysis: bring the wind into step with the power, and learn how the turbine responds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..campaign.roles import Signal
from ..settings import Alignment
from ..signals.averaging import average
from ..signals.clock_offset import ClockOffset
from ..signals.delay import Delay, find_delay
from ..signals.episodes import Episode, episode_mask, find_episodes
from ..signals.excerpt import excerpt
from ..signals.mean_wind import MEAN_S, TICK_S, MeanWind, mean_wind_of
from ..signals.relation import move_together
from ..signals.response import Response, turbine_response
from ..signals.samples import Samples
from ..support.progress import Progress, part, silent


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


def prepare(
    samples: Samples,
    direction: Signal | None,
    clock: ClockOffset,
    settings: Alignment,
    rated_kw: float,
    progress: Progress = silent,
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
