"""What an analysis returns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ..curves.recommendation import is_provisional, recommended
from ..signals.gains import filter_length_s

if TYPE_CHECKING:
    from ..campaign.model import Campaign
    from ..campaign.roles import Signal
    from ..curves.combined.curve import CombinedEstimate
    from ..curves.curve import PowerCurve
    from ..curves.langevin.assumptions import Assumptions
    from ..curves.langevin.by_state import DriftByState
    from ..curves.langevin.field import DriftField
    from ..curves.langevin.uncertainty import DriftErrors
    from ..filters.selection import Selection
    from ..iec.assessment import Assessment
    from ..screening.screened import Screened
    from ..screening.states import State
    from ..settings import Method, SelectionFilter, Settings
    from ..settings.sources import Source
    from ..signals.averaging import Records
    from ..signals.clock_offset import ClockOffset
    from ..signals.samples import Samples
    from ..signals.spectra import Spectra
    from ..support.charts import Chart
    from .preparation import Preparation
    from .steady_curves import Winds
    from .wind_report import WindReport

Topic = Literal[
    "data",
    "screening",
    "wind",
    "iec",
    "studies",
    "curves",
    "drift",
    "states",
    "checks",
    "alignment",
    "coherence",
    "series",
    "explore",
]
About = Literal["", "inputs", "abnormal", "sector", "bins", "ratio", "import"]


@dataclass(frozen=True)
class Remedy:
    """One click in the window. With no `changes` to the settings, it leads to where the user must choose."""

    label: str
    setting: str
    changes: Mapping[str, Any] = field(default_factory=dict, hash=False)
    option: str = ""  # the same on the command line


@dataclass(frozen=True)
class Finding:
    """A plain sentence about the result, with the plot, the wind bin, the records or the filter that show it."""

    text: str
    topic: Topic
    warning: bool = False
    bin_ms: float | None = None
    chart: str | None = None
    records: SelectionFilter | None = None
    filter: int | None = None
    about: About = ""  # by which the summary ranks and joins warnings
    remedy: Remedy | None = None


def warnings_first(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda each: not each.warning)


@dataclass(frozen=True)
class Abnormal:
    """The records that the filters keep, though their state is not normal."""

    counts: dict[State, int]
    among: int  # all that are kept
    aep_percent: float | None  # how far they move the bins curve's AEP in the site's wind


@dataclass(frozen=True, eq=False)
class Results:
    campaign: Campaign
    settings: Settings
    source: Source
    wind: Signal
    wind_report: WindReport
    power: Signal
    direction_column: str | None
    rated_kw: float  # as given, or else estimated
    scale_kw: float  # what the verdicts take for it; more where the data never reach it
    selection: Selection
    recorded: Samples  # as the files have them; `selection` describes these
    clock: ClockOffset
    samples: Samples  # with the clock offset applied
    screened: Screened
    screening_charts: list[Chart]
    abnormal: Abnormal
    preparation: Preparation | None  # None for data too slow for a steady curve
    winds: Winds | None  # None also where only the bins were asked for
    records: Records
    curves: dict[Method, PowerCurve]
    iec: Assessment | None  # None where the method of bins gives no curve
    known_errors_percent: dict[Method, float]  # of each steady curve that can be recommended
    combination: CombinedEstimate | None  # how the combined curve came about, also where it is not asked for
    presets: dict[str, PowerCurve]  # the published presets' Langevin curves, if asked for
    drift: DriftField | None
    drift_by_state: DriftByState | None
    drift_errors: DriftErrors | None
    assumptions: Assumptions | None
    spectra: Spectra | None
    unavailable: dict[str, str]  # a method or "spectra" -> why the data do not allow it
    findings: tuple[Finding, ...] = ()

    @property
    def recommended(self) -> Method | None:
        """The best estimate of the steady curve, or None if there is none or wind and power may be unrelated."""
        return recommended(self.curves, self.known_errors_percent)

    @property
    def provisional(self) -> bool:
        """Whether the recommended curve is trusted in too few bins to be more than a first look."""
        return self.recommended is not None and is_provisional(self.curves[self.recommended])

    def nearest_bin_ms(self, wind_ms: float) -> float:
        """The centre of the nearest bin in which any curve has a point."""
        bins_ms = [bin_ms for curve in self.curves.values() for bin_ms in curve.bin_ms.tolist()]
        return float(min(bins_ms, key=lambda bin_ms: abs(bin_ms - wind_ms)))

    @property
    def chosen(self) -> dict[str, str | float | None]:
        """The value in force for each setting that the data can decide or adjust, by its key."""
        lags_s = self.drift.lags_s.tolist() if self.drift else [None]
        delay, response = (self.preparation.delay, self.preparation.response) if self.preparation else (None, None)
        main = max(delay.sectors, key=lambda sector: sector.kept_s) if delay else None
        intensity = self.iec.site_turbulence if self.iec else None
        return {
            "reading.time_column": self.campaign.time_column,
            "reading.step_s": self.campaign.step_s,
            "channels.power": self.power.column,
            "channels.power_unit": self.power.unit,
            "channels.direction": self.direction_column,
            **{
                f"screening.{use}_column": self.screened.operation.columns.get(use.replace("_", " "))
                for use in ("pitch", "rotor_speed", "set_point", "status", "temperature")
            },
            "wind.source": self.source.name,
            "density.reference_kgm3": self.wind_report.density_kgm3,
            "turbine.name": self.campaign.turbine,
            "turbine.rated_power_kw": self.rated_kw,
            "bins.averaging_s": self.records.averaging_s,
            "iec.site_turbulence_percent": 100 * intensity if intensity else None,
            "budget.sensor": self.iec.circumstances.sensor if self.iec else None,
            "alignment.clock_offset_s": self.clock.largest_s,
            "alignment.delay_s": main.constant_s if main else None,
            "alignment.distance_m": main.distance_m if main else None,
            "alignment.drift_s_per_day": delay.drift_s_per_day if delay else None,
            "wind_filter.length_s": filter_length_s(self.settings.wind_filter, response),
            "langevin.cells": self.drift.cells if self.drift else None,
            "langevin.cell_width_kw": self.drift.cell_width_kw if self.drift else None,
            "langevin.lag_min_s": lags_s[0],
            "langevin.lag_max_s": lags_s[-1],
            "uncertainty.block_s": self.drift.block_s if self.drift else None,
            "spectra.segment_s": self.spectra.segment_s if self.spectra else None,
        }
