"""On Windows, a file that another program has open can be neither renamed nor removed.

Virus scanners, the search index and cloud drives open every new file for a moment, so that is waited out.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from time import sleep

_HELD = (5, 32, 33)  # Windows' codes: access denied, sharing violation, lock violation
_PAUSES_S = (0.01, 0.04, 0.15, 0.3, 0.5, 1.0)


def move(path: Path, target: Path) -> None:
    _patiently(lambda: path.replace(target))


def remove(path: Path) -> None:
    _patiently(lambda: path.unlink(missing_ok=True))


def _patiently(action: Callable[[], object]) -> None:
    for pause_s in _PAUSES_S:
        try:
            action()
        except PermissionError as error:
            if getattr(error, "winerror", None) not in _HELD:
                raise
            sleep(pause_s)
        else:
            return
    action()
