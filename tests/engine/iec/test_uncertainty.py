import numpy as np
import pytest

from engine.iec.distributions import rayleigh
from engine.iec.energy import annual_energy
from engine.wind.propagation import combined_ms

BUDGET = [
    {"name": "Meter", "quantity": "power", "absolute": 3},
    {"name": "Cup", "quantity": "wind", "relative_percent": np.sqrt(3), "given_as": "limit"},
    {"name": "Thermometer", "quantity": "temperature", "absolute": 2.8815},
]


def test_a_small_case_by_hand(run, rows):
    wind_ms, power_kw = np.repeat([5, 5.5, 6], 3), np.add.outer([100, 150, 250], [-6, 0, 6]).ravel()
    changes = {"budget__components": BUDGET, "density__normalise": "speed"}
    results = run(wind_ms, power_kw, {"density": np.full(9, 1.225)}, **changes)
    a_kw = 6 / np.sqrt(3)
    # The middle bin's slope is (100 + 200) / 2 = 150 kW per m/s. The cup is good to 1 %, the density to 1 %.
    middle = rows(results, "curve")[1]
    b_kw = np.sqrt(3**2 + (150 * 0.055) ** 2 + (150 * 5.5 / 3 * 0.01) ** 2)
    found = middle["category_a_kw"], middle["category_b_kw"], middle["combined_kw"]
    assert found == pytest.approx((a_kw, b_kw, np.hypot(a_kw, b_kw)))

    shares = np.diff(1 - np.exp(-np.pi / 4 * (np.array([4.5, 5, 5.5, 6]) / 7) ** 2))
    cup_kw = np.array([200 * 0.05, 100 * 0.055, 200 * 0.06])  # with the slope from the bin below
    short = np.hypot(a_kw * np.linalg.norm(shares), shares @ np.sqrt(9 + cup_kw**2 + (cup_kw / 3) ** 2))
    assert results.iec.aep[3]["uncertainty_mwh"] == pytest.approx(8.76 * short)


def test_against_a_monte_carlo_propagation(run, rows, on_curve):
    rng, bins_ms = np.random.default_rng(3), np.arange(3, 25.1, 0.5)
    wind_ms = np.repeat(bins_ms, 4)
    power_kw = on_curve(wind_ms) + np.tile([-90, -30, 30, 90], bins_ms.size) * (wind_ms > 3)
    changes = {"budget__components": BUDGET, "density__normalise": "speed"}
    full, short = (
        run(wind_ms, power_kw, {"density": 0 * wind_ms + 1.225}, **changes, budget__aep_sum=x)
        for x in ("full", "short")
    )
    energies_mwh, at_8_kw = [], []
    for meter, cup, thermometer in rng.standard_normal((4000, 3)):
        drawn_ms = bins_ms * (1 + 0.01 * cup) * (1 + 0.01 * thermometer) ** (-1 / 3)
        drawn_kw = on_curve(bins_ms) + 3 * meter + rng.normal(0, np.std([-90, -30, 30, 90], ddof=1) / 2, bins_ms.size)
        energies_mwh.append(annual_energy(drawn_ms, drawn_kw, rayleigh(7), 25).extrapolated_mwh)
        at_8_kw.append(drawn_kw[10] + on_curve(16 - drawn_ms[10]) - on_curve(8))
    assert full.iec.aep[3]["uncertainty_mwh"] == pytest.approx(np.std(energies_mwh), rel=0.04)
    assert rows(full, "curve")[10]["combined_kw"] == pytest.approx(np.std(at_8_kw), rel=0.04)
    assert short.iec.aep[3]["uncertainty_mwh"] > full.iec.aep[3]["uncertainty_mwh"]
    assert rows(full, "contributions")[0]["component"] == "Cup"


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_the_equivalent_speeds_uncertainty_against_a_monte_carlo(correlation):
    weights, speeds_ms, each_ms = np.array([0.3, 0.45, 0.25]), np.array([6.0, 8, 10]), np.array([0.1, 0.15, 0.3])
    matrix = np.where(np.eye(3), 1, correlation)
    drawn_ms = np.random.default_rng(1).multivariate_normal(speeds_ms, matrix * np.outer(each_ms, each_ms), 40_000)
    sensitivities = weights * (speeds_ms / np.cbrt(weights @ speeds_ms**3)) ** 2
    found_ms = combined_ms(sensitivities[:, None], each_ms[:, None], matrix)
    assert found_ms == pytest.approx(np.cbrt(drawn_ms**3 @ weights).std(), rel=0.01)


@pytest.mark.parametrize(("correlation", "expected_ms"), [(1, 0.2), (0, 0.2 / np.sqrt(2))])
def test_a_verified_lidar_adds_its_own_component(run, rows, correlation, expected_ms):
    rng = np.random.default_rng(4)
    cup_ms = rng.uniform(3, 17, 30_000)
    more = {name: cup_ms + rng.normal(0, 0.2, cup_ms.size) for name in ("low", "high")}
    levels = [{"height_m": z, "column": name, "cup_column": "wind"} for z, name in ((60, "low"), (100, "high"))]
    source = {"kind": "profile", "levels": levels, "height_correlation": correlation}
    turbine = {"hub_height_m": 80, "rotor_diameter_m": 90}
    results = run(cup_ms, 100 * cup_ms, more, wind__sources=[source], turbine=turbine)
    each_kw = [row["Lidar verification_kw"] for row in rows(results, "uncertainty")[4:-4]]
    assert np.mean(each_kw) == pytest.approx(100 * expected_ms, rel=0.02)


def test_scatter_as_wagner_defines_it(run, rows):
    wind_ms = np.repeat(np.arange(4, 9.1, 0.5), 4)
    results = run(wind_ms, 200 * wind_ms + np.resize([-30, 30], wind_ms.size), turbine__rotor_diameter_m=90)
    first = rows(results, "scatter")[0]
    assert (first["residual_kw"], first["over_slope_ms"]) == pytest.approx((30, 30 / 200))
    assert first["cp_residual"] == pytest.approx(30e3 / (0.5 * 1.225 * np.pi * 45**2 * 4**3))


def test_one_halfs_curve_predicts_the_other(run, rows, on_curve):
    wind_ms = np.tile(np.arange(3, 16.1, 0.5), 6)
    found = rows(run(wind_ms, on_curve(wind_ms) * np.repeat([1, 0.8], 81)), "transfer")
    assert [row["error_percent"] for row in found] == pytest.approx([25, -20])
