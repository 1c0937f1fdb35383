"""Settings that others make idle. The window greys them out, and the findings name any that was changed."""

from __future__ import annotations

from .model import Settings


def unused_settings(settings: Settings) -> dict[str, str]:
    """The keys that have no effect, each with the reason."""
    langevin, kind = settings.langevin, settings.wind_filter.kind
    by_rule = {"number": "langevin.cells", "width": "langevin.cell_width_kw", "population": "langevin.cell_population"}
    unused = {key: f"langevin.cell_rule is not {rule}" for rule, key in by_rule.items() if rule != langevin.cell_rule}
    if kind in ("matched", "raw"):
        unused["wind_filter.length_s"] = f"wind_filter.kind is {kind}"
    if langevin.slope == "one-lag" and not langevin.lags_per_bin:
        unused["langevin.lag_min_s"] = "langevin.slope is one-lag, which uses the longest lag alone"
    return unused
