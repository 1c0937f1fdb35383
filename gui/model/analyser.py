"""Reads and analyses, and keeps what can serve again. Its libraries load late, in the job's thread."""

from __future__ import annotations

import contextlib
import dataclasses
from collections.abc import Callable
from typing import TYPE_CHECKING

import engine
from engine.settings import Reading, Settings
from engine.support.errors import InputError
from engine.support.progress import Progress, part

from .document import Origin
from .outcome import Live, Loaded, Outcome, load, summarised

if TYPE_CHECKING:
    from engine.live.folder import FollowedFolder, Look

_CAMPAIGNS_KEPT = 2  # the one shown and the one before, for undo
_DRAFT_FROM_SAMPLES = 1_000_000


class Analyser:
    """Use it from one thread."""

    def __init__(self) -> None:
        self._campaigns: dict[tuple[Origin, Reading | None], Loaded] = {}
        self._turbine: tuple[str, Loaded] | None = None
        self._pipeline: engine.Pipeline | None = None
        self.followed: tuple[Origin, FollowedFolder] | None = None  # any thread may read this
        self._latest: tuple[object, Look, Loaded | None] | None = None  # of that folder, by the origin's key

    def loaded(self, origin: Origin, settings: Settings, progress: Progress) -> Loaded:
        key = origin.key(settings)
        self._campaigns[key] = loaded = self._campaigns.pop(key, None) or load(*key, progress)
        self._campaigns = dict(list(self._campaigns.items())[-_CAMPAIGNS_KEPT:])
        self.followed = self._latest = None
        return self._with_guesses(loaded, settings)

    def looked_at(
        self, origin: Origin, settings: Settings, progress: Progress, look: Look | None = None
    ) -> tuple[Look, Loaded | None]:
        """A followed folder as of this look, or else as of the last."""
        from engine.live.folder import FollowedFolder

        key, latest, before = origin.key(settings), self._latest, self.followed
        is_same = before and (before[0].family, before[0].files) == (origin.family, origin.files)
        self.followed = origin, before[1] if before and is_same else FollowedFolder(origin.files)
        latest = latest if latest and latest[0] == key else None
        look = look or (latest[1] if latest else self.followed[1].look(settings.reading, progress))
        if latest and latest[1].revision == look.revision:
            loaded = latest[2]
        else:
            loaded = summarised(key, look.campaign, look.campaign, None) if look.campaign else None
        self._latest = key, look, loaded
        return look, self._with_guesses(loaded, settings) if loaded else None

    def live(self, origin: Origin, settings: Settings, progress: Progress, look: Look | None = None) -> Live:
        from engine.live.status import status_of

        look, loaded = self.looked_at(origin, settings, part(progress, 0, 0.2), look)
        if loaded is None:
            return Live(status_of(look))
        try:
            outcome = self.outcome(loaded, settings, part(progress, 0.2, 1), None)
        except InputError as error:
            return Live(status_of(look, error, loaded.campaign.described(settings.reading)), loaded, error=error)
        return Live(status_of(look, outcome.results), loaded, outcome)

    def _with_guesses(self, loaded: Loaded, settings: Settings) -> Loaded:
        from engine.campaign.roles import guess_direction, guess_power
        from engine.wind.guessing import guess_levels, guess_sources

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
        self, loaded: Loaded, settings: Settings, progress: Progress, drafted: Callable[[object], None] | None
    ) -> Outcome:
        """Of a long campaign, `drafted` first gets the curves without their bands and verdicts."""
        pipeline = self._pipeline = self._pipeline or engine.Pipeline()
        share = 0.7 * bool(drafted and loaded.campaign.size > _DRAFT_FROM_SAMPLES)
        if drafted and share:
            drafted(pipeline.draft(loaded.campaign, settings, part(progress, 0, share)))
        results = pipeline.run(loaded.campaign, settings, part(progress, share, 0.95))
        progress(0.95, "Drawing")
        return Outcome.of(results, pipeline, loaded.subject if loaded.key[0].is_followed else None)
