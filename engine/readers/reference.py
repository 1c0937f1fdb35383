"""A reference power curve, from delimited text, from cells pasted out of a spreadsheet, or from the PCWG's XML."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from ..settings.fields import SettingError
from ..settings.iec import Reference
from ..support.arrays import Floats
from ..support.errors import InputError
from ..support.wording import listed, quoted
from . import names
from .delimited import decoded
from .layout import is_comment, split_line, trimmed
from .numbers import AmbiguousDecimal, decimal_mark, is_empty, is_number, parse_distinct

_MAX_BYTES = 2_000_000
_Row = tuple[str, list[str]]  # its place, for messages, and its cells


def load_reference(path: str | PathLike[str], base: Reference | None = None) -> Reference:
    """The curve in a file, with the guarantee level of `base`."""
    try:
        with Path(path).open("rb") as stream:
            content = stream.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    if len(content) > _MAX_BYTES or content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{path}: this is no small text file. Save the curve as CSV, or paste its cells.")
    return parse_reference(decoded(str(path), content), str(path), Path(path).stem, base)


def parse_reference(text: str, label: str, name: str, base: Reference | None = None) -> Reference:
    """`label` is for messages. The density and the turbulence stay those of `base` unless the text states them."""
    base = base or Reference()
    stated: dict[str, object] = {"name": name, "turbulence_percent": base.turbulence_percent[:1]}
    header, rows = _from_xml(text, label, stated) if text.lstrip().startswith("<") else _from_cells(text, label)
    columns = _columns(header, rows, label)
    rows = [row for row in rows if not any(is_empty(row[1][i]) for i in columns[:2])]
    wind_ms, power_kw, *intensity = _numbers(rows, columns, header, label)
    for role, values, i in (("wind", wind_ms, columns[0]), ("power", power_kw, columns[1])):
        unit = names.unit_in(header[i]) if header else ""
        if unit and unit not in names.UNITS[role]:  # type: ignore[index]
            raise InputError(f"{label}: column {quoted(header[i])} is in {unit}, which is no unit of {role}.")
        values *= names.UNITS[role].get(unit, 1.0)  # type: ignore[index]
    order = np.argsort(wind_ms, kind="stable")
    if (twice := np.flatnonzero(np.diff(wind_ms[order]) == 0)).size:
        raise InputError(f"{label}, {rows[order[twice[0] + 1]][0]}: this wind speed is given twice.")
    if intensity and (known := ~np.isnan(intensity[0][order])).any():
        filled = np.interp(wind_ms[order], wind_ms[order][known], intensity[0][order][known])
        percent = np.round(filled * (100 if np.median(filled) < 1 else 1), 6).tolist()
        stated["turbulence_percent"] = percent if len(set(percent)) > 1 else percent[:1]
    try:
        return base.merged(stated | {"points": np.round([wind_ms[order], power_kw[order]], 9).T.tolist()})
    except SettingError as error:
        hint = " If the power is in W, say so in its heading." * bool(power_kw.size and power_kw.max() > 100_000)
        raise InputError(f"{label}: {error.problem}.{hint}") from None


def _from_xml(text: str, label: str, stated: dict[str, object]) -> tuple[list[str], list[_Row]]:
    try:
        root = ElementTree.fromstring(re.sub(r"^\s*<\?xml.*?\?>", "", text))
    except ElementTree.ParseError as error:
        raise InputError(f"{label}: the XML cannot be read: {error}.") from error
    if name := (root.findtext(".//{*}Name") or "").strip():
        stated["name"] = name
    if density := (root.findtext(".//{*}PowerCurveDensity") or "").strip():
        if not is_number(density):
            raise InputError(f"{label}, PowerCurveDensity: {quoted(density)} is not a number.")
        stated["density_kgm3"] = float(parse_distinct([density], ".")[0][0])
    parts = "WindSpeed", "Power", "Turbulence"
    rows = [
        (f"level {i}", [(level.findtext(f"{{*}}PowerCurveLevel{part}") or "").strip() for part in parts])
        for i, level in enumerate(root.iterfind(".//{*}PowerCurveLevel"), 1)
    ]
    if not rows:
        raise InputError(f"{label}: the XML has no PowerCurveLevel, so it is not a PCWG power curve.")
    return list(parts), rows


def _from_cells(text: str, label: str) -> tuple[list[str], list[_Row]]:
    """The separator is the one that gives the most rows of two or more numbers."""

    def numbers(cells: Sequence[str]) -> int:
        return sum(is_number(cell) and not cell.endswith(",") for cell in cells)

    lines = [
        (f"line {i}", re.sub(r"(?<=\d) ?%", "", line[:10_000]))
        for i, line in enumerate(text.replace("\0", "").splitlines(), 1)
    ]
    splits = [[(place, trimmed(split_line(line, mark))) for place, line in lines] for mark in "\t;| ,"]
    rows = max(splits, key=lambda rows: sum(numbers(cells) >= 2 for _, cells in rows))
    rows = [(place, cells) for place, cells in rows if cells]
    full = [cells for _, cells in rows if numbers(cells) >= 2]
    if 2 <= len(full) <= 3 and min(map(numbers, full)) > 3:  # a row of speeds over a row of powers
        width = max(map(len, full))
        across = zip(*(cells + [""] * (width - len(cells)) for cells in full), strict=True)
        rows = [(f"column {i}", list(cells)) for i, cells in enumerate(across, 1)]
    at = [i for i, (_, cells) in enumerate(rows) if numbers(cells) >= 2 and not is_comment(cells)]
    if not at:
        raise InputError(f"{label}: no line holds a wind speed and a power.")
    width = max(len(rows[i][1]) for i in at)
    last = max(i for i, (_, cells) in enumerate(rows) if i in at or (len(cells) > 1 and is_number(cells[0])))
    first = min(i for i, (_, cells) in enumerate(rows) if i in at or is_number(cells[0]))
    above = [cells + [""] * (width - len(cells)) for _, cells in rows[:first] if len(cells) > 1]
    header = above[-1] if above else []
    if above[1:] and any(map(names.known_unit, header)):
        header = [f"{name} ({unit.strip('()[]')})" for name, unit in zip(above[-2], header, strict=False)]
    body = [row for row in rows[first : last + 1] if not is_comment(row[1]) and row[1] != header]
    return header if len(header) == width else [], [(place, cells + [""] * width) for place, cells in body]


def _columns(header: list[str], rows: list[_Row], label: str) -> list[int]:
    """Those of the wind, the power and, if there is one, the turbulence."""
    numeric = [i for i in range(len(header or rows[0][1])) if any(is_number(row[i]) for _, row in rows if row[i:])]
    wind, power = ([i for i in numeric if header and names.role_of(header[i]) == role] for role in ("wind", "power"))
    power = [i for i in power if "coefficient" not in names.words(header[i])]
    gusty = [i for i in numeric if header and re.search(r"\b(turbulence|ti)\b", names.words(header[i]))]
    if len(wind) == len(power) == 1:
        return [*wind, *power, *gusty[:1]]
    if len(numeric) == 2:
        return numeric[::-1] if power == numeric[:1] or wind == numeric[1:] else numeric
    found = f"the columns {listed(header)}" if header else f"{len(numeric)} columns of numbers"
    raise InputError(f"{label}: of {found}, it is not clear which are the wind speed and the power. Keep those two.")


def _numbers(rows: list[_Row], columns: list[int], header: list[str], label: str) -> list[Floats]:
    cells = [[row[i] for _, row in rows] for i in columns]
    try:
        mark = decimal_mark(cells, comma_separated=False) or "."
    except AmbiguousDecimal as error:
        problem = f"the mark in {quoted(str(error))} could be a decimal mark or separate thousands."
        raise InputError(f"{label}: {problem} Write the numbers without grouping.") from None
    result = []
    for i, column in zip(columns, cells, strict=True):
        values, is_text, _ = parse_distinct(column, mark)
        if is_text.any():
            name, at = quoted(header[i]) if header else i + 1, int(is_text.argmax())
            raise InputError(f"{label}, {rows[at][0]}, column {name}: {quoted(column[at])} is not a number.")
        result.append(values)
    return result
