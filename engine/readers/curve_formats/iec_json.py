"""The JSON of IEC 61400-16: operating modes, each with an array of power in W over the axes that it declares."""

from __future__ import annotations

import itertools
import json
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...support.errors import InputError
from ...support.wording import quoted
from .. import names
from .model import Curve, CurveFile, Facts, kw, number, numbers, only, plateau, points
from .windio import windio_curves

_WIND, _DENSITY, _TURBULENCE = "wind-speed", "air-density", "turbulence-intensity"


def read_json(text: str, label: str) -> CurveFile:
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{label}, line {error.lineno}: the JSON cannot be read: {error.msg}.") from None
    except (ValueError, RecursionError):
        raise InputError(
            f"{label}: the JSON cannot be read: it is nested too deeply, or a number is too long."
        ) from None
    if not (isinstance(document, dict) and "power_curves" in document):
        if found := windio_curves(document, label):
            return found
        raise InputError(f"{label}: the JSON has no power_curves, so it is not a power curve of IEC 61400-16.")
    turbine, content = _part(document, "turbine", dict, label), _part(document, "power_curves", dict, label)
    curves = []
    for mode in _items(content, "operating_modes", label):
        found_curves = list(_curves(mode, turbine, f"{label}, mode {quoted(str(mode.get('label', '')))}"))
        for curve in found_curves:
            curve.is_default = "label" in mode and mode["label"] == content.get("default_operating_mode_label")
        curves += found_curves
    if not curves:
        raise InputError(f"{label}: power_curves has no operating_modes.")
    return CurveFile("IEC 61400-16 file", curves, str(turbine.get("model_name") or ""))


def _part(holder: dict[str, Any], key: str, kind: type, place: str) -> Any:
    """Empty where it is left out."""
    if not isinstance(found := holder.get(key) or kind(), kind):
        raise InputError(f"{place}, {key}: expected {'a list' if kind is list else 'an object'}.")
    return found


def _items(holder: dict[str, Any], key: str, place: str) -> list[dict[str, Any]]:
    found: list[Any] = _part(holder, key, list, place)
    if not all(isinstance(each, dict) for each in found):
        raise InputError(f"{place}, {key}: expected a list of objects.")
    return found


def _curves(mode: dict[str, Any], turbine: dict[str, Any], place: str) -> Iterator[Curve]:
    """One for each combination of the axes other than the wind speed and the density."""
    parameters = {str(each.get("label")): each for each in _items(mode, "parameters", place)}
    axes = {
        name: _part(each, "values", list, f"{place}, {name}") for name, each in parameters.items() if "values" in each
    }
    if not axes.get(_WIND):
        raise InputError(f"{place}: its parameters have no values of {_WIND}.")
    power_w = _array(mode, parameters, axes, place)
    wind_ms = numbers(axes[_WIND], f"{place}, {_WIND}")
    densities = axes.get(_DENSITY) or [parameters.get(_DENSITY, {}).get("value", parameters.get(_DENSITY))]
    others = [name for name in axes if name not in (_WIND, _DENSITY)]
    title, called = str(mode.get("label", "")), str(mode.get("name", ""))
    title += f" ({called})" * (names.words(called) not in ("", names.words(title)))
    for at in itertools.product(*(range(len(axes[name])) for name in others)):
        tables = [
            points(wind_ms, row_w, _middle(density, f"{place}, {_DENSITY}"), place)
            for density, row_w in zip(densities, power_w[at], strict=True)
        ]
        fixed = {name: each.get("value", each) for name, each in parameters.items() if name not in axes}
        chosen = {name: axes[name][i] for name, i in zip(others, at, strict=True)}
        conditions = {name: _worded(name, value, place) for name, value in (fixed | chosen).items() if name != _DENSITY}
        name = ", ".join([title, *(conditions[each] for each in others if len(axes[each]) > 1)])
        curve = Curve(name, tables, "W", _facts(mode, turbine, place))
        curve.facts["rated_power_kw"] = curve.facts["rated_power_kw"] or kw(plateau(tables))
        curve.notes += [f"It is stated for {', '.join(conditions.values())}."] * bool(conditions)
        if intensity := _middle((fixed | chosen).get(_TURBULENCE), f"{place}, {_TURBULENCE}"):
            for table in tables:
                table.turbulence_percent = np.array([intensity * (100 if intensity < 1 else 1)])
        yield curve


def _array(mode: dict[str, Any], parameters: dict[str, dict[str, Any]], axes: dict[str, list[Any]], place: str) -> Any:
    """The power over the other axes, then the densities, then the wind speeds. An axis of one value may be left out."""
    try:
        power_w = np.array(mode.get("power"), dtype=float)
    except (ValueError, TypeError, OverflowError):
        raise InputError(f"{place}, power: expected rows of numbers, all of one length.") from None
    stored = sorted(axes, key=lambda x: number(parameters[x].get("axis", parameters[x].get("dimension")), place) or 0)
    shape = [len(axes[name]) for name in stored]
    if [n for n in power_w.shape if n != 1] != [n for n in shape if n != 1] or power_w.size != math.prod(shape):
        sizes = (" × ".join(map(str, each)) or "no" for each in (power_w.shape, shape))
        raise InputError("{}, power: it has {} values, but its parameters call for {}.".format(place, *sizes))
    wanted = sorted(axes, key=lambda name: (name == _WIND, name == _DENSITY))
    power_w = power_w.reshape(shape).transpose([stored.index(name) for name in wanted])
    return power_w if _DENSITY in axes else power_w[..., None, :]


def _ends(value: Any, place: str) -> list[float]:
    """One number, or those of a range."""
    ends = [value.get("min"), value.get("max")] if isinstance(value, dict) else [value]
    return [found for each in ends if (found := number(each, place)) is not None]


def _middle(value: Any, place: str) -> float | None:
    return round(sum(ends) / len(ends), 9) if (ends := _ends(value, place)) else None


def _worded(name: str, value: Any, place: str) -> str:
    shown = value if isinstance(value, str) else " to ".join(f"{end:g}" for end in _ends(value, f"{place}, {name}"))
    return f"{name.replace('-', ' ')} {shown}".strip()


def _facts(mode: dict[str, Any], turbine: dict[str, Any], place: str) -> Facts:
    def cut_ms(kind: str) -> float | None:
        """Of the longest averaging period, which is the nearest to that of a power curve."""
        cuts = [each for each in _items(mode, "cuts", place) if str(each.get("cut_type")).replace("_", "-") == kind]
        longest = max(cuts, key=lambda each: number(each.get("period"), f"{place}, period") or 0, default={})
        return number(longest.get("wind_speed"), f"{place}, {kind}")

    stated = turbine | _part(mode, "overrides", dict, place)
    heights = mode.get("restricted_to_hub_heights") or stated.get("available_hub_heights")
    heights = heights if isinstance(heights, list) else [heights]
    return {
        "rated_power_kw": kw(number(stated.get("rated_power"), f"{place}, rated_power")),
        "rotor_diameter_m": number(stated.get("rotor_diameter"), f"{place}, rotor_diameter"),
        "hub_height_m": only([end for each in heights for end in _ends(each, f"{place}, hub heights")]),
        "cut_in_ms": cut_ms("low-cut-in"),
        "cut_out_ms": cut_ms("high-cut-out"),
    }
