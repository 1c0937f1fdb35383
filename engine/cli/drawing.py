"""What the commands need of the window's code. The engine cannot import it, so `main` hands it over."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from ..analysis.results import Results
    from ..output.report import Content
    from ..settings import Settings
    from ..settings.report import Photo
    from ..studies.study import Study
    from ..support.progress import Progress

VIEWS = (  # the window's tabs, each with its pages
    *("summary", "curves"),
    *("explore", "series", "screening", "coverage"),
    *("dynamics", "drift", "states", "assumptions", "alignment", "coherence"),
    *("wind", "iec", "studies"),
)


class Drawing(Protocol):
    def launch(self, files: Sequence[Path], demo: str | None, settings: Settings, view: str | None) -> int:
        """Show the window, and return the exit status."""

    def screenshot(self, files: Sequence[Path], demo: str | None, settings: Settings, view: str | None) -> bytes:
        """The window once it is drawn, as PNG."""

    def draw_report(self, content: Content, results: Results, suffix: str, progress: Progress) -> bytes: ...

    def load_photo(self, path: Path, caption: str) -> Photo: ...

    def draw_plots(
        self, results: Results, studies: Sequence[Study], suffix: str, progress: Progress
    ) -> dict[str, bytes]: ...

    def checks(self, results: Callable[[], Results], folder: Path) -> Mapping[str, Callable[[], str]]:
        """For the self-test."""


LoadDrawing = Callable[[], Drawing]
