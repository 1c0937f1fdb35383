import numpy as np
import pandas as pd
import pytest


def binned(table):
    means = table.groupby(np.floor(2 * table.wind + 0.5))[["wind", "power"]].agg(["mean", "size"])
    return means[means.wind["size"] >= 10].xs("mean", axis=1, level=1)


@pytest.mark.parametrize(
    ("name", "rated_kw", "least_trusted"),
    [
        ("penmanshiel-14-december", 2050, 0.85),
        ("kelmarsh-03", 2050, 0.85),
        ("sdwpf-05", 1500, 0.85),
        ("island-v52", 850, 0.2),
    ],
)
def test_no_trusted_bin_is_off_the_curve_that_the_pitch_labels(
    as_json, shared, tmp_path, name, rated_kw, least_trusted
):
    """The labels are a model's, from the pitch or the possible power, which the screening is not shown."""
    table = pd.read_parquet(shared(f"data/scada/{name}.parquet"))
    table[["time", "wind", "power"]].to_parquet(path := tmp_path / "turbine.parquet", index=False)
    truth = binned(table[table.normal])
    for flags in ([], ["--screen"]):
        curve = pd.DataFrame(as_json("analyse", path, "--rated-power", rated_kw, *flags)["curves"]["bins"])
        trusted = curve[(curve.verdict == "trusted") & curve.wind_ms.between(truth.wind.min(), truth.wind.max())]
        assert (np.abs(trusted.power_kw - np.interp(trusted.wind_ms, truth.wind, truth.power)) < 0.03 * rated_kw).all()
    assert len(trusted) >= least_trusted * len(truth)


def test_the_published_limits_of_penmanshiel(as_json, shared):
    events = pd.DataFrame(as_json("analyse", shared("data/scada/penmanshiel-09.parquet"))["screening"]["events"])
    longest = events.dropna().nlargest(6, "hours").limit_kw
    assert set(longest.round(-2)) == {200, 1800}


def test_the_waked_mast_of_the_working_group_decides_no_guarantee(as_json, pcwg):
    options = "analyse", pcwg, "--reference", pcwg.with_name("PowerCurve.xml"), "--wind", "Mast - 96.0m Wind Speed Mean"
    plain, screened, by_hand = (
        as_json(*options, "--guarantee", 100, *more) for more in ([], ["--screen"], ["--sector", "260:20"])
    )
    assert any(each["from_deg"] < 150 < 165 < each["to_deg"] for each in plain["screening"]["sectors"])
    (proposed,) = plain["screening"]["measurement_sector"]
    assert (proposed["from_deg"], proposed["to_deg"]) == (pytest.approx(264, abs=5), pytest.approx(75, abs=8))
    assert (plain["iec"]["reference"]["guarantee"], "raises the AEP" in plain["findings"][0]) == ("unknown", True)
    assert screened["iec"]["reference"]["ratio_percent"] == pytest.approx(
        by_hand["iec"]["reference"]["ratio_percent"], abs=0.7
    )
    assert screened["iec"]["reference"]["guarantee"] == "met within the uncertainty"
