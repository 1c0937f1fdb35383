"""The method of bins, and the power performance test around it."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass, replace

from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..curves.verdicts import check_abnormal, check_plateau, check_relation
from ..iec.assessment import Assessment, Circumstances, assess
from ..iec.conditions import conditions_of
from ..iec.database import database_of
from ..iec.distributions import Distribution, rayleigh
from ..iec.energy import annual_energy
from ..iec.hysteresis import RESTART_SHARE, STOP_SHARE
from ..iec.measured import measured_curve
from ..iec.possible_power import possible_curve
from ..iec.site_wind import STATED_MEAN_MS, site_wind
from ..screening.screened import Screened
from ..settings import Bins, Settings
from ..settings.sources import Density
from ..signals.averaging import Records, average
from ..signals.relation import plainly_unrelated
from ..signals.samples import Samples
from ..support.errors import InputError, Unavailable
from ..support.stage_cache import StageCache
from ..wind.density import Air, air_of
from ..wind.measurement import Site
from .circumstances import corrections_of, every_wind, sensor_of, storms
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
    aep_percent: float | None = None  # how far the abnormal records move it


def records_of(cache: StageCache, inputs: Inputs, settings: Settings) -> Records:
    return cache.stage(average, inputs.samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)


def measured_bins(cache: StageCache, records: Records, settings: Settings, slot: str = "") -> PowerCurve:
    return cache.stage(bins_curve, records, settings.bins, settings.uncertainty.confidence_percent, slot=slot)


def standard_curve(
    cache: StageCache,
    inputs: Inputs,
    screened: Screened,
    records: Records,
    prepared: Preparation | None,
    steady: Steady,
    settings: Settings,
) -> Standard:
    iec, compared = settings.iec, {name: x.curve for name, x in steady.wanted(settings).items()}
    try:
        curve = measured = measured_bins(cache, records, settings)
        test = None
        if records.wind_ms.size <= _MOST_TEST_RECORDS or iec.normalise_turbulence:
            air = inputs.air or cache.stage(_air_if_any, inputs.site, settings.density)
            series = inputs.site, inputs.source, inputs.wind, inputs.power, air, inputs.samples, records, inputs.clock
            conditions = cache.stage(conditions_of, *series, (iec.sd_column, iec.turbulence_column))
            database = database_of(inputs.site, records, conditions, inputs.air, settings)
            if iec.normalise_turbulence:
                curve = bins_curve(database.records, settings.bins, settings.uncertainty.confidence_percent)
                curve = replace(curve, label=f"{curve.label}, {iec.turbulence_percent:g} % TI")
            promised = None
            if settings.reference.column:
                columns = inputs.site.campaign, inputs.wind, inputs.power
                promised = possible_curve(*columns, inputs.samples, database, curve, settings)
            test = assess(
                database, curve, compared, _circumstances(cache, inputs, screened, settings), settings, promised
            )
    except Unavailable as reason:
        return Standard(records, no_curve=str(reason))
    related = bool(prepared and prepared.related) or not plainly_unrelated(records)
    too_many = f"There is no IEC test of over {_MOST_TEST_RECORDS:,} records. Average for longer."
    curve, percent = check_plateau(check_relation(curve, related), settings.turbine.rated_power_kw), None
    if related and (normal := cache.stage(_normal_records, inputs.samples, screened, settings.bins)):
        without = measured_bins(cache, normal, settings, "normal") if normal.wind_ms.size else None
        curve = check_abnormal(curve, without, inputs.rated_kw, measured)
        wind = test.site_wind if test else rayleigh(STATED_MEAN_MS)
        as_is_mwh, normal_mwh = (extrapolated_mwh(each, wind, settings) for each in (measured, without))
        percent = (
            100 * (as_is_mwh / normal_mwh - 1) if as_is_mwh is not None and normal_mwh and normal_mwh > 0 else None
        )
    if test:
        is_unclear = bool((curve.wind_ms[curve.sufficient] >= screened.unclear_from_ms).any())
        test.judge(settings.reference.guarantee_percent, None if is_unclear else percent or 0.0)
    return Standard(records, curve, test, no_test="" if test else too_many, aep_percent=percent)


def _circumstances(cache: StageCache, inputs: Inputs, screened: Screened, settings: Settings) -> Circumstances:
    iec, cut_out_ms, sensor = settings.iec, settings.turbine.cut_out_ms, sensor_of(inputs.source, settings)
    winds = cache.stage(every_wind, inputs.recorded, screened.found)
    limits_ms = iec.storm_stop_ms or STOP_SHARE * cut_out_ms, iec.storm_restart_ms or RESTART_SHARE * cut_out_ms
    return Circumstances(
        site_wind(winds.wind_ms, winds.averaging_s, iec),
        sensor,
        settings.budget.in_force(sensor, corrections_of(inputs.source, settings)),
        inputs.measurement.uncertainties_for(inputs.recorded.kept),
        cache.stage(storms, inputs.samples, inputs.selection, screened.found, settings.bins, limits_ms),
    )


def _normal_records(samples: Samples, screened: Screened, bins: Bins) -> Records | None:
    """None if they are all normal."""
    abnormal = screened.abnormal_among(samples.kept)
    return None if abnormal is None else average(samples.without(abnormal), bins.averaging_s, bins.min_coverage_percent)


def extrapolated_mwh(curve: PowerCurve | None, wind: Distribution, settings: Settings) -> float | None:
    if not (curve and (firm := measured_curve(curve, settings.bins.width_ms))):
        return None
    limits = settings.turbine.cut_out_ms, settings.bins.width_ms
    return annual_energy(firm.wind_ms, firm.power_kw, wind, *limits).extrapolated_mwh


def _air_if_any(site: Site, settings: Density) -> Air | None:
    with contextlib.suppress(InputError):
        return air_of(site, settings)
    return None
