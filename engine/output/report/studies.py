"""The chapter on the studies that are ticked."""

from __future__ import annotations

from collections.abc import Mapping

from ...analysis.results import Results
from ...studies import run_study
from ...studies.study import STUDIES, Study
from ...support.errors import InputError
from ...support.progress import Progress, part
from .blocks import Block, items, section
from .exhibits import figures, table_of

_TABLES = {
    "sweep": "Each variant",
    "differences": "Differences",
    "plan": "Days still needed",
    "days": "Day by day",
    "events": "Events",
    "curve": "10-minute curve",
}


def studies(results: Results, done: Mapping[str, Study], progress: Progress) -> tuple[list[Block], list[str]]:
    """The chapter, and why any study could not be run. Those that are `done` are not run again."""
    names = [name for name in STUDIES if name in (results.settings.report.studies or ())]
    blocks, failures = list[Block](), []
    for i, name in enumerate(names):
        try:
            study = done.get(name) or run_study(name, results, part(progress, i / len(names), (i + 1) / len(names)))
        except InputError as error:
            why = str(error).removeprefix(f"{results.campaign.label}: ")
            failures.append(f"The {name} study could not be run: {why}")
        else:
            rows = [block for x in study.charts if x.key in _TABLES for block in table_of(x, _TABLES[x.key])]
            blocks += section(name.capitalize(), [*items(study.findings), *figures(study.charts), *rows])
    return blocks, failures
