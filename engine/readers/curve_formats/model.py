"""What a file of reference curves holds, before one is chosen and its unit is settled."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from ...settings.iec import FactKey
from ...support.arrays import Floats
from ...support.errors import InputError
from ...support.wording import quoted

PER_UNIT, PER_CENT = "p.u.", "%"
LARGEST = 1e15
Facts = dict[FactKey, float | None]


@dataclass(eq=False)
class Points:
    """One table, by rising wind speed. The power is in the unit of its curve."""

    wind_ms: Floats
    power: Floats
    density_kgm3: float | None = None
    turbulence_percent: Floats | None = None


@dataclass(eq=False)
class Curve:
    """One mode or turbine type, with a table for each density."""

    mode: str  # empty where the file has no name for it
    tables: list[Points]
    unit: str  # W, kW, MW, PER_UNIT or PER_CENT; empty where the file states none
    facts: Facts = field(default_factory=dict)
    is_default: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(eq=False)
class CurveFile:
    kind: str  # such as "WAsP file"
    curves: list[Curve]
    turbine: str = ""
    label: str = ""  # for messages
    name: str = ""  # of the file, without its folder
    sha256: str = ""

    def __post_init__(self) -> None:
        seen: set[str] = set()
        for number, curve in enumerate(self.curves if self.curves[1:] else [], 1):
            curve.mode = f"{curve.mode} #{number}" if curve.mode in seen else curve.mode or f"curve {number}"
            seen.add(curve.mode)

    @property
    def modes(self) -> list[str]:
        return [each.mode for each in self.curves]

    @property
    def default(self) -> Curve | None:
        """The only curve, or the only one that is marked."""
        marked = [each for each in self.curves if each.is_default or len(self.curves) == 1]
        return marked[0] if len(marked) == 1 else None


def number(value: object, place: str) -> float | None:
    """A value of a structured file, or None where it is empty. No such file groups thousands."""
    if value is None or (isinstance(value, str) and not value.strip()):
        return None
    if isinstance(value, list | dict):
        raise InputError(f"{place}: expected one number, not several values.")
    try:
        found = float(str(value).replace(",", "."))
    except ValueError:
        raise InputError(f"{place}: {quoted(str(value))} is not a number.") from None
    if math.isfinite(found) and abs(found) > LARGEST:
        raise InputError(f"{place}: {found:g} is too large for any power curve.")
    return found if math.isfinite(found) else None


def numbers(values: object, place: str) -> Floats:
    """NaN where one is empty."""
    if not isinstance(values, list):
        raise InputError(f"{place}: expected a list of numbers.")
    return np.array([number(each, f"{place}, value {i}") for i, each in enumerate(values, 1)], dtype=float)


def points(wind_ms: Floats, power: Floats, density_kgm3: float | None, place: str) -> Points:
    """A point that lacks a value is passed over."""
    if wind_ms.size != power.size:
        raise InputError(f"{place}: it has {wind_ms.size} wind speeds but {power.size} values for them.")
    known = ~np.isnan(wind_ms + power)
    order = np.argsort(wind_ms[known], kind="stable")
    wind_ms, power = wind_ms[known][order], power[known][order]
    if (twice := wind_ms[1:][np.diff(wind_ms) == 0]).size:
        raise InputError(f"{place}: the wind speed of {twice[0]:g} m/s is given twice.")
    return Points(wind_ms, power, density_kgm3)


def plateau(tables: list[Points]) -> float | None:
    """The highest power, if the curve levels off at it. It stands in for a rated power that is not stated."""
    power = max((each.power for each in tables), key=lambda power: power.max(initial=0))
    top = float(power.max(initial=0))
    return top if top > 0 and np.count_nonzero(power >= 0.99 * top) >= 3 else None


def kw(power_w: float | None) -> float | None:
    return power_w / 1e3 if power_w else None


def only(values: list[float | None]) -> float | None:
    """The value, if all that are known are the same."""
    known = set(filter(None, values))
    return known.pop() if len(known) == 1 else None
