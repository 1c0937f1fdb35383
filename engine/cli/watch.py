"""`driftcurve watch`: a report at the start and after each change, until it is interrupted or nobody listens."""

from __future__ import annotations

import argparse
import contextlib
import datetime as dt
import json
import select
import sys
import textwrap
import time
from pathlib import Path
from typing import Any

from ..campaign.input_files import one_of
from ..live.answers import answers
from ..live.folder import FollowedFolder
from ..live.news import Mark, news
from ..live.status import Status
from ..live.watching import Watch
from ..output.export.results import results_dict, write_results
from ..output.summary import Summary, summary_of
from ..settings import Settings
from ..support.errors import InputError
from ..support.wording import counted
from ..support.writing import interrupts
from ..support.writing.transaction import transaction
from .console import print_result, progress_line, say
from .inputs import input_files
from .options import hint_for

_OF_ANALYSE = ("simulated", "turbine", "curves", "recommended", "aep", "summary", "data")
_MARKS = {"warning": "!", "open": "o", "done": "+"}


def watch(options: argparse.Namespace, settings: Settings) -> int:
    """Ctrl-C is its usual end, so the exit status is 0."""
    if options.project:
        raise InputError(f"{options.project}: a project cannot be followed. Name the loggers' folder, and --settings.")
    if missing := [path for path in options.files if not path.exists()]:
        raise InputError(f"{missing[0]}: there is no such folder.")
    watching, mark = Watch(FollowedFolder(options.files), settings), None
    with contextlib.suppress(KeyboardInterrupt), interrupts.remembered():
        while True:
            with progress_line() as progress:
                status = watching.update(progress)
            if status:
                if options.out is not None:
                    _write(options, status)
                if not _tell(_json_line(status, mark) if options.json else _text(status, mark)):
                    break
                mark, status = Mark.of(status), None
            if not _wait(options.every):
                break
    return 0


def _write(options: argparse.Namespace, status: Status) -> None:
    """A file that is open in another program must not end the watch."""
    if status.results is None:
        return
    try:
        with transaction(replace=options.replace) as writing:
            writing.protect(one_of(input_files(options)))
            write_results(status.results, Path(options.out))
    except InputError as error:
        say(f"driftcurve: {error} It is tried again after the next change.")


def _tell(text: str) -> bool:
    """Whether anybody listens. Raises InputError for a full disk."""
    try:
        with interrupts.held():  # so that no line is cut
            print(text, flush=True)
    except OSError:
        print_result("")
        return False
    return True


def _wait(seconds: float) -> bool:
    """False as soon as the other end of a pipe is closed. On Windows, only the next line finds that out."""
    with contextlib.suppress(AttributeError, OSError, ValueError):
        (output := select.poll()).register(sys.stdout, 0)
        return not output.poll(1000 * seconds)
    time.sleep(seconds)
    return True


def _warnings(status: Status) -> list[str]:
    return [f"{each.text}. {each.effect}" for each in answers(status, None) if each.warning]


def _json_line(status: Status, since: Mark | None) -> str:
    analysis: dict[str, Any] = results_dict(status.results) if status.results else {}
    line = {
        "time": dt.datetime.fromtimestamp(status.time_s).astimezone().isoformat(timespec="seconds"),
        **status.to_dict(),
        "findings": [*_warnings(status), *analysis.get("findings", [])],
        "news": news(since, status) if since else [],
        "answers": Summary((), answers(status, since)).to_dict()["items"],
        **{key: analysis.get(key) for key in _OF_ANALYSE},
    }
    return json.dumps(line, allow_nan=False)


def _text(status: Status, since: Mark | None) -> str:
    when = f"{dt.datetime.fromtimestamp(status.time_s):%Y-%m-%d %H:%M:%S}"
    parts = [f"{counted(status.rows, 'row')} in {counted(len(status.look.rows), 'file')}"]
    if status.results:
        parts += [each.value for each in summary_of(status.results).figures if each.key in ("aep", "ratio")]
    settings = {"result": status.problem, "unread": next((x for x in status.look.unread if x.setting), None)}
    lines = [f"{when}  {'; '.join(parts)}"]
    for each in answers(status, since):
        hint = hint_for(trouble.setting) if (trouble := settings.get(each.key)) else ""
        text = f"{each.text}. {each.effect} {hint}".strip()
        lines += textwrap.wrap(text, 100, initial_indent=f"  {_MARKS[each.status]} ", subsequent_indent="    ")
    return "\n".join(lines) + "\n"
