"""The curves in a table: a column of wind speeds, and one of power for each density, mode or turbine type."""

from __future__ import annotations

import re

import numpy as np

from ...support.arrays import Floats, Ints
from ...support.errors import InputError
from ...support.wording import joined, listed, quoted
from .. import names
from ..numbers import AmbiguousDecimal, decimal_mark, is_empty, is_number, parse_distinct
from .cells import LIBRARY_HEADING, Grid, grid_of
from .model import LARGEST, PER_CENT, PER_UNIT, Curve, CurveFile, Points, kw, only, plateau
from .statements import DENSITY_WORD, densities_in, density_of, facts_in, power_unit_in

_POWER = re.compile(r"\b(power|pwr|pow|output|[km]w|(wirk)?leistung|puissance|potencia|potenza|effekt)\b|^p\b|功率")
_OTHER = re.compile(
    r"\b(c ?[ptq]|\w*coeff?\w*|\w*beiwert|thrust|schub|torque|reactive|apparent|sound|noise level|lwa|pitch|rpm|rotor"
    r"|tsr|sd|std|dev|deviation|uncertainty|min|max|count|records|samples|hours|frequency|energy|aep|bin|index|turbulence"
    r"|ti|efficiency|factor)\b"
)
_TURBULENCE = re.compile(r"^(?!.*\b(power|kw)\b).*\b(turbulence|ti)\b")
_MODE = re.compile(r"\b(mode|type|turbine|model|name|curve)\b")


def read_table(text: str, label: str) -> CurveFile:
    grid = grid_of(text, label)
    if grid.header[:1] == [LIBRARY_HEADING]:
        return CurveFile("windpowerlib table", _library(grid, label))
    return CurveFile("table", curves_in(grid, label))


def curves_in(grid: Grid, label: str) -> list[Curve]:
    header = grid.header or [""] * len(grid.rows[0][1])
    pairs = _pairs(grid, header, label)
    used = sorted({i for pair in pairs for i in pair})
    spare = [i for i in range(len(header)) if i not in used]
    gusty = [i for i in spare if _TURBULENCE.search(names.words(header[i]))][:1]
    airy = [i for i in spare if re.search(DENSITY_WORD, header[i], re.IGNORECASE)][:1]
    values = _numbers(grid, used + gusty + airy, label)
    around_kgm3 = densities_in("\n".join(grid.remarks + [header[i] for i in {wind for wind, _ in pairs}]))
    curves: dict[tuple[str, str], Curve] = {}
    for wind, power in pairs:
        wind_ms = values[wind] * _wind_factor(header[wind], label)
        heading_kgm3, mode = density_of(header[power])
        unit = _power_unit(header[power], grid.remarks, label)
        known = np.flatnonzero(~np.isnan(wind_ms + values[power]))
        of_rows_kgm3 = values[airy[0]] if airy else np.full(wind_ms.size, np.nan)
        for (name, rows_kgm3), rows in _blocks(grid, known, wind_ms, of_rows_kgm3).items():
            density_kgm3 = heading_kgm3 or rows_kgm3 or only(list(around_kgm3))
            table = _points(grid, rows, wind_ms, values[power], values[gusty[0]] if gusty else None, label)
            table.density_kgm3 = density_kgm3
            title = ", ".join(filter(None, [name, mode * (len(pairs) > 1)]))
            curve = curves.get((title, unit))
            if curve is None or density_kgm3 in (None, *(each.density_kgm3 for each in curve.tables)):
                key = title, unit if curve is None else f"{unit} {power}"
                curve = curves[key] = Curve(title, [], unit, facts_in(grid.remarks))
                if around_kgm3 and (density_kgm3 is None or (len(pairs) == 1 and density_kgm3 not in around_kgm3)):
                    named = joined([f"{each:g}" for each in around_kgm3])
                    curve.warnings.append(f"The text around its table names {named} kg/m³. Is the density right?")
            curve.tables.append(table)
    unknown = [i for i in spare if not _is_other(header[i]) and any(is_number(row[i]) for _, row in grid.rows)]
    for curve in [each for each in curves.values() if unknown and each.tables[1:] and pairs[1:]]:
        curve.warnings.append(f"Column {listed(header[i] for i in unknown)} is not read, as its heading is not clear.")
    return list(curves.values())


def _library(grid: Grid, label: str) -> list[Curve]:
    """windpowerlib's: a turbine type in each row of the file, in W."""
    values, curves = _numbers(grid, list(range(len(grid.header))), label), []
    for i, name in enumerate(grid.header[1:], 1):
        rows = np.flatnonzero(~np.isnan(values[0] + values[i]))
        if (values[i][rows] > 0).any():
            table = _points(grid, rows, values[0], values[i], None, label)
            last_ms = float(table.wind_ms[table.power > 0][-1])
            cut_out_ms = last_ms if last_ms < table.wind_ms[-1] else None
            curves.append(Curve(name, [table], "W", {"rated_power_kw": kw(plateau([table])), "cut_out_ms": cut_out_ms}))
    if not curves:
        raise InputError(f"{label}: this windpowerlib table has no turbine type with a curve.")
    if np.median([each.tables[0].power.max() for each in curves]) < 1:
        raise InputError(f"{label}: this windpowerlib table holds power coefficients. Load power_curves.csv instead.")
    return curves


def _pairs(grid: Grid, header: list[str], label: str) -> list[tuple[int, int]]:
    """Each column of power, after that of its wind speeds."""
    numeric = [i for i in range(len(header)) if any(is_number(row[i]) for _, row in grid.rows)]
    words = {i: names.words(header[i]) for i in numeric}
    speeds = [i for i in numeric if names.unit_in(header[i]) in names.UNITS["wind"] and "tip" not in words[i]]
    wind = speeds or [i for i in numeric if names.role_of(header[i]) == "wind" and not _POWER.search(words[i])]
    rest = [i for i in numeric if i not in wind and not _is_other(header[i])]
    power = [i for i in rest if _POWER.search(words[i]) or density_of(header[i])[0]]
    if not wind and len(numeric) > 2 and power == numeric[1:]:
        wind = numeric[:1]
    if len(wind) == 1 and power:
        modes = [i for i in rest if i not in power and re.search(r"\bmode ?\w", words[i])]
        return [(wind[0], i) for i in sorted(power + modes)]
    if len(wind) == 1 and rest and (len(numeric) == 2 or all(header[i] for i in rest)):
        return [(wind[0], i) for i in rest]
    if len(wind) == len(power) > 1 and sorted(wind + power)[::2] == wind:  # tables side by side
        return list(zip(wind, power, strict=True))
    if len(numeric) == 2 and rest and not wind and (numeric[1] in rest or power):
        is_turned = power == numeric[:1] and _POWER.search(words[numeric[0]])
        return [(numeric[1], numeric[0]) if is_turned else (numeric[0], numeric[1])]
    found = f"the columns {listed(header)}" if grid.header else f"{len(numeric)} columns of numbers"
    raise InputError(
        f"{label}: of {found}, it is not clear which are the wind speed and the power. "
        'Head them "Wind speed (m/s)" and "Power (kW)", or head each column of power with its air density.'
    )


def _is_other(heading: str) -> bool:
    is_air = re.search(DENSITY_WORD, heading, re.IGNORECASE) and not density_of(heading)[0]
    is_labelled_power = power_unit_in(heading) in names.UNITS["power"] and re.search(r"\d ?%", heading)
    return bool(is_air or (_OTHER.search(names.words(heading)) and not is_labelled_power))


def _wind_factor(heading: str, label: str) -> float:
    if (unit := names.unit_in(heading)) and unit not in names.UNITS["wind"]:
        raise InputError(f"{label}: column {quoted(heading)} is in {unit}, which is no unit of wind.")
    return names.UNITS["wind"].get(unit, 1.0)


def _power_unit(heading: str, remarks: list[str], label: str) -> str:
    """From the heading, or else from a title such as "Power (MW)"."""
    if (unit := power_unit_in(heading)) and unit not in (*names.UNITS["power"], PER_UNIT, PER_CENT):
        raise InputError(f"{label}: column {quoted(heading)} is in {unit}, which is no unit of power.")
    title = r"(?<!rated )(?<!nominal )\b(?:power|leistung)(?: curves?| output)?\s*(?:in\s+|[(\[])([km]?w)\b"
    titled = {names.known_unit(each) for each in re.findall(title, "\n".join(remarks), re.IGNORECASE)}
    return unit or (titled.pop() if len(titled) == 1 else "")


def _blocks(grid: Grid, rows: Ints, wind_ms: Floats, density_kgm3: Floats) -> dict[tuple[str, float | None], Ints]:
    """The rows of each curve. Where wind speeds repeat, a column of modes or of densities may tell them apart."""
    densities = [None if np.isnan(each) else float(each) for each in density_kgm3]
    if np.unique(wind_ms[rows]).size == rows.size:
        return {("", only([densities[row] for row in rows])): rows}
    naming = [i for i, heading in enumerate(grid.header) if _MODE.search(names.words(heading))]
    naming = [i for i in naming if not _POWER.search(names.words(grid.header[i]))]
    blocks: dict[tuple[str, float | None], list[int]] = {}
    for row in rows:
        blocks.setdefault((", ".join(grid.rows[row][1][i] for i in naming), densities[row]), []).append(row)
    is_split = min(map(len, blocks.values())) >= 3
    return {key: np.array(each) for key, each in blocks.items()} if is_split else {("", None): rows}


def _points(grid: Grid, rows: Ints, wind_ms: Floats, power: Floats, intensity: Floats | None, label: str) -> Points:
    rows = rows[np.argsort(wind_ms[rows], kind="stable")]
    if (twice := rows[1:][np.diff(wind_ms[rows]) == 0]).size:
        raise InputError(f"{label}, {grid.rows[twice[0]][0]}: this wind speed is given twice.")
    table = Points(wind_ms[rows], power[rows])
    if intensity is not None and (known := rows[~np.isnan(intensity[rows])]).size:
        filled = np.interp(table.wind_ms, wind_ms[known], intensity[known])
        table.turbulence_percent = filled * (100 if np.median(filled) < 1 else 1)
    return table


def _numbers(grid: Grid, columns: list[int], label: str) -> dict[int, Floats]:
    cells = {i: ["" if is_empty(row[i]) else row[i] for _, row in grid.rows] for i in columns}
    try:
        mark = decimal_mark(list(cells.values()), comma_separated=False) or "."
    except AmbiguousDecimal as error:
        problem = f"the mark in {quoted(str(error))} could be a decimal mark or separate thousands."
        raise InputError(f"{label}: {problem} Write the numbers without grouping.") from None
    result = {}
    for i, column in cells.items():
        result[i], is_text, _ = parse_distinct(column, mark)
        is_text |= np.abs(result[i]) > LARGEST
        if is_text.any():
            name, at = quoted(grid.header[i]) if grid.header else i + 1, int(is_text.argmax())
            raise InputError(f"{label}, {grid.rows[at][0]}, column {name}: {quoted(column[at])} is not a number.")
    return result
