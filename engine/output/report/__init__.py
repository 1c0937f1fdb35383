"""What the report says. `gui.report` sets it on pages."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from ...analysis.results import Results
from ...settings import to_toml
from ...studies import run_study
from ...studies.study import STUDIES, Study
from ...support.errors import InputError
from ...support.progress import Progress, part, silent
from ..export.results import results_dict, to_json
from . import analysis, campaign, provenance
from .blocks import Block, Chapter
from .first_page import first_page

_NOT_ATTACHED = ("wind", "episodes", "settings")  # the first two grow with the campaign, and the last has its own file


@dataclass(frozen=True)
class Content:
    first_page: list[Block]
    chapters: list[Chapter]
    attachments: dict[str, bytes]


def report_content(results: Results, done: Mapping[str, Study] | None = None, progress: Progress = silent) -> Content:
    """Runs the chosen studies that are not among those `done` with these results."""
    results = _without_folders(results)
    done, chosen = done or {}, results.settings.report.studies
    names = [name for name in STUDIES if name in (done if chosen is None else chosen)]
    studies: dict[str, Study | str] = {}
    for i, name in enumerate(names):
        try:
            studies[name] = done.get(name) or run_study(
                name, results, part(progress, i / len(names), (i + 1) / len(names))
            )
        except InputError as error:
            studies[name] = str(error).removeprefix(f"{results.campaign.label}: ")
    chapters = {
        "Turbine, site and instruments": campaign.setting_up(results),
        "Data and filters": campaign.data(results),
        "Screening and losses": campaign.screening(results),
        "Wind speed": campaign.wind(results),
        "Power performance test": analysis.standard(results),
        "Steady curves": analysis.steady(results),
        "Studies": analysis.studies(studies),
        "Deviations": analysis.departures(results),
        "Provenance": provenance.provenance(results),
    }
    figures = {key: value for key, value in results_dict(results).items() if key not in _NOT_ATTACHED}
    figures["screening"] = {key: value for key, value in figures["screening"].items() if key != "events"}
    attachments = {"settings.toml": to_toml(provenance.in_force(results)), "results.json": to_json(figures)}
    return Content(
        first_page(results),
        [Chapter(f"{number}  {title}", blocks) for number, (title, blocks) in enumerate(chapters.items(), 1)],
        {name: text.encode(errors="replace") for name, text in attachments.items()},
    )


def _without_folders(results: Results) -> Results:
    """A finding about a file begins with its path, of which a reader needs the name alone."""
    names = "|".join(re.escape(source.name) for source in results.campaign.sources)
    folder = re.compile(rf'^[^"]*?[\\/](?=(?:{names}))' if names else "^")
    return replace(results, findings=tuple(replace(each, text=folder.sub("", each.text)) for each in results.findings))
