import numpy as np
import pandas as pd
import pytest

from engine import InputError, Settings, analyse, campaign_from_arrays, run_warranty, save_project

POINTS = [(3, 0), (6, 360), (9, 1250), (12, 2000), (25, 2000)]
WIND_MS = np.tile(np.arange(2, 18.1, 0.5), 36)


def power_kw(share, wind_ms=WIND_MS):
    return share * np.interp(wind_ms, *np.transpose(POINTS))


def turbine(share, wind_ms=WIND_MS, **changes):
    campaign = campaign_from_arrays({"wind": wind_ms, "power": power_kw(share, wind_ms)}, 600)
    warranty = {"reference.points": POINTS, "reference.guarantee_percent": 97, "iec.weibull": (8, 2)}
    return campaign, Settings().changed(warranty | {key.replace("__", "."): x for key, x in changes.items()})


def meter(name, percent, correlation):
    return {"name": name, "quantity": "power", "relative_percent": percent, "correlation": correlation}


def test_the_uncertainty_is_that_of_a_monte_carlo_with_those_correlations():
    budget, shares = [meter("A", 2, 1), meter("B", 3, 0), meter("C", 2.5, 0.5)], np.array([0.95, 0.97, 0.99, 1.01])
    tests = [turbine(x, budget__components=budget, budget__aep_sum="full") for x in shares]
    found, rng = run_warranty(tests).figures, np.random.default_rng(0)
    errors = sum(
        rng.multivariate_normal(0 * shares, np.where(np.eye(4), 1, each["correlation"]), 50_000)
        * each["relative_percent"]
        for each in budget
    )
    alone = analyse(*tests[0]).iec.ratios[
        -1
    ]  # the standard's sum takes each bin's upper power, so it is a little larger
    scale = alone["uncertainty_percent"] / (0.95 * np.linalg.norm([2, 3, 2.5]))
    assert (found["ratio_percent"], found["guarantee"]) == (pytest.approx(98), "met")
    assert found["uncertainty_percent"] == pytest.approx(scale * (shares * errors).mean(axis=1).std(), rel=0.01)
    assert np.hypot(found["shared_percent"], found["separate_percent"]) == pytest.approx(found["uncertainty_percent"])


@pytest.mark.parametrize(("correlation", "factor"), [(1, 1), (0, 0.5)])
def test_four_turbines_halve_only_what_is_separate(correlation, factor):
    budget = [meter("A", 2, correlation), {"name": "Cup", "absolute": 0.1, "correlation": correlation}]
    tests = [turbine(0.96 + 1e-6 * i, budget__components=budget) for i in range(4)]
    alone = analyse(*tests[0]).iec.ratios[-1]["uncertainty_percent"]
    assert run_warranty(tests).figures["uncertainty_percent"] == pytest.approx(factor * alone, rel=1e-4)


def test_what_speaks_against_one_turbine_speaks_against_the_verdict():
    def outcome(*tests):
        study = run_warranty(tests)
        return study.figures["guarantee"], study.figures["no_verdict"], " ".join(study.findings[3:])

    own = {"budget__components": [meter("A", 0.5, 1)]}
    assert outcome(turbine(0.9, **own), turbine(0.95, **own)) == ("not met", "", "")
    assert outcome(turbine(1, **own), turbine(1, WIND_MS[:200], **own))[1:] == (
        "the database is incomplete",
        'The database is incomplete for "Data (2)".',
    )
    assert outcome(turbine(1), turbine(0.3))[1] == "this comparison is not plausible"
    none = {"reference__guarantee_percent": None}
    assert outcome(turbine(1, **none), turbine(0.9, **none))[:2] == ("unknown", "none is entered")
    assert "2 different winds" in outcome(turbine(1), turbine(0.9, iec__weibull=(9, 2)))[2]
    assert "example values" in outcome(turbine(1), turbine(0.9))[2]


@pytest.mark.parametrize(
    ("tests", "problem"),
    [
        ([(1, {})], "two or more turbines"),
        ([(1, {}), (1, {})], "the very same test"),
        ([(1, {}), (0.9, {"reference__points": ()})], r'"Data \(2\)": a warranty test needs a reference'),
        ([(1, {}), (0.9, {"reference__guarantee_percent": 95})], "levels differ: 95 %, 97 %"),
    ],
)
def test_what_cannot_be_summed_is_refused(tests, problem):
    with pytest.raises(InputError, match=problem):
        run_warranty([turbine(share, **changes) for share, changes in tests])


def test_from_the_command_line_on_a_farm_s_sample_or_on_projects(as_json, command, write, tmp_path):
    time = pd.date_range("2024-01-01", periods=WIND_MS.size, freq="10min")
    shares = {"T1": 0.94, "T2": 0.96, "T3": 1.0}
    farm = pd.concat(
        pd.DataFrame({"time": time, "turbine": n, "wind": WIND_MS, "power": power_kw(x)}) for n, x in shares.items()
    )
    options = (
        write(farm.to_csv(index=False)),
        "--set",
        f"reference.points={[list(x) for x in POINTS]}",
        "--guarantee",
        97,
    )
    assert as_json("warranty", *options)["ratio_percent"] == pytest.approx(290 / 3)
    sample = as_json("warranty", *options, "--set", "warranty.turbines=T2,T3", "--out", tmp_path / "out")
    assert ([row["turbine"] for row in sample["turbines"]], sample["guarantee"]) == (["T2", "T3"], "met")
    assert pd.read_csv(tmp_path / "out/warranty-turbines.csv").ratio_percent.tolist() == pytest.approx([96, 100])
    status, _, error = command("warranty", *options, "--set", "warranty.turbines=T2,T9")
    assert (status, 'no turbine "T9"' in error) == (2, True)

    for name, share in shares.items():
        save_project(*turbine(share), tmp_path / f"{name}.driftcurve")
    projects = [tmp_path / f"{name}.driftcurve" for name in shares]
    assert [row["turbine"] for row in as_json("warranty", *projects)["turbines"]] == list(shares)
    assert "A guarantee of 95 % is met." in command("warranty", *projects, "--guarantee", 95)[1]
