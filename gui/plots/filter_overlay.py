"""What the selected filter removes, for the plots that show it."""

from __future__ import annotations

from dataclasses import dataclass

from engine.analysis.results import Results
from engine.filters.reasons import Reason
from engine.support.arrays import Mask


@dataclass(frozen=True, eq=False)
class Removed:
    alone: Mask
    in_sequence: Mask  # the part of that which no earlier filter removes


def removed_by(results: Results, index: int | None) -> Removed | None:
    selection = results.selection
    if index is None or index >= len(selection.effects):
        return None
    return Removed(
        selection.effects[index].removed_alone(selection.reason.size), selection.reason == Reason.FILTER + index
    )
