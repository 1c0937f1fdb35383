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
    from .campaign.turbines import turbines_in
    from .curves.curve import PowerCurve
    from .output.batch import run_batch
    from .output.export.calibration import write_calibration
    from .output.export.results import results_dict, write_results
    from .output.project_results import save_project
    from .output.summary import summary_of
    from .output.verification import verify_project
    from .readers.reference import load_reference
    from .settings import (
        RangeFilter,
        SectorFilter,
        SelectionFilter,
        Settings,
        WindSource,
        load_settings,
        save_settings,
        with_preset,
    )
    from .settings.site_calibration import load_site_calibration, with_site_calibration
    from .simulation.demo import demo_campaign, demo_settings
    from .simulation.scada import scada_campaign, scada_settings
    from .studies import run_study
    from .studies.calibration import run_calibration
    from .studies.farm import run_farm
    from .studies.in_situ import run_in_situ
    from .studies.study import Study
    from .studies.warranty import run_warranty
    from .support.errors import Cancelled, InputError

_NAMES = {
    "analysis.pipeline": ("Pipeline", "analyse"),
    "analysis.results": ("Results",),
    "campaign.loading": ("load_campaign",),
    "campaign.model": ("Campaign", "campaign_from_arrays"),
    "campaign.project": ("load_project",),
    "campaign.turbines": ("turbines_in",),
    "curves.curve": ("PowerCurve",),
    "output.batch": ("run_batch",),
    "output.export.calibration": ("write_calibration",),
    "output.export.results": ("results_dict", "write_results"),
    "output.project_results": ("save_project",),
    "output.summary": ("summary_of",),
    "output.verification": ("verify_project",),
    "readers.reference": ("load_reference",),
    "settings": ("RangeFilter", "SectorFilter", "SelectionFilter", "Settings", "WindSource"),
    "settings.site_calibration": ("load_site_calibration", "with_site_calibration"),
    "settings.storage": ("load_settings", "save_settings", "with_preset"),
    "simulation.demo": ("demo_campaign", "demo_settings"),
    "simulation.scada": ("scada_campaign", "scada_settings"),
    "studies": ("Study", "run_study"),
    "studies.calibration": ("run_calibration",),
    "studies.farm": ("run_farm",),
    "studies.warranty": ("run_warranty",),
    "studies.in_situ": ("run_in_situ",),
    "support.errors": ("Cancelled", "InputError"),
}
__all__ = sorted(name for names in _NAMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for module, names in _NAMES.items():
        if name in names:
            return getattr(importlib.import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
