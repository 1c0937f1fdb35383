"""What the commands share: their data, their analysis, and the line that shows progress."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from ..campaign.opening import open_data
from ..progress import Progress, part, silent
from ..settings import Settings
from ..wording import counted

if TYPE_CHECKING:
    from ..campaign.model import Campaign
    from ..results import Results


def say_written(files: Sequence[Path]) -> None:
    print(f"Wrote {counted(len(files), 'file')} to {files[0].parent.resolve()}", file=sys.stderr)


def say_how_read(results: Results) -> None:
    """Whoever pipes the output on should still see how the files were understood."""
    for finding in results.findings:
        if finding.topic == "data" or (finding.topic == "wind" and finding.warning):
            print(finding.text, file=sys.stderr)


def results_of(options: argparse.Namespace, settings: Settings, progress: Progress) -> Results:
    campaign = campaign_of(options, settings, part(progress, 0, 0.5))
    from ..pipeline import analyse  # after the files, so that a bad one is reported at once

    return analyse(campaign, settings, part(progress, 0.5, 1))


def campaign_of(options: argparse.Namespace, settings: Settings, progress: Progress) -> Campaign:
    if options.demo:
        from ..simulation.demo import demo_campaign

        return demo_campaign(progress)
    return open_data(options.project, options.files, settings.reading, progress).described(settings.reading)


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """Progress on one line of a terminal, wiped afterwards; none where standard error is a file or pipe."""
    if not sys.stderr.isatty():
        yield silent
        return
    try:
        yield lambda fraction, step: print(f"\r{fraction:4.0%} {step:70.70}", end="", file=sys.stderr, flush=True)
    finally:
        print(f"\r{'':75}\r", end="", file=sys.stderr, flush=True)
