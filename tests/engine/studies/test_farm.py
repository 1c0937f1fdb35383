"""A simulated farm whose turbines differ by known factors, and one of which stands still for a known time."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from engine import InputError, Settings, load_campaign, run_farm

SHARES = {"T1": 1.0, "T2": 1.04, "../T3": 0.95}


def power_kw(wind_ms):
    return np.clip(1.2 * wind_ms**3, 0, 2000)


@pytest.fixture(scope="module")
def farm(tmp_path_factory):
    rng, parts = np.random.default_rng(5), []
    wind_ms = np.clip(8 + 5 * np.sin(np.arange(6000) / 40) + rng.normal(0, 1.5, 6000), 0.2, None)
    for name, share in SHARES.items():
        own_kw = share * power_kw(wind_ms) + rng.normal(0, 15, 6000)
        own_kw[1000:1600] *= name != "T2"
        time = pd.date_range("2024-01-01", periods=6000, freq="10min")
        parts.append(pd.DataFrame({"time": time, "Turbine": name, "wind": wind_ms, "power": own_kw}))
    parts.append(parts[0].assign(Turbine="dead", power=np.nan))
    pd.concat(parts).round({"wind": 2, "power": 2}).to_csv(
        path := tmp_path_factory.mktemp("farm") / "farm.csv", index=False
    )
    return path, 100 * power_kw(wind_ms[1000:1600]).sum() / power_kw(wind_ms).sum()


def test_turbines_are_ranked_by_their_screened_curves_and_by_their_losses(farm):
    path, lost_percent = farm
    study = run_farm(load_campaign(path), Settings().changed({"iec.weibull": [8, 2], "turbine.name": "T1"}))
    best, middle, worst = study.figures["turbines"]
    assert [row["turbine"] for row in (best, middle, worst)] == ["T2", "T1", "../T3"]
    assert (best["from_median_percent"], worst["from_median_percent"]) == pytest.approx((4, -5), abs=0.2)
    true_mwh = 8.76 * integrate.quad(lambda u: power_kw(u) * stats.weibull_min.pdf(u, 2, scale=8), 0, 25)[0]
    assert middle["aep_mwh"] == pytest.approx(true_mwh, rel=0.005)
    assert (best["loss_rank"], best["lost_percent"]) == (3, pytest.approx(lost_percent, rel=0.02))
    assert '"dead" is not ranked' in study.findings[-1]


def test_a_batch_takes_such_a_file_and_keeps_its_folders_inside(farm, as_json, tmp_path):
    result = as_json("batch", farm[0], "--out", tmp_path / "out")
    assert [(row["turbine"], bool(row["problem"])) for row in result["turbines"]] == [
        ("../T3", False),
        ("dead", True),
        ("T1", False),
        ("T2", False),
    ]
    assert [row["turbine"] for row in result["ranking"]] == ["T2", "T1", "../T3"]
    folders = {json.loads(path.read_text())["turbine"]: path.parent.name for path in tmp_path.rglob("results.json")}
    assert folders == {"T1": "T1", "T2": "T2", "../T3": "_._T3"}
    assert len(as_json("batch", farm[0], "--turbine", "T2")["turbines"]) == 1


def test_the_commands_list_the_turbines_and_ask_for_one(farm, as_json, command, tmp_path):
    assert as_json("inspect", farm[0])["turbines"] == ["../T3", "dead", "T1", "T2"]
    assert as_json("inspect", farm[0], "--turbine", "T2")["turbine"] == "T2"
    for arguments in (["analyse"], ["monitor"], ["inspect", "--ten-minute", tmp_path / "a.csv"]):
        status, _, error = command(*arguments, farm[0])
        assert (status, "Choose one. Use --turbine NAME" in error) == (2, True)
    assert command("import", farm[0], "--turbine", "T1", "--out", project := tmp_path / "a.driftcurve")[0] == 0
    assert as_json("verify", project)["holds"]
    assert (
        as_json("analyse", project, "--turbine", "T2")["curves"]
        == as_json("analyse", farm[0], "--turbine", "T2")["curves"]
    )


def test_one_turbine_is_no_farm(logger_csv):
    with pytest.raises(InputError, match="one turbine's"):
        run_farm(load_campaign(logger_csv))


def test_a_farm_s_project_is_compared_by_the_same_turbine(farm, as_json, tmp_path):
    as_json("import", farm[0], "--out", project := tmp_path / "a.driftcurve")
    compared = as_json("compare", farm[0], "--turbine", "T2", "--against", project)
    assert compared["aep_difference_percent"] == pytest.approx(0, abs=1e-6)
