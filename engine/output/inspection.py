"""What a campaign holds, as plain values."""

from __future__ import annotations

import dataclasses
from typing import Any

import numpy as np

from ..campaign.import_counts import COUNTS
from ..campaign.iso_time import iso_time
from ..campaign.model import Campaign, Channel
from ..campaign.roles import USUAL_UNITS, assumed_unit, guess_direction
from ..campaign.turbines import turbines_in
from ..screening.groups import sums
from ..settings import Settings
from ..support.arrays import Floats

COVERAGE_SLICES = 24


def summarise(campaign: Campaign) -> dict[str, Any]:
    """Numbers are in each column's own unit."""
    edges = np.diff(campaign.recorded.astype(np.int8), prepend=1)
    return {
        "rows": campaign.rows,
        "first": iso_time(campaign.first_us),
        "last": iso_time(campaign.last_us),
        "utc_offset_min": campaign.utc_offset_min,
        "step_s": campaign.file_step_s or campaign.step_s,
        "base_step_s": campaign.step_s,
        "time_column": campaign.time_column,
        "gaps": int(np.count_nonzero(edges == -1)),
        "gap_s": (campaign.times.steps - int(np.count_nonzero(campaign.recorded))) * campaign.step_s,
        "simulated": campaign.simulated,
        "turbines": turbines_in(campaign),
        "turbine": campaign.turbine,
        "channels": [_channel(campaign, channel) for channel in campaign.channels.values()],
        "text_columns": list(campaign.text_columns),
        "status_values": {
            name: values
            for name, channel in (campaign.channels | campaign.statuses).items()
            if channel.role == "status" and (values := channel.status_values())
        },
        "counts": {key: campaign.counts.get(key, 0) for key in COUNTS},
        "sources": [dataclasses.asdict(source) for source in campaign.sources],
        "notes": [*campaign.notes, *(note for channel in campaign.channels.values() for note in channel.notes)],
    }


def inspection(campaign: Campaign, settings: Settings) -> dict[str, Any]:
    """The summary, and what each wind source gives where any is more than a plain column."""
    summary = summarise(campaign)
    if settings.wind.sources or any(" range " in name for name in campaign.channels):
        from ..wind.measurement import Site
        from ..wind.sources import describe_sources, source_sentences

        site = Site(campaign, settings.turbine, settings.channels.direction or guess_direction(campaign))
        summary["wind_sources"] = describe_sources(site, settings.wind)
        summary["notes"] += source_sentences(summary["wind_sources"])
    return summary


def coverage(campaign: Campaign, channel: Channel, slices: int) -> Floats:
    """The share of the steps that have a value, in each of at most this many equal slices of the campaign."""
    edges = np.unique(np.linspace(0, campaign.times.steps, slices + 1).astype(np.int64))
    if channel.events:
        return np.diff(channel.events.covered_before(edges)) / np.diff(edges)
    rows = campaign.times.row_after(edges)
    return np.asarray(sums(~np.isnan(channel.values), rows[:-1], rows[1:]) / np.diff(edges))


def _channel(campaign: Campaign, channel: Channel) -> dict[str, Any]:
    """The figures are of the logger's own rows, at whatever rate the time base is."""
    values, role, raw = channel.values, channel.role, channel.raw
    missing = np.isnan(values)
    values = values[~missing] if missing.any() else values
    assumed = assumed_unit(channel, role) if role in USUAL_UNITS and not channel.unit else None
    valid, means, weights = values.size, values, None
    lowest, highest = values, values
    if raw and raw.count.any():
        valid = int(raw.count.sum())
        if not channel.turn:
            weights = raw.count[raw.count > 0]
            means, lowest, highest = (x[raw.count > 0] for x in (raw.mean, raw.min, raw.max))
    mean = None
    if values.size and channel.turn:
        vector = np.exp(2j * np.pi / channel.turn * values.astype(float)).mean()
        mean = round(float(np.angle(vector)) * channel.turn / (2 * np.pi), 9) + 0.0
        mean = mean if values.min() < 0 else mean % channel.turn
    elif values.size:
        mean = float(np.sum(means * (np.float64(1 / means.size) if weights is None else weights / valid)))
    return {
        "name": channel.name,
        "role": role,
        "height_m": channel.height_m,
        "unit": channel.unit or assumed,
        "unit_assumed": assumed is not None,
        "step_s": channel.step_s or campaign.step_s,
        "valid": valid,
        "mean": mean,
        "min": float(lowest.min()) if values.size else None,
        "max": float(highest.max()) if values.size else None,
        "coverage_percent": 100 * float(coverage(campaign, channel, 1)[0]),
        "coverage_over_time_percent": np.round(100 * coverage(campaign, channel, COVERAGE_SLICES), 1).tolist(),
    }
