"""A reference curve from the data's own column of theoretical or possible power."""

from __future__ import annotations

import numpy as np

from ..campaign.model import Campaign
from ..campaign.roles import Signal
from ..curves.binning import bin_number
from ..curves.curve import PowerCurve
from ..readers import names
from ..settings import Settings
from ..signals.samples import Samples
from ..signals.span_statistics import span_statistics
from ..support.errors import InputError
from ..support.wording import quoted, share
from .conditions import record_borders
from .database import Database
from .reference import ReferenceCurve

_KEY = "reference.column"


def possible_curve(
    campaign: Campaign,
    wind: Signal,
    power: Signal,
    samples: Samples,
    database: Database,
    curve: PowerCurve,
    settings: Settings,
) -> ReferenceCurve:
    """The column's mean in each bin of the wind in use, over the records of the measured `curve`."""
    channel = campaign.channel(settings.reference.column or "", "the reference", _KEY)
    refusal, factors = f"{campaign.label}: column {quoted(channel.name)} cannot be the reference", names.UNITS["power"]
    if channel.name in (wind.column, power.column):
        role = "power" if channel.name == power.column else "wind speed"
        raise InputError(f"{refusal}: it is the measured {role} itself.", setting=_KEY)
    unit, notes = names.known_unit(channel.unit), []
    if unit in ("%", "p.u."):
        if not (rated_kw := settings.turbine.rated_power_kw):
            problem = f"it is in {unit}. What is the turbine's rated power?"
            raise InputError(f"{refusal}: {problem}", setting="turbine.rated_power_kw")
        factor = rated_kw / (100 if unit == "%" else 1)
        notes.append(f"It is in {unit}, and is scaled to the rated power of {rated_kw:g} kW.")
    elif unit and unit not in factors:
        raise InputError(f"{refusal}: it is in {unit}, which is no unit of power.", setting=_KEY)
    else:
        factor = factors[unit or power.unit]
        notes += [f"It states no unit, and is taken to be in {power.unit} like the power."] * (not unit)
    records, borders = database.measured, record_borders(samples, database.measured)
    power_kw = factor * span_statistics(channel.values, *borders, where=samples.kept, means_only=True).mean
    if settings.density.normalise == "power" and database.density_kgm3:
        power_kw *= database.density_kgm3 / database.conditions.density_kgm3
    number = bin_number(records.wind_ms, width_ms := settings.bins.width_ms)
    wanted = database.used
    if curve.sufficient.sum() > 1:  # both curves are then interpolated over the same short bins
        wanted = wanted & np.isin(number, bin_number(curve.bin_ms[curve.sufficient], width_ms))
    known = wanted & ~np.isnan(power_kw)
    numbers, bins, count = np.unique(number[known], return_inverse=True, return_counts=True)
    if count.size < 2 or not (power_kw[known] > 0).any():
        problem = "among the kept records, it has no power above zero, or values in under two bins."
        raise InputError(f"{refusal}: {problem}", setting=_KEY)
    if lacking := int(np.count_nonzero(wanted & ~known)):
        notes.append(f"It has no value in {share(lacking, int(wanted.sum()))} of the records.")
    wind_ms, mean_kw = (np.bincount(bins, each[known]) / count for each in (records.wind_ms, power_kw))
    # Below its first point a reference is zero, which must not hit the measured point of the same bin.
    wind_ms[0] = min(wind_ms[0], records.wind_ms[wanted & (number == numbers[0])].mean()) - 1e-9
    cut_out_ms = settings.turbine.cut_out_ms
    return ReferenceCurve(channel.name, wind_ms, mean_kw, 0 * wind_ms, cut_out_ms, (), channel.name, tuple(notes))
