"""The chapter that lets a reader repeat the analysis."""

from __future__ import annotations

import dataclasses
import datetime as dt
import platform
from importlib import metadata

from ...analysis.results import Results
from ...settings import Settings
from ...settings.changes import changes
from ...support.resources import VERSION
from .blocks import Block, Facts, Text
from .exhibits import table

_LIBRARIES = ("numpy", "scipy", "numba", "pandas")


def in_force(results: Results) -> Settings:
    """With the recipes that came from the files' folders, and without the photographs, which the report shows."""
    settings = results.settings
    return settings.changed({"reading": settings.reading.over(results.campaign.reading), "report.photos": ()})


def provenance(results: Results) -> list[Block]:
    campaign, settings = results.campaign, results.settings
    libraries = ", ".join(f"{name} {metadata.version(name)}" for name in _LIBRARIES)
    facts = {
        "Program": f"Driftcurve {VERSION}",
        "Platform": f"{platform.system()}, Python {platform.python_version()}, {libraries}",
        "Written": dt.datetime.now(dt.UTC).strftime("%Y-%m-%d %H:%M UTC"),
        "Seed": str(settings.uncertainty.seed),
    }
    files = [dataclasses.asdict(each) for each in campaign.sources]
    used = dataclasses.replace(in_force(results), report=Settings().report)
    used = used.changed({f"reference.{key}": () for key in ("tables", "facts", "notes", "warnings")})  # as findings
    changed = [{"key": key, "value": text} for key, text in changes(used, Settings())]
    attached = "As a PDF, this report has its settings attached as settings.toml, and its results as results.json."
    if files:
        attached += " With the input files, “driftcurve analyse FILE... --settings settings.toml” repeats the analysis."
    return [
        Facts(facts),
        Text(attached),
        *table("Input files", [{key: x[key] for key in ("name", "size_bytes", "sha256")} for x in files]),
        *(table("Settings that differ from the defaults", changed) or [Text("Every setting is at its default.")]),
    ]
