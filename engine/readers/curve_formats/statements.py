"""What titles, headings and comments say in words: the air density, the power's unit and the turbine's facts."""

from __future__ import annotations

import re

from ...settings.iec import FactKey
from .. import names
from ..numbers import is_number, parse_distinct
from .model import PER_CENT, PER_UNIT, Facts, only

DENSITY_WORD = r"(?:air[ _-]?)?(?<!power )density|\brho|ρ|(?:luft)?dichte|densit[éeàa]\w*|densidade?|massefylde|密度"
_KG_M3 = r"kg\s*[/ _·.]?\s*m\s*\^?\s*[-⁻]?[3³]?"
_VALUE = r"(?<!\d)(?<!\d\.)(\d(?:[.,]\d+)?)(?!\d)"
_DENSITY = re.compile(
    rf"(?:{DENSITY_WORD})(?:[^\d\n]{{0,20}}?{_KG_M3})?[^\d\n]{{0,12}}?([01][.,]\d+)(?:\s*{_KG_M3})?"
    rf"|{_VALUE}[\s,;\"(\[]*{_KG_M3}",
    re.IGNORECASE,
)
_FILLER = re.compile(
    rf"{DENSITY_WORD}|{_KG_M3}|(?<![a-z])(power|curve|output|leistung|pwr|p|[km]?w|at|for|bei|air|ad)(?![a-z])|[\W_]",
    re.IGNORECASE,
)
_FACTS: dict[FactKey, tuple[str, str]] = {  # the words before each, and its unit
    "rated_power_kw": (r"(?:rated|nominal)[ _]power|nennleistung", r"[km]?w"),
    "rotor_diameter_m": (r"rotor[ _]?diameter|rotordurchmesser", "m"),
    "hub_height_m": (r"hub[ _]?height|nabenhöhe", "m"),
    "cut_in_ms": (r"(?<!re-)(?<!re )cut[ _-]?in(?: wind)?(?: speed)?", "m/s"),
    "cut_out_ms": (r"cut[ _-]?out(?: wind)?(?: speed)?", "m/s"),
}


def densities_in(text: str) -> list[float]:
    """Those that the word or the unit marks as one."""
    found = (float((each[1] or each[2]).replace(",", ".")) for each in _DENSITY.finditer(text))
    return list(dict.fromkeys(found))


def density_of(heading: str) -> tuple[float | None, str]:
    """The density in a column's heading, and what else sets that column apart. A bare 1.15 is a density too."""
    if is_number(heading):
        plain = float(parse_distinct([heading.replace(",", ".")], ".")[0][0])
        return (plain, "") if 0.7 <= plain <= 1.6 else (None, heading)
    bare = re.search(r"(?<![\d.,])([01][.,]\d+)(?![\d.,]|\s*[km]w)", heading, re.IGNORECASE)
    if found := _DENSITY.search(heading):
        value, rest = found[1] or found[2], heading.replace(found[0], " ")
    elif bare and 0.7 <= float(bare[1].replace(",", ".")) <= 1.6 and not _FILLER.sub("", heading.replace(bare[1], "")):
        value, rest = bare[1], ""
    else:
        return None, heading
    rest = re.sub(r"[(\[]\s*[)\]]|\b(at|for|bei)\s*$", "", rest).strip(" ,;:@=_-")
    return float(value.replace(",", ".")), " ".join(rest.split()) if _FILLER.sub("", rest) else ""


def power_unit_in(heading: str) -> str:
    if re.search(r"%|per ?cent", heading, re.IGNORECASE) and not re.search(r"\d ?%", heading):
        return PER_CENT
    bracketed = (names.known_unit(each) for each in re.findall(r"[(\[]([^()\[\]]*)[)\]]", heading))
    if unit := next((each for each in bracketed if each and each != "kg/m3"), ""):
        return unit
    if re.search(r"[(\[]\s*[-–1]\s*[)\]]|per[ _]unit|(?<![a-z])p\.?u(?![a-z])|/\s*p_?(rated|nom)", heading, re.I):
        return PER_UNIT
    words = re.sub(r"\d ?[km]?w\b", "", heading, flags=re.IGNORECASE)  # the 2 MW of a type's name is not its unit
    found = re.search(r"(?<![a-z])([km]?wh?|(?:kilo|mega)?watts?)(?![a-z])", words, re.IGNORECASE)
    return names.known_unit(found[1]) if found else ""


def facts_in(lines: list[str]) -> Facts:
    """Those that are given with their unit, and with one value only."""
    facts: Facts = {}
    gap, value = r"[\s:=,;|\"]*", r"(\d+(?:[.,]\d{1,2})?)"
    alone = r"(?![.,]?\d)(?!\s*(?:m\b)?\s*(?:[/,;&–-]|or|and|to)?\s*\d)"
    for key, (words, unit) in _FACTS.items():
        pattern = rf"(?:{words}){gap}(?:[(\[]({unit})[)\]]{gap}{value}{alone}|{value}{gap}({unit})\b{alone})"
        found = [each for line in lines for each in re.finditer(pattern, line, re.IGNORECASE)]
        scales = (names.UNITS["power"].get(names.known_unit(each[1] or each[4]), 1.0) for each in found)
        facts[key] = only([float((x[2] or x[3]).replace(",", ".")) * k for x, k in zip(found, scales, strict=True)])
    return facts
