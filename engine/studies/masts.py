"""What the studies of masts start from: a wind speed and the filters, with no power."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..analysis.inputs import on_states, site_of
from ..campaign.model import Campaign
from ..campaign.roles import Signal
from ..filters.selection import select
from ..settings import Filter, SelectionFilter, Settings
from ..settings.filters import RegionFilter, StateFilter
from ..settings.selection import POWER
from ..settings.sources import Source
from ..support.arrays import Mask
from ..support.stage_cache import StageCache
from ..support.wording import quoted, share
from ..wind.measurement import Site
from ..wind.sources import as_signal, measure, selected_source


@dataclass(frozen=True, eq=False)
class Mast:
    site: Site
    source: Source  # without any site calibration
    wind: Signal
    allowed: Mask
    notes: list[str]  # on the source and the filters

    def findings(self, own: list[str]) -> list[str]:
        return ["This rests on simulated data."] * self.site.campaign.simulated + own + self.notes


def mast_of(campaign: Campaign, settings: Settings) -> Mast:
    site = site_of(StageCache(), campaign, settings)
    source = selected_source(site, settings.wind).with_site_calibration(None)
    wind = as_signal(site, source, measure(site, source))
    filters = [StateFilter(enabled=False) if _needs_power(rule) else rule for rule in settings.filters]
    no_power = Signal("the power", "kW", np.zeros(wind.values.size, np.float32))
    selection = select(site.campaign, wind, no_power, filters, site.direction_column)
    if source.is_fitted:
        wind = as_signal(site, source, measure(site, source, selection.allowed))
    notes = list(wind.notes)
    for rule, effect in zip(settings.filters, selection.effects, strict=True):
        if rule.enabled:
            removed = f"removes {share(effect.in_sequence, selection.recorded_count)} of the samples"
            done = "is not applied, as it needs the power" if _needs_power(rule) else removed
            notes.append(f"The filter {quoted(rule.label(), 120)} {done}.")
    return Mast(site, source, wind, selection.allowed, notes)


def _needs_power(rule: Filter) -> bool:
    if isinstance(rule, RegionFilter):
        return (rule.min_kw, rule.max_kw) != (None, None)
    if isinstance(rule, SelectionFilter) and rule.corners and POWER in (rule.x_column, rule.y_column):
        return True
    return on_states(rule) or rule.kind == "power-step"
