"""Settings of the estimates."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal, get_args

from .fields import Section, SettingError, setting

Method = Literal["bins", "langevin", "ranked", "mode", "combined"]  # each steady one is a module of `curves`
METHODS: tuple[Method, ...] = get_args(Method)
Slope = Literal["origin", "intercept", "two-lag", "one-lag"]
FixedPointRule = Literal["main-state", "potential", "potential-cubic", "line", "lowest-crossing", "all"]


@dataclass(frozen=True)
class Bins(Section):
    """The wind bins, which all methods share, and the method of bins."""

    width_ms: float = setting(
        0.5, "Bin width", "Wind bins are centred on multiples of this width.", unit="m/s", low=0.05, high=5
    )
    averaging_s: float = setting(
        600.0,
        "Averaging time",
        "The method of bins sorts means over this time. IEC 61400-12-1 uses 600 s.",
        unit="s",
        low=0.001,
        high=86400,
    )
    min_coverage_percent: float = setting(
        50.0,
        "Least coverage",
        "A mean is used only if at least this share of its samples is kept.",
        unit="%",
        low=0,
        high=100,
    )
    min_records: int = setting(
        3, "Least records", "A bin with fewer means is marked insufficient.", low=1, high=1_000_000
    )


@dataclass(frozen=True)
class Langevin(Section):
    """The drift and diffusion estimate."""

    slope: Slope = setting(
        "origin",
        "Slope",
        "How the drift is read from the mean response: a line through the origin, a line with an intercept, "
        "the difference between the shortest and the longest lag, or the longest lag alone.",
    )
    lag_min_s: float | None = setting(
        None,
        "Shortest lag",
        "The drift is fitted to lags from this one on. Auto is one time step.",
        unit="s",
        low=0.001,
        high=600,
    )
    lag_max_s: float | None = setting(
        None,
        "Longest lag",
        "The drift is fitted to lags up to this one. Auto is the time in which the power makes up half of its "
        "distance from the curve, and at most 30 s.",
        unit="s",
        low=0.001,
        high=600,
    )
    lags_per_bin: bool = setting(
        False, "Lags for each bin", "End each wind bin's lags where its mean response stops being straight."
    )
    wind_at: Literal["middle", "start"] = setting(
        "middle",
        "Wind taken at",
        "Each change of power is sorted by the wind in the middle of its lag, which drives it, "
        "or by the wind at its start, as the papers do.",
    )
    cell_rule: Literal["number", "width", "population"] = setting(
        "number",
        "Cells by",
        "Each wind bin is cut into a fixed number of cells of equal population, into cells of a fixed width, "
        "or into cells of a fixed population.",
    )
    cells: int | None = setting(
        None,
        "Power cells",
        "The number of cells in each wind bin, for cells by number. Auto takes 20 to 50, by the amount of data.",
        low=2,
        high=200,
    )
    cell_width_kw: float | None = setting(
        None,
        "Cell width",
        "For cells by width. Auto is 2.5 % of rated power.",
        unit="kW",
        low=0.0001,
        high=100_000,
    )
    cell_population: int = setting(
        500, "Cell population", "Samples in each cell, for cells by population.", low=2, high=10_000_000
    )
    min_cell_samples: int = setting(
        10,
        "Least per cell",
        "A cell with fewer samples gets no drift estimate. With smoothing, the samples under its kernel count.",
        low=2,
        high=1_000_000,
    )
    smoothing_percent: float = setting(
        50.0,
        "Smoothing",
        "The drift is a local straight line against the rank of the power, under a Gaussian kernel this wide. "
        "That frees it from the cell edges. 0 takes each cell as it is.",
        unit="%",
        low=0,
        high=200,
    )
    fixed_point: FixedPointRule = setting(
        "main-state",
        "Fixed point",
        "Main-state takes the stable zero of normal running, apart from stops and limits. The others: the deepest "
        "minimum of the potential with linear or cubic drift, the zero of a fitted line, the lowest stable zero, "
        "or all stable zeros with the deepest as the curve.",
    )

    def check(self) -> None:
        if self.lag_min_s and self.lag_max_s and self.lag_min_s > self.lag_max_s:
            problem = f"the shortest lag, {self.lag_min_s:g} s, is above the longest, {self.lag_max_s:g} s"
            raise SettingError("lag_min_s", problem)


@dataclass(frozen=True)
class Uncertainty(Section):
    """The bands around the curves."""

    method: Literal["blocks", "cells", "analytic"] = setting(
        "blocks",
        "Langevin band",
        "A bootstrap of blocks of the series, a bootstrap within each cell, or the analytic error of each cell. "
        "The last two take samples to be independent. The ranked and mode curves always use blocks.",
    )
    confidence_percent: float = setting(
        90.0, "Confidence", "The confidence level of every band.", unit="%", low=50, high=99.9
    )
    resamples: int = setting(200, "Resamples", "Bootstrap resamples; 0 for no bootstrap band.", low=0, high=10_000)
    block_s: float | None = setting(
        None,
        "Block length",
        "The bootstrap draws stretches of this length, long enough to be nearly independent. "
        "Auto cuts the kept time into 48, within 10 min to 6 h; a long campaign into 120.",
        unit="s",
        low=10,
        high=1_000_000,
    )
    seed: int = setting(1, "Seed", "The same seed gives the same bands.", low=0, high=2**31 - 1)


@dataclass(frozen=True)
class Welch(Section):
    """The spectra and the coherence."""

    segment_s: float | None = setting(
        None,
        "Spectral segment",
        "The length of the Welch segments. Auto takes about 1000 s, or less where gaps are frequent.",
        unit="s",
        low=0.1,
        high=10_000_000,
    )
    bridge_s: float = setting(
        5.0,
        "Bridge up to",
        "For the spectra only, missing values up to this long are interpolated. "
        "Gaps in time and rejected samples never are.",
        unit="s",
        low=0,
        high=3600,
    )
