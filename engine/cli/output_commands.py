"""The commands whose results go to others: report, export and verify."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..campaign.opening import split_project
from ..campaign.project_signature import SUFFIX
from ..settings import Settings
from ..support.errors import InputError
from ..support.progress import part
from ..support.writing.transaction import Transaction, real
from .console import print_result, progress_line, say_written
from .drawing import LoadDrawing
from .inputs import results_of, say_how_read
from .report_options import with_photos

_SHOWN_DIFFERENCES = 30


def report(options: argparse.Namespace, settings: Settings, writing: Transaction, drawing: LoadDrawing) -> None:
    from ..output.export.drawings import is_report, write_report_file

    writing.check(path := _named("--out", options.out, ".pdf", ".docx"), is_report)
    settings = with_photos(settings, options.photo or (), writing, drawing)
    with progress_line() as progress:
        results = results_of(options, settings, part(progress, 0, 0.5))
        from ..output.report import report_content

        content = report_content(results, None, part(progress, 0.5, 0.7))
        drawn = drawing().draw_report(content, results, path.suffix.lower(), part(progress, 0.7, 1))
        write_report_file(path, drawn, results)
    say_how_read(results)
    say_written(writing, path)


def export(options: argparse.Namespace, settings: Settings, writing: Transaction, drawing: LoadDrawing) -> None:
    if not any((options.excel, options.series, options.windpowerlib, options.plots)):
        raise InputError("'driftcurve export' needs --excel, --series, --windpowerlib or --plots.")
    from ..output.export.drawings import write_plot_files
    from ..output.export.results import write_excel
    from ..output.export.series import is_series, write_series
    from ..output.export.spreadsheets import is_workbook
    from ..output.export.windpowerlib import write_turbine_library
    from ..studies import run_study

    if workbook := options.excel and _named("--excel", options.excel, ".xlsx"):
        writing.check(workbook, is_workbook)
    if series := options.series and _named("--series", options.series, ".csv", ".h5", ".hdf5"):
        writing.check(series, is_series)
        if any(real(series).is_relative_to(real(each)) for each in options.files):
            raise InputError(
                f"--series {series}: in a folder of the inputs it would be read as data. Write it elsewhere."
            )
    with progress_line() as progress:
        results = results_of(options, settings, part(progress, 0, 0.4))
        studies = [run_study(name, results, part(progress, 0.4, 0.5)) for name in dict.fromkeys(options.study or ())]
        if workbook:
            write_excel(results, workbook, studies, part(progress, 0.5, 0.6))
            say_written(writing, workbook)
        if series:
            write_series(results, series, part(progress, 0.6, 0.8))
            say_written(writing, series)
        if options.windpowerlib:
            say_written(writing, write_turbine_library(results, Path(options.windpowerlib)))
        if options.plots:
            suffix = f".{options.format}"
            plots = drawing().draw_plots(results, studies, suffix, part(progress, 0.8, 1))
            say_written(writing, write_plot_files(Path(options.plots), suffix, plots, results))
    say_how_read(results)


def verify(options: argparse.Namespace) -> int:
    """The exit status is 1 if the results do not hold."""
    project, files = split_project(options.files)
    if project is None:
        raise InputError(f"{files[0]}: this is no project. 'driftcurve import FILE... --out NAME{SUFFIX}' makes one.")
    from ..output.export.results import to_json
    from ..output.verification import verify_project

    with progress_line() as progress:
        found = verify_project(project, files, progress)
    lines = [f"{project}: {found.summary}", *(f"- {each}" for each in found.differences[:_SHOWN_DIFFERENCES])]
    lines += ["- and more, which --json lists"] * (len(found.differences) > _SHOWN_DIFFERENCES)
    lines += [f"- {name} is not among the project's sources" for name, known in found.files.items() if not known]
    print_result(to_json(found.to_dict()) if options.json else "\n".join(lines))
    return 0 if found.holds else 1


def _named(flag: str, name: str, *suffixes: str) -> Path:
    if Path(name).suffix.lower() not in suffixes:
        raise InputError(f"{flag} {name}: the name must end in {' or '.join(suffixes)}.")
    return Path(name)
