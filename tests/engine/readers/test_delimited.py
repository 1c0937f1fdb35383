import csv

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from whole import read_table

from engine import InputError
from engine.readers import blocks
from engine.readers.encoding import decoded
from engine.settings import Reading

pytestmark = pytest.mark.usefixtures("any_block_size")

CLEAN = "time,wind,power\n2024-03-13 12:00:00,5.5,1200.25\n2024-03-13 12:00:01,6.25,-3\n2024-03-13 12:00:02,7,900\n"
BODY = CLEAN.partition("\n")[2]
START_US = pd.Timestamp("2024-03-13 12:00").value // 1000


def read(path, **reading):
    return read_table(path, Reading(**reading))


def assert_is_clean(table):
    assert (table.stamps.time_us - START_US).tolist() == [0, 1_000_000, 2_000_000]
    assert table.channels["wind"].values.tolist() == [5.5, 6.25, 7]
    assert table.channels["power"].values.tolist() == [1200.25, -3, 900]


SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
AS_PEOPLE_SAVE_IT = {
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decimal comma": SEMICOLONS,
    "thousands with points": SEMICOLONS.replace("1200", "1.200"),
    "thousands with blanks": SEMICOLONS.replace("1200", "1\u00a0200"),
    "thousands with commas": CLEAN.replace("1200.25", '"1,200.25"'),
    "quoted decimal comma": CLEAN.replace("5.5", '"5,5"').replace("6.25", '"6,25"').replace("1200.25", '"1200,25"'),
    "a mark for each column": SEMICOLONS.replace("1200,25", "1200.250").replace("900", "900.000"),
    "tabs": CLEAN.replace(",", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "blanks and decimal comma": SEMICOLONS.replace(";", " "),
    "padding": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators in the data only": "time,wind,power\n" + BODY.replace("\n", ",\n"),
    "title rows": "Site A, turbine 3, export\nCreated,2024-01-01,\nLatitude,55.3,\n\n" + CLEAN,
    "excel hint": "sep=;\n" + SEMICOLONS,
    "comments": "# it's \"a comment\n# " + CLEAN.replace("-3\n", '-3\n# 12" pipe, changed\n'),
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "repeated header": CLEAN.replace("-3\n", "-3\n\ufefftime,wind,power\n"),
    "unit row": "time,wind,power\n,m/s,kW\n" + BODY,
    "footer": CLEAN + "Total,18.75,2097.25\nEnd of export\n",
    "padding after a power cut": CLEAN + "\0" * 50,
    "real minus sign": CLEAN.replace("-3\n", "−3\n"),
    "accounting negative": CLEAN.replace("-3\n", "(3)\n"),
    "date and clock apart": CLEAN.replace("time,", "date,time,").replace(" ", ","),
    "row numbers first": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.splitlines())),
    "text with a line break": CLEAN.replace("power\n", "power,note\n").replace("-3\n", '-3,"a,\nb"\n'),
}


@pytest.mark.parametrize("form", AS_PEOPLE_SAVE_IT)
def test_an_ordinary_file_gives_what_a_clean_one_does(write, form):
    assert_is_clean(read(write(AS_PEOPLE_SAVE_IT[form])))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(write, encoding):
    table = read(write(CLEAN.replace("\n", ",1\n").replace("power,1", "power,Höhe °"), encoding=encoding))
    assert_is_clean(table)
    assert "Höhe °" in table.channels
    assert any("Windows-1252" in note for note in table.notes) == (encoding == "cp1252")


@given(
    values=st.lists(st.tuples(st.floats(0, 30), st.floats(-50, 5000) | st.just(np.nan)), min_size=3, max_size=40),
    style=st.sampled_from([(",", "."), (";", ","), (";", "."), ("\t", ","), ("|", ".")]),
    stamp=st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d.%m.%Y %H:%M:%S", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M:%S"]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    block_chars=st.sampled_from([40, 10**6]),
)
def test_what_pandas_writes_is_read_back(write, monkeypatch, values, style, stamp, quoting, block_chars):
    monkeypatch.setattr(blocks, "BLOCK_CHARS", block_chars)
    table = pd.DataFrame(values, pd.date_range("2024-03-13 23:59:50", periods=len(values), freq="s"), ["u", "p"])
    table = table.round(2).rename_axis("time")
    text = table.to_csv(sep=style[0], decimal=style[1], date_format=stamp, quoting=quoting)
    result = read(write(text), missing_values=())
    assert np.array_equal(result.stamps.time_us, table.index.as_unit("us").asi8)
    for name in table:
        np.testing.assert_allclose(result.channels[name].values, table[name], rtol=1e-14)


@given(st.text('0123456789,;.:-"# \t\nae', max_size=60))
def test_damage_anywhere_gives_a_table_or_a_message(write, junk):
    for text in (junk, junk + CLEAN, CLEAN + junk, CLEAN[:50] + junk + CLEAN[50:]):
        try:
            outcome = read(write(text)).path
        except InputError as error:
            outcome = str(error)
        assert "data.csv" in outcome


def test_a_decimal_comma_that_first_shows_late_is_found(write):
    rows = [f"{i};{5 if i < 900 else '5,25'};1" for i in range(1000)]
    assert read(write("\n".join(["time;wind;power", *rows]))).channels["wind"].values[-1] == 5.25


def test_units_come_from_a_row_or_the_name(write):
    table = read(write("time,wind,P_MW,WS_80m_W\n[-],[km/h],,\n" + BODY.replace("\n", ",1\n")))
    assert [channel.unit for channel in table.channels.values()] == ["km/h", "MW", ""]


def test_columns_with_one_name_stay_apart(write):
    table = read(write("time,wind,wind\n" + BODY))
    assert list(table.channels) == ["wind", "wind #3"]
    assert "two columns" in table.notes[0]


def test_stray_text_is_missing_and_named(write):
    channel = read(write(CLEAN.replace("6.25", "ERR"))).channels["wind"]
    assert np.isnan(channel.values[1])
    assert '"ERR" on line 3' in channel.notes[0]


def test_a_cut_off_last_line_is_left_out_and_named(write):
    table = read(write(CLEAN + "2024-03-13 12:00:03,7."))
    assert_is_clean(table)
    assert table.notes == ("the last line, 5, is incomplete and was left out",)


@pytest.mark.parametrize(
    ("column", "missing"),
    [
        ([5, -99.99, 7], 1),
        ([5, 9999, 7], 1),
        ([5, 999, 7], 1),
        ([990, 999, 1200], 0),  # a reading of 999 kW
        ([995, 999.9, 998], 0),  # or of 999.9 hPa
        ([5, "NAN", "#DIV/0!"], 2),
    ],
)
def test_missing_codes(write, column, missing):
    text = "time,x\n" + "".join(f"{i},{value}\n" for i, value in enumerate(column))
    assert np.isnan(read(write(text)).channels["x"].values).sum() == missing


def test_a_frequent_code_among_like_readings_is_kept_with_a_warning(write):
    path = write("time,x\n" + "".join(f"{i},{999 if i % 2 else 50 * i}\n" for i in range(40)))
    assert "exactly 999 kept" in read(path).channels["x"].notes[0]
    assert np.isnan(read(path, missing_values=(999,)).channels["x"].values).sum() == 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "data.csv: the file is empty"),
        (" \n\n", "data.csv: the file is empty"),
        ("time,wind,power\n", "no rows of data follow line 1"),
        (bytes(range(256)) * 4, "binary file"),
        (b"PK\x03\x04abc", "zip or Excel file is damaged"),
        (CLEAN.replace("-3", "-3,4"), "line 3: more cells than the header's 3 columns"),
        (CLEAN.replace(".", ",").replace(",7,", ",7,0,"), "line 3: 4 cells|line 2: 5 cells|line 3: more cells"),
        (CLEAN.replace("03-13 12:00:01", "02-31 12:00:01"), 'line 3: "2024-02-31 12:00:01" in column "time"'),
        (CLEAN.replace("6.25", '"6.25'), "line 3: a quote is opened"),
        ("wind,power\n5,100\n6,200\n", "no time column"),
        ("time;power\n1;850\n2;1,234\n", '"1,234" could be a decimal mark'),
        ("x" * 200_000, "line 1: longer than"),
    ],
    ids=lambda value: repr(value)[:25],
)
def test_bad_files_are_refused_with_place_and_cause(write, content, message):
    with pytest.raises(InputError, match=message):
        read(write(content))


def test_bad_rows_can_be_skipped_and_are_counted(write):
    text = CLEAN.replace("-3\n", "-3\nrebooted,1,2\n2024-03-13 12:00:01,1,2,3,4\n")
    table = read(write(text), skip_bad_rows=True)
    assert_is_clean(table)
    assert table.notes == (
        "1 row (line 4) with no readable time stamp left out",
        "1 row (line 5) with too many cells left out",
    )


def test_rows_with_no_stamps_take_the_stated_step(write):
    assert read(write("wind,power\n5,100\n6,200\n"), step_s=0.5).stamps.time_us.tolist() == [0, 500_000]


def test_a_campbell_file_agrees_with_pandas(shared):
    path = shared("data/loggers/CR1000X_21544_Cellular_LowSpeedData_2021_08_24_1600.dat")
    wind = read(path).channels["WS_15m"]
    assert wind.unit == "m/s"
    np.testing.assert_array_equal(wind.values, pd.read_csv(path, skiprows=[0, 2, 3])["WS_15m"])


@pytest.mark.parametrize(
    ("encoding", "said", "names"),
    [
        ("gbk", "GBK", "风速(m/s),有功功率(kW)"),
        ("gbk", "GBK", "理论功率(kW),桨距角"),
        ("shift_jis", "Shift-JIS", "風速(m/s),発電出力"),
        ("big5", "Big5", "風速,發電功率"),
        ("cp1251", "Windows-1251", "Скорость ветра (м/с),Мощность (кВт)"),
        ("cp1250", "Windows-1250", "Prędkość wiatru,Moc średnia"),
        ("cp1250", "Windows-1250", "Rychlost větru,Činný výkon"),
    ],
)
def test_code_pages_are_found_and_named(write, encoding, said, names):
    text, notes = f"time,{names}\n{BODY}", []
    table = read(write(text, encoding=encoding))
    assert list(table.channels) == names.split(",")
    assert said in table.notes[0]
    assert (decoded("a", text.encode(encoding), notes), tuple(notes)) == (text, table.notes)


WESTERN = "°|ä|é|³|T (°C)|T°C|kg/m³|m³/h|Größe|Ø Leistung|ÖlTemp|Température|Arrêt d’urgence|Dirección (º)|DIREÇÃO|kN·m"


@given(st.lists(st.sampled_from(WESTERN.split("|")), min_size=1, max_size=4))
def test_western_names_are_never_taken_for_another_code_page(names):
    text = f"time,{','.join(names)}\n{BODY}"
    assert decoded("a", text.encode("cp1252")) == text


@pytest.mark.parametrize(
    "preamble",
    [
        "Logger\n" + "Channel:,1\nValid from:,2024-01-05 09:30:00\nHeight:,40\n\n" * 8,
        "Logger\n" + "Channel,1\nValid from,2024-01-05 09:30:00\n" * 8,
        "# channel 1 slope 0.04570 offset 0.2410\n" * 590,
        "Calibration\n" + "1,0.04570,0.2410\n" * 100,
    ],
    ids=["keys with colons", "keys", "comments", "numbers"],
)
def test_a_header_longer_than_the_data_is_passed_over(write, preamble):
    assert_is_clean(read(write(preamble + CLEAN)))


@pytest.mark.parametrize(
    ("column", "missing"),
    [
        (range(-1200, 300), 0),  # reactive power
        ([-990, -999, -1200], 0),
        ([5, -999, 7, -2000], 1),  # nothing comes near it
        ([*range(-1200, 300, 50), *[-999] * 30], 30),  # far more often than its neighbours
        ([5, -999, -999.9, -9999, 7], 3),
        ([5, -32768, 7], 1),
    ],
)
def test_a_negative_code_is_a_reading_where_the_values_pass_through_it(write, column, missing):
    text = "time,x\n" + "".join(f"{i},{value}\n" for i, value in enumerate(column))
    assert np.isnan(read(write(text)).channels["x"].values).sum() == missing
