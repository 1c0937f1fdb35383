"""Whatever the data and the settings, an analysis gives strict JSON or a clear error, and numpy never warns."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, Settings, analyse, campaign_from_arrays, results_dict
from engine.output.export.results import to_json
from engine.output.tables import drift_rows, filter_rows
from engine.settings import field_at

CHOICES = [
    "wind_filter.kind",
    "uncertainty.method",
    *(f"langevin.{name}" for name in ("slope", "cell_rule", "fixed_point", "wind_at")),
]
VALUES = {key: st.sampled_from(field_at(key).choices) for key in CHOICES} | {
    "alignment.clock_offset_s": st.sampled_from([0, -700, 1e6]),
    "alignment.delay_s": st.sampled_from([0, 600]),
    "alignment.distance_m": st.just(-2000),
    "alignment.drift_s_per_day": st.just(1000),
    "alignment.sector_width_deg": st.sampled_from([5, 360]),
    "wind_filter.length_s": st.sampled_from([0.001, 7, 3600]),
    "episodes.leave_out": st.booleans(),
    "langevin.lag_min_s": st.sampled_from([0.001, 3]),
    "langevin.lag_max_s": st.sampled_from([3, 600]),
    "langevin.lags_per_bin": st.booleans(),
    "langevin.cells": st.sampled_from([2, 200]),
    "langevin.cell_width_kw": st.sampled_from([0.001, 1e5]),
    "langevin.cell_population": st.sampled_from([2, 10**7]),
    "langevin.min_cell_samples": st.sampled_from([2, 5000]),
    "langevin.smoothing_percent": st.sampled_from([0, 0.01, 200]),
    "uncertainty.block_s": st.sampled_from([10, 1e6]),
    "bins.width_ms": st.sampled_from([0.25, 5]),
    "compare_presets": st.booleans(),
}
DAMAGE = {
    "none": lambda x, rng: x,
    "constant": lambda x, rng: x * 0 + 7,
    "zero": lambda x, rng: x * 0,
    "coarse": lambda x, rng: (x / x.max() * 3).round() * x.max() / 3,
    "holes": lambda x, rng: np.where(rng.random(x.size) < 0.6, np.nan, x),
    "gap": lambda x, rng: np.where(np.abs(np.linspace(-1, 1, x.size)) < 0.9, np.nan, x),
    "spike": lambda x, rng: np.where(np.arange(x.size) == x.size // 2, x * 9, x),
    "stop": lambda x, rng: np.where(np.arange(x.size) > x.size // 2, 0, x),
    "reversed": lambda x, rng: x[::-1],
}


@settings(max_examples=120)
@given(
    changes=st.fixed_dictionaries({"uncertainty.resamples": st.sampled_from([0, 1, 5])}, optional=VALUES),
    size=st.sampled_from([2, 40, 700, 5000, 20_000]),
    step_s=st.sampled_from([0.02, 1, 10]),
    damage=st.tuples(*[st.sampled_from(["none"] * 4 + list(DAMAGE))] * 3),
)
def test_any_analysis_ends_in_a_result_or_a_message(logged, changes, size, step_s, damage):
    rng, names = np.random.default_rng(size), ("cup", "power", "direction")
    columns = {name: DAMAGE[how](logged[name].to_numpy()[:size], rng) for name, how in zip(names, damage, strict=True)}
    try:
        results = analyse(campaign_from_arrays(columns, step_s), Settings().changed(changes))
    except InputError as error:
        message = str(error)
    else:
        message = to_json([results_dict(results), drift_rows(results), filter_rows(results)])
        for curve in results.curves.values():
            assert np.isfinite(curve.power_kw).all()
            assert not (curve.low_kw > curve.high_kw).any()
    assert len(message) > 20
