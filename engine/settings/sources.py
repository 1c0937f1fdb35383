"""The wind sources: each way to get from columns to one wind speed."""

from __future__ import annotations

import dataclasses
import itertools
import math
import typing
from dataclasses import dataclass
from typing import Any, Literal, Self

from ..support.wording import quoted
from .fields import Section, SettingError, fields_of, setting
from .methods import Method

SensorKind = Literal["cup", "nacelle", "spinner", "lidar"]
Definition = Literal["energy", "disc", "plain", "energy-turbulence", "disc-turbulence", "hub"]


def _column(label: str, help: str, unset: str = "none") -> Any:
    return setting(None, label, help, unset=unset)


@dataclass(frozen=True)
class SiteSector(Section):
    """The speed at the turbine's place is slope · speed + offset, in one sector or in one of its shear classes."""

    direction_deg: float = setting(0.0, "Centre", "Of the sector.", unit="°", low=0, high=360)
    slope: float = setting(1.0, "Slope", "On the speed at the reference mast.", low=0)
    offset_ms: float = setting(0.0, "Offset", "Added to that.", unit="m/s", low=-10, high=10)
    shear_from: float | None = setting(None, "Shear from", "The exponent; included.", low=-50, high=50, unset="any")
    shear_to: float | None = setting(None, "Shear to", "Not included.", low=-50, high=50, unset="any")
    uncertainty_ms: float | None = setting(
        None,
        "Error",
        "The statistical uncertainty (k = 1), at the next speed.",
        unit="m/s",
        low=0,
        high=50,
        unset="none",
    )
    at_ms: float = setting(0.0, "At", "The speed at which it is least.", unit="m/s", low=0, high=120)
    slope_uncertainty: float = setting(0.0, "Of the slope", "How it grows away from that speed.", low=0, high=50)
    step_percent: float = setting(
        0.0, "Step", "The largest to a neighbour, also one that is not in the table.", unit="%", low=0, high=1000
    )
    converged: bool = setting(True, "Converged", "A warning names the sectors whose mean ratio had not.")

    @property
    def shears(self) -> tuple[float, float]:
        low, high = self.shear_from, self.shear_to
        return -math.inf if low is None else low, math.inf if high is None else high

    @property
    def is_by_shear(self) -> bool:
        return (self.shear_from, self.shear_to) != (None, None)

    def check(self) -> None:
        if self.shears[0] >= self.shears[1]:
            raise SettingError("shear_to", "a shear class must end above its start")


@dataclass(frozen=True, kw_only=True)
class Corrected(Section):
    """Every kind of source takes these. They are applied in this order, and before the air density."""

    name: str = setting("", "Name", "What the source is selected by. Its kind, if left empty.")
    slope: float = setting(1.0, "Slope", "The calibration: speed = slope · reading + offset.", low=0.001, high=1000)
    offset_ms: float = setting(0.0, "Offset", "See the slope.", unit="m/s", low=-10, high=10)
    transfer_column: str | None = setting(
        None, "Transfer reference", "Fit a transfer function against this free wind speed, and apply it.", unset="none"
    )
    transfer_ms: tuple[tuple[float, float], ...] = setting(
        (),
        "Transfer function",
        "Or apply these pairs of own and free speed. It is never extrapolated.",
        unit="m/s",
        low=0,
        high=120,
    )
    site_column: str | None = setting(
        None,
        "Site reference",
        "Fit a ratio for each sector against this wind speed at the turbine's place.",
        unset="none",
    )
    site_ratios: tuple[tuple[float, float], ...] = setting(
        (),
        "Site ratios",
        "Or apply these pairs of a sector's centre and its ratio. Other sectors have no speed.",
        low=0,
        high=360,
    )
    site_sector_deg: float = setting(10.0, "Site sector", "The width of those sectors.", unit="°", low=1, high=360)
    site_table: tuple[SiteSector, ...] = setting(
        (), "Site table", "Or apply a slope and an offset in each sector. Other sectors have no speed."
    )
    site_lower_column: str | None = _column("Lower speed", "Of the reference mast, for a table with shear classes.")
    site_upper_column: str | None = _column("Upper speed", "Likewise. Both need their heights.")
    site_uncertainty_percent: float | None = setting(
        None,
        "Stated uncertainty",
        "The statistical one (k = 1) of ratios, and of rows of the table that have none.",
        unit="%",
        low=0,
        high=50,
        unset="none",
    )
    site_anemometer_ms: float = setting(
        0.05,
        "Each anemometer",
        "The standard uncertainty of each of the two that a site calibration is measured with; an example value.",
        unit="m/s",
        low=0,
        high=5,
    )
    site_origin: str = setting("", "Measured in", "The data that the table is from.")
    site_speed: str = setting("", "Made for the speed", "A warning says if the table is applied to another.")
    site_vane: str = setting("", "Made for the vane", "Likewise.")

    @property
    def is_site_calibrated(self) -> bool:
        """Whether its speed is that at the turbine's place, by a site calibration of any origin."""
        return bool(self.site_column or self.site_ratios or self.site_table)

    def with_site_calibration(self, other: Corrected | None) -> Self:
        """A copy with the other's site calibration in place of its own, or with none."""
        keys = (key for key in fields_of(Corrected) if key.startswith("site_"))
        return dataclasses.replace(self, **{key: getattr(other or Corrected, key) for key in keys})

    @property
    def is_fitted(self) -> bool:
        """Whether anything in it is fitted to the data, so that the filters matter to it."""
        return bool(self.transfer_column or self.site_column)

    def check(self) -> None:
        object.__setattr__(self, "name", self.name or vars(self)["kind"])
        own_ms = [sensor_ms for sensor_ms, _ in self.transfer_ms]
        if own_ms and (len(own_ms) < 2 or own_ms != sorted(set(own_ms))):
            raise SettingError("transfer_ms", "a transfer function needs two or more pairs, with rising own speeds")
        if not all(0.5 <= ratio <= 2 for _, ratio in self.site_ratios):
            raise SettingError("site_ratios", "each pair is a bearing and a ratio from 0.5 to 2")
        for column, table in (("transfer_column", "transfer_ms"), ("site_column", "site_ratios")):
            if getattr(self, column) and getattr(self, table):
                raise SettingError(table, "give a reference to fit against or a table, not both")
        if self.site_table:
            self._check_site_table()

    def _check_site_table(self) -> None:
        if self.site_column or self.site_ratios:
            raise SettingError("site_table", "give a site reference, ratios or a table, and only one of them")
        if not all(0.5 <= row.slope <= 2 for row in self.site_table):
            raise SettingError("site_table", "each slope must be from 0.5 to 2")
        if any(row.is_by_shear for row in self.site_table) and not (self.site_lower_column and self.site_upper_column):
            raise SettingError("site_lower_column", "shear classes need a lower and an upper speed")
        for (i, first), (j, second) in itertools.combinations(enumerate(self.site_table, 1), 2):
            is_near = abs((first.direction_deg - second.direction_deg + 180) % 360 - 180) < self.site_sector_deg - 1e-4
            if is_near and max(first.shears[0], second.shears[0]) < min(first.shears[1], second.shears[1]):
                raise SettingError("site_table", f"rows {i} and {j} overlap, in sectors of {self.site_sector_deg:g}°")


@dataclass(frozen=True)
class WindSource(Corrected):
    """A ready-made speed: a cup, sonic or nacelle anemometer on one or two booms, a spinner's or a lidar's."""

    kind: SensorKind = setting("cup", "Sensor", "A sonic counts as a cup. Nacelle is an anemometer behind the rotor.")
    column: str = setting("", "Column", "The column that holds the sensor's horizontal wind speed.")
    unit: Literal["m/s", "km/h", "knots", "mph"] | None = setting(
        None, "Wind unit", "The unit of the wind column. Auto takes it from the file, or else m/s."
    )
    second_column: str | None = _column("Second boom", "Another sensor at the same height, in the same unit.")
    second_slope: float = setting(1.0, "Its slope", "The second sensor's own calibration.", low=0.001, high=1000)
    second_offset_ms: float = setting(0.0, "Its offset", "Likewise.", unit="m/s", low=-10, high=10)
    booms_deg: tuple[float, float] | None = setting(
        None,
        "Boom bearings",
        "With the bearings of both booms, the one that is more upwind is used. With none, their mean.",
        unit="°",
        low=0,
        high=360,
        unset="none",
    )

    def check(self) -> None:
        super().check()
        if not self.column:
            raise SettingError("column", "a wind source needs a column")


@dataclass(frozen=True)
class Level(Section):
    """One height of a profile."""

    height_m: float = setting(0.0, "Height", "Above the ground.", unit="m", low=0, high=5000)
    column: str = setting("", "Speed", "The horizontal speed; or the radial speed, where there is a beam column.")
    direction_column: str | None = _column("Direction", "For veer. Radial speeds give their own.")
    sd_column: str | None = _column("SD", "For the turbulence-weighted speeds from 10-minute data.")
    cnr_column: str | None = _column("CNR", "A lidar's carrier-to-noise ratio in dB.")
    availability_column: str | None = _column("Availability", "A lidar's availability in %.")
    cup_column: str | None = _column("Cup", "A cup at this height, to verify a lidar against.")

    def check(self) -> None:
        if not (self.column and self.height_m):
            raise SettingError("column", "each level needs a height and a column")


@dataclass(frozen=True)
class ProfileSource(Corrected):
    """The rotor-equivalent speed from several heights of a mast, a ground lidar or a sodar."""

    levels: tuple[Level, ...] = setting((), "Heights", "Those inside the rotor make the equivalent speed.")
    definition: Definition = setting(
        "energy",
        "Definition",
        "Energy-weighted, the disc mean, the plain mean, the first two with turbulence, or the hub speed.",
    )
    on: Literal["samples", "means"] = setting(
        "samples", "Computed on", "Every sample, or 10-minute means, which then scale the hub speed of each sample."
    )
    veer: bool = setting(False, "Veer", "Count only each height's part along the direction at the hub.")
    tie_column: str | None = _column(
        "Hub cup", "A cup at hub height that sets the level, the profile giving only the shape."
    )
    tie: Literal["ratio", "shift"] = setting("ratio", "Tied by", "Scale the profile to the cup, or shift it.")
    extrapolate: bool = setting(False, "Extrapolate", "Take a power law, fitted through the hub, over the whole rotor.")
    profiles: Literal["all", "power-law", "other"] = setting(
        "all", "Profiles", "Keep only the periods whose profile is a power law, or only the others."
    )
    rss_limit_m2s2: float = setting(
        0.1, "RSS limit", "A power law's largest residual sum of squares.", unit="(m/s)²", low=0, high=1000
    )
    obukhov_column: str | None = _column("Obukhov length", "In m, for stability classes.")
    beam_column: str | None = _column(
        "Beam", "For radial speeds, the column with each row's azimuth: 0, 90, 180 or 270."
    )
    cone_deg: float = setting(28.0, "Cone angle", "Of those beams from the vertical.", unit="°", low=5, high=80)
    north_deg: float = setting(0.0, "Beam 0 bearing", "Where the first beam points.", unit="°", low=-360, high=360)
    min_cnr_db: float = setting(-23.0, "Least CNR", "A weaker signal gives no speed.", unit="dB", low=-100, high=100)
    min_availability_percent: float = setting(80.0, "Least availability", "Likewise.", unit="%", low=0, high=100)
    calibrate: bool = setting(
        False, "Calibrate", "Divide each height by its slope against the cups, interpolated between them."
    )
    cup_uncertainty_ms: float = setting(
        0.1, "Cup uncertainty", "The cups' own standard uncertainty, for that of the lidar.", unit="m/s", low=0, high=5
    )
    height_correlation: float | None = setting(
        None, "Correlation", "Of the lidar's errors between heights. Auto is that of the speeds.", low=0, high=1
    )
    kind: Literal["profile"] = "profile"

    @property
    def is_fitted(self) -> bool:
        return super().is_fitted or any(level.cup_column for level in self.levels)

    def check(self) -> None:
        super().check()
        object.__setattr__(self, "levels", tuple(sorted(self.levels, key=lambda level: level.height_m)))
        if not self.levels:
            raise SettingError("levels", "a profile needs heights")
        if any(
            len({getattr(level, key) for level in self.levels}) < len(self.levels) for key in ("height_m", "column")
        ):
            raise SettingError("levels", "a height or a column is given twice")
        if self.calibrate and not any(level.cup_column for level in self.levels):
            raise SettingError("calibrate", "calibration needs a cup at one height or more")


@dataclass(frozen=True)
class Beam(Section):
    """One point that a nacelle lidar measures at."""

    column: str = setting("", "Radial speed", "Positive towards the lidar.")
    range_m: float = setting(100.0, "Range", "Along the lidar's axis.", unit="m", low=1, high=20_000)
    azimuth_deg: float = setting(
        0.0, "Sideways", "From the axis; positive to the right, looking upwind.", unit="°", low=-80, high=80
    )
    elevation_deg: float = setting(0.0, "Upward", "From the axis.", unit="°", low=-80, high=80)
    index: float | None = setting(
        None, "Index", "Its number in the index column, if beams share a column.", unset="none"
    )

    def check(self) -> None:
        if not self.column:
            raise SettingError("column", "each beam needs a column")


@dataclass(frozen=True)
class NacelleLidar(Corrected):
    """The hub-height speed from the radial speeds of a lidar on the nacelle."""

    beams: tuple[Beam, ...] = setting((), "Beams", "With none, those of a Wind Iris file.")
    pattern: Literal["pairs", "scan"] = setting(
        "pairs",
        "Pattern",
        "Pairs at one or two elevations give speed and yaw. A scan of any points is averaged, taking yaw as 0.",
    )
    ranges_m: tuple[float, ...] | None = setting(
        None,
        "Ranges",
        "Several are merged by Taylor's hypothesis. Auto is the one nearest 2.5 diameters, or the middle one.",
        unit="m",
        low=1,
        high=20_000,
    )
    index_column: str | None = _column("Index column", "Says which beam each row is, where they share a column.")
    tilt_column: str | None = _column("Tilt", "In degrees, positive upward. Auto is a column of that name.", "auto")
    roll_column: str | None = _column("Roll", "In degrees, positive with the right side up. Likewise.", "auto")
    above_hub_m: float = setting(0.0, "Above the hub", "The height of the lidar itself.", unit="m", low=-50, high=50)
    bridge_s: float = setting(
        12.0,
        "Bridge up to",
        "Each beam is interpolated between values this far apart, over other beams and blades.",
        unit="s",
        low=0,
        high=600,
    )
    kind: Literal["nacelle-lidar"] = "nacelle-lidar"


@dataclass(frozen=True)
class SpinnerPaths(Corrected):
    """The speed, yaw misalignment and inflow angle from a spinner anemometer's three path speeds."""

    first_column: str = setting("", "Path 1", "The first sensor's speed.")
    second_column: str = setting("", "Path 2", "The sensor 120° further on.")
    third_column: str = setting("", "Path 3", "The sensor 240° further on.")
    azimuth_column: str = setting("", "Rotor azimuth", "The angle of the first sensor.")
    k1: float = setting(1.0, "k1", "The spinner's constant for the flow along the shaft.", low=0.01, high=10)
    k2: float = setting(1.0, "k2", "And that for the flow across it.", low=0.01, high=10)
    shaft_tilt_deg: float = setting(0.0, "Shaft tilt", "Positive with the rotor's end up.", unit="°", low=-20, high=20)
    azimuth_offset_deg: float = setting(0.0, "Azimuth offset", "Added to the azimuth.", unit="°", low=-360, high=360)
    kind: Literal["spinner-paths"] = "spinner-paths"

    def check(self) -> None:
        super().check()
        if len({self.first_column, self.second_column, self.third_column, self.azimuth_column} - {""}) < 4:
            raise SettingError("first_column", "three different paths and an azimuth are needed")


Source = WindSource | ProfileSource | NacelleLidar | SpinnerPaths
SOURCE_TYPES: tuple[type[Source], ...] = typing.get_args(Source)


@dataclass(frozen=True)
class Wind(Section):
    """The wind sources, and which is used. Kinds that are not defined are guessed from the column names."""

    source: str | None = setting(None, "Source", "The name of the wind source that the curves use.")
    sources: tuple[Source, ...] = setting((), "Sources", "The wind sources that are defined.")
    compare: Method | None = setting(
        None, "Compare by", "Also compute this curve from every source, on the samples that all have.", unset="off"
    )

    def check(self) -> None:
        names = [source.name for source in self.sources]
        for name in names:
            if names.count(name) > 1:
                raise SettingError("sources", f"two sources are called {quoted(name)}")

    def using(self, source: Source) -> Wind:
        """These settings with `source` defined, in place of any of the same name, and selected."""
        others = tuple(other for other in self.sources if other.name != source.name)
        return dataclasses.replace(self, source=source.name, sources=(*others, source))


@dataclass(frozen=True)
class Density(Section):
    """The normalisation to one air density, for every method."""

    normalise: Literal["none", "speed", "power"] = setting(
        "none", "Normalise", "The speed for a turbine with pitch control, or the power for one with stall."
    )
    reference_kgm3: float | None = setting(
        1.225, "Reference", "Auto is the mean of the kept data, rounded to 0.01.", unit="kg/m³", low=0.7, high=1.6
    )
    column: str | None = _column(
        "Density",
        "In kg/m³, in place of the next three. Auto is a column of that name, if there is no barometer.",
        "auto",
    )
    temperature_column: str | None = _column("Temperature", "Moved to hub height, if both heights are known.", "auto")
    pressure_column: str | None = _column("Pressure", "Likewise.", "auto")
    humidity_column: str | None = _column("Humidity", "Relative. Where there is none, 50 % is taken.", "auto")
