"""The commands and their options. Scripts depend on these, so they only grow."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Sequence
from typing import NoReturn, get_args

from ..settings import AUTOMATIC, METHODS, preset_names
from ..settings.studies import SiteFit, Split
from ..studies.study import OF_MASTS, PURPOSES, STUDIES
from ..support.errors import InputError
from ..support.resources import VERSION
from .console import print_result
from .drawing import VIEWS
from .report_options import add_report_options

COMMANDS = {
    "inspect": "Show what the files hold: time span, step, gaps and channels.",
    "import": "Keep files and settings in a project, or add files to one.",
    "analyse": "Compute the power curves and the findings.",
    "watch": "Follow a folder that loggers write to, and report after each change.",
    "sensitivity": STUDIES["sensitivity"],
    "compare": STUDIES["comparison"],
    "converge": STUDIES["convergence"],
    "monitor": STUDIES["monitoring"],
    "predict": STUDIES["prediction"],
    "fast-verify": STUDIES["verification"],
    "calibrate": OF_MASTS["calibration"],
    "in-situ": OF_MASTS["in-situ"],
    "warranty": PURPOSES["warranty"],
    "batch": "Analyse and rank many turbines, from folders, files or projects.",
    "report": "Write a report, as PDF or for Word.",
    "export": "Write the tables, the plots, the curves or the filtered series for other programs.",
    "verify": "Analyse a project again, and say whether its stored results hold.",
    "selftest": "Check that this installation works.",
}
STUDY_COMMANDS = dict(
    zip(("sensitivity", "compare", "converge", "monitor", "predict", "fast-verify"), STUDIES, strict=True)
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See '{self.prog} --help'.")

    def _print_message(self, message: str, file: object = None) -> None:
        print_result(message, end="")  # the help or the version, for which argparse would hide a failure


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """The options, with `command` set to a key of COMMANDS or to "window"."""
    first = arguments[0].replace("analyze", "analyse") if arguments else ""
    command = first if first in COMMANDS else "window"
    options = _parser(command).parse_intermixed_args(arguments[command != "window" :])
    options.command = command
    if command in ("verify", "selftest"):
        return options
    if command == "watch" and not options.files:
        raise InputError("'driftcurve watch' needs a folder.")
    if options.demo and options.files:
        raise InputError(f"--{options.demo} stands in place of files; give one or the other.")
    if command != "window" and not (options.demo or options.files):
        raise InputError(f"'driftcurve {command}' needs a file, or --demo.")
    return options


def _parser(command: str) -> argparse.ArgumentParser:
    if command in ("verify", "selftest"):
        parser = _Parser(f"driftcurve {command}", description=COMMANDS[command], allow_abbrev=False)
        parser.add_argument("--json", action="store_true", help="print the result as JSON")
        if command == "verify":
            parser.add_argument(
                "files", nargs="+", metavar="PROJECT", help="and any files to compare with its checksums"
            )
        return parser
    if command == "window":
        parser = _Parser(
            prog="driftcurve",
            usage="%(prog)s [FILE... | --demo] [OPTIONS]\n       %(prog)s COMMAND (FILE... | --demo) [OPTIONS]",
            description="Wind turbine power curves by the method of bins and the Langevin method.\n"
            "With no command, the window opens.\n\ncommands (each has its own --help):\n"
            + "\n".join(f"  {name:13}{text}" for name, text in COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        parser.add_argument("--version", action="version", version=f"driftcurve {VERSION}")
        parser.add_argument("--screenshot", metavar="OUT.png", help="save the window once it is drawn, and exit")
        parser.add_argument("--view", choices=VIEWS, metavar="NAME", help=f"the tab to show: {', '.join(VIEWS)}")
    else:
        usage = f"%(prog)s {'FOLDER...' if command == 'watch' else '(FILE... | --demo)'} [OPTIONS]"
        parser = _Parser(f"driftcurve {command}", usage, COMMANDS[command], allow_abbrev=False)
        if command in ("report", "export"):
            _add_outputs(parser, command)
        else:
            parser.add_argument("--json", action="store_true", help="print the result as JSON")
    _add_inputs(parser, command)
    if command in ("analyse", "watch"):
        parser.add_argument("--out", metavar="DIR", help="write the JSON, the settings and CSV tables there")
    elif command in (*STUDY_COMMANDS, "calibrate", "in-situ", "warranty", "batch"):
        parser.add_argument("--out", metavar="DIR", help="write the JSON and CSV tables there")
    elif command == "inspect":
        parser.add_argument("--ten-minute", metavar="OUT.csv", help="write each channel's 10-minute statistics")
    elif command == "import":
        parser.add_argument("--out", metavar="PROJECT", help="the project to write; by default, the one that is named")
    replaced = "another project" if command == "import" else "files that Driftcurve did not write, but never an input"
    parser.add_argument("--replace", action="store_true", help=f"let the output replace {replaced}")
    if command == "compare":
        parser.add_argument("--by", choices=get_args(Split), help="how to split the campaign (default: turbulence)")
        parser.add_argument("--against", metavar="PROJECT", help="compare with another project instead")
    if command == "calibrate":
        parser.add_argument("--turbine-mast", metavar="COL", help="the wind speed at the turbine's place")
        parser.add_argument("--fit", choices=get_args(SiteFit), help="in each sector (default: least-squares)")
        parser.add_argument("--shear", nargs=2, metavar=("LOWER", "UPPER"), help="two speeds, for shear classes")

    columns = parser.add_argument_group("columns (guessed where not named)")
    columns.add_argument("--turbine", metavar="NAME", help="one turbine of data that hold several")
    columns.add_argument("--time", metavar="COL", help="the time stamps")
    columns.add_argument("--date-order", choices=("day-first", "month-first"), help="where no date tells it")
    columns.add_argument("--time-zone", metavar="ZONE", help="of stamps that state none: UTC+1, Europe/Berlin")
    general = parser.add_argument_group("settings")
    general.add_argument("--settings", metavar="FILE.toml", help="start from a settings file")
    general.add_argument(
        "--set", action="append", default=[], metavar="KEY=VALUE", help="any setting, such as bins.width_ms=1"
    )
    if command != "inspect":
        columns.add_argument("--wind", metavar="COL", help="the wind speed")
        columns.add_argument(
            "--profile",
            action="append",
            metavar="HEIGHT=COL",
            help="a height of a profile, in place of --wind; repeated",
        )
        general.add_argument("--source", metavar="NAME", help="the wind source to use")
        general.add_argument("--site-calibration", metavar="FILE.toml", help="apply the one that 'calibrate' wrote")
        columns.add_argument("--control", metavar="COL", help="a control anemometer, for the in-situ comparison")
        general.add_argument("--compare-sources", metavar="METHOD", help="also compute this curve from every source")
        general.add_argument("--normalise", choices=("speed", "power"), help="to the reference air density")
        columns.add_argument("--power", metavar="COL", help="the active power")
        columns.add_argument("--direction", metavar="COL", help="the wind direction")
        presets = f"{AUTOMATIC} (the default), or published settings: {', '.join(preset_names())}"
        general.add_argument("--preset", metavar="NAME", help=presets)
        general.add_argument(
            "--method",
            action="append",
            metavar="NAME",
            help=f"{', '.join(METHODS)}; may be repeated (default: all that the data allow)",
        )
        general.add_argument(
            "--compare-presets", action="store_true", default=None, help="add the Langevin curve of every preset"
        )
        _add_turbine_and_filters(parser)
    return parser


def _add_inputs(parser: argparse.ArgumentParser, command: str) -> None:
    if command == "watch":
        parser.add_argument("files", nargs="*", metavar="FOLDER", help="that loggers write to; also single files")
        parser.add_argument(
            "--every", type=_pause_s, default=10.0, metavar="SECONDS", help="between looks (default: 10)"
        )
        parser.set_defaults(demo=None)
        return
    parser.add_argument("files", nargs="*", metavar="FILE", help="data files, folders of them, or a project")
    for name, what in (("demo", "four days at 1 Hz"), ("demo-scada", "a year of 10-minute records with faults")):
        parser.add_argument(f"--{name}", dest="demo", action="store_const", const=name, help=f"use {what}, simulated")


def _pause_s(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 < (seconds := float(text)) <= 86400:
            return seconds
    raise argparse.ArgumentTypeError(f"{text!r} is no number of seconds above 0 and up to 86400")


def _add_outputs(parser: argparse.ArgumentParser, command: str) -> None:
    if command == "report":
        parser.add_argument("--out", metavar="REPORT.pdf", required=True, help="the file to write; also as .docx")
        parser.add_argument("--logo", metavar="FILE", help="a PNG or JPEG picture for the first page")
        add_report_options(parser)
    else:
        parser.add_argument("--excel", metavar="OUT.xlsx", help="the findings and every table")
        parser.add_argument("--series", metavar="OUT.csv", help="the samples that the filters keep; also as .h5")
        parser.add_argument("--windpowerlib", metavar="DIR", help="the curves, as a turbine library")
        parser.add_argument("--plots", metavar="DIR", help="every plot")
        parser.add_argument("--format", choices=("png", "svg", "pdf"), default="png", help="of the plots")
    parser.add_argument("--study", action="append", choices=list(STUDIES), help="include this study; may be repeated")


def _add_turbine_and_filters(parser: argparse.ArgumentParser) -> None:
    turbine = parser.add_argument_group("turbine")
    turbine.add_argument("--rated-power", type=float, metavar="KW", help="the scale for the checks of each bin")
    turbine.add_argument("--rotor-diameter", type=float, metavar="M", help="for the check against the Betz limit")
    turbine.add_argument("--hub-height", type=float, metavar="M", help="for profiles and the air density")
    turbine.add_argument("--cut-out", type=float, metavar="M/S", help="for the AEP (default: 25)")
    test = parser.add_argument_group("IEC test")
    formats = "a table or workbook, .wtg, .pow, .trbx, windIO, IEC JSON or PCWG XML"
    test.add_argument("--reference", metavar="FILE", help=f"a reference or warranted curve: {formats}")
    test.add_argument("--reference-mode", metavar="NAME", help="which of that file's modes or turbine types")
    test.add_argument("--reference-column", metavar="COL", help="the data's own possible power, in place of a file")
    test.add_argument("--guarantee", type=float, metavar="PERCENT", help="the least share of the reference's AEP")
    test.add_argument("--turbulence", type=float, metavar="PERCENT", help="normalise the bins curve to this intensity")
    test.add_argument("--exclude-disturbed", action="store_true", help="reject the wakes of the site plan")
    screening = parser.add_argument_group("screening")
    screening.add_argument("--screen", action="store_true", help="leave out every record whose state is not normal")
    overriding = "give some records a state, such as 'normal level_kw=1800'; may be repeated"
    screening.add_argument("--override", action="append", default=[], metavar="'STATE KEY=VALUE...'", help=overriding)
    coding = "give status codes a state, such as 'stopped column=Code values=41,400-499'; may be repeated"
    screening.add_argument("--code", action="append", default=[], metavar="'STATE KEY=VALUE...'", help=coding)
    filters = parser.add_argument_group("filters (each may be repeated)")
    for flag, value, text in (
        ("--range", "COL=MIN:MAX", "keep samples within these limits; either may be left out"),
        ("--sector", "FROM:TO", "keep these wind directions, clockwise in degrees"),
        ("--exclude-sector", "FROM:TO", "reject these wind directions"),
        ("--status", "COL=A,B", "keep samples with one of these values"),
        ("--exclude-period", "FROM/TO", "reject this time, such as 2024-03-01T10:00/2024-03-01T12:00"),
        ("--filter", "'KIND KEY=VALUE...'", "any filter, such as 'turbulence max_percent=15'"),
    ):
        filters.add_argument(flag, action="append", default=[], metavar=value, help=text)
