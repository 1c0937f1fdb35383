"""How far something moves the bins curve's AEP, in one and the same wind."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...analysis.results import Results
from ...analysis.standard_curve import extrapolated_mwh
from ...curves.bins import bins_curve
from ...filters.rules import passes
from ...filters.tested_data import TestedData
from ...screening.states import State
from ...settings import Filter
from ...signals.averaging import Records, average
from ...support.arrays import Mask
from ...support.errors import Unavailable


def of_states_percent(results: Results, states: list[State]) -> float | None:
    """Of keeping the records in these states."""
    if set(results.abnormal.counts) <= set(states):
        return results.abnormal.aep_percent
    screened = results.screened
    return _of_samples_percent(results, screened.operation.of_samples(np.isin(screened.found.state, states)))


def of_filter_percent(results: Results, rule: Filter) -> float | None:
    """Of not having this filter."""
    tested = TestedData(results.campaign, results.wind, results.power, results.direction_column)
    return _of_samples_percent(results, ~passes(rule, tested))


def _of_samples_percent(results: Results, where: Mask) -> float | None:
    bins = results.settings.bins
    return _against(results, average(results.samples.without(where), bins.averaging_s, bins.min_coverage_percent))


def of_density_percent(results: Results, reference_kgm3: float) -> float | None:
    """Of not normalising the wind speed."""
    assert results.iec
    records, factor = results.records, np.cbrt(results.iec.database.conditions.density_kgm3 / reference_kgm3)
    known = ~np.isnan(factor)
    wind_ms, power_kw, start_s = (x[known] for x in (records.wind_ms * factor, records.power_kw, records.start_s))
    return _against(results, replace(records, wind_ms=wind_ms, power_kw=power_kw, start_s=start_s))


def _against(results: Results, other: Records) -> float | None:
    if not (results.iec and other.wind_ms.size):
        return None
    settings = results.settings
    try:
        curves = [
            bins_curve(x, settings.bins, settings.uncertainty.confidence_percent) for x in (results.records, other)
        ]
    except Unavailable:
        return None
    as_is_mwh, other_mwh = (extrapolated_mwh(each, results.iec.site_wind, settings) for each in curves)
    return 100 * (as_is_mwh / other_mwh - 1) if as_is_mwh is not None and other_mwh and other_mwh > 0 else None
