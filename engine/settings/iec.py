"""Settings of the power performance test: its options, the site, the reference curve and the uncertainty budget."""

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
        "The site's scale in m/s and its shape. Auto fits them to the records.",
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
    guarantee_percent: float = setting(
        100.0, "Guarantee level", "The least share of the reference's AEP.", unit="%", low=1, high=200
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


Quantity = Literal["power", "wind", "temperature", "pressure", "humidity"]


@dataclass(frozen=True)
class Component(Section):
    """One category B uncertainty. Its three parts add."""

    name: str = setting("", "Name", "What it comes from.")
    quantity: Quantity = setting("wind", "Of", "In kW, m/s, K, hPa or % of humidity.")
    absolute: float = setting(0.0, "Absolute", "In the quantity's unit.", low=0, high=10_000)
    relative_percent: float = setting(0.0, "Of the value", "Of the bin's power or wind.", unit="%", low=0, high=100)
    of_rated_percent: float = setting(0.0, "Of rated", "Of the rated power, for a power.", unit="%", low=0, high=100)
    given_as: Literal["standard", "limit"] = setting("standard", "Given as", "A limit of ±a counts as a / √3.")

    def check(self) -> None:
        if not self.name.strip():
            raise SettingError("name", "each component needs a name")
        if self.of_rated_percent and self.quantity != "power":
            raise SettingError("of_rated_percent", "only a power has a share of rated power")
        if self.relative_percent and self.quantity not in ("power", "wind"):
            raise SettingError("relative_percent", f"the {self.quantity} takes an absolute value")


EXAMPLE_BUDGET = (
    Component("Current transformers", "power", relative_percent=0.75, given_as="limit"),
    Component("Voltage transformers", "power", relative_percent=0.5, given_as="limit"),
    Component("Power transducer", "power", of_rated_percent=0.75, given_as="limit"),
    Component("Power acquisition", "power", of_rated_percent=0.15),
    Component("Anemometer calibration", "wind", 0.05),
    Component("Post-calibration", "wind", 0.05),
    Component("Anemometer class 1.2", "wind", 0.06, 0.6, given_as="limit"),
    Component("Mounting", "wind", relative_percent=1.0),
    Component("Terrain", "wind", relative_percent=2.0),
    Component("Wind acquisition", "wind", 0.03),
    Component("Temperature", "temperature", 0.6),
    Component("Pressure", "pressure", 2.0),
    Component("Humidity", "humidity", 1.0),
)


@dataclass(frozen=True)
class Budget(Section):
    """The category B uncertainties. The defaults are examples; a real test takes its own from certificates."""

    aep_sum: Literal["short", "full"] = setting(
        "short",
        "Sum for the AEP",
        "Short combines the components in each bin first, and is never smaller. Full sums each over the bins first.",
    )
    components: tuple[Component, ...] = setting(EXAMPLE_BUDGET, "Components", "Independent of each other.")

    def check(self) -> None:
        names = [each.name for each in self.components]
        if len(set(names)) < len(names):
            raise SettingError("components", "two components have the same name")
