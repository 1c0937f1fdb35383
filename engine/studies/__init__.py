"""Studies: questions that go beyond one analysis. Each takes its results, and gives sentences, plots and tables."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from ..support.errors import InputError
from ..support.progress import Progress, silent
from ..support.wording import listed, quoted
from .study import STUDIES, Study

if TYPE_CHECKING:
    from ..analysis.results import Results


def run_study(name: str, results: Results, progress: Progress = silent) -> Study:
    """With the options in `results.settings`. Raises InputError, saying how much is needed, on too little data."""
    if name not in STUDIES:
        raise InputError(f"There is no study {quoted(name)}. The studies are {listed(STUDIES)}.")
    study: Study = importlib.import_module(f".{name}", __name__).study(results, progress)
    if study.simulated:
        study.findings.insert(0, "This rests on simulated data.")
    return study
