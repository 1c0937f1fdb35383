import numpy as np
import pandas as pd
import pytest
from whole import read_table

from engine import InputError
from engine.settings import Reading

pytestmark = pytest.mark.usefixtures("any_block_size")


@pytest.fixture
def stamps(write):
    def read(*cells, name="time", **reading):
        text = f"{name};x\n" + "".join(f"{cell};1\n" for cell in cells)
        result = read_table(write(text), Reading(**reading)).stamps
        return [str(pd.Timestamp(time_us, unit="us")) for time_us in result.time_us], result

    return read


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        ("2024-03-13T14:05:06.25", "2024-03-13 14:05:06.250000"),
        ("2024-03-13 14:05:06,25", "2024-03-13 14:05:06.250000"),
        ("2024/3/13 4:05", "2024-03-13 04:05:00"),
        ("13/03/2024 14:05", "2024-03-13 14:05:00"),
        ("13.03.24 14.05.06", "2024-03-13 14:05:06"),
        ("3/13/2024 12:05:06 AM", "2024-03-13 00:05:06"),
        ("3/13/2024 12:05:06\u202fPM", "2024-03-13 12:05:06"),
        ("Mar 13, 2024 2:05 pm", "2024-03-13 14:05:00"),
        ("Wed, 13 March 2024 14:05:06", "2024-03-13 14:05:06"),
        ("13/03/2024", "2024-03-13 00:00:00"),
        ("13/03/2024 24:00", "2024-03-14 00:00:00"),
        ("20240313T140506", "2024-03-13 14:05:06"),
        ("20240313 1405", "2024-03-13 14:05:00"),
        ("20240313140506", "2024-03-13 14:05:06"),
        ("2024-03-13T14:05:06+02:00", "2024-03-13 14:05:06"),
        ("1710338706", "2024-03-13 14:05:06"),
        ("1710338706250", "2024-03-13 14:05:06.250000"),
        ("45364.5", "2024-03-13 12:00:00"),
        ("739324.5", "2024-03-13 12:00:00"),
        ("12.5", "1970-01-01 00:00:12.500000"),
    ],
)
def test_spellings(stamps, cell, expected):
    assert stamps(cell)[0] == [expected]


def test_seconds_of_the_day_are_not_mistaken_for_excel_days(stamps):
    assert stamps(45000, 45001, 45002)[0][1] == "1970-01-01 12:30:01"


def test_a_change_to_summer_time_is_no_jump(stamps):
    _, result = stamps("2024-03-31 01:59:59+01:00", "2024-03-31 03:00:00+02:00")
    assert np.diff(result.time_us).tolist() == [1_000_000]
    assert result.utc_offset_min == 60


def test_day_and_month_are_never_guessed_silently(stamps):
    cells = ("01/02/2024 10:00", "01/02/2024 10:10")
    with pytest.raises(InputError, match=r'line 2: "01/02/2024" could be day-first or month-first') as caught:
        stamps(*cells)
    assert caught.value.setting == "reading.date_order"
    assert stamps(*cells, date_order="day-first")[0][0] == "2024-02-01 10:00:00"
    assert stamps(*cells, date_order="month-first")[0][0] == "2024-01-02 10:00:00"


@pytest.mark.parametrize("next_day", ["02/02/2024 00:00", "01/03/2024 00:00"])
def test_time_running_on_across_midnight_settles_the_order(stamps, next_day):
    _, result = stamps("01/02/2024 23:50", next_day)
    assert np.diff(result.time_us).tolist() == [600_000_000]
    assert "across midnight" in result.notes[0]


def test_one_late_day_above_twelve_settles_the_order(stamps):
    assert stamps(*["01/02/2024 10:00"] * 2000, "01/13/2024 10:00")[0][0] == "2024-01-02 10:00:00"


def test_a_stated_order_that_the_dates_contradict_is_an_error(stamps):
    with pytest.raises(InputError, match="when read month-first"):
        stamps("13/03/2024 10:00", date_order="month-first")


@pytest.mark.parametrize(
    ("cells", "seconds"),
    [
        (("00:00:00", "00:00:00.100000", "00:00:01,5"), [0, 0.1, 1.5]),
        (("23:59:59", "00:00:00", "00:00:01"), [86399, 86400, 86401]),
        (("23:00:00", "24:00:00", "125:30:00"), [82800, 86400, 451800]),
        (("0 days 00:00:05", "1 days 01:00:00", "2 days 00:00:00"), [5, 90000, 172800]),
        (("11:50 AM", "12:00 PM", "1:00 PM"), [42600, 43200, 46800]),
    ],
)
def test_a_clock_with_no_date_is_elapsed_time(stamps, cells, seconds):
    _, result = stamps(*cells)
    assert (result.time_us / 1e6).tolist() == seconds
    assert "no date" in result.notes[0]


def test_a_clock_is_not_taken_alone_where_the_date_cannot_be_read(write):
    with pytest.raises(InputError, match='"Date" holds "1er mars"'):
        read_table(write("Time;Date;x\n10:00;1er mars;1\n10:10;1er mars;2\n"), Reading())


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Year,DOY,Time,x\n2024,60,23:50,1\n2024,61,00:00,2\n", "2024-02-29 23:50:00"),
        ("Year,Julian day,HHMM,x\n2023,60,930,1\n2023,60,940,2\n", "2023-03-01 09:30:00"),
        ("Year,Month,Day,Time,x\n2024,3,13,14:05,1\n2024,3,13,14:15,2\n", "2024-03-13 14:05:00"),
        ("Day,Time,x\n32,06:00,1\n32,06:10,2\n", "1970-02-01 06:00:00"),
        (
            "End time,Start time,x\n2024-03-13 00:10,2024-03-13 00:00,1\n2024-03-13 00:20,2024-03-13 00:10,2\n",
            "2024-03-13",
        ),
    ],
)
def test_a_time_in_several_columns(write, text, expected):
    time_us = read_table(write(text), Reading()).stamps.time_us
    assert (pd.Timestamp(time_us[0], unit="us"), time_us[1] - time_us[0]) == (pd.Timestamp(expected), 600e6)
