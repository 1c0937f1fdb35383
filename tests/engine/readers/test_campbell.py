"""Campbell's binary tables, array files, and the stamps and codes of its text tables."""

import struct

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from whole import read_table

from engine import InputError, load_campaign
from engine.settings import Reading

START = pd.Timestamp("2024-03-13 00:10")
START_S = int((START - pd.Timestamp("1990-01-01")).total_seconds())


def micros(text):
    return pd.Timestamp(text).value // 1000


def tob1(fields, records, mark="Avg"):
    """`fields` maps names to types, and each record is the bytes after its stamp."""
    fields = {"SECONDS": "ULONG", "NANOSECONDS": "ULONG"} | fields
    rows = [
        ["TOB1", "mast", "CR1000"],
        fields,
        [""] * len(fields),
        ["", ""] + [mark] * (len(fields) - 2),
        fields.values(),
    ]
    header = "".join(",".join(f'"{cell}"' for cell in row) + "\r\n" for row in rows).encode()
    return header + b"".join(struct.pack("<II", START_S + 600 * i, 0) + each for i, each in enumerate(records))


def test_a_real_tob1_agrees_with_its_conversion_to_toa5(shared):
    table = read_table(shared("data/loggers/TOB1_full10.dat"), Reading())
    text = pd.read_csv(shared("data/loggers/TOB1_full10-as-TOA5.dat"), skiprows=[0, 2, 3], na_values="NAN")
    assert table.stamps.time_us.tolist() == [micros(each) for each in text.TIMESTAMP]
    assert (table.format, table.stamp, table.channels["temp(2)"].unit) == ("Campbell TOB1", "end", "°C")
    for name in ("temp_bool8(1)", "temp_bool8(2)"):
        text[name] = [int(f"{bits:08}"[::-1], 2) for bits in text[name]]
    # The conversion has the doubles' bytes the wrong way round, as numbers near 1e-312. Turned, they make sense.
    for name in ("temp_Avg(3)", "temp(3)"):
        assert text[name].max() < 1e-300
    text["temp_Avg(3)"], text["temp(3)"] = np.nan, -1.1 * text["temp(2)"]
    assert "reverse order" in table.notes[0]
    assert set(text) - set(table.channels) == {"TIMESTAMP", "temp_TMx(1)"}
    for name, channel in table.channels.items():
        np.testing.assert_allclose(channel.values, text[name], rtol=1e-6, err_msg=name)


READINGS = st.integers(-40_000, 40_000).map(lambda each: each / 8)
TYPES = {
    "IEEE4": ("<f", READINGS),
    "IEEE4L": ("<f", READINGS),
    "IEEE4B": (">f", READINGS),
    "IEEE8": ("<d", READINGS),
    "IEEE8B": (">d", READINGS),
    "LONG": ("<i", st.integers(-(2**31) + 1, 2**31 - 1)),
    "ULONG": ("<I", st.integers(0, 2**32 - 1)),
    "INT4": (">i", st.integers(-(2**31) + 1, 2**31 - 1)),
    "UINT2": (">H", st.integers(0, 2**16 - 2)),
    "UINT4": (">I", st.integers(0, 2**32 - 2)),
    "BOOL": ("b", st.sampled_from([0, -1])),
    "BOOL2": ("<h", st.sampled_from([0, -1])),
    "BOOL4": ("<i", st.sampled_from([0, -1])),
    "BOOL8": ("B", st.integers(0, 255)),
}


@given(st.lists(st.sampled_from(list(TYPES)), min_size=1, max_size=8), st.data())
def test_any_record_is_read_back(write, kinds, data):
    rows = data.draw(st.lists(st.tuples(*(TYPES[kind][1] for kind in kinds)), min_size=1, max_size=6))
    records = [b"".join(struct.pack(TYPES[k][0], x) for k, x in zip(kinds, row, strict=True)) for row in rows]
    path = write(tob1({f"x{i}": kind for i, kind in enumerate(kinds)}, records))
    table = read_table(path, Reading(missing_values=()))
    assert [each.values.tolist() for each in table.channels.values()] == list(map(list, zip(*rows, strict=True)))
    assert table.stamps.time_us.tolist() == [micros(START) + 600_000_000 * i for i in range(len(rows))]


def test_fp2_and_the_marks_for_no_value(write):
    words = {0x6000 | 1234: 1.234, 0xA000 | 1234: -123.4, 7998: 7998, 0x9FFE: np.nan, 0x1FFF: np.nan, 0x9F3F: np.nan}
    records = [struct.pack(">H", word) + struct.pack("<i", -(2**31) if i else 5) for i, word in enumerate(words)]
    channels = read_table(write(tob1({"a": "FP2", "b": "LONG"}, records)), Reading(missing_values=())).channels
    np.testing.assert_array_equal(channels["a"].values, list(words.values()))
    np.testing.assert_array_equal(channels["b"].values, [5] + [np.nan] * 5)


def test_text_ends_at_its_first_zero_and_a_second_time_is_not_the_stamp(write):
    records = [struct.pack("<II6sf", 5, 0, text, 7) for text in (b"run\0xx", b"run\0\0\0", b"parked")]
    campaign = load_campaign(write(tob1({"at": "SecNano", "state": "ASCII(6)", "wind": "IEEE4"}, records)))
    assert campaign.statuses["state"].labels == ("run", "parked")
    assert campaign.start_us == micros("2024-03-13 00:00")


def test_a_cut_last_record_is_left_out_and_samples_are_stamped_when_taken(write):
    campaign = load_campaign(write(tob1({"wind": "IEEE4"}, [struct.pack("<f", i) for i in range(4)], "Smp")[:-1]))
    assert campaign.channels["wind"].values.tolist() == [0, 1, 2]
    assert (campaign.start_us, campaign.counts) == (micros(START), {"cut_off_lines": 1})


WHOLE = tob1({"wind": "IEEE4"}, [struct.pack("<f", 5 + i / 7) for i in range(40)])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (WHOLE[:70], "line 4: the TOB1 header is cut short"),
        (WHOLE.replace(b"IEEE4", b"FP9"), 'line 5: field "wind" has the type "FP9"'),
        (WHOLE.replace(b',"IEEE4"', b""), "line 5: the TOB1 header is damaged"),
        (WHOLE[:-242] + WHOLE[-241:], r"record 2\d: its time stamp is impossible"),
        (WHOLE[:-480], "holds no rows"),
        (WHOLE.replace(b"TOB1", b"TOB3"), "TOB3, which is not read. Convert it to TOA5 or TOB1"),
    ],
    ids=range(6),
)
def test_a_damaged_tob1_is_refused(write, content, message):
    with pytest.raises(InputError, match=message):
        load_campaign(write(content))


@pytest.mark.parametrize(("marks", "start"), [("WVc,Max", "00:00"), ("Smp,Tot", "00:00"), ("Smp,Smp", "00:10")])
def test_any_processing_but_a_sample_is_stamped_at_its_end(write, marks, start):
    rows = [f'"2024-01-01 00:{i}0:00",{i},{-(2**31) if i == 2 else 100 * i}' for i in range(1, 5)]
    campaign = load_campaign(
        write("\n".join(["Mast 3", '"TOA5","m"', "TIMESTAMP,ws,power", "TS,m/s,kW", f",{marks}", *rows, ""]))
    )
    assert campaign.start_us == micros(f"2024-01-01 {start}")
    np.testing.assert_array_equal(campaign.channels["power"].values, [100, np.nan, 300, 400])


ARRAYS = """\
110,2024,366,2340,5.5,.25
110,2024,366,2350,6.5,-6999
110,2024,366,2400,7.5,-.75
160,2024,366,2400,12.8,1,2
110,2025,1,10,8.5,1
9,17.5
110,2025,1,20,9.5,2
160,2025,1,100,12.7,3,4
"""


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize(
    "text",
    [
        ARRAYS,
        ARRAYS.rstrip(),
        ARRAYS.replace(",", ";").replace(".", ","),
        ARRAYS.replace("\n", ",,\r\n"),
        "Mast 3\n\n" + ARRAYS,
    ],
    ids=["plain", "no last line end", "semicolons", "padded", "title"],
)
def test_each_array_is_a_logger(write, text):
    campaign = load_campaign(write(text), Reading(step_s=600))
    assert (campaign.sources[0].format, campaign.start_us) == ("Campbell array", micros("2024-12-31 23:00"))
    assert sorted(campaign.channels) == [
        f"array {a} field {i}" for a, end in ((110, 7), (160, 8)) for i in range(5, end)
    ]
    np.testing.assert_array_equal(campaign.channels["array 110 field 6"].values[3:8], [0.25, np.nan, -0.75, 1, 2])
    assert campaign.channels["array 160 field 5"].values.tolist() == [12.8] * 6 + [12.7] * 6
    assert '"9"' in next(note for note in campaign.notes if "left out, having no year" in note)


@pytest.mark.usefixtures("any_block_size")
@pytest.mark.parametrize("step_s", [0.5, 1, 30, 600])
def test_seconds_are_told_from_a_first_value(write, step_s):
    times = pd.date_range("2023-03-01 23:59:30" if step_s < 60 else "2023-03-01", periods=150, freq=f"{step_s}s")
    seconds = [f"{t.second + t.microsecond / 1e6:g}," * (step_s < 60) for t in times]
    rows = [f"1,{t.year},{t.day_of_year},{int(f'{t:%H%M}')},{seconds[i]}{i / 10}\n" for i, t in enumerate(times)]
    table = read_table(write("".join(rows)), Reading())
    assert table.stamps.time_us.tolist() == times.as_unit("us").asi8.tolist()
    assert [each.values.tolist() for each in table.channels.values()] == [[i / 10 for i in range(150)]]


def test_the_same_fields_under_a_line_of_names_keep_their_names(write):
    text = "id,year,day,hhmm,wind,power\n" + ARRAYS[: ARRAYS.index("160")]
    assert "wind" in read_table(write(text), Reading(time_column="hhmm")).channels


def test_faults_in_an_array_file_are_named(write):
    assert load_campaign(write(ARRAYS[:-4])).counts["cut_off_lines"] == 1
    with pytest.raises(InputError, match="line 5: 5 fields, but array 110 has 6"):
        load_campaign(write(ARRAYS.replace("8.5,1", "8.5")))
    with pytest.raises(InputError, match='line 5: "2025,366,10" is not a year'):
        load_campaign(path := write(ARRAYS.replace("2025,1,10,", "2025,366,10,")))
    assert load_campaign(path, Reading(skip_bad_rows=True)).counts["unreadable_rows"] == 1


@pytest.mark.parametrize("form", ["7,%Y,%m,%d,%H,5.5", "7,%Y,%j,%H,5.5"])
def test_other_dates_in_numbers_are_not_taken_for_day_and_hhmm(write, form):
    with pytest.raises(InputError, match="time"):
        load_campaign(write("\n".join(pd.date_range("2024-03-01", periods=100, freq="h").strftime(form))))
