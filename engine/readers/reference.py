"""A reference power curve from a file or pasted cells: the format, the choice among its curves, and the settings."""

from __future__ import annotations

import hashlib
import math
import re
from os import PathLike
from pathlib import Path
from typing import get_args

import numpy as np

from ..settings.fields import SettingError, fields_of
from ..settings.iec import CurveTable, Fact, FactKey, Reference
from ..settings.inputs import Turbine
from ..support.errors import InputError
from ..support.wording import listed, quoted
from ..support.writing.long_paths import reachable
from . import names
from .curve_formats.iec_json import read_json
from .curve_formats.model import Curve, CurveFile
from .curve_formats.pow_files import read_pow
from .curve_formats.scaling import factor_to_kw
from .curve_formats.sheets import SIGNATURES, read_sheets
from .curve_formats.tables import read_table
from .curve_formats.windio import is_yaml, read_yaml
from .curve_formats.xml_curves import read_xml
from .encoding import decoded

MAX_BYTES = 20_000_000
_MOST_TEXT = 2_000_000  # of a table or YAML, which are slow to read
_POSSIBLE_W_M2 = 20, 3000  # rated power over swept area


class ModeNeeded(InputError):
    """The file holds several curves, and none or no single one is chosen."""


def load_reference(
    path: str | PathLike[str],
    base: Reference | None = None,
    *,
    mode: str | None = None,
    rated_power_kw: float | None = None,
) -> Reference:
    """The curve in a file, with the guarantee level of `base`.

    `mode` chooses among several modes or turbine types. `rated_power_kw` scales a curve that is not in kW.
    """
    return reference_of(read_curves(path), base, mode, rated_power_kw)


def read_curves(path: str | PathLike[str]) -> CurveFile:
    """All that a file holds. Its format is told by its content."""
    try:
        with reachable(Path(path)).open("rb") as stream:
            content = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from error
    label = str(path)
    if len(content) > MAX_BYTES:
        raise _too_large(label)
    found = (
        read_sheets(content, label) if content.startswith(SIGNATURES) else parse_curves(decoded(label, content), label)
    )
    found.label, found.name, found.sha256 = label, Path(path).name, hashlib.sha256(content).hexdigest()
    return found


def parse_curves(text: str, label: str) -> CurveFile:
    """Like `read_curves`, for text. `label` is for messages."""
    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
    if text.lstrip().startswith("<"):
        found = read_xml(text, label)
    elif text.lstrip().startswith("{"):
        found = read_json(text, label)
    elif len(text) > _MOST_TEXT:
        raise _too_large(label)
    else:
        found = read_yaml(text, label) if is_yaml(text) else read_pow(text, label) or read_table(text, label)
    found.label = label
    return found


def _too_large(label: str) -> InputError:
    return InputError(f"{label}: this is too large for a reference curve. Save the curve alone, or paste its cells.")


def reference_of(file: CurveFile, base: Reference | None, mode: str | None, rated_kw: float | None) -> Reference:
    """The density and the turbulence stay those that the user gave in `base`, unless the file states them."""
    base, curve = (base or Reference()).without_curve(), _chosen(file, mode)
    label = file.label + f", {quoted(curve.mode)}" * (len(file.curves) > 1)
    factor, notes, warnings = factor_to_kw(curve, curve.facts.get("rated_power_kw") or rated_kw, label)
    tables = sorted(curve.tables, key=lambda each: each.density_kgm3 or 0)
    main = min(tables, key=lambda each: abs((each.density_kgm3 or 0) - base.density_kgm3))
    if len(file.curves) > 1:
        why = "as chosen" if mode else "its default"
        notes.insert(0, f"It is {quoted(curve.mode)}, {why}, out of {listed(file.modes, 6)}.")
    stated: dict[str, object] = {
        "name": ", ".join(filter(None, [file.turbine, curve.mode])) or Path(file.name).stem or "Pasted curve",
        "density_kgm3": main.density_kgm3 or base.density_kgm3,
        "origin": f"the {file.kind} {quoted(file.name)}" if file.name else "the clipboard",
        "sha256": file.sha256,
        "notes": notes + curve.notes,
        "warnings": warnings + curve.warnings,
        "facts": _facts(curve),
    }
    if main.turbulence_percent is not None:
        percent = np.round(main.turbulence_percent, 6).tolist()
        stated["turbulence_percent"] = percent if len(set(percent)) > 1 else percent[:1]
    try:
        if not all(each.wind_ms.size for each in tables):
            raise SettingError("points", "no point has both a wind speed and a power")
        kept = [
            CurveTable(each.density_kgm3, np.round([each.wind_ms, each.power * factor], 9).T.tolist())
            for each in tables
        ]
        return base.merged(stated | {"points": kept[tables.index(main)].points, "tables": kept})
    except SettingError as error:
        is_huge = error.key.startswith("points[") and factor * max(each.power.max() for each in tables) > 100_000
        hint = " If the power is in W, say so in its heading." * bool(is_huge)
        subject = {"density_kgm3": "its air density of ", "turbulence_percent": "its turbulence of "}
        raise InputError(f"{label}: {subject.get(error.key.partition('[')[0], '')}{error.problem}.{hint}") from None


def _chosen(file: CurveFile, mode: str | None) -> Curve:
    """By its whole name, or else by words that only one name has."""
    choices = listed(file.modes, 200)
    if not mode:
        if file.default is None:
            raise ModeNeeded(
                f"{file.label}: it holds {len(file.curves)} curves, and marks none as the default: {choices}."
            )
        return file.default
    wanted = names.words(mode)
    for matches in (
        [each for each in file.curves if each.mode == mode],
        [each for each in file.curves if wanted in (names.words(each.mode), names.words(each.mode.partition(" (")[0]))],
        [each for each in file.curves if f" {wanted} " in f" {names.words(each.mode or file.turbine)} "],
    ):
        if len(matches) == 1 and wanted:
            return matches[0]
    if matches[1:]:
        raise ModeNeeded(f"{file.label}: {quoted(mode)} could be any of {listed([x.mode for x in matches], 200)}.")
    if file.modes == [""]:
        raise InputError(f"{file.label}: it holds one curve only, so {quoted(mode)} cannot be chosen.")
    raise ModeNeeded(f"{file.label}: it has no curve {quoted(mode)}. It holds {choices}.")


def _facts(curve: Curve) -> list[Fact]:
    """Without the placeholders that files have for what their authors did not know."""
    specs = {key: field.spec for key, field in fields_of(Turbine).items()}
    facts = {key: x for key, x in curve.facts.items() if x and specs[key].low <= x <= specs[key].high}
    if "rated_power_kw" in facts and "rotor_diameter_m" in facts:
        loading_w_m2 = 1e3 * facts["rated_power_kw"] / (math.pi * facts["rotor_diameter_m"] ** 2 / 4)
        if not _POSSIBLE_W_M2[0] < loading_w_m2 < _POSSIBLE_W_M2[1]:
            del facts["rated_power_kw"], facts["rotor_diameter_m"]
    return [Fact(key, round(facts[key], 6)) for key in get_args(FactKey) if key in facts]
