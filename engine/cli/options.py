"""From command-line options to settings, and from a setting back to its option."""

from __future__ import annotations

import argparse
import math
import re
from pathlib import Path
from typing import Any

from ..settings import (
    Filter,
    RangeFilter,
    SectorFilter,
    Settings,
    WindSource,
    field_at,
    load_settings,
    parse_value,
    with_preset,
)
from ..settings.fields import Section, SettingError, fields_of
from ..settings.filters import KINDS, PeriodFilter, StatusFilter
from ..settings.report import load_logo
from ..settings.screening import Codes, Override
from ..settings.site_calibration import load_site_calibration, with_site_calibration
from ..settings.sources import Level, ProfileSource
from ..settings.storage import typed_value
from ..support.errors import InputError
from ..support.wording import quoted
from .arguments import STUDY_COMMANDS

_FLAGS = {
    "time": "reading.time_column",
    "date_order": "reading.date_order",
    "time_zone": "reading.time_zone",
    "power": "channels.power",
    "direction": "channels.direction",
    "turbine": "turbine.name",
    "rated_power": "turbine.rated_power_kw",
    "rotor_diameter": "turbine.rotor_diameter_m",
    "hub_height": "turbine.hub_height_m",
    "cut_out": "turbine.cut_out_ms",
    "reference_column": "reference.column",
    "guarantee": "reference.guarantee_percent",
    "turbulence": "iec.turbulence_percent",
    "by": "comparison.by",
    "turbine_mast": "calibration.column",
    "fit": "calibration.fit",
    "control": "in_situ.column",
    "study": "report.studies",
    "chapter": "report.chapters",
    "method": "methods",
    "source": "wind.source",
    "compare_sources": "wind.compare",
    "normalise": "density.normalise",
    "compare_presets": "compare_presets",
}
_HINTS = {
    "reading.time_column": "Use --time COL.",
    "reading.date_order": "Use --date-order, or --set reading.date_order=day-first or month-first.",
    "reading.skip_bad_rows": "Correct the file, or leave such rows out with --set reading.skip_bad_rows=true.",
    "channels.power": "Use --power COL.",
    "channels.direction": "Use --direction COL.",
    "wind.sources": "Use --wind COL, or correct the source.",
    "reference.column": "Use --reference-column COL.",
    "turbine.rated_power_kw": "Use --rated-power KW.",
    "turbine.name": "Use --turbine NAME.",
    "screening.codes": "",
    "turbine.hub_height_m": "Use --hub-height M.",
    "turbine.rotor_diameter_m": "Use --rotor-diameter M.",
    "site.neighbours": "Describe the site in a settings file.",
    "comparison.pins": "Use --against PROJECT.",
    "calibration.column": "Use --turbine-mast COL.",
    "calibration.lower_column": "Use --shear LOWER UPPER.",
    "reference.points": "Use --reference FILE.",
    "reference.guarantee_percent": "Use --guarantee PERCENT.",
    "in_situ.column": "Use --control COL.",
    "filters": "",
}


def settings_from(options: argparse.Namespace, of_project: Settings | None = None) -> Settings:
    """Each layer overrides the one before: the defaults, the demo's or the project's, --settings, --preset,
    flags, --set.
    """
    flags = {name: value for name, value in vars(options).items() if value is not None}
    settings = of_project or Settings()
    if options.demo:
        from ..simulation.demos import DEMOS

        settings = DEMOS[options.demo].settings()
    if "settings" in flags:
        settings = load_settings(options.settings, settings)
    if "preset" in flags:
        settings = with_preset(settings, options.preset)
    changes = {key: flags[flag] for flag, key in _FLAGS.items() if flag in flags}
    if "wind" in flags and "profile" in flags:
        raise InputError("--profile stands in place of --wind; give one or the other.")
    if "wind" in flags:
        from ..wind.guessing import kind_of

        settings = settings.changed({"wind": settings.wind.using(WindSource(kind_of(options.wind), options.wind))})
    if "profile" in flags:
        settings = settings.changed({"wind": settings.wind.using(_profile(options.profile))})
    if "shear" in flags:
        changes["calibration.lower_column"], changes["calibration.upper_column"] = options.shear
    study = STUDY_COMMANDS.get(options.command)
    if "method" in flags and study in ("sensitivity", "comparison", "monitoring"):
        changes[f"{study}.method"] = options.method[0]
    if "logo" in flags:
        changes["report.logo"] = load_logo(Path(options.logo))
    if "turbulence" in flags:
        changes["iec.normalise_turbulence"] = True
    if options.command != "inspect":
        changes["filters"] = (*settings.filters, *(each for each in _filters(options) if each not in settings.filters))
        for flag, key, section in (("override", "screening.overrides", Override), ("code", "screening.codes", Codes)):
            old, new = settings.get(key), (_with_state(text, flag, key, section) for text in flags[flag])
            changes[key] = (*old, *(each for each in new if each not in old))
    assignments = {}
    for assignment in options.set:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals):
            raise InputError(f"--set {quoted(assignment)}: expected KEY=VALUE, such as bins.width_ms=1.")
        assignments[key] = parse_value(key, text)
    settings = _with_reference(settings, flags, changes | assignments).changed(changes).changed(assignments)
    if "site_calibration" in flags:
        settings = with_site_calibration(settings, load_site_calibration(options.site_calibration))
    if flags.get("exclude_disturbed"):
        from ..iec.sectors import sector_filter

        if (rule := sector_filter(settings)) not in settings.filters:
            settings = settings.changed({"filters": (*settings.filters, rule)})
    return settings.screened() if flags.get("screen") else settings


def _with_reference(settings: Settings, flags: dict[str, Any], later: dict[str, Any]) -> Settings:
    """`later` are the changes that will follow. Those of the turbine already count as the user's."""
    if "reference" in flags and "reference_column" in flags:
        raise InputError("--reference-column stands in place of --reference; give one or the other.")
    if "reference" not in flags:
        if "reference_mode" in flags:
            raise InputError("--reference-mode chooses among the curves of a file; give that with --reference FILE.")
        return settings
    from ..readers.reference import ModeNeeded, load_reference

    given = {key: value for key, value in later.items() if key.startswith("turbine.")}
    turbine = settings.changed({"turbine": settings.reference.users_own(settings.turbine)}).changed(given).turbine
    try:
        mode, rated_kw = flags.get("reference_mode"), turbine.rated_power_kw
        reference = load_reference(flags["reference"], settings.reference, mode=mode, rated_power_kw=rated_kw)
    except ModeNeeded as error:
        raise InputError(f"{error} Choose one with --reference-mode NAME.") from None
    return settings.changed(reference.adopted(turbine, [key.partition(".")[2] for key in given]))


def hint_for(key: str | None) -> str:
    """How to change a setting from the command line."""
    if key is None or key in _HINTS:
        return _HINTS.get(key or "", "")
    field = field_at(key)
    values = field.choices if field and field.choices else ("VALUE",)
    return f"Use --set {key}={' or '.join(values)}."


def _profile(texts: list[str]) -> ProfileSource:
    try:
        levels = []
        for text in texts:
            place, (height, _, column) = f"--profile {quoted(text)}", text.partition("=")
            if not re.fullmatch(r"\s*\d+\.?\d*\s*m?\s*", height):
                raise InputError(f"{place}: expected HEIGHT=COL, such as 80=WS_80m.")
            levels.append(Level(float(height.strip(" m")), column.strip()))
        place = "--profile"
        return ProfileSource(tuple(levels))
    except SettingError as error:
        raise InputError(f"{place}: {error.problem}.") from None


def _filters(options: argparse.Namespace) -> list[Filter]:
    filters: list[Filter] = []
    try:
        for text in options.range:
            place = f"--range {quoted(text)}"
            column, _, limits = text.rpartition("=")
            filters.append(RangeFilter(column.strip(), *_pair(limits, place, "COL=MIN:MAX, such as pitch=:20")))
        for flag, texts in (("--sector", options.sector), ("--exclude-sector", options.exclude_sector)):
            if texts:
                place = f"{flag} {' '.join(texts)}"
                sectors = [_pair(text, place, "FROM:TO in degrees, such as 330:30") for text in texts]
                action = "keep" if flag == "--sector" else "exclude"
                filters.append(SectorFilter(((0, 360),)).merged({"sectors_deg": sectors, "action": action}))
        for text in options.status:
            place = f"--status {quoted(text)}"
            column, _, values = text.rpartition("=")
            filters.append(StatusFilter(column.strip(), tuple(filter(None, map(str.strip, values.split(","))))))
        for text in options.exclude_period:
            place = f"--exclude-period {quoted(text)}"
            if text.count("/") != 1:
                raise InputError(f"{place}: expected FROM/TO, such as 2024-03-01T10:00/2024-03-01T12:00.")
            filters.append(PeriodFilter(*text.split("/")))
        for text in options.filter:
            place = f"--filter {quoted(text)}"
            filters.append(_any_filter(text, place))
    except SettingError as error:
        raise InputError(f"{place}: {error.problem}.") from None
    return filters


def _keyed(text: str) -> tuple[str, dict[str, str]]:
    """A first word, and keys with their values. A value runs up to the next key, so it may hold blanks."""
    word, *parts = re.split(r"\s+(\w+)=", text.strip())
    return word, dict(zip(parts[::2], parts[1::2], strict=True))


def _any_filter(text: str, place: str) -> Filter:
    kind, texts = _keyed(text)
    if kind not in KINDS:
        raise InputError(f"{place}: it must begin with one of {', '.join(KINDS)}, followed by KEY=VALUE.")
    values = {key: typed_value(fields_of(KINDS[kind]).get(key), value) for key, value in texts.items()}
    try:
        return Settings().changed({"filters": [{"kind": kind, **values}]}).filters[0]
    except SettingError as error:
        raise InputError(f"{place}: {error.key.partition('.')[2]}: {error.problem}.") from None


def _with_state(text: str, flag: str, key: str, section: type[Section]) -> Any:
    state, texts = _keyed(text)
    values = {name: typed_value(fields_of(section).get(name), value) for name, value in texts.items()}
    try:
        return Settings().changed({key: [{"state": state, **values}]}).get(key)[0]
    except SettingError as error:
        raise InputError(f"--{flag} {quoted(text)}: {error.key.rpartition('.')[2]}: {error.problem}.") from None


def _pair(text: str, place: str, form: str) -> tuple[float | None, float | None]:
    try:
        first, second = (float(part) if part.strip() else None for part in text.split(":"))
        if any(value is not None and not math.isfinite(value) for value in (first, second)):
            raise ValueError(text)
    except ValueError:
        raise InputError(f"{place}: expected {form}.") from None
    return first, second
