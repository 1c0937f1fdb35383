"""The test's second stage: from the database and its curve to completeness, uncertainty, AEP and the reference."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..curves.binning import bin_number
from ..curves.curve import PowerCurve
from ..settings import Method, Settings
from ..settings.budget import Component
from ..settings.sources import SensorKind
from ..support.arrays import Floats
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.table_rows import Rows, rows_of
from . import completeness, hysteresis, normalisation, reference, scatter, uncertainty
from .completeness import Completeness
from .database import Database
from .distributions import Distribution, rayleigh
from .energy import RAYLEIGH_MEANS_MS
from .guarantee import Grounds
from .hysteresis import Hysteresis
from .measured import Measured, measured_curve
from .plan import study_site
from .plausibility import question_of
from .production import Production
from .record_plots import record_charts
from .reference import ReferenceCurve
from .site_wind import SiteWind

_PLATEAU_MS = 1.5  # over which a curve must be level for its top to count as the rated power


@dataclass(frozen=True, eq=False)
class Circumstances:
    """What the test knows beside its records."""

    wind: SiteWind
    sensor: SensorKind
    budget: tuple[Component, ...]  # in force
    of_wind_ms: Mapping[str, tuple[Floats, Floats]]  # the uncertainties that the source has found, by speed
    hysteresis: Hysteresis | None


@dataclass(eq=False)
class Assessment:
    """With fewer than two complete bins there is no measured curve, and nothing that rests on one."""

    database: Database
    completeness: Completeness
    circumstances: Circumstances
    production: Production | None
    site_turbulence: float | None
    reference: ReferenceCurve | None
    warnings: list[str]  # of the site
    charts: list[Chart]
    aep: Rows = field(default_factory=list)
    site_aep: Rows = field(default_factory=list)
    ratios: Rows = field(default_factory=list)  # for each Rayleigh wind, and last for `site_wind`
    turbulence_effect_percent: float | None = None  # on the reference's energy, of the records' turbulence
    question: str = ""  # why the ratios cannot be believed, if so
    grounds: Grounds = field(default_factory=lambda: Grounds(None))

    @property
    def measured(self) -> Measured | None:
        return self.production.curve if self.production else None

    @property
    def site_wind(self) -> Distribution:
        """That of the headline."""
        return self.circumstances.wind.distribution

    @property
    def examples(self) -> list[str]:
        """The components in the result that still hold example values."""
        counting = self.production.uncertainties.for_curve if self.production else {}
        return [each.name for each in self.circumstances.budget if each.is_example and each.name in counting]

    def judge(self, guarantee_percent: float | None, abnormal_percent: float | None) -> None:
        """Give each ratio its verdict, or the reason for none."""
        is_column = bool(self.reference and self.reference.column)
        self.grounds = Grounds(
            guarantee_percent, not self.question, is_column, self.completeness.complete, abnormal_percent
        )
        for row in self.ratios:
            row["guarantee"], row["no_verdict"] = self.grounds.judge(row["ratio_percent"], row["uncertainty_percent"])


def assess(
    database: Database,
    curve: PowerCurve,
    steady: Mapping[Method, PowerCurve],
    given: Circumstances,
    settings: Settings,
    promised: ReferenceCurve | None = None,
) -> Assessment:
    """`promised` stands in place of the reference curve in the settings. The ratios are still to be judged."""
    records, conditions, turbine, iec = database.records, database.conditions, settings.turbine, settings.iec
    measured, winds = measured_curve(curve, settings.bins.width_ms), [given.wind.distribution, *given.wind.others]
    if promised is None and settings.reference.points:
        stall = settings.density.normalise == "power"
        promised = reference.reference_curve(settings.reference, turbine.cut_out_ms, database.density_kgm3, stall=stall)
    rated_kw = turbine.rated_power_kw or (_plateau_kw(measured, records.power_kw, promised) if measured else None)
    production = _production(database, measured, rated_kw, given, settings) if measured else None
    site_energy = production.energy(winds[0]) if production else None
    given_energy = site_energy if given.wind.origin == "given" else None
    checked = completeness.completeness(
        database, measured, settings.bins.width_ms, rated_kw, turbine.cut_in_ms, given_energy
    )
    shown, warnings = study_site(settings.site, turbine.rotor_diameter_m, conditions.direction_deg[database.used])
    shown += [*completeness.charts(checked), *record_charts(database.measured, conditions)]
    shown += normalisation.charts(database.zero, iec) if database.zero else []
    intensity = _site_turbulence(database, iec.site_turbulence_percent)
    result = Assessment(database, checked, given, production, intensity, promised, warnings, shown)
    if production and site_energy:
        if promised:
            _compare(result, production, promised, settings)
            production = production if result.question else replace(production, promised=promised)
        result.aep = production.rayleigh_rows()
        result.site_aep = production.site_rows(curve.label, winds, steady, intensity)
        shown += _curve_charts(production, curve.label, database, promised)
        shown += production.charts(result.aep, result.site_aep, winds)
        shown += uncertainty.charts(
            production.curve, production.uncertainties, site_energy.shares, site_energy.measured_mwh
        )
        shown += scatter.scatter_charts(production.curve, records, database.flux_kw)
        shown += scatter.transfer_chart(records, _splits(database), settings.bins)
        if given.hysteresis:
            shown += hysteresis.charts(given.hysteresis, _with_rayleighs(winds[0]), turbine.cut_out_ms)
    return result


def _with_rayleighs(wind: Distribution) -> list[Distribution]:
    return [*map(rayleigh, RAYLEIGH_MEANS_MS), wind]


def _plateau_kw(curve: Measured, power_kw: Floats, promised: ReferenceCurve | None) -> float | None:
    """The rated power, if the curve levels off or reaches the reference's. No wild record can set it."""
    top_kw = min(float(np.median(np.sort(curve.power_kw)[-3:])), float(np.quantile(power_kw, 0.999)))
    level_ms = curve.wind_ms[curve.power_kw > 0.95 * top_kw]
    if top_kw > 0 and np.ptp(level_ms) >= _PLATEAU_MS:
        return top_kw
    promised_kw = float(promised.power_kw.max()) if promised and not promised.column else 0
    return promised_kw if 0.85 * promised_kw <= curve.power_kw.max() <= 1.1 * promised_kw and promised_kw else None


def _site_turbulence(database: Database, given_percent: float | None) -> float | None:
    if given_percent is not None:
        return given_percent / 100
    telling = database.conditions.turbulence[database.measured.wind_ms >= 4]
    return None if np.isnan(telling).all() else float(np.nanmedian(telling))


def _production(
    database: Database,
    curve: Measured,
    rated_kw: float | None,
    given: Circumstances,
    settings: Settings,
) -> Production:
    of_power_kw = {}
    if settings.iec.normalise_turbulence:
        number = bin_number(database.records.wind_ms, curve.width_ms)
        moved_kw = np.bincount(number, database.records.power_kw - database.measured.power_kw[database.used])
        by_bin_kw = (moved_kw / np.maximum(np.bincount(number), 1))[bin_number(curve.bin_ms, curve.width_ms)]
        of_power_kw["Turbulence normalisation"] = by_bin_kw / np.sqrt(3)
    in_bins_ms = {name: np.interp(curve.wind_ms, *each) for name, each in given.of_wind_ms.items()}
    scale_kw = rated_kw or float(np.quantile(database.records.power_kw, 0.995))
    found = uncertainty.uncertainties(
        curve,
        given.budget,
        settings.budget.aep_sum == "short",
        scale_kw,
        settings.density.normalise,
        in_bins_ms,
        of_power_kw,
    )
    return Production(curve, found, settings.turbine.cut_out_ms)


def _splits(database: Database) -> dict[tuple[str, str], Floats]:
    conditions, used = database.conditions, database.used
    return {
        ("low turbulence", "high turbulence"): conditions.turbulence[used],
        ("low shear", "high shear"): conditions.shear[used],
        ("the earlier half", "the later half"): database.records.start_s,
    }


def _curve_charts(
    production: Production, label: str, database: Database, promised: ReferenceCurve | None
) -> list[Chart]:
    curve, found = production.curve, production.uncertainties
    cp = scatter.power_coefficient(curve.wind_ms, curve.power_kw, database.flux_kw)
    rows = rows_of(
        bin_ms=curve.bin_ms,
        wind_ms=curve.wind_ms,
        power_kw=curve.power_kw,
        cp=cp,
        records=curve.count,
        category_a_kw=found.category_a_kw,
        category_b_kw=found.category_b_kw,
        combined_kw=found.combined_kw,
        interpolated=curve.interpolated,
    )
    band = curve.power_kw - found.combined_kw, curve.power_kw + found.combined_kw
    lines = [Line(f"{label}, ± uncertainty", curve.wind_ms, curve.power_kw, band=band, look="bins")]
    cps = [Line("", curve.wind_ms, np.where((cp > -0.05) & (cp < 1), cp, np.nan), look="bins")]
    if promised:
        promised_kw = promised.power_at(curve.wind_ms)
        lines.append(Line(promised.name, curve.wind_ms, promised_kw, "guide"))
        cps.append(
            Line("", curve.wind_ms, scatter.power_coefficient(curve.wind_ms, promised_kw, database.flux_kw), "guide")
        )
    title = "Measured curve, not normalised"
    if database.density_kgm3:
        air = f"{database.density_kgm3:.4g} kg/m³"
        title = f"Measured curve at {air}" if database.is_normalised else f"{title}; mean air {air}"
    charts = [Chart("curve", title, (WIND_AXIS, POWER_AXIS), lines, rows)]
    return charts + [Chart("cp", "Power coefficient", (WIND_AXIS, "Cp"), cps, [])] * bool(database.flux_kw)


def _compare(result: Assessment, production: Production, promised: ReferenceCurve, settings: Settings) -> None:
    level, both = settings.reference.guarantee_percent, (production.curve, production.uncertainties)
    winds = _with_rayleighs(result.site_wind)
    result.ratios = [reference.ratio_row(*both, promised, wind) for wind in winds]
    result.question = question_of(production.curve, promised, result.ratios[-1]["ratio_percent"])
    result.charts += reference.charts(*both, promised, result.ratios, [wind.mean_ms for wind in winds], level)
    database = result.database
    known = ~np.isnan(database.conditions.turbulence)
    wind_ms, intensity = database.measured.wind_ms[known], database.conditions.turbulence[known]
    if not (result.question or promised.column) and (as_stated_kw := promised.power_at(wind_ms).sum()) > 0:
        there_kw = promised.in_turbulence_kw(wind_ms, intensity, database.flux_kw, clip=settings.iec.clip)
        result.turbulence_effect_percent = float(100 * (np.nansum(there_kw) / as_stated_kw - 1))
