"""Starts the Driftcurve window or a command."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from engine.settings import Settings


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit status."""
    folder = str(Path(__file__).resolve().parent)
    if sys.path[:1] != [folder]:
        sys.path.insert(0, folder)  # installed, `engine` and `gui` lie inside the package `driftcurve`
    from engine.cli.run import run

    return run(sys.argv[1:] if arguments is None else arguments, _open_window)


def _open_window(files: Sequence[Path], demo: bool, settings: Settings, screenshot: str | None) -> int:
    from gui.launch import launch

    return launch(files, demo, settings, screenshot)


if __name__ == "__main__":
    sys.exit(main())
