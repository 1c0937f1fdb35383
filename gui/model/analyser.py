"""Reads and analyses, and keeps what can serve again. Its libraries load late, in the job's thread."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable

import engine
from engine.settings import Reading, Settings
from engine.support.errors import InputError
from engine.support.progress import Progress, part

from .document import Origin
from .outcome import Loaded, Outcome, load, summarised

_CAMPAIGNS_KEPT = 2  # the one shown and the one before, for undo
_DRAFT_FROM_SAMPLES = 1_000_000


class Analyser:
    """Use it from one thread."""

    def __init__(self) -> None:
        self._campaigns: dict[tuple[Origin, Reading | None], Loaded] = {}
        self._turbine: tuple[str, Loaded] | None = None
        self._pipeline: engine.Pipeline | None = None

    def loaded(self, origin: Origin, settings: Settings, progress: Progress) -> Loaded:
        from engine.campaign.roles import guess_direction, guess_power
        from engine.wind.guessing import guess_levels, guess_sources

        key = origin.key(settings)
        self._campaigns[key] = loaded = self._campaigns.pop(key, None) or load(*key, progress)
        self._campaigns = dict(list(self._campaigns.items())[-_CAMPAIGNS_KEPT:])
        loaded = self._of_turbine(loaded, settings)
        described = loaded.campaign.described(settings.reading)
        guesses = {"power": guess_power(described), "direction": guess_direction(described)}
        sources, levels = guess_sources(described, settings.turbine.hub_height_m), guess_levels(described)
        return dataclasses.replace(loaded, guesses=guesses, sources=sources, levels=levels)

    def _of_turbine(self, loaded: Loaded, settings: Settings) -> Loaded:
        """A name that fits none leaves the data as they are, so that the list shows. The analysis then says why."""
        from engine.campaign.turbines import named_turbine, one_turbine

        with contextlib.suppress(InputError):
            if (name := named_turbine(loaded.whole, settings)) is not None:
                if not (self._turbine and self._turbine[0] == name and self._turbine[1].whole is loaded.whole):
                    self._turbine = (
                        name,
                        summarised(loaded.key, loaded.whole, one_turbine(loaded.whole, name), loaded.stored),
                    )
                return self._turbine[1]
        return loaded

    def outcome(
        self, loaded: Loaded, settings: Settings, progress: Progress, drafted: Callable[[object], None]
    ) -> Outcome:
        """Of a long campaign, `drafted` first gets the curves without their bands and verdicts."""
        pipeline = self._pipeline = self._pipeline or engine.Pipeline()
        if share := 0.7 * (loaded.campaign.size > _DRAFT_FROM_SAMPLES):
            drafted(pipeline.draft(loaded.campaign, settings, part(progress, 0, share)))
        results = pipeline.run(loaded.campaign, settings, part(progress, share, 0.95))
        progress(0.95, "Drawing")
        return Outcome.of(results, pipeline)
