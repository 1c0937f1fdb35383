"""Runs a command line: results go to standard output, everything else to standard error."""

from __future__ import annotations

import argparse
import contextlib
import io
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..campaign.opening import SUFFIX, open_data, project_settings, split_project
from ..errors import InputError
from ..progress import Progress, part, silent
from ..settings import Settings
from ..wording import counted
from .arguments import STUDY_COMMANDS, parse_arguments
from .options import hint_for, settings_from
from .text import analysis_text, inspection_text, study_text

if TYPE_CHECKING:
    from ..campaign.model import Campaign
    from ..results import Results
    from ..studies.study import Study

OpenWindow = Callable[[Sequence[Path], bool, Settings, str | None], int]
"""Takes the files, whether to open the demo, the settings and a screenshot path; returns the exit status."""


def run(arguments: Sequence[str], open_window: OpenWindow) -> int:
    """The exit status: 0 for a result, 2 for bad input, 130 when interrupted."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a console may lack a column name's letters
    try:
        options = parse_arguments(arguments)
        options.files = _expanded(options.files)
        options.project, options.files = (
            (None, options.files) if options.command == "batch" else split_project(options.files)
        )
        stored = project_settings(options.project) if options.project else None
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
            return open_window(
                [*filter(None, [options.project]), *options.files], options.demo, settings, options.screenshot
            )
        commands = {"inspect": _inspect, "import": _import, "analyse": _analyse, "batch": _batch}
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


def _expanded(names: Sequence[str]) -> list[Path]:
    """File names with wildcards expanded, which Windows shells leave to the program."""
    files = []
    for name in names:
        path = Path(name)
        is_pattern = any(mark in path.name for mark in "*?") and not path.exists()
        files += sorted(path.parent.glob(path.name)) or [path] if is_pattern else [path]
    return files


def _inspect(options: argparse.Namespace, settings: Settings) -> str:
    from ..campaign.summary import inspection
    from ..export import to_json, write_ten_minute

    with _progress_line() as progress:
        campaign = _campaign(options, settings, progress)
    if options.ten_minute is not None:
        write_ten_minute(campaign, Path(options.ten_minute))
    summary = inspection(campaign, settings)
    return to_json(summary) if options.json else inspection_text(campaign.label, summary)


def _import(options: argparse.Namespace, settings: Settings) -> str:
    from ..campaign.project import save_project
    from ..campaign.summary import inspection
    from ..export import to_json

    target = Path(options.out) if options.out else options.project
    if target is None:
        raise InputError(f"'driftcurve import' needs --out PROJECT{SUFFIX}, or a project to add the files to.")
    if target.exists() and not (options.project and target.samefile(options.project)):
        if not split_project([target])[0]:
            raise InputError(f"{target}: this exists and is no project, so it is not replaced.")
        if not options.replace:
            raise InputError(f"{target}: this project exists. Name it before the files to add them, or give --replace.")
    with _progress_line() as progress:
        campaign = _campaign(options, settings, part(progress, 0, 0.7))
        save_project(campaign, settings, target, part(progress, 0.7, 1))
    print(f"Wrote {target.resolve()}", file=sys.stderr)
    summary = inspection(campaign, settings)
    return to_json(summary) if options.json else inspection_text(str(target), summary)


def _analyse(options: argparse.Namespace, settings: Settings) -> str:
    from ..export import results_dict, to_json, write_results

    with _progress_line() as progress:
        results = _results(options, settings, progress)
    if options.out is not None:
        _say_written(write_results(results, options.out))
    if not options.json:
        return analysis_text(results)
    _say_how_read(results)
    return to_json(results_dict(results))


def _study(options: argparse.Namespace, settings: Settings) -> str:
    from ..studies import run_study

    with _progress_line() as progress:
        if getattr(options, "against", None):
            from ..studies.pins import pin_project

            pin = pin_project(
                Path(options.against), settings.comparison.method, settings.bins.width_ms, part(progress, 0, 0)
            )
            settings = settings.changed({"comparison": {"by": "pin", "pins": [pin]}})
        results = _results(options, settings, part(progress, 0, 0.6))
        study = run_study(STUDY_COMMANDS[options.command], results, part(progress, 0.6, 1))
    _say_how_read(results)
    return _study_output(options, study)


def _batch(options: argparse.Namespace, settings: Settings) -> str:
    from ..studies.batch import run_batch

    with _progress_line() as progress:
        study = run_batch(options.files, settings, options.out, progress)
    if all(row["problem"] for row in study.figures["turbines"]):
        raise InputError(" ".join(study.findings))
    return _study_output(options, study)


def _study_output(options: argparse.Namespace, study: Study) -> str:
    from ..export import to_json, write_study

    if options.out is not None:
        _say_written(write_study(study, options.out))
    return to_json(study.to_dict()) if options.json else study_text(study)


def _say_written(files: Sequence[Path]) -> None:
    print(f"Wrote {counted(len(files), 'file')} to {files[0].parent.resolve()}", file=sys.stderr)


def _say_how_read(results: Results) -> None:
    """Whoever pipes the output on should still see how the files were understood."""
    for finding in results.findings:
        if finding.topic == "data" or (finding.topic == "wind" and finding.warning):
            print(finding.text, file=sys.stderr)


def _results(options: argparse.Namespace, settings: Settings, progress: Progress) -> Results:
    campaign = _campaign(options, settings, part(progress, 0, 0.5))
    from ..pipeline import analyse  # after the files, so that a bad one is reported at once

    return analyse(campaign, settings, part(progress, 0.5, 1))


def _campaign(options: argparse.Namespace, settings: Settings, progress: Progress) -> Campaign:
    if options.demo:
        from ..simulation.demo import demo_campaign

        return demo_campaign(progress)
    return open_data(options.project, options.files, settings.reading, progress).described(settings.reading)


@contextlib.contextmanager
def _progress_line() -> Iterator[Progress]:
    """Progress on one line of a terminal, wiped afterwards; none where standard error is a file or pipe."""
    if not sys.stderr.isatty():
        yield silent
        return
    try:
        yield lambda fraction, step: print(f"\r{fraction:4.0%} {step:70.70}", end="", file=sys.stderr, flush=True)
    finally:
        print(f"\r{'':75}\r", end="", file=sys.stderr, flush=True)
