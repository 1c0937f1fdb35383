"""The two kinds of .pow file, which both start with a line of text and have no headings."""

from __future__ import annotations

import re

import numpy as np

from ...support.errors import InputError
from ..numbers import is_number
from .model import Curve, CurveFile, Facts, kw, number, only, plateau, points
from .statements import densities_in

_HEAD = 4  # numbers before the first power, in a file with one on each line
_LEAST_POWERS = 10


def read_pow(text: str, label: str) -> CurveFile | None:
    """None for any other text."""
    lines = [(i, bare) for i, line in enumerate(text.splitlines(), 1) if (bare := line.strip().strip("\"', \t;"))]
    if len(lines) < 6 or is_number(lines[0][1]):
        return None
    curve = _one_a_line(lines[1:], label) or _wasp(lines[1:], label)
    if curve is None:
        return None
    curve.tables[0].density_kgm3 = only(list(densities_in(text)))  # from the title or a remark
    return CurveFile(".pow file", [curve], lines[0][1])


def _one_a_line(lines: list[tuple[int, str]], label: str) -> Curve | None:
    """The diameter, a spare number, cut-out, cut-in, and the power in kW at 1, 2, 3... m/s. Remarks may follow."""
    head = [line for _, line in lines[:_HEAD]]
    if not all(map(is_number, head)) or all("," in line for line in head):  # the latter are pairs
        return None
    diameter_m, _, cut_out_ms, cut_in_ms = (number(line, f"{label}, line {i}") or 0 for i, line in lines[:_HEAD])
    if not (diameter_m > 0 and 0 <= cut_in_ms < min(cut_out_ms, _LEAST_POWERS) and _LEAST_POWERS <= cut_out_ms < 100):
        raise InputError(
            f"{label}: it has one number on each line, like a .pow file, but lines {lines[0][0]} to {lines[3][0]} "
            "are not a rotor diameter, a spare number, a cut-out and a cut-in speed."
        )
    body = lines[_HEAD:]
    count = next((i for i, (_, line) in enumerate(body) if not is_number(line)), len(body))
    if count < min(int(cut_out_ms), 30):  # the list ends at 30 m/s
        place = f", line {body[count][0]}" if body[count:] else ""
        raise InputError(f"{label}{place}: the powers end at {count} m/s, before the cut-out of {cut_out_ms:g} m/s.")
    power_kw = np.array([number(line, f"{label}, line {i}") for i, line in body[:count]], dtype=float)
    power_kw = np.trim_zeros(power_kw, "b")
    table = points(np.arange(1.0, power_kw.size + 1), power_kw, None, label)
    facts: Facts = {"rotor_diameter_m": diameter_m, "cut_in_ms": cut_in_ms, "cut_out_ms": cut_out_ms}
    return Curve("", [table], "kW", facts | {"rated_power_kw": plateau([table])})


def _wasp(lines: list[tuple[int, str]], label: str) -> Curve | None:
    """The hub height and the diameter; the factors to m/s and to W; then a speed and a power on each line."""
    cells = [re.split(r"[\s,;]+", line) for _, line in lines]
    if not all(len(row) >= 2 and is_number(row[0]) and is_number(row[1]) for row in cells[2:5]):
        return None
    if not all(is_number(row[0]) for row in cells[:2]) or not all(map(is_number, (cells[1] + [""])[:2])):
        return None
    height_m, to_ms, to_w, first, second = (
        number(x, label) or 0 for x in (cells[0][0], *cells[1][:2], cells[2][0], cells[3][0])
    )
    if not (0 < to_ms <= 1 and to_w in (1, 1e3, 1e6) and height_m > second > first):
        return None
    places = [f"{label}, line {i}" for i, _ in lines]
    rows = [[number(cell, place) for cell in [*row, ""][:2]] for place, row in zip(places[2:], cells[2:], strict=True)]
    speeds, powers = np.array(rows, dtype=float).T
    table = points(speeds * to_ms, powers * to_w, None, label)
    diameter_m = number(cells[0][1], places[0]) if is_number((cells[0] + [""])[1]) else None
    facts: Facts = {"hub_height_m": height_m, "rotor_diameter_m": diameter_m, "rated_power_kw": kw(plateau([table]))}
    return Curve("", [table], "W", facts)
