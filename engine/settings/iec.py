"""Settings of the power performance test: its options, the site and the reference curve."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal

from .fields import Section, SettingError, setting
from .inputs import Turbine


@dataclass(frozen=True)
class Iec(Section):
    """The test that follows IEC 61400-12-1, on the records of the method of bins."""

    normalise_turbulence: bool = setting(
        False, "To one turbulence", "Normalise the power of each record, and so the bins curve, by Annex M."
    )
    turbulence_percent: float = setting(
        10.0, "That turbulence", "The intensity to normalise to.", unit="%", low=0, high=50
    )
    zero_turbulence_from: Literal["records", "bin-means"] = setting(
        "records", "Zero curve from", "What the zero-turbulence curve is made from. The PCWG's tool uses the bin means."
    )
    clip: bool = setting(False, "Clip", "Keep a normalised power between zero and rated, as the PCWG's tool does.")
    sd_column: str | None = setting(
        None, "Wind SD", "For 10-minute data. Auto is the SD or the turbulence column that goes with the wind."
    )
    turbulence_column: str | None = setting(None, "Turbulence", "Or the intensity itself, as a fraction or in %.")
    weibull: tuple[float, float] | None = setting(
        None,
        "Weibull A and k",
        "The site's scale in m/s and its shape. Auto fits them to the campaign, or else takes a Rayleigh wind.",
        low=0.5,
        high=30,
    )
    distribution: tuple[tuple[float, float], ...] = setting(
        (),
        "Distribution",
        "In place of a Weibull: pairs of a bin's wind speed and its share of the time.",
        low=0,
        high=1e9,
    )
    site_turbulence_percent: float | None = setting(
        None,
        "Site turbulence",
        "Applied to a steady curve before its AEP. Auto is the median of the records.",
        unit="%",
        low=0,
        high=50,
    )
    storm_stop_ms: float | None = setting(
        None,
        "Storm stop from",
        "A stop that begins in this 10-minute wind is a cut-out. Auto is 85 % of the cut-out speed.",
        unit="m/s",
        low=5,
        high=60,
    )
    storm_restart_ms: float | None = setting(
        None,
        "Storm stop until",
        "Below this wind it is ordinary downtime again. Auto is 70 % of the cut-out speed.",
        unit="m/s",
        low=5,
        high=60,
    )

    def check(self) -> None:
        if self.sd_column and self.turbulence_column:
            raise SettingError("turbulence_column", "give the SD or the intensity, not both")
        if self.distribution and self.weibull:
            raise SettingError("distribution", "give a Weibull or a distribution, not both")
        speeds_ms = [speed_ms for speed_ms, _ in self.distribution]
        is_sound = speeds_ms[1:] and speeds_ms == sorted(set(speeds_ms)) and any(x for _, x in self.distribution)
        if speeds_ms and not (is_sound and speeds_ms[-1] <= 100):
            raise SettingError("distribution", "it needs two or more pairs, with rising speeds and some time in them")


@dataclass(frozen=True)
class Neighbour(Section):
    """A turbine, with its diameter, or an obstacle, with its height and width."""

    name: str = setting("", "Name", "For the plan.")
    distance_m: float = setting(500.0, "Distance", "From the turbine under test.", unit="m", low=1, high=100_000)
    bearing_deg: float = setting(0.0, "Bearing", "From the turbine under test.", unit="°", low=0, high=360)
    diameter_m: float | None = setting(
        None, "Diameter", "Of a turbine's rotor.", unit="m", low=0.1, high=500, unset="none"
    )
    height_m: float | None = setting(None, "Height", "Of an obstacle.", unit="m", low=0.1, high=2000, unset="none")
    width_m: float | None = setting(None, "Width", "Of an obstacle.", unit="m", low=0.1, high=20_000, unset="none")

    @property
    def equivalent_diameter_m(self) -> float:
        return self.diameter_m or 2 / (1 / (self.height_m or 1) + 1 / (self.width_m or 1))

    def check(self) -> None:
        if (bool(self.height_m), bool(self.width_m)) != (not self.diameter_m,) * 2:
            raise SettingError("diameter_m", "give either a diameter, or a height and a width")


@dataclass(frozen=True)
class SitePlan(Section):
    """What stands around the turbine, for the measurement sector."""

    mast_distance_m: float | None = setting(
        None, "Mast distance", "From the turbine; none for a sensor on it.", unit="m", low=1, high=20_000, unset="none"
    )
    mast_bearing_deg: float = setting(0.0, "Mast bearing", "From the turbine.", unit="°", low=0, high=360)
    neighbours: tuple[Neighbour, ...] = setting((), "Neighbours", "Other turbines, and obstacles.")


FactKey = Literal["rated_power_kw", "rotor_diameter_m", "hub_height_m", "cut_in_ms", "cut_out_ms"]
Pairs = tuple[tuple[float, float], ...]


def _check_points(points: Pairs) -> None:
    speeds_ms = [speed_ms for speed_ms, _ in points]
    if len(speeds_ms) < 3 or speeds_ms != sorted(set(speeds_ms)):
        raise SettingError("points", "a curve needs three or more points, with rising wind speeds")
    if not (speeds_ms[0] >= 0 and speeds_ms[-1] <= 60 and max(kw for _, kw in points) > 0):
        raise SettingError("points", "each pair is a wind speed from 0 to 60 m/s and then a power, some above zero")


@dataclass(frozen=True)
class CurveTable(Section):
    """The curve at one air density, as its file gives it."""

    density_kgm3: float | None = setting(
        None, "Density", "That the file states.", unit="kg/m³", low=0.7, high=1.6, unset="none"
    )
    points: Pairs = setting((), "Points", "Pairs of wind speed in m/s and power in kW.", low=-10_000, high=100_000)

    def check(self) -> None:
        _check_points(self.points)


@dataclass(frozen=True)
class Fact(Section):
    """What the curve's file says of the turbine."""

    key: FactKey = setting("rated_power_kw", "Key", "Of the turbine's setting.")
    value: float = setting(0.0, "Value", "In that setting's unit.", low=0, high=100_000)
    taken: bool = setting(False, "Taken", "Whether it filled that setting, which the next curve may then fill anew.")


@dataclass(frozen=True)
class Reference(Section):
    """The reference or warranted curve."""

    name: str = setting("Reference", "Name", "For legends and the report.")
    points: Pairs = setting((), "Points", "Pairs of wind speed in m/s and power in kW.", low=-10_000, high=100_000)
    density_kgm3: float = setting(1.225, "Density", "That the curve holds for.", unit="kg/m³", low=0.7, high=1.6)
    turbulence_percent: tuple[float, ...] = setting(
        (10.0,), "Turbulence", "That the curve holds for: one value, or one for each point.", unit="%", low=0, high=100
    )
    guarantee_percent: float | None = setting(
        None, "Guarantee level", "The least share of the reference's AEP.", unit="%", low=1, high=200, unset="none"
    )
    column: str | None = setting(
        None,
        "Or a column",
        "The data's own theoretical or possible power, which is then the reference in place of the points.",
        unset="none",
    )
    origin: str = setting(
        "", "Origin", "Where the points were read from. Loading a curve sets this key and those below."
    )
    sha256: str = setting("", "Checksum", "Of that file, so that no output replaces it.")
    tables: tuple[CurveTable, ...] = setting(
        (), "Tables", "The curve at each density. They, the notes and the warnings count while one of them is `points`."
    )
    facts: tuple[Fact, ...] = setting((), "Facts", "What the file says of the turbine.")
    notes: tuple[str, ...] = setting((), "Notes", "What was chosen or assumed in reading it, for the findings.")
    warnings: tuple[str, ...] = setting((), "Warnings", "Likewise, where that may be wrong.")

    def check(self) -> None:
        if self.points:
            _check_points(self.points)
        if len(self.turbulence_percent) not in (1, len(self.points) or 1):
            raise SettingError("turbulence_percent", "give one value, or one for each point")
        densities = [each.density_kgm3 for each in self.tables]
        if densities[1:] and (None in densities or len(set(densities)) < len(densities)):
            raise SettingError("tables", "each of several tables needs a density of its own")

    @property
    def as_read(self) -> CurveTable | None:
        """The file's table that the points are. None where they were typed, or have been changed."""
        alike = [each for each in self.tables if each.points == self.points]
        return min(alike, key=lambda each: each.density_kgm3 != self.density_kgm3, default=None)

    def without_curve(self) -> Reference:
        """Only what the user has set, for the next curve to start from."""
        is_stated = any(each.density_kgm3 == self.density_kgm3 for each in self.tables)
        return Reference(
            density_kgm3=Reference.density_kgm3 if is_stated else self.density_kgm3,
            turbulence_percent=Reference.turbulence_percent if self.turbulence_percent[1:] else self.turbulence_percent,
            guarantee_percent=self.guarantee_percent,
        )

    def users_own(self, turbine: Turbine) -> Turbine:
        """The turbine without what this curve's file filled in."""
        filled = [each.key for each in self.facts if each.taken and getattr(turbine, each.key) == each.value]
        return turbine.merged({key: getattr(Turbine, key) for key in filled})

    def adopted(self, turbine: Turbine, given: Collection[str] = ()) -> dict[str, Section]:
        """The changes of settings that put this curve in use. Its facts fill what is at its default and not `given`."""
        facts = [
            replace(each, taken=getattr(turbine, each.key) == getattr(Turbine, each.key) and each.key not in given)
            for each in self.facts
        ]
        filled = turbine.merged({each.key: each.value for each in facts if each.taken})
        return {"reference": replace(self, facts=tuple(facts)), "turbine": filled}
