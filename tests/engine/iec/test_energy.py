import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine import analyse, demo_settings, results_dict
from engine.iec.distributions import fit_weibull, rayleigh, tabulated, weibull
from engine.iec.energy import annual_energy

BINS_MS = np.arange(3, 16.1, 0.5)
MEASURED_MWH = [1693.31, 3200.12, 4853.32, 6306.78, 7350.55, 7947.87, 8167.15, 8109.55]
EXTRAPOLATED_MWH = [1693.37, 3205.75, 4919.06, 6595.39, 8099.48, 9370.87, 10383.85, 11132.06]


def column(rows, key):
    return [row[key] for row in rows]


def test_the_worked_aep_table(run):
    aep = results_dict(run())["aep"]
    assert column(aep, "mean_wind_ms") == list(range(4, 12))
    assert column(aep, "measured_mwh") == pytest.approx(MEASURED_MWH, abs=0.01)
    assert column(aep, "extrapolated_mwh") == pytest.approx(EXTRAPOLATED_MWH, abs=0.01)
    assert column(aep, "complete") == [True] * 4 + [False] * 4


@pytest.mark.parametrize("left", [0, 1])
def test_a_short_inner_bin_is_interpolated_and_does_not_take_the_top_power(run, rows, on_curve, left):
    wind_ms = np.append(np.tile(BINS_MS[BINS_MS != 6.5], 3), [6.5] * left)
    results = run(wind_ms, np.where(wind_ms == 6.5, 1900, on_curve(wind_ms)))
    assert column(results.iec.aep, "measured_mwh") == pytest.approx(MEASURED_MWH, abs=0.01)
    assert [(row["power_kw"], row["records"]) for row in rows(results, "curve") if row["interpolated"]] == [(475, left)]


def test_nothing_is_produced_above_cut_out(run):
    to_cut_out, beyond = (run(np.tile(np.arange(3, top + 0.1, 0.5), 3), turbine__cut_out_ms=20) for top in (20, 28))
    for key in ("measured_mwh", "extrapolated_mwh", "uncertainty_mwh"):
        assert column(beyond.iec.aep, key) == pytest.approx(column(to_cut_out.iec.aep, key))


def test_a_speed_on_an_edge_belongs_to_the_upper_bin(run, rows):
    found = rows(run(np.tile([7.75, 8.25, 8.75], 3)), "curve")
    assert (column(found, "bin_ms"), column(found, "records")) == ([8, 8.5, 9], [3, 3, 3])


def test_missing_values_spoil_nothing_else(run, on_curve):
    wind_ms = np.tile(BINS_MS, 5)
    power_kw = on_curve(wind_ms)
    wind_ms[7], power_kw[40] = np.nan, np.nan
    assert column(run(wind_ms, power_kw).iec.aep, "measured_mwh") == pytest.approx(MEASURED_MWH, abs=0.01)


def test_too_few_records_give_no_aep_and_say_what_is_missing(run):
    result = results_dict(run(BINS_MS))
    assert (result["aep"], result["iec"]["complete"], result["iec"]["site_aep"]) == ([], False, None)


@given(st.floats(4, 12), st.floats(1.3, 3.5))
def test_the_aep_is_the_integral_of_power_times_density(on_curve, scale_ms, shape):
    fine_ms = np.arange(3, 25.001, 0.02)
    exact = integrate.simpson(on_curve(fine_ms) * stats.weibull_min.pdf(fine_ms, shape, scale=scale_ms), x=fine_ms)
    found = annual_energy(fine_ms, on_curve(fine_ms), weibull(scale_ms, shape), 25, 0.02)
    assert found.measured_mwh == pytest.approx(8.76 * exact, rel=1e-3)


@given(st.floats(4, 12), st.floats(0.9, 8), st.integers(0, 99))
def test_the_weibull_fit_is_scipys(scale_ms, shape, seed):
    wind_ms = scale_ms * np.random.default_rng(seed).weibull(shape, 300) + 0.002
    assert fit_weibull(wind_ms) == pytest.approx(stats.weibull_min.fit(wind_ms, floc=0)[::-2], rel=1e-3)


def test_a_given_weibull_or_table_stands_for_the_site(run):
    given = run(iec__weibull=[7 * 2 / np.sqrt(np.pi), 2]).iec.site_aep[0]
    assert given["extrapolated_mwh"] == pytest.approx(EXTRAPOLATED_MWH[3], abs=0.01)
    edges_ms = np.arange(0, 40.1, 0.25)
    pairs = np.transpose([edges_ms[1:] - 0.125, 8760 * np.diff(rayleigh(7).below(edges_ms))]).tolist()
    assert tabulated(pairs).mean_ms == pytest.approx(7, abs=0.001)
    assert run(iec__distribution=pairs).iec.site_aep[0]["measured_mwh"] == pytest.approx(MEASURED_MWH[3], abs=0.01)


def test_a_steady_curve_in_the_sites_turbulence_gives_the_aep_of_the_bins(demo):
    def energies(**changes):
        site = analyse(
            demo, demo_settings().changed({"uncertainty.resamples": 0, "iec.weibull": [10, 2.6]} | changes)
        ).iec.site_aep
        return {row["curve"].partition(",")[0]: row["extrapolated_mwh"] for row in reversed(site)}

    at_site, calm = energies(), energies(**{"iec.site_turbulence_percent": 0})
    assert (at_site["Ranked"], at_site["Langevin"]) == pytest.approx((at_site["Bins"],) * 2, rel=0.005)
    assert calm["Ranked"] > 1.008 * at_site["Ranked"]  # this site's wind lies around the knee


def test_the_ratio_to_a_reference_and_the_guarantee(run, rows, points, on_curve):
    wind_ms = np.tile(np.arange(2, 16.1, 0.5), 40)
    budget = [{"name": "Meter", "quantity": "power", "relative_percent": 2}]
    for guarantee, verdict in ((95, "met"), (97, "met within the uncertainty"), (99, "not met")):
        changes = {"reference__points": points, "reference__guarantee_percent": guarantee, "budget__components": budget}
        results = run(wind_ms, 0.96 * on_curve(wind_ms), **changes)
        assert set(column(results.iec.ratios, "guarantee")) == {verdict}
    assert column(results.iec.ratios, "ratio_percent") == pytest.approx([96] * 9)
    assert column(results.iec.ratios, "uncertainty_percent") == pytest.approx([1.92] * 9, rel=0.2)
    assert column(rows(results, "reference"), "difference_percent")[3:] == pytest.approx([-4] * 26)


def test_the_reference_is_moved_to_the_curves_density(run, points, on_curve):
    wind_ms = np.tile(BINS_MS, 3)
    thin = run(wind_ms, on_curve(0.9 * wind_ms), {"density": 0 * wind_ms + 1.225 * 0.729}, reference__points=points)
    assert thin.iec.ratios[-1]["ratio_percent"] == pytest.approx(100)


@pytest.mark.parametrize(
    ("dropped", "copies", "met", "said"),
    [
        ([], 40, [True] * 4, "All from 2.5 to 15.5 m/s"),
        ([9], 40, [True] * 4, "9 m/s"),
        ([6, 9], 42, [True, True, False, False], "60 min are missing, at 6 and 9 m/s"),
        ([], 3, [False, True, True, True], "165.5 h are missing"),
        ([13.5, 14, 14.5, 15, 15.5, 16], 50, [True, False, False, True], "It should reach 15.4 m/s"),
    ],
)
def test_the_checklist_says_what_is_missing(run, dropped, copies, met, said):
    wind_ms = np.tile([x for x in np.arange(2, 16.1, 0.5) if x not in dropped], copies)
    checklist = run(wind_ms, turbine__rated_power_kw=2000, iec__weibull=[10, 2]).iec.completeness.checklist
    assert column(checklist, "met") == met
    assert said in " ".join(column(checklist, "detail"))


def test_a_calm_site_needs_less_range(run):
    results = run(np.tile(np.arange(2, 13.1, 0.5), 50), turbine__rated_power_kw=2000, iec__weibull=[6, 2])
    assert results.iec.completeness.complete


def test_an_outlier_does_not_set_the_rated_power(run, on_curve):
    wind_ms = np.tile(np.arange(2, 16.1, 0.5), 40)
    power_kw = on_curve(wind_ms)
    power_kw[25] = 60_000
    results = run(wind_ms, power_kw, {"TI": 0 * wind_ms + 0.1})
    assert "It should reach 15.4 m/s" in results.iec.completeness.checklist[1]["detail"]
    assert results.iec.database.zero.ideal.rated_kw == pytest.approx(2000, rel=0.002)
    assert any("in 1 record." in each.text and each.warning for each in results.findings)
