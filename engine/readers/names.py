"""What column names say: their role, unit and height, and which one a user means."""

from __future__ import annotations

import difflib
import functools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable

from ..settings.reading import Column, Role
from ..support.wording import listed, quoted
from . import vocabulary

UNITS: dict[Role, dict[str, float]] = {
    "wind": {"m/s": 1.0, "km/h": 1 / 3.6, "knots": 1852 / 3600, "mph": 0.44704},
    "power": {"W": 1e-3, "kW": 1.0, "MW": 1e3},
    "direction": {"deg": 1.0, "rad": 180 / math.pi},
    "temperature": {"°C": 1.0, "K": 1.0, "°F": 5 / 9},
    "pressure": {"hPa": 1.0, "Pa": 0.01, "kPa": 10.0, "mmHg": 1.333224, "inHg": 33.86389, "psi": 68.94757, "bar": 1e3},
}
"""The units that each role can be in, with the factor to its usual one."""
_UNITS = {
    "m/s": "m/s|m[ _]s-1|ms-1|m s\\^-1|m/sec|mps|met(?:re|er)s?(?:/| per )second",
    "km/h": "km/h|kmh|kph|km/hr",
    "knots": "knots?|kts?",
    "mph": "mph",
    "W": "w|watts?",
    "kW": "k ?w|kilowatts?",
    "MW": "m ?w|megawatts?",
    "deg": "deg|°|º|degrees?|grad|度",
    "rad": "rad|radians?",
    "°C": "℃|[°º] ?c|deg(?:rees?)?[ _]?c|(?:degrees?[ _])?cel[sc]ius",
    "°F": "[°º] ?f|deg(?:rees?)?[ _]?f|fahrenheit",
    "K": "k|kelvin",
    "hPa": "hpa|mbar|mb|millibars?",
    "mmHg": "mm ?hg|torr",
    "inHg": "in(?:ches)? ?hg",
    "s": "s|secs?|seconds?",
    "p.u.": "pu|p\\.u\\.",
}
_PLAIN_UNITS = ("kWh", "MWh", "Wh", "kvar", "kVA", "kPa", "Pa", "psi", "bar", "rpm", "kg/m3", "ms", "min", "h", "%")
_SUFFIX_UNITS: dict[Role | None, tuple[str, ...]] = {
    "wind": ("m/s", "km/h", "knots", "mph"),
    "power": ("W", "kW", "MW", "kWh", "MWh", "p.u."),
    "direction": ("deg", "rad"),
    "temperature": ("°C", "°F", "K"),
    "pressure": ("hPa", "kPa", "Pa", "mmHg", "inHg", "psi", "bar"),
    None: ("m/s", "km/h", "kW", "MW", "kWh", "MWh", "hPa", "rpm", "deg", "s", "ms"),
}
_QUALIFIERS = ("nacelle-direction", "pitch", "density", "rotor-speed")  # their words also stand in other roles' names
_MINUTES = re.compile(  # "10min" and "1 min" are no minimum, but "Ch1_Min" is one
    r"(?:(?<![a-z\d])(?:[125][ -]?|1[05][ _-]?|[36]0[ -]?)|(?<!\d)10)min(?![a-z])", re.IGNORECASE
)
_BRACKETS = re.compile(r"[(\[（]\s*([^()\[\]（）]*?)\s*[)\]）]")


def words(name: str) -> str:
    """A name as lower-case words: "WindSpeed_80m" gives "wind speed 80 m"."""
    split = re.sub(
        r"(?<=[a-z])(?<!\bk)(?<!_k)(?<!\bh)(?<!_h)(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name
    )  # not in kW, hPa
    return " ".join(re.findall(r"[^\W\d_]+|\d+", split.casefold()))


@functools.lru_cache(maxsize=20_000)
def folded(name: str) -> str:
    """Its words without accents, as the vocabulary has them."""
    plain = "".join(char for char in unicodedata.normalize("NFKD", name) if not unicodedata.combining(char))
    return words(_MINUTES.sub(" minutes ", plain))


@functools.lru_cache(maxsize=20_000)
def is_time_name(name: str) -> bool:
    return bool(vocabulary.TIME.search(folded(name)))


@functools.lru_cache(maxsize=20_000)
def role_of(name: str) -> Role | None:
    """What a column's name suggests that it holds. Statistics other than the mean have no role."""
    text = folded(name)
    if vocabulary.NO_MEAN.search(text):
        return None
    for role, (has, has_not) in vocabulary.ROLES.items():
        if has.search(text):
            if not has_not.search(text):
                return role
            if role not in _QUALIFIERS:
                return None
    return None


def role_given(name: str, in_recipe: Column | None, is_status: bool) -> Role | None:
    """The recipe goes before what a column holds, and that before its name."""
    if in_recipe and in_recipe.role:
        return None if in_recipe.role in ("other", "ignore") else in_recipe.role  # type: ignore[return-value]
    return "status" if is_status else role_of(name)


@functools.lru_cache(maxsize=20_000)
def names_turbines(name: str) -> bool:
    """Whether a column is called like one that says which turbine or station a row is of."""
    return bool(vocabulary.TURBINE_NAME.fullmatch(folded(name)) or vocabulary.STATION_NAME.fullmatch(folded(name)))


@functools.lru_cache(maxsize=20_000)
def without_unit(name: str) -> str:
    return _BRACKETS.sub(lambda found: "" if known_unit(found[1]) else found[0], name)


@functools.lru_cache(maxsize=20_000)
def known_unit(text: str) -> str:
    """The usual spelling of a unit, or "" if `text` is not one that is known."""
    text = text.strip().strip("()[]").strip().casefold()
    for unit, spellings in _UNITS.items():
        if re.fullmatch(spellings, text):
            return unit
    return next((unit for unit in _PLAIN_UNITS if unit.casefold() == text), "")


def unit_for(role: Role | None, text: str) -> str:
    """Like `known_unit`, with the letters that are units only in this role."""
    return known_unit(f"°{text}" if role == "temperature" and text.casefold() in ("c", "f") else text)


def unit_in(name: str) -> str:
    """The unit that a name carries, as in "Power (MW)" or "power_mw", or ""."""
    role, last = role_of(name), re.split(r"[\s_,]+", name.strip())[-1]
    for bracketed in reversed(_BRACKETS.findall(name)):
        if unit := unit_for(role, bracketed):
            return unit
    if vocabulary.MEAN.fullmatch(last.casefold()):  # as in "BP_mmHg_Avg"
        last = re.split(r"[\s_,]+", f"_{name.strip()}")[-2]
    suffix = unit_for(role, last)
    if role == "wind" and suffix == "ms":
        return "m/s"
    return suffix if suffix in _SUFFIX_UNITS.get(role, _SUFFIX_UNITS[None]) else ""  # the W of "WS_80m_W" is a boom


def height_m(name: str) -> float | None:
    """The height that a name carries, as in "Mast - 96.0m Wind Speed"."""
    found = re.search(r"(\d+(?:[.,]\d+)?)\s?m(?![a-z/])", name)
    return float(found[1].replace(",", ".")) if found else None


@functools.lru_cache(maxsize=20_000)
def tidy(name: str) -> str:
    """A name without stray blanks or invisible characters, in one Unicode form."""
    visible = "".join(char for char in name if unicodedata.category(char) != "Cf")
    return " ".join(unicodedata.normalize("NFC", visible).split())


@functools.lru_cache(maxsize=20_000)
def label_key(text: str) -> str:
    """What the spellings of one status text have in common."""
    return tidy(unicodedata.normalize("NFKC", text)).casefold()


def distinct(names: Iterable[str]) -> tuple[list[str], list[str]]:
    """Usable names for a header's cells, and a note for each that is repeated."""
    result: list[str] = []
    notes = []
    for number, raw in enumerate(names, 1):
        name = tidy(raw) or f"column {number}"
        if name in result:
            notes.append(f"two columns are called {quoted(name)}; the later is named with #{number}")
            name = f"{name} #{number}"
        result.append(name)
    return result, notes


def find(wanted: str, names: Collection[str]) -> str | None:
    """The one name that a user means: the same text, or else the same but for case or a unit in brackets."""

    def lower(name: str) -> str:
        return tidy(name).casefold()

    def bare(name: str) -> str:
        return lower(without_unit(name))

    for form, target in ((tidy, tidy(wanted)), (lower, lower(wanted)), (bare, lower(wanted))):
        matches = [name for name in names if form(name) == target]
        if len(matches) == 1:
            return matches[0]
    return None


def not_found(wanted: str, names: Collection[str]) -> str:
    """The words for a column that is not there, with the likeliest names first."""
    near = difflib.get_close_matches(wanted, names, n=3)
    ordered = near + [name for name in names if name not in near]
    return f"there is no column {quoted(wanted)}. The columns are {listed(ordered)}."
