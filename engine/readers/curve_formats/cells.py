"""Where the headings and the numbers of a curve's table are, in delimited text or pasted cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...support.errors import InputError
from .. import names
from ..layout import is_comment, split_line, trimmed
from ..numbers import is_number
from .statements import densities_in, density_of

LIBRARY_HEADING = "turbine_type"  # windpowerlib's
Row = tuple[str, list[str]]  # its place, for messages, and its cells


class NoTable(InputError):
    """The text holds nothing like a curve."""


@dataclass(frozen=True)
class Grid:
    """A row for each wind speed, whichever way the table ran."""

    header: list[str]  # empty where there is none
    rows: list[Row]
    remarks: list[str] = field(default_factory=list)  # the lines around the table


def grid_of(text: str, label: str) -> Grid:
    """The separator is the one that gives the most rows of two or more numbers."""
    lines = {f"line {i}": line[:20_000] for i, line in enumerate(text.replace("\0", "").splitlines(), 1)}
    plain = {place: re.sub(r"(?<=\d) ?%(?=\s*($|[,;|\t\"\d]))", "", line) for place, line in lines.items()}
    splits = [[(place, trimmed(split_line(line, mark))) for place, line in plain.items()] for mark in "\t;| ,"]
    rows = [row for row in max(splits, key=lambda rows: sum(_count(x) >= 2 for _, x in rows)) if row[1]]
    indent = min((next(i for i, cell in enumerate(x) if cell) for _, x in rows if _count(x) >= 2), default=0)
    rows = [(place, cells if any(cells[:indent]) else cells[indent:]) for place, cells in rows]
    if across := _across(rows):
        width = max(len(cells) for _, cells in across)
        turned = zip(*(_padded(cells, width) for _, cells in across), strict=True)
        columns = [(f"column {i}", list(cells)) for i, cells in enumerate(turned, 1)]
        first = next(i for i, (_, cells) in enumerate(columns) if is_number(cells[0]))
        header, body = _header([cells for _, cells in columns[:first]], len(across)), columns[first:]
        header = next((cells for _, cells in columns[:first] if cells[0] == LIBRARY_HEADING), header)
        taken = {place for place, _ in across}
    else:
        header, body, taken = _down(rows, label)
    return Grid(header, body, [line for place, line in lines.items() if place not in taken and line.strip()])


def _count(cells: Sequence[str]) -> int:
    return sum(is_number(cell) and not cell.endswith(",") for cell in cells)


def _is_densities(cells: Sequence[str]) -> bool:
    """Whether this is a row of headings whose numbers are air densities."""
    found = [cell for cell in cells if is_number(cell)]
    return len(set(found)) >= 2 and all(density_of(cell)[0] for cell in found)


def _across(rows: list[Row]) -> list[Row]:
    """The rows of a table that has its wind speeds side by side; none for any other."""
    for i, (_, cells) in enumerate(rows):
        if LIBRARY_HEADING in cells and _count(cells) > 2:
            return [row for row in rows[i:] if not is_comment(row[1])]
    full = [row for row in rows if _count(row[1]) >= 2 and not is_comment(row[1])]
    while full and _count(full[0][1]) <= 3 and not is_number(full[0][1][0]) and not _is_densities(full[0][1]):
        del full[0]  # a title
    if len(full) < 2 or min(_count(cells) for _, cells in full) <= 3 or _is_densities(full[0][1]):
        return []
    labels = [cells[0] for _, cells in full[1:]]
    is_labelled = all(not is_number(cell) or density_of(cell)[0] for cell in labels) and len(set(labels)) == len(labels)
    return full if len(full) <= 3 or (is_labelled and not is_number(full[0][1][0])) else []


def _down(rows: list[Row], label: str) -> tuple[list[str], list[Row], set[str]]:
    """The headings, the body, and the places of both."""
    at = [i for i, (_, cells) in enumerate(rows) if _count(cells) >= 2 and not is_comment(cells)]
    if not at:
        raise NoTable(f"{label}: no line holds a wind speed and a power.")
    led = [i for i in at if is_number(rows[i][1][0])]
    start = led[0] if 2 * len(led) > len(at) else at[0]
    if start != at[-1] and _is_densities(rows[start][1]) and len(rows[start][1]) != _count(rows[at[-1]][1]):
        start = at[at.index(start) + 1]  # with nothing above the wind speeds
    while start and _is_flawed_point(rows[start - 1][1], [cells for _, cells in rows[: start - 1]]):
        start -= 1
    last = max(
        i for i, (_, cells) in enumerate(rows) if i in led or (len(cells) > 1 and is_number(cells[0])) or i == start
    )
    last = last if 2 * len(led) > len(at) else at[-1]
    width = max(len(cells) for _, cells in rows[start : last + 1] if _count(cells) >= 2 and not is_comment(cells))
    above = [row for row in rows[:start] if len(row[1]) > 1]
    header = _header([cells for _, cells in above], width)
    repeated = [cells for _, cells in above[-2:]]
    body = [row for row in rows[start : last + 1] if not is_comment(row[1]) and row[1] not in repeated]
    is_sure = _is_densities(header) or any(names.role_of(cell) == "wind" for cell in header)  # it may be a title
    taken = {place for place, _ in body + above[-1:] * is_sure}
    return header, [(place, _padded(cells, width)) for place, cells in body], taken


def _is_flawed_point(cells: list[str], above: list[list[str]]) -> bool:
    """Whether a row just above the first sound point is one whose power or speed is missing or misspelt."""
    if is_number(cells[0]):
        return _count(cells) == 1 and not densities_in(" ".join(cells))
    is_headed = any(names.role_of(cell) == "wind" for row in above for cell in row if len(row) == len(cells))
    is_remark = _is_densities(cells) or densities_in(" ".join(cells)) or names.role_of(cells[0]) == "wind"
    return is_headed and not is_remark and not is_comment(cells) and _count(cells[1:]) == len(cells) - 1 > 0


def _header(above: list[list[str]], width: int) -> list[str]:
    """From the last row above the numbers, with the one before where the last holds units or densities."""
    if not above:
        return []
    last, before = above[-1], above[-2] if above[1:] else []
    if _is_densities(last) and len(densities := [cell for cell in last if is_number(cell)]) == width - 1:
        first = " ".join(last[: last.index(densities[0])])  # blanks may have split it
        return [" ".join(before[:1] * (not first or bool(names.known_unit(first))) + [first]).strip(), *densities]
    if before and all(names.known_unit(cell) or cell.strip("[(-–)]") == "" for cell in last[:2]):
        named = _header(above[:-1], width) or [""] * width
        return [
            f"{x} ({unit.strip('()[]')})" if unit else x for x, unit in zip(named, _padded(last, width), strict=True)
        ]
    if len(last) > width and len(whole := re.findall(r"\S[^(\[]*[(\[][^)\]]*[)\]]", " ".join(last))) == width:
        return whole  # blanks have split the headings from their units
    has_spare = any(names.role_of(cell) == "wind" for cell in last[:width]) and any(" " in cell for cell in last)
    return _padded(last, width) if len(last) <= width or has_spare else []


def _padded(cells: list[str], width: int) -> list[str]:
    return (cells + [""] * width)[:width]
