"""What the commands share: their data and their analysis."""

from __future__ import annotations

import argparse
import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from ..campaign.opening import open_data
from ..settings import Settings
from ..support.errors import InputError
from ..support.progress import Progress, part
from .console import say

if TYPE_CHECKING:
    from ..analysis.results import Results
    from ..campaign.model import Campaign


def input_files(options: argparse.Namespace) -> Iterator[Path]:
    """Every file that the command line names to be read, also through its folder."""
    yield from (Path(name) for flag in ("settings", "reference", "logo") if (name := getattr(options, flag, None)))
    for path in options.files:
        yield path
        if path.is_dir():
            from ..readers.formats import data_files

            with contextlib.suppress(InputError):  # reading it will say so
                yield from data_files([path])


def say_how_read(results: Results) -> None:
    """Whoever pipes the output on should still see how the files were understood."""
    for finding in results.findings:
        if finding.topic == "data" or (finding.topic == "wind" and finding.warning):
            say(finding.text)


def results_of(options: argparse.Namespace, settings: Settings, progress: Progress) -> Results:
    from ..support.preloading import preloading

    with preloading(_size_bytes(options)):
        campaign = campaign_of(options, settings, part(progress, 0, 0.5))
    from ..analysis.pipeline import analyse  # after the files, so that a bad one is reported at once

    return analyse(campaign, settings, part(progress, 0.5, 1))


def _size_bytes(options: argparse.Namespace) -> int:
    with contextlib.suppress(OSError):  # reading will say so
        return sum(path.stat().st_size for path in (*filter(None, [options.project]), *input_files(options)))
    return 0


def campaign_of(options: argparse.Namespace, settings: Settings, progress: Progress) -> Campaign:
    if options.demo:
        from ..simulation.demos import DEMOS

        return DEMOS[options.demo].campaign(progress)
    return open_data(options.project, options.files, settings.reading, progress).described(settings.reading)
