"""The Driftcurve engine and its Python API; see docs/python-api.md.

Names are imported on first use, so that `--help` and the empty window need not wait for pandas or numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .analysis.pipeline import Pipeline, analyse
    from .analysis.results import Results
    from .campaign.loading import load_campaign
    from .campaign.model import Campaign, campaign_from_arrays
    from .campaign.project import load_project
    from .curves.curve import PowerCurve
    from .output.batch import run_batch
    from .output.export.results import results_dict, write_results
    from .output.project_results import save_project
    from .output.verification import verify_project
    from .readers.reference import load_reference
    from .settings import RangeFilter, SectorFilter, Settings, WindSource, load_settings, save_settings, with_preset
    from .simulation.demo import demo_campaign, demo_settings
    from .studies import run_study
    from .studies.study import Study
    from .support.errors import Cancelled, InputError

__all__ = [
    "Campaign",
    "Cancelled",
    "InputError",
    "Pipeline",
    "PowerCurve",
    "RangeFilter",
    "Results",
    "SectorFilter",
    "Settings",
    "Study",
    "WindSource",
    "analyse",
    "campaign_from_arrays",
    "demo_campaign",
    "demo_settings",
    "load_campaign",
    "load_project",
    "load_reference",
    "load_settings",
    "results_dict",
    "run_batch",
    "run_study",
    "save_project",
    "save_settings",
    "verify_project",
    "with_preset",
    "write_results",
]

# The lightest first: the search stops at the module that has the name.
_MODULES = (
    "support.errors",
    "settings",
    "analysis.results",
    "studies",
    "output.batch",
    "curves.curve",
    "campaign.model",
    "simulation.demo",
    "output.export.results",
    "campaign.loading",
    "campaign.project",
    "output.project_results",
    "readers.reference",
    "analysis.pipeline",
    "output.verification",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for module in _MODULES:
            if found := getattr(importlib.import_module(f".{module}", __name__), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
