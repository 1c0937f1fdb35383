import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine import InputError, load_campaign
from engine.settings import Reading

START = pd.Timestamp("2024-03-13")


@pytest.fixture
def file(write):
    def make(seconds, name="data.csv", **columns):
        table = pd.DataFrame({"time": START + pd.to_timedelta(seconds, "s"), **(columns or {"x": seconds})})
        return write(table.to_csv(index=False, date_format="%Y-%m-%d %H:%M:%S.%f"), name)

    return make


def test_gaps_are_marked(file):
    campaign = load_campaign(file([0, 2, 4, 10, 12]))
    assert campaign.step_s == 2
    assert campaign.recorded.tolist() == [True, True, True, False, False, True, True]
    np.testing.assert_array_equal(campaign.channels["x"].values, [0, 2, 4, np.nan, np.nan, 10, 12])


@given(
    step_s=st.sampled_from([0.02, 1 / 35, 0.1, 1, 2, 600]),
    jitter=st.sampled_from([0, 0.05, 0.15]),
    seed=st.integers(0, 99),
    shuffled=st.booleans(),
)
def test_every_row_finds_its_step_despite_jitter_rounding_gaps_and_order(file, step_s, jitter, seed, shuffled):
    rng = np.random.default_rng(seed)
    index = np.flatnonzero(np.r_[True, rng.random(900) < 0.9])
    index = np.where(index > 400, index + 5000, index)
    index = rng.permutation(index) if shuffled else index
    seconds = ((index + rng.uniform(-jitter, jitter, index.size)) * step_s).round(3)
    campaign = load_campaign(file(seconds, x=index))
    assert campaign.step_s == pytest.approx(step_s, rel=1e-9)
    np.testing.assert_array_equal(campaign.channels["x"].values[index], index)


def test_files_join_in_time_whatever_their_order_and_overlap(file):
    campaign = load_campaign([file([3, 4, 5], "b.csv"), file([0, 1, 2, 3], "a.csv")])
    assert campaign.channels["x"].values.tolist() == [0, 1, 2, 3, 4, 5]


def test_a_faster_logger_is_averaged_and_directions_add_as_vectors(file):
    fast = file(np.arange(0, 6, 0.5), "mast.csv", wind=np.arange(12.0), direction=[350, 20] * 6)
    campaign = load_campaign([fast, file([0, 2, 4], "turbine.csv", power=[1, 2, 3])])
    assert campaign.step_s == 2
    assert campaign.channels["wind"].values.tolist() == [1.5, 5.5, 9.5]
    assert campaign.channels["direction"].values == pytest.approx([5, 5, 5])
    assert campaign.channels["power"].values.tolist() == [1, 2, 3]


def test_a_longer_step_can_be_asked_for(file):
    assert load_campaign(file(np.arange(6)), Reading(step_s=3)).channels["x"].values.tolist() == [1, 4]


def test_a_repeated_hour_is_not_mixed_in(file):
    campaign = load_campaign(file([0, 1, 2, 1, 2, 3], x=[0, 1, 2, 50, 60, 3]))
    assert campaign.channels["x"].values.tolist() == [0, 1, 2, 3]
    assert campaign.counts == {"duplicate_rows": 2, "conflicting_rows": 2}
    assert "2 had other values" in campaign.notes[1]


def test_a_stray_stamp_is_reported_and_takes_no_room(file):
    campaign = load_campaign(file([0, 1, -1.7e9, 2, 3, 4, 2e9]))
    assert campaign.size == 5
    assert "2 rows stamped far from the rest" in campaign.notes[0]


def test_a_huge_gap_is_refused_before_memory_is_taken(file):
    with pytest.raises(InputError, match="the longest gap is from 2024-03-13T00:00:09"):
        load_campaign(file(np.r_[0:10, 1e9 : 1e9 + 10]))


def test_files_in_two_time_zones_meet(write):
    first = write("time,wind\n2024-03-13T12:00:00+01:00,1\n2024-03-13T12:00:01+01:00,2\n", "a.csv")
    second = write("time,power\n2024-03-13T11:00:00Z,3\n2024-03-13T11:00:01Z,4\n", "b.csv")
    assert load_campaign([first, second]).size == 2


def test_an_ambiguous_file_takes_the_date_order_of_the_others(write):
    days = [write(f"time,x\n{day}/03/2024 10:00,1\n{day}/03/2024 11:00,2\n", f"{day}.csv") for day in (12, 13)]
    assert load_campaign(days).size == 26


def test_files_with_other_units_are_refused(write):
    files = [write(f"time,P\n,{unit}\n{t},1\n{t + 1},2\n", f"{unit}.csv") for t, unit in ((0, "kW"), (2, "W"))]
    with pytest.raises(InputError, match='"P" is in W, but in kW'):
        load_campaign(files)


def test_what_is_not_a_data_file_is_refused(tmp_path, file):
    (tmp_path / "empty").mkdir()
    for path, message in (
        (tmp_path / "empty", "folder holds no data"),
        (tmp_path / "no.csv", "no such file"),
        (file([0]), "only one time"),
    ):
        with pytest.raises(InputError, match=message):
            load_campaign(path)


def test_a_mast_s_description_gives_roles_heights_and_the_clock(file, write, tmp_path):
    config = {"measurement_units_id": "m/s", "column_name": [{"column_name": "CH1", "statistic_type_id": "avg"}]}
    point = {
        "name": "top",
        "measurement_type_id": "wind_speed",
        "height_m": 80.5,
        "logger_measurement_config": [config],
    }
    logger = {"offset_from_utc_hrs": 1, "timestamp_is_end_of_period": True}
    location = {"name": "mast", "measurement_point": [point], "logger_main_config": [logger]}
    description, data = write(json.dumps({"measurement_location": [location]}), "mast.json"), file([600, 1200], CH1=7)
    together, later = load_campaign(tmp_path), load_campaign(description, onto=load_campaign(data))
    for campaign in (together, later):
        assert (campaign.channels["CH1"].role, campaign.channels["CH1"].height_m) == ("wind", 80.5)
        assert [each.name for each in campaign.sources] == ["data.csv", "mast.json"]
    assert (together.utc_offset_min, together.start_us) == (60, START.value // 1000)
    with pytest.raises(InputError, match="holds no data"):
        load_campaign(description)


def test_a_simulator_s_output_is_labelled_simulated(shared):
    assert load_campaign(shared("data/simulators/Test2.outb")).simulated
