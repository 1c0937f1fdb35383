"""The method of bins, and the power performance test around it."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..curves.verdicts import check_relation
from ..iec.assessment import Assessment, assess
from ..iec.conditions import conditions_of
from ..iec.database import database_of
from ..settings import Settings
from ..settings.sources import Density
from ..signals.averaging import Records, average
from ..signals.relation import plainly_unrelated
from ..support.errors import InputError, Unavailable
from ..support.stage_cache import StageCache
from ..wind.density import Air, air_of
from ..wind.measurement import Site
from .inputs import Inputs
from .preparation import Preparation
from .steady_curves import Steady

_MOST_TEST_RECORDS = 600_000


@dataclass(frozen=True, eq=False)
class Standard:
    records: Records
    curve: PowerCurve | None = None
    test: Assessment | None = None
    no_curve: str = ""  # why; likewise for the test
    no_test: str = ""


def records_of(cache: StageCache, inputs: Inputs, settings: Settings) -> Records:
    return cache.stage(average, inputs.samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)


def measured_bins(cache: StageCache, records: Records, settings: Settings) -> PowerCurve:
    return cache.stage(bins_curve, records, settings.bins, settings.uncertainty.confidence_percent)


def standard_curve(
    cache: StageCache,
    inputs: Inputs,
    records: Records,
    prepared: Preparation | None,
    steady: Steady,
    settings: Settings,
) -> Standard:
    iec, compared = settings.iec, {name: x.curve for name, x in steady.wanted(settings).items()}
    try:
        curve, test = measured_bins(cache, records, settings), None
        if records.wind_ms.size <= _MOST_TEST_RECORDS or iec.normalise_turbulence:
            air = inputs.air or cache.stage(_air_if_any, inputs.site, settings.density)
            series = inputs.site, inputs.source, inputs.wind, inputs.power, air, inputs.samples, records, inputs.clock
            conditions = cache.stage(conditions_of, *series, (iec.sd_column, iec.turbulence_column))
            database = database_of(inputs.site, records, conditions, inputs.air, settings)
            if iec.normalise_turbulence:
                curve = bins_curve(database.records, settings.bins, settings.uncertainty.confidence_percent)
                curve = replace(curve, label=f"{curve.label}, {iec.turbulence_percent:g} % TI")
            test = assess(database, curve, compared, inputs.measurement.uncertainties_ms, settings)
    except Unavailable as reason:
        return Standard(records, no_curve=str(reason))
    related = bool(prepared and prepared.related) or not plainly_unrelated(records)
    too_many = f"There is no IEC test of over {_MOST_TEST_RECORDS:,} records. Average for longer."
    return Standard(records, check_relation(curve, related), test, no_test="" if test else too_many)


def _air_if_any(site: Site, settings: Density) -> Air | None:
    with contextlib.suppress(InputError):
        return air_of(site, settings)
    return None
