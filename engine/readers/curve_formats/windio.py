"""The turbines of windIO's plant schema, alone in a file or inside a wind farm."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...settings.iec import Reference
from ...support.errors import InputError
from ...support.wording import listed, quoted
from .model import Curve, CurveFile, Facts, Points, kw, number, numbers, plateau, points

_INCLUDE = re.compile(r"!include[ \t]+(\S+)")
_USUAL_W_M2 = 50, 1500  # rated power over swept area


def is_yaml(text: str) -> bool:
    """Whether a key opens a block, a list or an included file. A table's title such as "Type: X" does not."""
    return bool(re.search(r"^[ -]*\w+:[ \t]*(\n(\s*#.*\n)*\s*( \w+:|- )|[\[{]|!include)", text, re.MULTILINE))


def read_yaml(text: str, label: str) -> CurveFile:
    import yaml

    try:
        document = yaml.safe_load(_INCLUDE.sub(r"\1", text))  # no other file is opened
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or "it is malformed"
        raise InputError(
            f"{label}{f', line {mark.line + 1}' if mark else ''}: the YAML cannot be read: {problem}."
        ) from None
    if found := windio_curves(document, label):
        return found
    if included := _INCLUDE.findall(text):
        raise InputError(
            f"{label}: this windIO file only includes {listed(dict.fromkeys(included))}. Load the turbine's own file."
        )
    raise InputError(f"{label}: the YAML has no windIO turbine, with a power_curve or a Cp_curve under performance.")


def windio_curves(document: Any, label: str) -> CurveFile | None:
    turbines = list(_turbines(document, set()))
    curves = [_curve(each, label) for each in turbines if each["performance"].keys() & {"power_curve", "Cp_curve"}]
    if turbines and not curves:
        raise InputError(f"{label}: this windIO turbine has no power_curve and no Cp_curve; its ratings are no curve.")
    if len(turbines) == 1:
        name, curves[0].mode = curves[0].mode, ""
        return CurveFile("windIO file", curves, name)
    return CurveFile("windIO file", curves) if curves else None


def _turbines(node: Any, seen: set[int]) -> Iterator[dict[str, Any]]:
    if isinstance(node, dict | list) and id(node) not in seen:  # an alias may lead back to its own anchor
        seen.add(id(node))
        if isinstance(node, dict) and isinstance(node.get("performance"), dict):
            yield node
        else:
            for child in node.values() if isinstance(node, dict) else node:
                yield from _turbines(child, seen)


def _curve(turbine: dict[str, Any], label: str) -> Curve:
    performance, name = turbine["performance"], turbine.get("name")
    name = str(name) if isinstance(name, str | int | float) else ""
    label += f", {quoted(name)}" * bool(name)

    def value(key: str) -> float | None:
        return number(performance.get(key, turbine.get(key)), f"{label}, {key}")

    def table(of: str) -> Points:
        given, place = performance[f"{of}_curve"], f"{label}, {of}_curve"
        keys = f"{of}_wind_speeds", f"{of}_values"
        if not (isinstance(given, dict) and given.keys() >= set(keys)):
            raise InputError(f"{place}: it needs {keys[0]} and {keys[1]}, in this file.")
        wind_ms, values = (numbers(given[key], f"{label}, {key}") for key in keys)
        return points(wind_ms, values, None, place)

    diameter_m, rated_w = value("rotor_diameter"), value("rated_power")
    area_m2 = math.pi * diameter_m * diameter_m / 4 if diameter_m else None
    facts: Facts = {
        "rotor_diameter_m": diameter_m,
        "hub_height_m": value("hub_height"),
        "cut_in_ms": value("cutin_wind_speed"),
        "cut_out_ms": value("cutout_wind_speed"),
    }
    if "power_curve" in performance:
        curve = Curve(name, [table("power")], "W", facts)
        top = float(curve.tables[0].power.max(initial=0))
        if area_m2 and _USUAL_W_M2[0] < 1e3 * top / area_m2 < _USUAL_W_M2[1]:
            curve.tables[0].power *= 1e3
            rated_w = rated_w and rated_w * (1e3 if rated_w < 2 * top else 1)
            curve.warnings.append("Its power is read as kW, not as windIO's W, which alone fits its rotor.")
        rated_w = rated_w or plateau(curve.tables)
    elif area_m2:
        curve = _from_cp(name, table("Cp"), area_m2, value("generator_efficiency"), rated_w)
    else:
        raise InputError(f"{label}: a Cp_curve gives no power without the rotor_diameter.")
    curve.facts = facts | {"rated_power_kw": kw(rated_w)}
    return curve


def _from_cp(name: str, cp: Points, area_m2: float, efficiency: float | None, rated_w: float | None) -> Curve:
    density_kgm3 = Reference.density_kgm3
    power_w = 0.5 * density_kgm3 * area_m2 * cp.power * cp.wind_ms**3 * (efficiency or 1)
    curve = Curve(name, [Points(cp.wind_ms, np.minimum(power_w, rated_w or np.inf), density_kgm3)], "W")
    text = f"Its power is computed from its Cp and its rotor, at an assumed {density_kgm3:g} kg/m³"
    text += f", with its generator efficiency of {efficiency or 1:g}" * bool(efficiency)
    curve.notes.append(text + ", up to its rated power" * bool(rated_w) + ".")
    if not efficiency:
        curve.warnings.append(
            "It states no generator efficiency, so no loss is taken off. If its Cp is the rotor's, the reference is "
            f"too high; it reaches {curve.tables[0].power.max(initial=0) / 1e3:,.0f} kW."
        )
    return curve
