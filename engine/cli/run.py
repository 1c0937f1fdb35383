"""Runs a command line: results go to standard output, everything else to standard error."""

from __future__ import annotations

import argparse
import functools
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..campaign.input_files import one_of, sparing_inputs
from ..campaign.opening import project_settings, split_project
from ..campaign.project_signature import SUFFIX, is_project
from ..settings import Settings
from ..studies.study import lacks_power
from ..support.errors import InputError
from ..support.progress import part
from ..support.resources import VERSION
from ..support.writing import interrupts
from ..support.writing.long_paths import reachable
from ..support.writing.refusals import ChangedFileError, ForeignFileError, naming
from ..support.writing.staging import checksum
from ..support.writing.transaction import Transaction, transaction, write_whole
from . import output_commands
from .arguments import STUDY_COMMANDS, parse_arguments
from .console import prepare_streams, print_result, progress_line, say, say_written
from .drawing import LoadDrawing
from .inputs import campaign_of, input_files, results_of, say_how_read
from .options import hint_for, settings_from
from .text import analysis_text, inspection_text, study_text

if TYPE_CHECKING:
    from ..studies.study import Study

_REMEDIES: dict[type[InputError], str] = {
    ForeignFileError: "To replace it, give --replace.",
    ChangedFileError: "Nothing was changed. Run the command again.",
}


def run(arguments: Sequence[str], drawing: LoadDrawing) -> int:
    """The exit status: 0 for a result, 1 for a failed check, 2 for bad input, 130 when interrupted.

    Once files are written, interrupts are ignored, and stay so.
    """
    prepare_streams()
    try:
        return _run(parse_arguments(arguments), drawing)
    except InputError as error:
        hint = _REMEDIES.get(type(error)) or hint_for(error.setting)
        if lacks_power(error):
            hint += " The commands 'calibrate' and 'in-situ' need no power."
        say(f"driftcurve: {error} {hint}".rstrip())
        return 2
    except MemoryError:
        say("driftcurve: out of memory. Open fewer files, or set a longer reading.step_s.")
        return 1
    except KeyboardInterrupt:
        say("driftcurve: interrupted. No file was changed.")
        return 130


def _run(options: argparse.Namespace, drawing: LoadDrawing) -> int:
    if options.command == "selftest":
        return _selftest(options, drawing)
    options.files = _expanded(options.files)
    if options.command == "verify":
        with interrupts.remembered():
            return output_commands.verify(options)
    options.one_each = options.command == "warranty" and len(options.files) > 1 and all(map(is_project, options.files))
    is_many = options.command == "batch" or options.one_each
    options.project, options.files = (None, options.files) if is_many else split_project(options.files)
    options.paths = [*filter(None, [options.project]), *options.files]
    if options.command == "window" and options.screenshot is None:
        return drawing().launch(options.paths, options.demo, _settings(options), options.view)
    if options.command == "watch":
        from .watch import watch

        return watch(options, _settings(options))
    with transaction(replace=options.replace and options.command != "import") as writing:
        writing.after_commit(interrupts.ignore)
        with interrupts.remembered():
            text = _write(options, writing, drawing)
    for path in writing.kept:
        say(f"{path} is from an earlier run. It stays, as it was edited or is an input.")
    if text is not None:
        print_result(text)
    return 0


def _write(options: argparse.Namespace, writing: Transaction, drawing: LoadDrawing) -> str | None:
    """Run a command that may write files. Returns what it prints."""
    calibration = [Path(name)] if (name := getattr(options, "site_calibration", None)) else []
    inputs = functools.cache(lambda: one_of([*input_files(options), *calibration]))
    writing.protect(lambda path: inputs()(path))
    if options.command == "import":
        return _import(options, writing)
    with_drawing = {"window": _screenshot, "report": output_commands.report, "export": output_commands.export}
    if options.command in with_drawing:
        return with_drawing[options.command](options, _settings(options), writing, drawing)
    if options.command == "warranty":
        return _warranty(options, writing)
    commands = {"inspect": _inspect, "analyse": _analyse, "batch": _batch, "calibrate": _masts, "in-situ": _masts}
    return commands.get(options.command, _study)(options, _settings(options), writing)


def _settings(options: argparse.Namespace) -> Settings:
    stored = _stored_settings(options)
    settings = settings_from(options, stored)
    if stored and not options.files and settings.reading.merged({"columns": stored.reading.columns}) != stored.reading:
        say(f"{options.project}: its data are already read; reading options act only on added files.")
    return settings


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
        path = reachable(Path(name))
        is_pattern = any(mark in path.name for mark in "*?") and not path.exists()
        files += sorted(map(reachable, path.parent.glob(path.name))) or [path] if is_pattern else [path]
    return files


def _selftest(options: argparse.Namespace, drawing: LoadDrawing) -> int:
    from .selftest import run_checks

    found = []
    for name, passed, detail in run_checks(drawing().checks):
        found.append({"name": name, "passed": passed, "detail": detail})
        (say if options.json else print_result)(f"{'ok' if passed else 'FAILED':8}{name}: {detail}")
    passed = all(each["passed"] for each in found)
    summary = f"Driftcurve {VERSION} {'works' if passed else 'does not fully work'} here. All data were simulated."
    print_result(
        json.dumps({"passed": passed, "version": VERSION, "checks": found}, indent=2) if options.json else summary
    )
    return 0 if passed else 1


def _screenshot(options: argparse.Namespace, settings: Settings, writing: Transaction, drawing: LoadDrawing) -> None:
    from ..output.export.drawings import is_png

    writing.check(path := Path(options.screenshot), is_png)
    with sparing_inputs(None, settings):
        write_whole(path, drawing().screenshot(options.paths, options.demo, settings, options.view), is_png)
    say_written(writing, path)


def _inspect(options: argparse.Namespace, settings: Settings, writing: Transaction) -> str:
    from ..campaign.turbines import chosen_turbine
    from ..output.export.results import to_json
    from ..output.export.series import is_ten_minute, write_ten_minute
    from ..output.inspection import inspection

    if options.ten_minute is not None:
        writing.check(Path(options.ten_minute), is_ten_minute)
    with progress_line() as progress:
        campaign = campaign_of(options, settings, progress)
        if settings.turbine.name is not None or (options.ten_minute is not None and campaign.farm):
            campaign = chosen_turbine(campaign, settings.turbine.name).described(settings.reading)
    if options.ten_minute is not None:
        with sparing_inputs(None, settings):
            write_ten_minute(campaign, Path(options.ten_minute))
    summary = inspection(campaign, settings)
    return to_json(summary) if options.json else inspection_text(campaign.label, summary)


def _import(options: argparse.Namespace, writing: Transaction) -> str:
    from ..analysis.pipeline import analyse
    from ..output.export.results import to_json
    from ..output.inspection import inspection
    from ..output.project_results import save_project

    target = reachable(Path(options.out)) if options.out else options.project
    if target is None:
        raise InputError(f"'driftcurve import' needs --out PROJECT{SUFFIX}, or a project to add the files to.")
    with naming(target):
        writing.expect(target, checksum(target))  # before anything is read of it
    settings = _settings(options)
    if target.exists() and not (options.project and target.samefile(options.project)):
        if not is_project(target):
            raise InputError(f"{target}: this exists and is no project, so it is not replaced.")
        if not options.replace:
            raise InputError(f"{target}: this project exists. Name it before the files to add them, or give --replace.")
    writing.check(target, is_project, is_project=True)
    with progress_line() as progress:
        campaign = campaign_of(options, settings, part(progress, 0, 0.6))
        try:
            results, lacking = analyse(campaign, settings, part(progress, 0.6, 0.8)), ""
        except InputError as error:
            results, lacking = None, f", without results: {error}"
        save_project(campaign, settings, target, part(progress, 0.8, 1), results)
    say_written(writing, target, lacking)
    summary = inspection(results.campaign if results else campaign, settings)
    return to_json(summary) if options.json else inspection_text(str(target), summary)


def _analyse(options: argparse.Namespace, settings: Settings, writing: Transaction) -> str:
    from ..output.export.results import results_dict, to_json, write_results

    with progress_line() as progress:
        results = results_of(options, settings, progress)
    if options.out is not None:
        say_written(writing, write_results(results, options.out))
    if not options.json:
        return analysis_text(results)
    say_how_read(results)
    return to_json(results_dict(results))


def _study(options: argparse.Namespace, settings: Settings, writing: Transaction) -> str:
    from ..studies import run_study

    with progress_line() as progress:
        if getattr(options, "against", None):
            from ..studies.pinned_curves import pin_project

            pin = pin_project(Path(options.against), settings, part(progress, 0, 0))
            settings = settings.changed({"comparison": {"by": "pin", "pins": [pin]}})
        results = results_of(options, settings, part(progress, 0, 0.6))
        study = run_study(STUDY_COMMANDS[options.command], results, part(progress, 0.6, 1))
    say_how_read(results)
    return _study_output(options, study, writing)


def _masts(options: argparse.Namespace, settings: Settings, writing: Transaction) -> str:
    from ..studies.calibration import run_calibration
    from ..studies.in_situ import run_in_situ

    with progress_line() as progress:
        campaign = campaign_of(options, settings, part(progress, 0, 0.8))
        run_job = run_calibration if options.command == "calibrate" else run_in_situ
        study = run_job(campaign, settings, part(progress, 0.8, 1))
    for note in campaign.notes:
        say(note)
    return _study_output(options, study, writing)


def _warranty(options: argparse.Namespace, writing: Transaction) -> str:
    from ..campaign.project import load_project
    from ..studies.warranty import run_warranty

    with progress_line() as progress:
        if options.one_each:
            tests = [(data, settings_from(options, own)) for data, own in map(load_project, options.files)]
        else:
            tests = [(campaign_of(options, settings := _settings(options), part(progress, 0, 0.3)), settings)]
        study = run_warranty(tests, part(progress, 0.3, 1))
    for note in dict.fromkeys(note for campaign, _ in tests for note in campaign.notes):
        say(note)
    return _study_output(options, study, writing)


def _batch(options: argparse.Namespace, settings: Settings, writing: Transaction) -> str:
    from ..output.batch import run_batch

    with progress_line() as progress:
        study = run_batch(options.files, settings, options.out, progress)
    if all(row["problem"] for row in study.figures["turbines"]):
        raise InputError(" ".join(study.findings))
    return _study_output(options, study, writing)


def _study_output(options: argparse.Namespace, study: Study, writing: Transaction) -> str:
    from ..output.export.calibration import write_calibration
    from ..output.export.results import to_json, write_study

    if options.out is not None:
        write = write_calibration if study.name == "calibration" else write_study
        say_written(writing, write(study, Path(options.out)))
    return to_json(study.to_dict()) if options.json else study_text(study)
