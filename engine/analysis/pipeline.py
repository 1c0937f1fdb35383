"""Settings and a campaign in, results out. The window, the commands and scripts all come through here."""

from __future__ import annotations

import contextlib
import dataclasses

import numpy as np

from ..campaign.model import Campaign, Channel
from ..campaign.roles import Signal, direction_signal, guess_direction, power_signal
from ..curves.bins import bins_curve
from ..curves.curve import PowerCurve
from ..curves.recommendation import known_errors_percent
from ..curves.verdicts import UNRELATED, check_against, check_physics
from ..filters.selection import Selection, select
from ..iec.assessment import Assessment, assess
from ..iec.database import database_of
from ..settings import METHODS, Bins, Method, Settings, Turbine, preset_names, with_preset
from ..settings.sources import Source
from ..signals.averaging import Records, average
from ..signals.clock_offset import ClockOffset, find_clock_offset
from ..signals.relation import plainly_unrelated
from ..signals.samples import MAX_STEP_S, Samples
from ..signals.spectra import Spectra, welch
from ..support.errors import InputError, Unavailable
from ..support.progress import Progress, part, silent
from ..support.stage_cache import StageCache
from ..support.threads import beside
from ..support.wording import duration, quoted
from ..wind.measurement import Site
from ..wind.sources import measure, selected_source
from .findings import findings
from .preparation import Preparation, prepare
from .results import Results
from .steady_curves import STEADY_METHODS, Steady, draft_curves, preset_curve, steady_curves
from .wind_report import Sourced, sourced, wind_report

_MOST_TEST_RECORDS = 600_000


@dataclasses.dataclass(frozen=True, eq=False)
class _Inputs:
    """What all methods start from; see `Results`."""

    site: Site
    source: Source
    own: Sourced
    selection: Selection
    recorded: Samples
    clock: ClockOffset
    samples: Samples
    rated_kw: float


def analyse(campaign: Campaign, settings: Settings | None = None, progress: Progress = silent) -> Results:
    """Run one analysis. Raises InputError if the data and settings allow no curve."""
    return Pipeline().run(campaign, settings or Settings(), progress)


class Pipeline(StageCache):
    """Runs analyses, and repeats only the stages whose inputs have changed. Use it from one thread at a time."""

    def run(self, campaign: Campaign, settings: Settings, progress: Progress = silent) -> Results:
        """Like `analyse`."""
        given, wanted = self._inputs(campaign, settings, progress), settings.methods or METHODS
        samples, rated_kw, confidence_percent = given.samples, given.rated_kw, settings.uncertainty.confidence_percent
        steady, presets, spectra = Steady(), {}, list[Spectra]()
        unavailable: dict[str, str] = {}
        last = 0.3 if settings.wind.compare else 0.95  # of the progress, before the sources are compared

        def find_spectra(check: Progress) -> None:
            try:
                spectra.append(self.stage(welch, samples, settings.spectra, progress=check))
            except Unavailable as reason:
                unavailable["spectra"] = str(reason)
            self.stage(average, samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)

        with beside(find_spectra):
            prepared = self._prepared(given, settings, part(progress, 0.08, 0.45 * last))
        if prepared is None:
            steady.unavailable = dict.fromkeys(STEADY_METHODS, _too_slow(samples.logged_s))
        elif wanted != ("bins",):
            steady = steady_curves(self, prepared, settings, rated_kw, part(progress, 0.45 * last, 0.9 * last))
        if prepared and settings.compare_presets:
            presets = self._presets(given, settings, part(progress, 0.9 * last, last))
        if witness := steady.curves.get("ranked"):
            presets = {name: check_against(curve, witness, rated_kw) for name, curve in presets.items()}

        curve_of = _ComparedCurve.of(given.site, settings, rated_kw)
        report = wind_report(
            self, given.site, given.source, given.own, given.recorded, settings, curve_of, part(progress, last, 0.95)
        )
        progress(0.95, "The method of bins")
        records = self.stage(average, samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)
        found, test = {method: each for method, each in steady.curves.items() if method in wanted}, None
        try:
            curve, test = self._standard(given, records, found, settings)
            unrelated = not (prepared and prepared.related) and plainly_unrelated(records)
            found["bins"] = curve.flagged(np.full(len(curve), unrelated), UNRELATED)
        except Unavailable as reason:
            steady.unavailable = {"bins": str(reason)} | steady.unavailable
        lacking = {method: why for method, why in steady.unavailable.items() if method in wanted}
        curves: dict[Method, PowerCurve] = {
            method: check_physics(found[method], settings.turbine.rotor_diameter_m, rated_kw, report.density_kgm3)
            for method in METHODS
            if method in wanted and method in found
        }
        if not curves:
            raise InputError(f"{campaign.label}: {' '.join(dict.fromkeys(lacking.values()))}")
        if test is None and "bins" in found:
            unavailable["iec"] = f"There is no IEC test of over {_MOST_TEST_RECORDS:,} records. Average for longer."

        with_drift = steady if "langevin" in curves else Steady()
        results = Results(
            campaign=given.site.campaign,
            settings=settings,
            source=given.source,
            wind=given.own.wind,
            wind_report=report,
            power=given.own.power,
            direction_column=given.site.direction_column,
            rated_kw=rated_kw,
            selection=given.selection,
            recorded=given.recorded,
            clock=given.clock,
            samples=samples,
            preparation=prepared,
            winds=steady.winds,
            records=records,
            curves=curves,
            iec=test,
            known_errors_percent=known_errors_percent(curves, steady.bias_kw, rated_kw, confidence_percent),
            presets=presets,
            drift=with_drift.drift,
            drift_errors=with_drift.errors,
            assumptions=with_drift.assumptions,
            spectra=spectra[0] if spectra else None,
            unavailable=lacking | unavailable,
        )
        progress(1, "Done")
        return dataclasses.replace(results, findings=findings(results))

    def draft(self, campaign: Campaign, settings: Settings, progress: Progress = silent) -> dict[Method, PowerCurve]:
        """The final points of the bins, Langevin and ranked curves, without their checks. `run` goes on from these."""
        given, wanted = self._inputs(campaign, settings, progress), settings.methods or METHODS
        prepared, curves = self._prepared(given, settings, part(progress, 0.1, 0.7)), {}
        if prepared and wanted != ("bins",):
            curves = draft_curves(self, prepared, settings, given.rated_kw, part(progress, 0.7, 1))
        records = self.stage(average, given.samples, settings.bins.averaging_s, settings.bins.min_coverage_percent)
        if not settings.iec.normalise_turbulence:
            with contextlib.suppress(Unavailable):
                curves["bins"] = self.stage(bins_curve, records, settings.bins, settings.uncertainty.confidence_percent)
        return {method: curves[method] for method in METHODS if method in wanted and method in curves}

    def _inputs(self, campaign: Campaign, settings: Settings, progress: Progress) -> _Inputs:
        progress(0, "Filtering")
        campaign = self.stage(Campaign.described, campaign, settings.reading)
        turbine = settings.turbine
        direction_column = self.stage(_direction_column, campaign, settings.channels.direction)
        site = Site(campaign, Turbine(None, turbine.rotor_diameter_m, turbine.hub_height_m), direction_column)
        source = selected_source(site, settings.wind)
        self.stage(measure, site, source)  # a fault of the wind is reported before one of the power
        own = sourced(self, site, source, self.stage(power_signal, campaign, settings.channels), settings)
        wind, power = own.wind, own.power
        if wind.column == power.column:
            message = f"{campaign.label}: column {quoted(wind.column)} cannot be both the wind speed and the power."
            raise InputError(message, setting="channels.power")
        selection = self.stage(select, campaign, wind, power, settings.filters, direction_column)
        recorded = self.stage(_samples, campaign, wind, power, selection)
        rated_kw = settings.turbine.rated_power_kw or self.stage(_highest_power_kw, recorded)
        progress(0.03, "Comparing the clocks")
        clock = self.stage(find_clock_offset, recorded, settings.alignment.clock_offset_s)
        samples = self.stage(_on_one_clock, campaign, recorded, clock)
        return _Inputs(site, source, own, selection, recorded, clock, samples, rated_kw)

    def _prepared(self, given: _Inputs, settings: Settings, progress: Progress, slot: str = "") -> Preparation | None:
        if not given.samples.is_fast:
            return None
        site, is_named = given.site, settings.channels.direction is not None
        direction = self.stage(_direction, site.campaign, site.direction_column, is_named, slot=slot)
        sources = given.samples, direction, given.clock, settings.alignment, given.rated_kw
        return self.stage(prepare, *sources, progress=progress, slot=slot)

    def _standard(
        self, given: _Inputs, records: Records, steady: dict[Method, PowerCurve], settings: Settings
    ) -> tuple[PowerCurve, Assessment | None]:
        """The bins curve, and the IEC test around it."""
        confidence_percent = settings.uncertainty.confidence_percent
        curve = self.stage(bins_curve, records, settings.bins, confidence_percent)
        if records.wind_ms.size > _MOST_TEST_RECORDS and not settings.iec.normalise_turbulence:
            return curve, None
        database = database_of(self, given.site, given.source, given.own, given.samples, records, given.clock, settings)
        if settings.iec.normalise_turbulence:
            curve = bins_curve(database.records, settings.bins, confidence_percent)
            curve = dataclasses.replace(curve, label=f"{curve.label}, {settings.iec.turbulence_percent:g} % TI")
        return curve, assess(database, curve, steady, given.own.measurement.uncertainties_ms, settings)

    def _presets(self, given: _Inputs, settings: Settings, progress: Progress) -> dict[str, PowerCurve]:
        """The Langevin curve of each published preset that the data allow."""
        curves, names = {}, preset_names()
        shared = Settings(bins=Bins(width_ms=settings.bins.width_ms), episodes=settings.episodes)
        for i, name in enumerate(names):
            progress(i / len(names), f"Preset {name}")
            preset = with_preset(shared, name)
            prepared = self._prepared(given, preset, silent, "presets")
            with contextlib.suppress(Unavailable):
                curves[name] = self.stage(preset_curve, prepared, preset, given.rated_kw, name, slot=name)
        return curves


@dataclasses.dataclass(frozen=True)
class _ComparedCurve:
    """The curve of one of the compared sources: a whole analysis of its own, on samples that are filtered already."""

    site: Site
    settings: Settings

    @classmethod
    def of(cls, site: Site, settings: Settings, rated_kw: float) -> _ComparedCurve:
        keys = "bins", "alignment", "wind_filter", "episodes", "langevin", "uncertainty"
        turbine = Turbine(rated_kw if 1e-3 <= rated_kw <= 1e5 else None)  # power in a wrong unit can be any size
        plain = Settings(turbine=turbine, methods=(settings.wind.compare or "bins",))
        return cls(site, plain.changed({key: settings.get(key) for key in keys}))

    def __call__(self, samples: Samples, progress: Progress) -> PowerCurve | None:
        series = {"wind": samples.wind_ms, "power": samples.usable(samples.power_kw)}
        with contextlib.suppress(InputError):
            series["direction"] = self.site.angle_deg(None)
        channels = {name: Channel(name, values, step_s=samples.held_s) for name, values in series.items()}
        with contextlib.suppress(InputError, Unavailable):
            campaign, bins = dataclasses.replace(self.site.campaign, channels=channels), self.settings.bins
            if self.settings.methods == ("bins",):  # which needs one clock, but no delay and no wind filter
                samples = Pipeline()._inputs(campaign, self.settings, progress).samples
                records = average(samples, bins.averaging_s, bins.min_coverage_percent)
                curve = bins_curve(records, bins, self.settings.uncertainty.confidence_percent)
                return curve.flagged(np.full(len(curve), plainly_unrelated(records)), UNRELATED)
            return next(iter(analyse(campaign, self.settings, progress).curves.values()))
        return None


def _too_slow(step_s: float) -> str:
    return (
        f"There is no Langevin curve: the data have one value every {duration(step_s)}. The method watches the power "
        "move towards its steady value, which a turbine does within seconds, so at this step nothing of that motion "
        "is left. Nor is there a ranked or mode curve, as the turbulence is already averaged into every value. "
        f"They all need a step of {MAX_STEP_S:g} s or less, ideally 1 s."
    )


def _direction_column(campaign: Campaign, named: str | None) -> str | None:
    if named is None:
        return guess_direction(campaign)
    return campaign.channel(named, "the wind direction", "channels.direction").name


def _direction(campaign: Campaign, column: str | None, named: bool) -> Signal | None:
    """A column that was only guessed, and proves unfit, is no reason to stop."""
    try:
        return direction_signal(campaign, column, "channels.direction") if column else None
    except InputError:
        if named:
            raise
        return None


def _on_one_clock(campaign: Campaign, recorded: Samples, clock: ClockOffset) -> Samples:
    samples = clock.applied_to(recorded)
    if not samples.kept.any():
        message = f"{campaign.label}: with a clock offset of {clock.largest_s:g} s, wind and power never overlap."
        raise InputError(message, setting="alignment.clock_offset_s")
    return samples


def _samples(campaign: Campaign, wind: Signal, power: Signal, selection: Selection) -> Samples:
    times = campaign.step_s, campaign.start_us, max(wind.step_s, power.step_s)
    return Samples(wind.values, power.values, selection.kept, selection.allowed, *times)


def _highest_power_kw(samples: Samples) -> float:
    """Stands in for an unknown rated power; a few outliers do not move it."""
    some = slice(None, None, int(np.count_nonzero(samples.kept)) // 1_000_000 + 1)
    some = some if samples.kept[some].any() else slice(None)
    return float(np.quantile(np.abs(samples.power_kw[some][samples.kept[some]]).astype(float), 0.995)) or 1.0
