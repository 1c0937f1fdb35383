"""Curves in XML: WAsP's .wtg, WindFarmer's .trbx, which has elements for WAsP's attributes, and the PCWG's."""

from __future__ import annotations

import itertools
import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ...support.errors import InputError
from ...support.wording import quoted
from ..numbers import is_number
from .cells import Grid
from .model import Curve, CurveFile, Facts, Points, kw, number, numbers, only, plateau, points
from .statements import density_of
from .tables import curves_in

_INFO, _LIMITS = "{*}PowerCurveInfo", ".//{*}StartStopStrategy"


def read_xml(text: str, label: str) -> CurveFile:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{label}: the XML cannot be read: {error}.") from error
    if root.find(".//{*}PowerCurveLevel") is not None:
        return _pcwg(root, label)
    if root.find(".//{*}PerformanceTable") is not None:
        return _generator(root, label)
    raise InputError(
        f"{label}: the XML has no PowerCurveLevel and no PerformanceTable, so it is not a PCWG power curve, "
        "nor a turbine of WAsP or WindFarmer."
    )


def _text(element: Element, name: str, within: str = "") -> str:
    """An attribute, or a child's text; `within` is the path of other elements that may hold it."""
    for holder in (element, *(element.iterfind(within) if within else ())):
        if found := (holder.get(name) or holder.findtext(f"{{*}}{name}") or "").strip():
            return " ".join(found.split())
    return ""


def _pcwg(root: Element, label: str) -> CurveFile:
    parts = ["WindSpeed", "Power", "Turbulence"]
    rows = [
        (f"level {i}", [_text(level, f"PowerCurveLevel{part}") for part in parts])
        for i, level in enumerate(root.iterfind(".//{*}PowerCurveLevel"), 1)
    ]
    curves = curves_in(Grid(parts, rows), label)
    curves[0].tables[0].density_kgm3 = number(_text(root, "PowerCurveDensity", ".//*"), f"{label}, PowerCurveDensity")
    return CurveFile("PCWG file", curves, _text(root, "Name", ".//*"))


def _number(element: Element, name: str, place: str, within: str = "") -> float | None:
    return number(_text(element, name, within), f"{place}, {name}")


def _generator(root: Element, label: str) -> CurveFile:
    heights_m = [number(each.text, f"{label}, Height") for each in root.iterfind(".//{*}SuggestedHeights/*")]
    turbine: Facts = {
        "rotor_diameter_m": _number(root, "RotorDiameter", label),
        "hub_height_m": _number(root, "SelectedHeight", label) or only(heights_m),
    }
    curves: list[Curve] = []
    for holder in (modes := root.findall(".//{*}TurbineMode")) or [root]:  # WindFarmer's later files have these
        name = _text(holder, "Name") if modes else ""
        curves += _curves(holder, name, label + f", {quoted(name)}" * bool(name))
    if not curves:
        raise InputError(f"{label}: no PerformanceTable has a DataPoint with a WindSpeed and a PowerOutput.")
    for curve in curves:
        curve.facts |= turbine
        curve.facts["rated_power_kw"] = kw(_number(root, "RatedPower", label) or plateau(curve.tables))
    kind = "WAsP file" if root.find(".//{*}PowerCurveInfo") is None else "WindFarmer file"
    return CurveFile(kind, curves, _text(root, "Description") or _text(root, "Name"))


def _curves(holder: Element, name: str, place: str) -> list[Curve]:
    """Tables make one curve while they have the same mode and turbulence, and no density comes twice."""
    elements = holder.findall(".//{*}PerformanceTable")
    tables = [_table(each, f"{place}, PerformanceTable {i}") for i, each in enumerate(elements, 1)]
    levels = ["" if x.turbulence_percent is None else f"{x.turbulence_percent[0]:g} % turbulence" for x in tables]
    modes = [name] * len(tables) if name else _modes(elements)
    curves: list[Curve] = []
    for element, table, mode, level in zip(elements, tables, modes, levels, strict=True):
        if not table.wind_ms.size:
            continue
        title = ", ".join(filter(None, [mode, level * (len(set(levels)) > 1)]))
        curve = next((each for each in reversed(curves) if each.mode == title), None)
        twin = next((x for x in curve.tables if x.density_kgm3 == table.density_kgm3), None) if curve else None
        is_repeat = twin is not None and np.array_equal([twin.wind_ms, twin.power], [table.wind_ms, table.power])
        if curve is None or (twin and not is_repeat):
            limited = element if element.find(_LIMITS) is not None else holder
            limits: Facts = {
                "cut_in_ms": _number(limited, "LowSpeedCutIn", place, _LIMITS),
                "cut_out_ms": _number(limited, "HighSpeedCutOut", place, _LIMITS),
            }
            curves.append(curve := Curve(title, [], "W", limits))
        curve.tables += [table] * (not is_repeat)
        mark = _text(holder, "IsNormalMode") or _text(element, "IsDefault", _INFO)
        curve.is_default |= mark.casefold() in ("true", "1")
    return curves


def _table(element: Element, place: str) -> Points:
    rows, keys = element.findall(".//{*}DataPoint"), ("WindSpeed", "PowerOutput")
    wind_ms, power_w = (numbers([_text(row, key) for row in rows], f"{place}, {key}") for key in keys)
    table = points(wind_ms, power_w, _number(element, "AirDensity", place, _INFO) or None, place)
    if is_number(_text(element, "Turbulence", _INFO)) and (percent := _number(element, "Turbulence", place, _INFO)):
        table.turbulence_percent = np.array([percent * (100 if percent < 1 else 1)])
    return table


def _modes(tables: list[Element]) -> list[str]:
    """Makers name a mode at its first table only, and list its other densities after that with no name."""
    levels = [_text(table, "MaximumNoiseLevel") for table in tables]
    noises = [f"{level} dB(A)" * bool(re.match(r"[1-9]", level)) for level in levels]
    found = []
    for table, noise in zip(tables, noises, strict=True):
        told = (_text(table, each, _INFO) for each in ("NoiseMode", "Description", "Comments"))
        name = density_of(next(filter(None, told), ""))[1]
        found.append(name or noise * (len(set(filter(None, noises))) > 1))
    if any(one and other and one != other for one, other in itertools.pairwise(found)):
        return found  # modes follow each other, so a table with no name could belong to any
    if len(named := set(filter(None, found))) == 1:
        return [named.pop()] * len(found)
    for i in range(1, len(found)):
        found[i] = found[i] or found[i - 1]
    return found
