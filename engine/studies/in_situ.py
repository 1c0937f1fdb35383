"""The in-situ comparison of two anemometers, on data that need hold no power."""

from __future__ import annotations

from ..campaign.model import Campaign
from ..settings import Settings
from ..support.progress import Progress, silent
from ..wind.in_situ import compare_in_situ
from .masts import mast_of
from .study import Study

_FIGURES = ("primary", "control", "first", "last", "sector_deg", "slope", "offset_ms", "deviation_ms")


def run_in_situ(campaign: Campaign, settings: Settings, progress: Progress = silent) -> Study:
    """Too little data is a verdict, and no error."""
    progress(0, "Filtering")
    mast = mast_of(campaign, settings)
    progress(0.6, "Comparing the anemometers")
    found = compare_in_situ(mast.site, mast.source, settings.in_situ, mast.allowed)
    figures = {"verdict": found.verdict, **dict.fromkeys(_FIGURES), **found.figures}
    return Study("in-situ", campaign.simulated, mast.findings([found.text]), found.charts, figures)
