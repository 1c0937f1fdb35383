"""Runs a command line: results go to standard output, everything else to standard error."""

from __future__ import annotations

import argparse
import io
import json
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..campaign.opening import SUFFIX, project_settings, split_project
from ..errors import InputError
from ..progress import part
from ..resources import VERSION
from ..settings import Settings
from . import handover
from .arguments import STUDY_COMMANDS, parse_arguments
from .drawing import LoadDrawing
from .inputs import campaign_of, progress_line, results_of, say_how_read, say_written
from .options import hint_for, settings_from
from .text import analysis_text, inspection_text, study_text

if TYPE_CHECKING:
    from ..studies.study import Study


def run(arguments: Sequence[str], drawing: LoadDrawing) -> int:
    """The exit status: 0 for a result, 1 for a failed check, 2 for bad input, 130 when interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a column name's letters
    try:
        options = parse_arguments(arguments)
        if options.command == "selftest":
            return _selftest(options, drawing)
        options.files = _expanded(options.files)
        if options.command == "verify":
            return handover.verify(options)
        options.project, options.files = (
            (None, options.files) if options.command == "batch" else split_project(options.files)
        )
        stored = _stored_settings(options)
        settings = settings_from(options, stored)
        if (
            stored
            and not options.files
            and settings.reading.merged({"columns": stored.reading.columns}) != stored.reading
        ):
            print(
                f"{options.project}: its data are already read; reading options act only on added files.",
                file=sys.stderr,
            )
        if options.command == "window":
            return drawing().launch(
                [*filter(None, [options.project]), *options.files], options.demo, settings, options.screenshot
            )
        commands = {"inspect": _inspect, "import": _import, "analyse": _analyse, "batch": _batch}
        if options.command in ("report", "export"):
            (handover.report if options.command == "report" else handover.export)(options, settings, drawing)
        else:
            print(commands.get(options.command, _study)(options, settings), flush=True)
    except InputError as error:
        print(f"driftcurve: {error} {hint_for(error.setting)}".rstrip(), file=sys.stderr)
        return 2
    except MemoryError:
        print("driftcurve: out of memory. Open fewer files, or set a longer reading.step_s.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("driftcurve: interrupted.", file=sys.stderr)
        return 130
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _stored_settings(options: argparse.Namespace) -> Settings | None:
    try:
        return project_settings(options.project) if options.project else None
    except InputError:
        if options.command == "window" and sys.stderr is None:  # opened by a double click; the window will say why
            return None
        raise


def _expanded(names: Sequence[str]) -> list[Path]:
    """File names with wildcards expanded, which Windows shells leave to the program."""
    files = []
    for name in names:
        path = Path(name)
        is_pattern = any(mark in path.name for mark in "*?") and not path.exists()
        files += sorted(path.parent.glob(path.name)) or [path] if is_pattern else [path]
    return files


def _selftest(options: argparse.Namespace, drawing: LoadDrawing) -> int:
    from ..selftest import run_checks

    found = []
    for name, passed, detail in run_checks(drawing().checks):
        found.append({"name": name, "passed": passed, "detail": detail})
        print(
            f"{'ok' if passed else 'FAILED':8}{name}: {detail}",
            file=sys.stderr if options.json else sys.stdout,
            flush=True,
        )
    passed = all(each["passed"] for each in found)
    summary = f"Driftcurve {VERSION} {'works' if passed else 'does not fully work'} here. All data were simulated."
    print(json.dumps({"passed": passed, "version": VERSION, "checks": found}, indent=2) if options.json else summary)
    return 0 if passed else 1


def _inspect(options: argparse.Namespace, settings: Settings) -> str:
    from ..campaign.summary import inspection
    from ..export.results import to_json
    from ..export.series import write_ten_minute

    with progress_line() as progress:
        campaign = campaign_of(options, settings, progress)
    if options.ten_minute is not None:
        write_ten_minute(campaign, Path(options.ten_minute))
    summary = inspection(campaign, settings)
    return to_json(summary) if options.json else inspection_text(campaign.label, summary)


def _import(options: argparse.Namespace, settings: Settings) -> str:
    from ..campaign.project import save_project
    from ..campaign.summary import inspection
    from ..export.results import to_json
    from ..pipeline import analyse

    target = Path(options.out) if options.out else options.project
    if target is None:
        raise InputError(f"'driftcurve import' needs --out PROJECT{SUFFIX}, or a project to add the files to.")
    if target.exists() and not (options.project and target.samefile(options.project)):
        if not split_project([target])[0]:
            raise InputError(f"{target}: this exists and is no project, so it is not replaced.")
        if not options.replace:
            raise InputError(f"{target}: this project exists. Name it before the files to add them, or give --replace.")
    with progress_line() as progress:
        campaign = campaign_of(options, settings, part(progress, 0, 0.6))
        try:
            results, lacking = analyse(campaign, settings, part(progress, 0.6, 0.8)), ""
        except InputError as error:
            results, lacking = None, f", without results: {error}"
        save_project(campaign, settings, target, part(progress, 0.8, 1), results)
    print(f"Wrote {target.resolve()}{lacking}", file=sys.stderr)
    summary = inspection(campaign, settings)
    return to_json(summary) if options.json else inspection_text(str(target), summary)


def _analyse(options: argparse.Namespace, settings: Settings) -> str:
    from ..export.results import results_dict, to_json, write_results

    with progress_line() as progress:
        results = results_of(options, settings, progress)
    if options.out is not None:
        say_written(write_results(results, options.out))
    if not options.json:
        return analysis_text(results)
    say_how_read(results)
    return to_json(results_dict(results))


def _study(options: argparse.Namespace, settings: Settings) -> str:
    from ..studies import run_study

    with progress_line() as progress:
        if getattr(options, "against", None):
            from ..studies.pins import pin_project

            pin = pin_project(
                Path(options.against), settings.comparison.method, settings.bins.width_ms, part(progress, 0, 0)
            )
            settings = settings.changed({"comparison": {"by": "pin", "pins": [pin]}})
        results = results_of(options, settings, part(progress, 0, 0.6))
        study = run_study(STUDY_COMMANDS[options.command], results, part(progress, 0.6, 1))
    say_how_read(results)
    return _study_output(options, study)


def _batch(options: argparse.Namespace, settings: Settings) -> str:
    from ..studies.batch import run_batch

    with progress_line() as progress:
        study = run_batch(options.files, settings, options.out, progress)
    if all(row["problem"] for row in study.figures["turbines"]):
        raise InputError(" ".join(study.findings))
    return _study_output(options, study)


def _study_output(options: argparse.Namespace, study: Study) -> str:
    from ..export.results import to_json, write_study

    if options.out is not None:
        say_written(write_study(study, options.out))
    return to_json(study.to_dict()) if options.json else study_text(study)
