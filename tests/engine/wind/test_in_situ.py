import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from masts import WEEK, campaign, masts, settings, with_power, written
from scipy import stats

from engine import InputError, analyse, load_campaign, run_in_situ

SIZE = 20 * WEEK


def run(data, **changes):
    return run_in_situ(campaign(data), settings(**{"in_situ__column": "control"} | changes))


def drifted(factor=1.0, offset_ms=0.0, **more):
    data = masts(SIZE, **more)
    data["cup"][SIZE // 2 :] = data["cup"][SIZE // 2 :] * factor + offset_ms
    return data


def test_a_steady_pair_passes():
    study = run(drifted())
    assert (study.figures["verdict"], study.figures["slope"]) == ("passed", pytest.approx(1 / 0.98, abs=0.002))
    assert study.figures["first"] == ["2024-01-01T00:00:00", "2024-02-26T00:00:00"]
    assert study.figures["last"] == ["2024-03-25T00:00:00", "2024-05-20T00:00:00"]
    assert "56 days at each end, passes: the deviation is at most 0.0" in study.findings[1]


@given(st.floats(-0.4, 0.4).filter(lambda x: abs(abs(x) - 0.1) > 0.02))
def test_a_known_change_is_measured_and_judged(offset_ms):
    study = run(drifted(offset_ms=offset_ms))
    assert [row["systematic_ms"] for row in study.charts[0].rows] == pytest.approx([offset_ms] * 9, abs=0.015)
    assert study.figures["verdict"] == ("failed" if abs(offset_ms) > 0.1 else "passed")
    assert abs(offset_ms) < 0.1 or f"m/s {'more' if offset_ms > 0 else 'less'} in the last" in study.findings[1]


def test_a_worn_bearing_fails_at_the_higher_speeds():
    assert "over 0.1 m/s at 7-12 m/s. At 12 m/s, the primary reads 0.19 m/s less" in run(drifted(0.9845)).findings[1]


def test_a_real_mast_by_hand(shared):
    path = shared("data/pcwg/Dataset 1.dat")
    names = "Mast - 96.0m Wind Speed Mean", "Mast - 89.1m Wind Speed Mean", "Mast - 92.1m Wind Direction Mean"
    chosen = settings(wind__sources=[{"column": names[0]}], in_situ__column=names[1], channels__direction=names[2])
    study = run_in_situ(load_campaign(path), chosen.changed({"in_situ.sector_deg": [280, 320]}))
    rows = pd.read_csv(path, sep="\t", na_values=-99.99, index_col=0, parse_dates=True, dayfirst=True)
    rows = rows[list(names)].set_axis(["y", "x", "to"], axis=1).dropna()
    rows = rows.assign(bin=np.floor(rows.x + 0.5)).query("4 <= bin <= 12 and 280 <= to < 320")
    first, last = (rows[(rows.index >= a) & (rows.index < b)] for a, b in map(study.figures.get, ("first", "last")))
    line = stats.linregress(*first.groupby("bin")[["x", "y"]].mean().to_numpy().T)
    apart = (last.y - line.slope * last.x - line.intercept).groupby(last.bin)
    found_ms = [row["deviation_ms"] for row in study.charts[0].rows]
    assert found_ms == pytest.approx(np.hypot(apart.mean(), apart.sem()).tolist(), abs=1e-5)


def test_the_sector_avoids_a_shadow_that_the_wind_favours():
    data = drifted(directions_deg=(0, 360))
    data["direction"][::2] = np.random.default_rng(0).uniform(250, 290, SIZE // 2)
    data["control"] *= np.where(np.abs(data["direction"] - 270) < 20, np.linspace(0.95, 0.8, SIZE), 1)
    start_deg, end_deg = (study := run(data)).figures["sector_deg"]
    assert (study.figures["verdict"], end_deg <= 250 or start_deg >= 290) == ("passed", True)
    assert run(data, in_situ__sector_deg=[250, 290]).figures["verdict"] == "failed"
    del data["direction"]
    assert "in all directions, as there is no vane" in run(data).findings[1]


def too_little(data, **changes):
    study = run(data, **changes)
    assert study.figures["verdict"] == "too little data"
    return study.findings[1]


def test_too_little_data_is_neither_passed_nor_failed():
    assert "the kept data span 168 h, and it needs two weeks" in too_little(masts(WEEK))
    data, late = drifted(), np.arange(SIZE) > SIZE // 2
    dead = data | {"control": np.where(late, np.nan, data["control"])}
    assert "the last 56 days have no record of both at 4-12 m/s" in too_little(dead)
    calm = data | {"control": np.where(late & (data["control"] > 10.49), np.nan, data["control"])}
    assert "lack 3 records at 11-12 m/s" in too_little(calm)
    calm = data | {"control": np.where(~late & (data["control"] > 5.49), np.nan, data["control"])}
    assert "under 3 bins of the first 56 days" in too_little(calm)
    noisy = data | {"cup": data["cup"] + 1.9 * late * np.resize([1, -1], SIZE)}
    assert "could hide a change of 0.1 m/s" in too_little(noisy, in_situ__weeks=2, in_situ__sector_deg=[200, 240])
    striped = data | {"control": data["control"] * (1 + 0.05 * (data["direction"] // 10 % 3))}
    assert "no 40° with data are free of shadow" in too_little(striped)


@pytest.mark.parametrize(
    ("column", "message"), [(None, "needs a control"), ("cup", "both the primary and"), ("copy", "is a copy of")]
)
def test_bad_input(column, message):
    data = masts(100)
    with pytest.raises(InputError, match=message):
        run(data | {"copy": data["cup"]}, in_situ__column=column)


def test_the_analysis_warns_and_counts_the_excess():
    def of(data, **changes):
        results = analyse(campaign(with_power(data)), settings(**changes))
        (finding,) = (each for each in results.findings if "in-situ" in each.text)
        parts = next(each.rows for each in results.iec.charts if each.key == "contributions")
        return finding, "In-situ comparison" in [row["component"] for row in parts], results

    finding, is_counted, results = of(drifted(), in_situ__column="control")
    assert (finding.warning, is_counted, results.wind_report.charts[0].key) == (False, False, "in-situ")
    finding, is_counted, _ = of(drifted(offset_ms=0.26), in_situ__column="control")
    assert (finding.warning, is_counted) == (True, True)
    assert float(finding.text.split(" m/s is added")[0].split()[-1]) == pytest.approx(0.24, abs=0.011)
    finding, is_counted, _ = of(drifted(offset_ms=0.26), wind__sources=[{"column": "cup", "second_column": "control"}])
    assert (finding.warning, is_counted, "is added" in finding.text) == (True, False, False)
    finding, *_ = of(drifted(), in_situ__column="gone")
    assert (finding.warning, finding.text.startswith("There is no in-situ comparison")) == (True, True)


def test_the_command(tmp_path, as_json):
    path = written(drifted(0.97), tmp_path / "mast.csv")
    found = as_json("in-situ", path, "--wind", "cup", "--control", "control", "--out", tmp_path / "out")
    assert (found["verdict"], found["deviation_ms"]) == ("failed", pytest.approx(0.364, abs=0.01))
    assert (tmp_path / "out" / "in-situ.json").exists()
