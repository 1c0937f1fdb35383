"""The category B uncertainties, and examples of them for each kind of wind sensor."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any, Literal

from .fields import Section, SettingError, setting
from .sources import SensorKind

Quantity = Literal["power", "wind", "temperature", "pressure", "humidity"]
Correction = Literal["site calibration", "transfer function", "equivalent speed", "turbulence normalisation"]


@dataclass(frozen=True)
class Component(Section):
    """One category B uncertainty. Its parts add."""

    name: str = setting("", "Name", "What it comes from.")
    quantity: Quantity = setting("wind", "Of", "In kW, m/s, K, hPa or % of humidity.")
    absolute: float = setting(0.0, "Absolute", "In the quantity's unit.", low=0, high=10_000)
    relative_percent: float = setting(0.0, "Of the value", "Of the bin's power or wind.", unit="%", low=0, high=100)
    of_rated_percent: float = setting(0.0, "Of rated", "Of the rated power, for a power.", unit="%", low=0, high=100)
    given_as: Literal["standard", "limit"] = setting("standard", "Given as", "A limit of ±a counts as a / √3.")
    by_bin: tuple[tuple[float, float], ...] = setting(
        (),
        "By bin",
        "Pairs of a wind speed and a value in the quantity's unit, as from a certificate. The outer ones hold beyond.",
        low=0,
        high=10_000,
    )
    origin: str = setting("", "Origin", "Such as the certificate's number.")
    sensor: SensorKind | None = setting(None, "Sensor", "It counts only with this kind of wind sensor.", unset="any")
    unless: Correction | None = setting(
        None, "Dropped by", "It does not count where the analysis makes this correction.", unset="none"
    )
    correlation: float = setting(
        1.0, "Shared", "Between the turbines of a warranty test: 1 if shared, 0 if separate.", low=0, high=1
    )

    def check(self) -> None:
        if not self.name.strip():
            raise SettingError("name", "each component needs a name")
        if self.of_rated_percent and self.quantity != "power":
            raise SettingError("of_rated_percent", "only a power has a share of rated power")
        if self.relative_percent and self.quantity not in ("power", "wind"):
            raise SettingError("relative_percent", f"the {self.quantity} takes an absolute value")
        speeds_ms = [speed_ms for speed_ms, _ in self.by_bin]
        if speeds_ms != sorted(set(speeds_ms)) or max(speeds_ms, default=0) > 100:
            raise SettingError("by_bin", "each pair is a wind speed and then a value, with rising speeds")

    @property
    def is_example(self) -> bool:
        """Until its size or its origin is changed."""
        return _sized(self) in _EXAMPLES


def _sized(component: Component) -> Component:
    return replace(
        component, sensor=None, unless=None, correlation=1.0, origin=component.origin.removeprefix("example")
    )


def _example(name: str, quantity: Quantity, *sizes: Any, **more: Any) -> Component:
    return replace(Component(name, quantity, *sizes, **more), origin="example")


def _wind(name: str, absolute_ms: float = 0.0, percent: float = 0.0, **more: Any) -> Component:
    return _example(name, "wind", absolute_ms, percent, **more)


_POWER = (
    _example("Current transformers", "power", relative_percent=0.75, given_as="limit", correlation=0),
    _example("Voltage transformers", "power", relative_percent=0.5, given_as="limit", correlation=0),
    _example("Power transducer", "power", of_rated_percent=0.75, given_as="limit", correlation=0),
    _example("Power acquisition", "power", of_rated_percent=0.15, correlation=0),
)
_CUP = (
    _wind("Anemometer calibration", 0.05, sensor="cup"),
    _wind("Post-calibration", 0.05, sensor="cup", correlation=0),
    _wind("Anemometer class 1.2", 0.06, 0.6, given_as="limit", sensor="cup"),
    _wind("Mounting", percent=1.0, sensor="cup"),
)
_SITE = (
    _wind("Terrain", percent=2.0, unless="site calibration", correlation=0.5),
    _wind("Wind acquisition", 0.03, correlation=0),
    _example("Temperature", "temperature", 0.6),
    _example("Pressure", "pressure", 2.0),
    _example("Humidity", "humidity", 1.0),
)
_OTHER_SENSORS = (
    _wind("Anemometer calibration", 0.05, sensor="nacelle"),
    _wind("Anemometer class 4", 0.2, 2.0, given_as="limit", sensor="nacelle"),
    _wind("Mounting on the nacelle", percent=2.0, sensor="nacelle", correlation=0),
    _wind("Transfer function's reference", percent=3.0, sensor="nacelle"),
    _wind("No transfer function", percent=4.0, sensor="nacelle", unless="transfer function"),
    _wind("Verification's reference", percent=2.0, sensor="lidar"),
    _wind("Lidar classification", percent=1.0, sensor="lidar"),
    _wind("Levelling, height and range", percent=0.5, sensor="lidar", correlation=0),
    _wind("Uneven flow between the beams", percent=1.0, sensor="lidar", correlation=0.5),
    _wind("Sonic paths' calibration", 0.05, sensor="spinner", correlation=0),
    _wind("Spinner constants", percent=1.0, sensor="spinner"),
    _wind("Mounting on the spinner", percent=0.5, sensor="spinner", correlation=0),
    _wind("Transfer function's reference", percent=2.0, sensor="spinner"),
    _wind("Rotor's induction", percent=3.0, sensor="spinner", unless="transfer function"),
)
_METHOD = (
    _wind("Method: shear", percent=0.5, unless="equivalent speed"),
    _wind("Method: veer", percent=0.3),
    _wind("Method: upflow", percent=0.3),
    _wind("Method: turbulence", percent=0.3, unless="turbulence normalisation"),
    _wind("Method: season", percent=0.7),
)
EXAMPLE_BUDGET = (*_POWER, *_CUP, *_OTHER_SENSORS, *_SITE, *_METHOD)
_EXAMPLES = frozenset(map(_sized, EXAMPLE_BUDGET))
# Settings up to format 3 hold a cup's example as their default, with no word of a sensor.
_CUP_ALONE = (*_POWER, *_CUP, *_SITE)


@dataclass(frozen=True)
class Budget(Section):
    """The category B uncertainties. The defaults are examples; a real test takes its own from certificates."""

    aep_sum: Literal["short", "full"] = setting(
        "short",
        "Sum for the AEP",
        "Short combines the components in each bin first, and is never smaller. Full sums each over the bins first.",
    )
    components: tuple[Component, ...] = setting(EXAMPLE_BUDGET, "Components", "Independent of each other.")
    sensor: SensorKind | None = setting(
        None, "Wind sensor", "Whose components count. Auto is the source's kind; a profile is a lidar, unless tied."
    )

    def check(self) -> None:
        for i, one in enumerate(self.components):
            if any(
                x.name == one.name and (x.sensor == one.sensor or not (x.sensor and one.sensor))
                for x in self.components[:i]
            ):
                raise SettingError("components", "two components have the same name")

    def of_every_sensor(self) -> tuple[Component, ...]:
        """The components. An earlier format's default gains the other sensors' examples."""
        is_earlier = self.components == tuple(map(_sized, _CUP_ALONE))
        return (*_POWER, *_CUP, *_OTHER_SENSORS, *_SITE) if is_earlier else self.components

    def in_force(self, sensor: SensorKind, corrections: Collection[str]) -> tuple[Component, ...]:
        """An example whose size was changed is no longer called one."""
        counting = (x for x in self.of_every_sensor() if x.sensor in (None, sensor) and x.unless not in corrections)
        return tuple(replace(x, origin="") if x.origin == "example" and not x.is_example else x for x in counting)
