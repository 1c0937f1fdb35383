"""The answer on one screen: the result, and what stands between it and a report."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ...analysis.results import Results
from .headline import Figure, figures
from .obstacles import Item, items


@dataclass(frozen=True)
class Summary:
    figures: tuple[Figure, ...]
    items: tuple[Item, ...]  # the weightiest first, and last what is in order

    def to_dict(self) -> dict[str, Any]:
        listed = [
            {
                "key": each.key,
                "status": each.status,
                "text": each.text,
                "effect": each.effect,
                "aep_effect_percent": each.aep_percent,
                "option": (each.remedy and each.remedy.option) or None,
            }
            for each in self.items
        ]
        return {"figures": [vars(each).copy() for each in self.figures], "items": listed}


def summary_of(results: Results) -> Summary:
    """What the window's first tab shows."""
    return Summary(figures(results), items(results))
