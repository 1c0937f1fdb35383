"""The commands whose results go to others: report, export and verify."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from ..campaign.opening import SUFFIX, is_project, split_project
from ..errors import InputError
from ..progress import part
from ..settings import Settings
from .drawing import LoadDrawing
from .inputs import progress_line, results_of, say_how_read, say_written

_SHOWN_DIFFERENCES = 30


def report(options: argparse.Namespace, settings: Settings, drawing: LoadDrawing) -> None:
    path = _target(options, "--out", options.out, ".pdf")
    with progress_line() as progress:
        results = results_of(options, settings, part(progress, 0, 0.5))
        from ..report import report_content

        content = report_content(results, None, part(progress, 0.5, 0.7))
        drawing().write_report(content, results, path, part(progress, 0.7, 1))
    say_how_read(results)
    print(f"Wrote {path.resolve()}", file=sys.stderr)


def export(options: argparse.Namespace, settings: Settings, drawing: LoadDrawing) -> None:
    if not any((options.excel, options.series, options.windpowerlib, options.plots)):
        raise InputError("'driftcurve export' needs --excel, --series, --windpowerlib or --plots.")
    workbook = options.excel and _target(options, "--excel", options.excel, ".xlsx")
    series = options.series and _target(options, "--series", options.series, ".csv", ".h5", ".hdf5")
    with progress_line() as progress:
        results = results_of(options, settings, part(progress, 0, 0.4))
        from ..export.results import write_excel
        from ..export.series import write_series
        from ..export.windpowerlib import write_turbine_library
        from ..studies import run_study

        studies = [run_study(name, results, part(progress, 0.4, 0.5)) for name in dict.fromkeys(options.study or ())]
        folders = [write_turbine_library(results, Path(options.windpowerlib))] if options.windpowerlib else []
        if workbook:
            write_excel(results, workbook, studies, part(progress, 0.5, 0.6))
        if series:
            write_series(results, series, part(progress, 0.6, 0.8))
        if options.plots:
            place = Path(options.plots), f".{options.format}"
            folders.append(drawing().write_plots(results, studies, *place, part(progress, 0.8, 1)))
    say_how_read(results)
    for path in filter(None, (workbook, series)):
        print(f"Wrote {path.resolve()}", file=sys.stderr)
    for files in folders:
        say_written(files)


def verify(options: argparse.Namespace) -> int:
    """The exit status is 1 if the results do not hold."""
    project, files = split_project(options.files)
    if project is None:
        raise InputError(f"{files[0]}: this is no project. 'driftcurve import FILE... --out NAME{SUFFIX}' makes one.")
    from ..export.results import to_json
    from ..verification import verify_project

    with progress_line() as progress:
        found = verify_project(project, files, progress)
    lines = [f"{project}: {found.summary}", *(f"- {each}" for each in found.differences[:_SHOWN_DIFFERENCES])]
    lines += ["- and more, which --json lists"] * (len(found.differences) > _SHOWN_DIFFERENCES)
    lines += [f"- {name} is not among the project's sources" for name, known in found.files.items() if not known]
    print(to_json(found.to_dict()) if options.json else "\n".join(lines), flush=True)
    return 0 if found.holds else 1


def _target(options: argparse.Namespace, flag: str, name: str, *suffixes: str) -> Path:
    """Checked before the work, and so that no slip replaces an input."""
    path = Path(name)
    if path.suffix.lower() not in suffixes:
        raise InputError(f"{flag} {name}: the name must end in {' or '.join(suffixes)}.")
    inputs = [each.resolve() for each in options.files]
    if path.exists() and (is_project(path) or path.resolve() in inputs):
        raise InputError(f"{flag} {name}: this is one of the inputs, so it is not replaced.")
    if flag == "--series" and any(path.resolve().is_relative_to(each) for each in inputs):
        raise InputError(f"{flag} {name}: in a folder of the inputs it would be read as data. Write it elsewhere.")
    return path
