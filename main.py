"""Starts the Driftcurve window or a command."""

from __future__ import annotations

import gc
import os
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.cli.drawing import Drawing

_OBJECTS_BETWEEN_COLLECTIONS = 200_000  # a short command mostly imports, which makes many objects and no garbage


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit status."""
    folder = str(Path(__file__).resolve().parent)
    if sys.path[:1] != [folder]:
        sys.path.insert(0, folder)  # installed, `engine` and `gui` lie inside the package `driftcurve`
    if arguments is None and sys.argv[1:2] in (["analyse"], ["inspect"]):
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin, and take the cores from ours
    from engine.cli.run import run

    if arguments is None:
        try:
            return run(sys.argv[1:], _drawing)
        finally:
            gc.freeze()  # or leaving would first search every module for cycles
    on_interrupt = signal.getsignal(signal.SIGINT)
    try:
        return run(arguments, _drawing)
    finally:
        if signal.getsignal(signal.SIGINT) is not on_interrupt:  # the caller's process goes on
            signal.signal(signal.SIGINT, on_interrupt)


def _drawing() -> Drawing:
    from gui.app import headless

    return headless


if __name__ == "__main__":
    sys.exit(main())
