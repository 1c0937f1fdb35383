"""What the report says. `gui.report` sets it on pages."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from ...analysis.results import Results
from ...settings import to_toml
from ...settings.report import CHAPTERS, ChapterName, Report
from ...studies.study import Study
from ...support.progress import Progress, silent
from ...support.wording import joined
from ..export.results import results_dict, to_json
from . import campaign
from .blocks import Block, Chapter, Content, Table
from .departures import departures
from .exhibits import Numbering
from .first_page import opening
from .provenance import in_force, provenance
from .standard import standard
from .statements import date_of
from .steady import steady
from .studies import studies

__all__ = ["Content", "report_content"]

_NOT_ATTACHED = ("wind", "episodes", "settings")  # the first two grow with the campaign, and the last has its own file
_WRITERS: dict[ChapterName, Callable[[Results], list[Block]]] = {
    "setup": campaign.setting_up,
    "data": campaign.data,
    "screening": campaign.screening,
    "wind": campaign.wind,
    "test": standard,
    "steady": steady,
    "provenance": provenance,
}


def report_content(results: Results, done: Mapping[str, Study] | None = None, progress: Progress = silent) -> Content:
    """Runs the ticked studies that are not among those `done` with these results."""
    results, numbering = _without_folders(results), Numbering()
    report, (first, warnings) = results.settings.report, opening(results)
    studied, omitted = studies(results, done or {}, progress)
    written = {name: blocks for name, write in _WRITERS.items() if (blocks := write(results))}
    if unticked := [f"“{CHAPTERS[name]}”" for name in written if name not in report.chapters]:
        omitted.append(f"The author has left out the chapter{'s' * (len(unticked) > 1)} {joined(unticked)}.")
    chosen = {CHAPTERS[name]: blocks for name, blocks in written.items() if name in report.chapters}
    last = {CHAPTERS["provenance"]: chosen.pop(CHAPTERS["provenance"], [])}
    parts = {"Further warnings": warnings, **chosen, "Studies": studied, "Deviations": departures(results, omitted)}
    filled = [(title, blocks) for title, blocks in (parts | last).items() if blocks]
    revision = report.revision and f"Revision {report.revision}"
    foot = ["Simulated data" * results.campaign.simulated, report.number, revision, date_of(report), report.title]
    return Content(
        numbering.of(first),
        _signatures(report),
        [Chapter(f"{number}  {title}", numbering.of(blocks)) for number, (title, blocks) in enumerate(filled, 1)],
        " ".join(" · ".join(filter(None, foot)).split()),
        _attachments(results),
    )


def _signatures(report: Report) -> Table:
    names = {"Prepared by": report.author, "Checked by": report.checked_by, "Approved by": report.approved_by}
    return Table("", ("", "Name", "Date", "Signature"), [(*each, "", "") for each in names.items()], [False] * 4)


def _attachments(results: Results) -> dict[str, bytes]:
    figures = {key: value for key, value in results_dict(results).items() if key not in _NOT_ATTACHED}
    figures["screening"] = {key: value for key, value in figures["screening"].items() if key != "events"}
    texts = {"settings.toml": to_toml(in_force(results)), "results.json": to_json(figures)}
    return {name: text.encode(errors="replace") for name, text in texts.items()}


def _without_folders(results: Results) -> Results:
    """A finding about a file begins with its path, of which a reader needs the name alone."""
    names = "|".join(re.escape(source.name) for source in results.campaign.sources)
    folder = re.compile(rf'^[^"]*?[\\/](?=(?:{names}))' if names else "^")
    return replace(results, findings=tuple(replace(each, text=folder.sub("", each.text)) for each in results.findings))
