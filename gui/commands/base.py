"""What every group of commands has: the data, a runner, and ways to ask and to tell."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from engine.campaign.input_files import one_of, sparing_inputs
from engine.support.progress import Progress
from engine.support.wording import listed

from ..jobs.runner import JobRunner
from ..model.controller import Controller
from ..widgets.banner import Banner
from ..widgets.dialogs import Dialogs

Work = Callable[[Progress], object]


@dataclass(frozen=True)
class Context:
    controller: Controller
    jobs: JobRunner  # the menus disable whatever would start a second job
    dialogs: Dialogs
    banner: Banner
    say: Callable[[str], None]
    report_error: Callable[[Exception], None]

    def sparing_inputs(self, work: Work, *, replace: bool = False) -> Callable[[Progress], list[Path]]:
        """`work` as one transaction that replaces nothing which is open now. It returns the transaction's `kept`."""
        state, loaded = self.controller.document.state, self.controller.loaded

        def spare(progress: Progress) -> list[Path]:
            with sparing_inputs(loaded.campaign if loaded else None, state.settings, replace=replace) as writing:
                writing.protect(one_of(state.origin.files if state.origin else ()))
                work(progress)
            return writing.kept

        return spare

    def export(self, work: Work, success: str, *, replace: bool = False) -> None:
        """With `replace`, a file dialog has asked before it named a file that exists."""

        def done(kept: list[Path]) -> None:
            self.say(success)
            if kept:
                self.banner.say(f"Edited files of an earlier run stay: {listed(x.name for x in kept)}.", error=False)

        self.jobs.start("the export", self.sparing_inputs(work, replace=replace), done)
