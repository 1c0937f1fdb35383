"""The options that choose a report's chapters and photographs."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from pathlib import Path

from ..campaign.input_files import one_of
from ..settings import Settings
from ..settings.report import CHAPTERS
from ..support.writing.transaction import Transaction
from .drawing import LoadDrawing


def add_report_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--photo", action="append", metavar="FILE[=CAPTION]", help="a photograph or a map; repeated")
    chapters = f"include this chapter, and only those named: {', '.join(CHAPTERS)}"
    parser.add_argument("--chapter", action="append", choices=CHAPTERS, metavar="NAME", help=chapters)


def with_photos(settings: Settings, given: Sequence[str], writing: Transaction, drawing: LoadDrawing) -> Settings:
    """They follow those of the project. One that it has already gets the new caption."""
    if not (named := list(map(_split, given))):
        return settings
    writing.protect(one_of(path for path, _ in named))
    photos = (*settings.report.photos, *(drawing().load_photo(*each) for each in named))
    return settings.changed({"report.photos": list({each.picture: each for each in photos}.values())})


def _split(text: str) -> tuple[Path, str]:
    """Both the file's name and the caption may hold an equals sign."""
    ends = [i for i, mark in enumerate(f"{text}=") if mark == "="]
    end = next((i for i in ends if os.path.isfile(text[:i])), ends[0])  # noqa: PTH113 - Path raises for a long name
    return Path(text[:end]), text[end + 1 :].strip()
