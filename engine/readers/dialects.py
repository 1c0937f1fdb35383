"""What the header of a logger's or a portal's text file says about its stamps and its missing values."""

from __future__ import annotations

import re
from dataclasses import dataclass

from ..settings.reading import StampPlace, time_zone

_FORMATS = {  # what its header holds -> the format, and its own codes for no value
    r"\A\W*TOA5\b": ("Campbell TOA5", (-7999.0, 7999.0)),
    r"NRG Export|SymphoniePRO": ("NRG export", (-1000.0,)),
    r"\bWindographer\b": ("Windographer export", ()),
    r"\bGreenbyte\b": ("Greenbyte export", ()),
    r"\AHeaderSize=": ("WindCube", ()),
    r"\bZephIR\b|\bZX ?300\b": ("ZephIR", (9998.0, 9999.0)),
    r"(?im)^(?=.*\bDistance\b).*\b(LOS index|HWS hub)\b": ("Wind Iris", ()),
}
_ZONE = re.compile(
    r"time ?(?:zone|sync)\W*?[:=][\s\"]*((?:utc|gmt)(?: *[+-] *\d+(?:[:.,]\d+)?)?|[a-z]+/[\w/+-]+)", re.IGNORECASE
)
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


def find_dialect(header: str) -> Dialect:
    """From all the lines above the data."""
    format, codes = next((v for mark, v in _FORMATS.items() if re.search(mark, header)), ("delimited text", ()))
    zone, place = _ZONE.search(header), _PLACE.search(header)
    # These two stamp a mean when its interval is over, and do not say so.
    at_end = (
        re.search(r'"?,"?Avg\b', header)
        if format == "Campbell TOA5"
        else format == "Wind Iris" and "hws hub" in header.casefold()
    )
    stamp = _PLACES[place[1].casefold()] if place else "end" if at_end else "start"
    return Dialect(format, codes, zone[1] if zone and time_zone(zone[1]) else None, stamp)
