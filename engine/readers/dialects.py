"""What the header of a logger's or a portal's text file says about its stamps and its missing values."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterable
from dataclasses import dataclass

from ..settings.reading import StampPlace, time_zone
from .simulated import OPENFAST_TEXT

_FORMATS = {  # what its header holds -> the format, and its own codes for no value
    r"(?m)^\W*TOA5\b": ("Campbell TOA5", (-7999.0, 7999.0)),
    r"NRG Export|SymphoniePRO": ("NRG export", (-1000.0,)),
    r"\bWindographer\b": ("Windographer export", ()),
    r"\bGreenbyte\b": ("Greenbyte export", ()),
    r"(?m)^\W*Header(Size|Length)=": ("WindCube", ()),
    r"(?im)^\W*(these )?predictions were generated (on|by)\b": (OPENFAST_TEXT, ()),
    r"\bZephIR\b|\bZX ?300\b": ("ZephIR", (9998.0, 9999.0)),
    r"(?im)^(?=.*\bDistance\b).*\b(LOS index|HWS hub)\b": ("Wind Iris", ()),
}
_ZONE = re.compile(
    r"time ?(?:zone|sync)\W*?[:=][\s\"]*((?:utc|gmt)(?: *[+-] *\d+(?:[:.,]\d+)?)?|[a-z]+/[\w/+-]+)", re.IGNORECASE
)
_TURBINE = re.compile(r'(?m)^"?# Turbine: *([^\s",;][^\t\n",;]*)')
_PLACE = re.compile(
    r"\b(beginning|start|middle|end) of (?:the )?(?:interval|time step|averaging period)", re.IGNORECASE
)
_PLACES: dict[str, StampPlace] = {"beginning": "start", "start": "start", "middle": "middle", "end": "end"}


@dataclass(frozen=True)
class Dialect:
    format: str
    missing_codes: tuple[float, ...]
    time_zone: str | None
    stamp: StampPlace
    turbine: str | None


@functools.lru_cache(maxsize=16)
def find_dialect(header: str) -> Dialect:
    """From all the lines above the data."""
    format, codes = next((v for mark, v in _FORMATS.items() if re.search(mark, header)), ("delimited text", ()))
    zone, place = _ZONE.search(header), _PLACE.search(header)
    stamp = _PLACES[place[1].casefold()] if place else _unstated_stamp(format, header)
    turbines = _TURBINE.findall(header) if format == "Greenbyte export" else []
    turbine = turbines[0].strip() if len(turbines) == 1 else None
    return Dialect(format, codes, zone[1] if zone and time_zone(zone[1]) else None, stamp, turbine)


def campbell_stamp(marks: Iterable[str]) -> StampPlace:
    """From a table's processing marks. All but a sample is worked out over an interval, and stamped when it is over."""
    return "end" if {mark.casefold() for mark in marks} - {"", "smp"} else "start"


def _unstated_stamp(format: str, header: str) -> StampPlace:
    """These formats stamp a mean when its interval is over, and do not say so."""
    if format == "Campbell TOA5":  # the marks follow the lines of the logger, the names and the units
        lines = [line for line in header[header.index("TOA5") :].splitlines() if re.search(r"\w", line)]
        return campbell_stamp(re.findall(r"\w+", " ".join(lines[3:4])) + re.findall(r"(?<=[,\"])Avg\b", header))
    mean = {"Wind Iris": r"(?i)hws hub", "WindCube": r"\bVhm1\b"}.get(format)
    return "end" if mean and re.search(mean, header) else "start"
