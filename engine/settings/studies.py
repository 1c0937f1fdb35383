"""Settings of the studies."""

from __future__ import annotations

import datetime as dt
from dataclasses import dataclass
from typing import Any, Literal

from ..support.wording import quoted
from .fields import Section, SettingError, setting
from .filters import codes_as_texts
from .methods import Method

StudyName = Literal["sensitivity", "comparison", "convergence", "monitoring", "prediction", "verification"]
Split = Literal["turbulence", "shear", "sector", "day-night", "date", "pin"]
SiteFit = Literal["least-squares", "york", "ratio-of-means"]
SweptFilter = Literal["matched", "raw", "running-mean", "low-pass"]


def _method(auto: str) -> Any:
    return setting(None, "Method", f"The curve to study. Auto is {auto}, or bins for slow data.")


def seconds_of(text: str, key: str) -> float:
    """Since 1970, on the data's clock."""
    try:
        return dt.datetime.fromisoformat(text.strip()).replace(tzinfo=dt.UTC).timestamp()
    except ValueError:
        raise SettingError(key, f"{quoted(text)} is no time such as 2024-03-01 or 2024-03-01 14:30") from None


@dataclass(frozen=True)
class Sensitivity(Section):
    """The sweep. Each value is tried with all other settings as they are, where the method has that setting."""

    method: Method | None = _method("Langevin")
    lags_s: tuple[float, ...] = setting((1, 2, 5, 10, 20), "Longest lags", "Langevin.", unit="s", low=0.001, high=600)
    cells: tuple[int, ...] = setting((10, 20, 48, 100), "Power cells", "Langevin.", low=2, high=200)
    min_counts: tuple[int, ...] = setting(
        (3, 10, 50, 500), "Least counts", "Samples in a Langevin cell, or records in a bin.", low=2, high=1_000_000
    )
    averaging_s: tuple[float, ...] = setting(
        (5, 30, 60, 120), "Averaging times", "Block means of wind and power.", unit="s", low=0.001, high=86400
    )
    wind_filters: tuple[SweptFilter, ...] = setting(
        ("raw", "running-mean", "low-pass"), "Wind filters", "For the steady curves."
    )


@dataclass(frozen=True)
class Pin(Section):
    """A curve that is kept to compare against."""

    name: str = setting("", "Name", "Where it is from.")
    method: Method = setting("bins", "Method", "That gave it.")
    width_ms: float = setting(0.5, "Bin width", "Of its bins.", unit="m/s", low=0.05, high=5)
    points: tuple[tuple[float, float, float, float], ...] = setting(
        (), "Points", "The wind speed, the power, its standard error and the hours of each bin.", low=-1e6, high=1e9
    )
    energy_error_percent: float = setting(0.0, "Error of the AEP", "A standard error.", unit="%", low=0, high=1e6)
    simulated: bool = setting(False, "Simulated", "Whether its data were.")

    def check(self) -> None:
        speeds_ms = [point[0] for point in self.points]
        if len(speeds_ms) < 2 or speeds_ms != sorted(set(speeds_ms)):
            raise SettingError("points", "a pin needs two or more points, with rising wind speeds")


@dataclass(frozen=True)
class Comparison(Section):
    """Two parts of the campaign, or the campaign and a pinned curve."""

    by: Split = setting("turbulence", "Split by", "Turbulence and shear split at their median. Day is 6 to 18 h.")
    method: Method | None = _method("the recommended one")
    sector_deg: tuple[float, float] | None = setting(
        None, "Sector", "Against all other directions. Auto ends at the mean direction.", unit="°", low=0, high=360
    )
    date: str | None = setting(None, "Date", "Before and after this time. Auto halves the records.")
    pins: tuple[Pin, ...] = setting((), "Pins", "The last one is compared against.")

    def check(self) -> None:
        if self.date:
            seconds_of(self.date, "date")


@dataclass(frozen=True)
class Convergence(Section):
    """How the bands narrow, and how long that will take."""

    bin_ms: float | None = setting(
        None, "Wind bin", "The one to follow. Auto is halfway up the curve.", unit="m/s", low=0, high=60
    )
    width_percent: float = setting(
        1.0, "Target width", "Of the band, as a share of rated power.", unit="%", low=0.001, high=100
    )
    up_to_ms: float | None = setting(
        None, "Up to", "The last bin to plan for. Auto is the last that every method has.", unit="m/s", low=1, high=60
    )
    availability_percent: float = setting(95.0, "Availability", "Of turbine and sensors.", unit="%", low=1, high=100)
    usable_percent: float | None = setting(
        None, "Usable time", "In the sector. Auto is the share that the sector filters keep.", unit="%", low=1, high=100
    )


@dataclass(frozen=True)
class Verification(Section):
    """The fast verification, which is outside the standard."""

    turbulence_percent: float | None = setting(
        None,
        "Turbulence",
        "That the AEP is for. Auto is the reference curve's, or with none, the one to normalise to.",
        unit="%",
        low=0,
        high=50,
    )
    tolerance_percent: float = setting(
        0.5,
        "Settled within",
        "How near its last value an AEP must stay to count as settled.",
        unit="%",
        low=0.01,
        high=20,
    )


@dataclass(frozen=True)
class Monitoring(Section):
    """Events, and curves over moving windows."""

    method: Method | None = _method("Langevin")
    window_h: float | None = setting(
        None,
        "Window",
        "For the curves. Auto is an eighth of the campaign, and 6 h or more.",
        unit="h",
        low=1,
        high=20_000,
    )
    baseline_until: str | None = setting(
        None, "Baseline until", "The time before this counts as sound. Auto takes all time outside the events."
    )
    least_loss_percent: float = setting(
        1.5, "Least loss", "A smaller loss of performance is no event.", unit="%", low=0.1, high=90
    )

    def check(self) -> None:
        if self.baseline_until:
            seconds_of(self.baseline_until, "baseline_until")


@dataclass(frozen=True)
class Prediction(Section):
    """The power that the fitted drift and diffusion give."""

    wind: Literal["measured", "synthetic"] = setting(
        "measured", "Wind", "What drives the series that is shown: the held-out wind, or a synthetic one."
    )
    mean_ms: float = setting(8.0, "Mean wind", "Of the synthetic wind.", unit="m/s", low=1, high=40)
    turbulence_percent: float = setting(
        15.0, "Turbulence", "Of the synthetic wind, and for the predicted 10-minute curve.", unit="%", low=0, high=50
    )
    runs: int = setting(30, "Runs", "That the band is made from.", low=5, high=200)


def _check_range(range_ms: tuple[float, float], least_ms: float) -> None:
    if range_ms[1] - range_ms[0] < least_ms:
        raise SettingError("range_ms", f"the second speed must be at least {least_ms:g} m/s above the first")


@dataclass(frozen=True)
class Calibration(Section):
    """The site calibration, from the wind source in use to a mast at the turbine's place."""

    column: str | None = setting(None, "Turbine's mast", "The wind speed at the turbine's place.", unset="none")
    slope: float = setting(1.0, "Its slope", "That anemometer's own calibration.", low=0.001, high=1000)
    offset_ms: float = setting(0.0, "Its offset", "Likewise.", unit="m/s", low=-10, high=10)
    fit: SiteFit = setting("least-squares", "Fit", "York allows for scatter in both speeds. A ratio has no offset.")
    sector_deg: float = setting(10.0, "Sector width", "It must divide 360°.", unit="°", low=1, high=360)
    first_deg: float = setting(0.0, "First centre", "Of the sectors.", unit="°", low=0, high=360)
    range_ms: tuple[float, float] = setting(
        (4, 16), "Speeds", "Those of the reference mast that are fitted.", unit="m/s", low=0.5, high=60
    )
    lower_column: str | None = setting(
        None, "Lower speed", "With two heights of the reference mast, each shear class gets a fit.", unset="none"
    )
    upper_column: str | None = setting(None, "Upper speed", "See the lower.", unset="none")
    shear_width: float = setting(0.05, "Shear class", "Its width, in the exponent.", low=0.01, high=1)
    keep_steep: bool = setting(
        False, "Keep steps", "Keep sectors that differ from a neighbour by over 2 %, with an added uncertainty."
    )

    def check(self) -> None:
        _check_range(self.range_ms, 1)
        if abs(360 / self.sector_deg - round(360 / self.sector_deg)) > 1e-6:
            raise SettingError("sector_deg", f"sectors of {self.sector_deg:g}° do not fill the circle")


@dataclass(frozen=True)
class InSitu(Section):
    """The in-situ comparison of the anemometer in use with a control anemometer. The analysis makes it too."""

    column: str | None = setting(None, "Control", "The control anemometer. Auto is the source's second boom, if any.")
    weeks: float = setting(8.0, "Weeks", "The longest time at each end, and at most half of the data.", low=1, high=52)
    sector_deg: tuple[float, float] | None = setting(
        None, "Sector", "Clockwise. Auto is the fullest 40° that show no shadow.", unit="°", low=0, high=360
    )
    range_ms: tuple[int, int] = setting(
        (4, 12), "Bins", "The centres of the first and the last, by the control.", unit="m/s", low=1, high=40
    )
    limit_ms: float = setting(0.1, "Limit", "Of the deviation in each bin.", unit="m/s", low=0.001, high=5)

    def check(self) -> None:
        _check_range(self.range_ms, 2)


@dataclass(frozen=True)
class Warranty(Section):
    """The test of one guarantee on several turbines."""

    turbines: tuple[str, ...] | None = setting(None, "Turbines", "The sample, of data that hold several.", unset="all")

    def __post_init__(self) -> None:
        object.__setattr__(self, "turbines", codes_as_texts(self.turbines))
        super().__post_init__()
