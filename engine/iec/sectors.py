"""The measurement sector: the directions in which neither the turbine nor the mast stands in a wake."""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..settings import SectorFilter, Settings
from ..settings.iec import SitePlan
from ..support.errors import InputError

_NEAREST, _FURTHEST = 2.0, 20.0  # in diameters
_OWN = "the turbine under test"


@dataclass(frozen=True)
class Wake:
    source: str
    seen_from: str
    diameters: float
    bearing_deg: float

    @property
    def too_near(self) -> bool:
        return self.diameters < _NEAREST * (1 - 1e-12)

    @property
    def width_deg(self) -> float:
        """From nearer than the formula holds, all that is upwind."""
        return (
            180.0 if self.too_near else 1.3 * math.degrees(math.atan2(2.5 + 0.15 * self.diameters, self.diameters)) + 10
        )


def place_m(distance_m: float, bearing_deg: float) -> complex:
    """North plus i times east, so that its angle is the bearing."""
    return cmath.rect(distance_m, math.radians(bearing_deg))


def wakes(plan: SitePlan, rotor_diameter_m: float | None) -> Iterator[Wake]:
    """Those from within 20 diameters, as seen from the turbine and from the mast."""
    viewpoints = {"turbine": 0j}
    sources = [
        (each.name or f"neighbour {i}", place_m(each.distance_m, each.bearing_deg), each.equivalent_diameter_m)
        for i, each in enumerate(plan.neighbours, 1)
    ]
    if plan.mast_distance_m:
        if rotor_diameter_m is None:
            raise InputError("The sector of a mast needs the rotor diameter.", setting="turbine.rotor_diameter_m")
        viewpoints["mast"] = place_m(plan.mast_distance_m, plan.mast_bearing_deg)
        sources.append((_OWN, 0j, rotor_diameter_m))
    for name, there, diameter_m in sources:
        for viewpoint, here in viewpoints.items():
            distance_m, angle = cmath.polar(there - here)
            if (name is not _OWN or viewpoint == "mast") and distance_m <= _FURTHEST * diameter_m * (1 + 1e-12):
                yield Wake(name, viewpoint, distance_m / diameter_m, math.degrees(angle) % 360)


def disturbed_deg(found: Iterable[Wake]) -> tuple[tuple[float, float], ...]:
    """The wakes joined into sectors, each widened to a tenth of a degree."""
    tenths = [False] * 3600
    for wake in found:
        low, high = (10 * (wake.bearing_deg + sign * wake.width_deg / 2) for sign in (-1, 1))
        for i in range(math.floor(low + 1e-6), math.ceil(high - 1e-6)):
            tenths[i % 3600] = True
    if all(tenths):
        return ((0.0, 360.0),)
    starts = [i for i in range(3600) if tenths[i] and not tenths[i - 1]]
    ends = [next(k for k in range(i, i + 3600) if not tenths[k % 3600]) for i in starts]
    return tuple((start / 10, (end % 3600 or 3600) / 10) for start, end in zip(starts, ends, strict=True))


def sector_filter(settings: Settings) -> SectorFilter:
    """The filter that rejects the disturbed directions."""
    sectors_deg = disturbed_deg(wakes(settings.site, settings.turbine.rotor_diameter_m))
    if not sectors_deg:
        raise InputError("The site plan has no mast, and no neighbour within 20 diameters.", setting="site.neighbours")
    return SectorFilter(sectors_deg, "exclude", on="means")
