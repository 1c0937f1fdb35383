"""The chapter on the steady curves."""

from __future__ import annotations

import numpy as np

from ...analysis.results import Results
from ...settings import Method, field_at
from ...settings.relevance import unused_settings
from .. import tables
from ..state_drift import knee_bin_ms, state_charts
from .blocks import Block, Tab, Text, section
from .exhibits import figures, table
from .findings import told

_POINT_KEYS = (
    "bin_ms",
    "wind_ms",
    "power_kw",
    "low_kw",
    "high_kw",
    "total_low_kw",
    "total_high_kw",
    "count",
    "other_fixed_points_kw",
)
_IN_FORCE = ("alignment", "wind_filter", "langevin", "uncertainty")


def steady(results: Results) -> list[Block]:
    if not (methods := [method for method in results.curves if method != "bins"]):
        return []
    is_promised = results.iec and results.iec.reference
    first = next(iter(results.curves.values())).label
    baseline = "true" if results.campaign.true_curve else "reference" if is_promised else first
    methods.sort(key=lambda each: each != results.recommended)
    return [
        Text(
            "The steady curves estimate the power in steady wind from the fast data. They are no part of the standard."
        ),
        *told(results, "curves", "drift"),
        Tab("curves", 110, f"The curves, and beneath them each less the {baseline} curve"),
        *(block for method in methods for block in points(results, method)),
        *section("Evidence", _evidence(results)),
        *table("Settings in force", _in_force(results)),
    ]


def points(results: Results, method: Method) -> list[Block]:
    if (curve := results.curves.get(method)) is None:
        return []
    rows = [{key: point.get(key) for key in (*_POINT_KEYS, "verdict", "reasons")} for point in curve.points()]
    level = results.settings.uncertainty.confidence_percent
    band = f"Low and high bound a {level:g} % band of the sampling error alone." * bool(np.isfinite(curve.low_kw).any())
    if curve.total_low_kw is not None:
        band += " The total band also holds the method's bias, but no error of the sensors."
    caption = f"The {curve.label} curve" + " (recommended)" * (method == results.recommended)
    return table(caption, rows, band.strip())


def _evidence(results: Results) -> list[Block]:
    blocks, sectors = told(results, "alignment", "coherence", "checks", "states"), []
    if results.preparation:
        sectors = [x for x in tables.sector_rows(results) if x["kept_s"]]
        caption = "The delay and the wind filter" + ", with the fullest sector drawn bold" * (len(sectors) > 1)
        blocks.append(Tab("alignment", 85, caption))
    if results.drift:
        blocks += [
            Tab(
                "drift", 95, "The drift field with its fixed points; one wind bin of it; and one power cell of that bin"
            ),
            Tab("checks", 80, "The Langevin method's assumptions in each bin; the dashed lines are the limits"),
        ]
    if (knee_ms := knee_bin_ms(results)) is not None:
        blocks += figures(state_charts(results, knee_ms))
    return blocks + table("Delay in each sector", sectors)


def _in_force(results: Results) -> list[dict[str, str]]:
    settings, chosen, unused, rows = results.settings, results.chosen, unused_settings(results.settings), []
    for key in (f"{group}.{name}" for group in _IN_FORCE for name in vars(settings.get(group))):
        field, as_set = field_at(key), settings.get(key)
        value = chosen.get(key) if as_set is None else as_set
        if field and key not in unused:
            text = f"{float(f'{value:.4g}'):,g}" if isinstance(value, float) else str(value).lower()
            rows.append(
                {
                    "setting": field.spec.label,
                    "value": field.spec.unset if value is None else f"{text} {field.spec.unit}".strip(),
                    "chosen": "from the data" * (as_set is None and value is not None),
                    "key": key,
                }
            )
    return rows
