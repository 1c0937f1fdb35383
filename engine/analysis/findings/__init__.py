"""The result in plain sentences."""

from __future__ import annotations

from ..results import Finding, Results
from . import columns, curves, data, iec, preparation, screening


def findings(results: Results) -> tuple[Finding, ...]:
    """All that a user should know before relying on the curves, the weightiest first."""
    groups = (
        screening.harm,
        data.origin,
        columns.turbine,
        columns.guesses,
        columns.sensor,
        data.plausibility,
        curves.recommendation,
        preparation.clocks,
        iec.energy,
        screening.states,
        data.wind,
        curves.adjustments,
        curves.verdicts,
        iec.database,
        preparation.alignment,
        curves.assumptions,
        curves.states,
        data.left_out,
        data.reading,
    )
    return tuple(finding for group in groups for finding in group(results))
