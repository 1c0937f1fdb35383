import json

import pytest

from engine import InputError, load_campaign
from engine.readers.formats import data_files
from engine.readers.mast_description import Clock, is_description, read_clock, read_description
from engine.settings import Column, Reading


def point(kind, height_m, *columns, since="2020-01-01T00:00:00", unit="m/s", **more):
    named = [{"column_name": name, "statistic_type_id": "avg", **more} for name in columns]
    config = {"measurement_units_id": unit, "date_from": since, "column_name": named}
    return {"name": "P", "measurement_type_id": kind, "height_m": height_m, "logger_measurement_config": [config]}


def described(*points, loggers=()):
    return json.dumps(
        {"measurement_location": [{"measurement_point": points, "logger_main_config": loggers}]}, indent=1
    )


def test_the_standard_s_own_example(shared):
    columns, notes = read_description(path := shared("data/loggers/iea43_wra_data_model.json"))
    reading = Reading(columns=columns)
    assert [reading.column(name) for name in ("CH1Avg", "CH1SD", "CH7Avg", "CH9Avg", "CH12Avg")] == [
        Column("CH1Avg", "wind", "m/s", 80.1),
        Column("CH1SD", "other", "m/s", 80.1),
        Column("CH7Avg", "direction", "deg", 76.1),
        Column("CH9Avg", "temperature", "°C", 78),
        Column("CH12Avg", "pressure", "hPa", 76),
    ]
    assert read_clock(path) == Clock("UTC-5", "start")
    assert len(notes) == 2
    assert '"Spd_80.1_315" used offset 0.2491 where the calibration has 0.2419, from 2020-04-15' in notes[0]
    assert '"Spd_40mNW" set in the logger changes: 60 m and then 40 m' in notes[1]


def test_its_columns_describe_a_logger_s_file(write):
    text = described(
        point("wind_speed", 60, "u*", unit="knots"),
        point("wind_speed", 80, "u1"),
        point("wind_speed", 40, "spare", is_ignored=True),
        point("water_temperature", -3, "temp", unit="deg_C"),
    )
    reading = Reading(columns=read_description(write(text, "mast.json"))[0])
    campaign = load_campaign(write("time,u*,u1,u12,spare,temp\n1,1,2,3,4,5\n2,1,2,3,4,5\n"), reading)
    assert {name: each.in_recipe for name, each in campaign.channels.items()} == {
        "u*": Column("u?", "wind", "knots", 60),
        "u1": Column("u1", "wind", "m/s", 80),
        "u12": None,
        "temp": Column("temp", "other", "°C"),
    }


def test_a_column_that_moves_takes_its_last_height_and_says_so(write):
    text = described(point("wind_speed", 80, "A", since="2021-05-01"), point("wind_speed", 60, "A"))
    (column,), (note,) = read_description(write(text))
    assert column.height_m == 80
    assert "60 m from 2020-01-01 and 80 m from 2021-05-01; the last is taken" in note


def test_a_clock_counts_only_where_all_loggers_agree(write):
    loggers = [{"offset_from_utc_hrs": -3.5, "timestamp_is_end_of_period": True}, {"offset_from_utc_hrs": 0}]
    assert read_clock(write(described(point("wind_speed", 80, "A"), loggers=loggers[:1]))) == Clock("UTC-3:30", "end")
    assert read_clock(path := write(described(point("wind_speed", 80, "A"), loggers=loggers))) == Clock(None, "end")
    assert "offset from UTC differs" in read_description(path)[1][0]


def test_a_folder_keeps_its_description_and_no_other_json(write, tmp_path):
    mast, data = write(described(), "mast.json", "utf-16"), write("time,a\n1,2\n")
    schema = write('{"properties": {"measurement_location": {"type": "array"}}}', "schema.json")
    assert data_files([tmp_path]) == [data, mast]
    assert not any(map(is_description, (data, schema, tmp_path, tmp_path / "none", write(b"\xff\xfe\0", "b"))))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (described(point("wind_speed", 80, "A"))[:150], r"line \d+: the JSON is damaged or cut short"),
        (described(point("wind_speed", "high", "A")), 'height_m of "P" is "high"'),
        (described("P"), "measurement_point must be a list of objects"),
        (described(point("wind_speed", 80)), "names no column"),
        (described(point("wind_speed", 80, "A"), loggers=[{"offset_from_utc_hrs": 60}]), "from -14 to 14"),
    ],
    ids=range(5),
)
def test_a_bad_description_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_description(write(text))
