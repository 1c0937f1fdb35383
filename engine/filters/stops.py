"""A first proposal for a filter that rejects a stopped turbine."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..campaign.model import Campaign

FEATHERED_DEG = 35.0  # a running turbine stays under about 30°, and an idling one is at 40° or more
_AMPLE_MS = 5.0


def proposal_for_stops(campaign: Campaign) -> tuple[str, dict[str, Any]]:
    """A kind of filter and its values: by the status, the pitch angle, or else no power in ample wind."""
    if statuses := campaign.likely_statuses():
        return "status", {"column": statuses[0].name}
    if pitch := next((name for name, x in campaign.channels.items() if x.role == "pitch" and x.unit != "rad"), None):
        return "range", {"column": pitch, "max": FEATHERED_DEG}
    return "region", {"min_ms": _AMPLE_MS, "max_kw": 0.0}
