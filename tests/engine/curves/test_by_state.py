"""The drift in each of the controller's states."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import analyse, load_campaign, results_dict, write_results
from engine.curves.langevin.by_state import drift_by_state
from engine.curves.langevin.control_states import LIMITED, PARTIAL, RATED, TRANSITION, Controls, control_states
from engine.curves.langevin.estimate import drift_field
from engine.settings import Langevin, Settings, Uncertainty
from engine.simulation.relaxation import relax

NONE = Controls(None, None, None)


def test_two_states_in_one_wind_each_give_back_their_own_process(samples_of):
    """Each is a relaxation process, whose drift over one step is (1 − exp(−rate)) · (steady − P)."""
    rng, size = np.random.default_rng(0), 300_000  # more than are used, so that they are thinned
    limited = np.arange(size) // 5000 % 3 == 0
    free_kw, held_kw = (
        relax(np.full(size, steady_kw), 1, rate_per_s=rate, diffusion_kw2_per_s=400, rng=rng)
        for steady_kw, rate in ((900.0, 0.1), (840.0, 0.5))
    )
    samples = samples_of(np.full(size, 8.0), np.where(limited, held_kw, free_kw))
    field = drift_field(samples, Langevin("one-lag", lag_max_s=1), 0.5, 2000, 0)
    found = drift_by_state(field, Controls(limited, None, None), 1, 2000, Uncertainty()).states
    assert list(found) == ["partial load", "limited"]
    for each, steady_kw, rate, share in zip(found.values(), (900, 840), (0.1, 0.5), (2 / 3, 1 / 3), strict=True):
        assert each.field.fixed_kw[0] == pytest.approx(steady_kw, abs=4)
        assert each.band_kw[0, 0] < each.field.fixed_kw[0] < each.band_kw[1, 0]
        assert each.hours[0] == pytest.approx(share * size / 3600, rel=0.01)
        power_kw, drift = each.field.drift_curve(0)
        assert np.polyfit(power_kw, drift, 1)[0] == pytest.approx(np.exp(-rate) - 1, rel=0.15)


def test_rotor_speed_and_pitch_tell_the_states_apart_where_they_are_logged():
    load = np.linspace(0.01, 1.5, 1500)
    share, speed, pitch_deg = np.minimum(load, 1), np.minimum(load / 0.6, 1) ** (1 / 3), np.maximum(load - 1, 0) * 30
    share[-5:] = 0.85  # a lull, while the blades are still turned out
    at = [200, 550, 850, 1200, -1]
    by_power, signals = control_states(share, NONE)
    assert (by_power[at].tolist(), signals) == ([PARTIAL, PARTIAL, TRANSITION, RATED, TRANSITION], ("power",))
    state, signals = control_states(share, Controls(None, pitch_deg, speed))
    assert (state[at].tolist(), signals[1:]) == (
        [PARTIAL, TRANSITION, TRANSITION, RATED, RATED],
        ("rotor speed", "pitch"),
    )


@given(st.lists(st.floats(-0.1, 1.2), min_size=1, max_size=200), st.sampled_from([0.0, 15.0, np.nan]))
def test_signals_that_never_change_tell_nothing_and_a_limit_comes_first(shares, level):
    share = np.array(shares)
    limited, stuck = np.arange(share.size) % 4 == 0, np.full(share.size, level)
    state, signals = control_states(share, Controls(limited, stuck, stuck))
    assert (signals, (state == LIMITED).tolist()) == (("power",), limited.tolist())
    assert state.tolist() == control_states(share, Controls(limited, None, None))[0].tolist()


def test_a_curtailed_turbine_settles_at_its_limit_and_else_on_its_curve(site, table, tmp_path):
    limited = np.arange(len(table)) // 7200 % 4 == 0
    results = site.analyse(table.assign(power=table.power.mask(limited, np.minimum(table.power, 900))))
    points = {(row["state"], row["bin_ms"]): row["fixed_point_kw"] for row in results_dict(results)["langevin_states"]}
    assert points["rated", 13] == pytest.approx(2000, abs=10)
    assert [kw for (state, _), kw in points.items() if state == "limited" and kw][-1] == pytest.approx(900, abs=10)
    assert points["partial load", 7] == pytest.approx(0.5 * 1.225 * np.pi * 45**2 * 0.45 * 7**3 / 1e3, rel=0.04)
    write_results(results, tmp_path)
    assert "potential_kw2_per_s" in (tmp_path / "langevin-states-drift.csv").read_text(encoding="utf-8")


def test_the_logged_controls_of_a_file_are_used(shared):
    settings = Settings().changed({"wind.sources": [{"column": "hub"}], "methods": ["langevin"]})
    found = analyse(load_campaign(shared("data/rosco/nrel-5mw.parquet")), settings).drift_by_state
    assert (found.signals, list(found.states)) == (
        ("power", "rotor speed", "pitch"),
        ["partial load", "transition", "rated"],
    )
