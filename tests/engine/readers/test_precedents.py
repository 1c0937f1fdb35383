"""A file that is read after others is read as it is alone."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from engine import InputError, load_campaign
from engine.readers import delimited
from engine.readers.formats import read_tables
from engine.readers.spool import Spool
from engine.readers.table import Request
from engine.settings import Reading
from engine.support.progress import silent

STAMPS = ["2024-03-{d:02} 00:{m:02}:00", "{d:02}/03/2024 00:{m:02}", "03/{d:02}/2024 00:{m:02}", "17100{d:02}{m:02}0"]
CELLS = ["", "NaN", "-999", "7", "1.234", "1,234", "12,5", "1e3", "Run", "Mar 1 2024", "#N/A", '"3.5"', "00:10", "1;2"]
FILES = st.fixed_dictionaries(
    {
        "day": st.integers(1, 28),
        "rows": st.sampled_from([8, 8, 8, 2, 30]),
        "edits": st.lists(st.tuples(st.integers(0, 7), st.integers(0, 3), st.sampled_from(CELLS)), max_size=2),
        "style": st.sampled_from([0, 0, 0, 1]),
    }
)
STYLES = st.fixed_dictionaries(
    {
        "above": st.sampled_from([[], ["Mast 7"]]),
        "names": st.sampled_from([["time", "wind", "power", "state"], ["time", "power (MW)", "wind", "T"]]),
        "stamp": st.sampled_from(STAMPS),
        "marks": st.sampled_from([",.", ";,", ";.", "\t."]),
        "decimals": st.sampled_from([0, 2, 3]),
        "last": st.sampled_from(["Run", "4", ""]),
    }
)


def text_of(style, day, rows, edits=()):
    separator, mark = style["marks"]
    numbers = [
        [f"{x:.{style['decimals']}f}".replace(".", mark) for x in (5 + i / 7, 900 / (i + 1))] for i in range(rows)
    ]
    cells = [[style["stamp"].format(d=day, m=i), *numbers[i], style["last"]] for i in range(rows)]
    for row, column, cell in edits:
        cells[row % rows][column] = cell
    return "".join(f"{line}\n" for line in [*style["above"], *map(separator.join, [style["names"], *cells])])


def as_read(path, precedents):
    with Spool() as spool:
        try:
            (table,) = read_tables(Request(path, "a.csv", Reading(), spool, silent, precedents=precedents))
        except InputError as error:
            return str(error)
        rows = [[table.time_us(x), *(table.values(x, name) for name in table.columns)] for x in table.chunks]
    facts = {key: value for key, value in vars(table).items() if key not in ("chunks", "ambiguity")}
    return facts, str(table.ambiguity), repr([[each.tolist() for each in chunk] for chunk in rows])


@settings(max_examples=80, deadline=None, derandomize=True)
@given(styles=st.tuples(STYLES, STYLES), files=st.lists(FILES, min_size=2, max_size=4))
def test_the_files_before_make_no_difference(tmp_path_factory, styles, files):
    path, precedents = tmp_path_factory.getbasetemp() / "precedents.csv", []
    for each in files:
        path.write_text(text_of(styles[each["style"]], each["day"], each["rows"], each["edits"]))
        assert as_read(path, precedents) == as_read(path, [])


@pytest.fixture
def searches(monkeypatch):
    found, search = [], delimited.find_layout
    monkeypatch.setattr(delimited, "find_layout", lambda path, *more: found.append(path) or search(path, *more))
    return found


def test_only_the_first_file_of_each_kind_is_searched(tmp_path, searches):
    plain = {"above": [], "names": ["time", "wind", "power", "state"], "stamp": STAMPS[0], "decimals": 2, "last": "Run"}
    for day in range(13, 21):
        other = {"marks": ";,", "stamp": STAMPS[1]} if day % 2 else {"marks": ",."}
        (tmp_path / f"{day}.csv").write_text(text_of(plain | other, day, 8, [(3, 1, ""), (3, 2, "")]))
    campaign = load_campaign(tmp_path)
    assert searches == [str(tmp_path / "13.csv"), str(tmp_path / "14.csv")]
    one_day = [5, 5.14, 5.29, np.nan, 5.57, 5.71, 5.86, 6]
    np.testing.assert_array_equal(campaign.channels["wind"].values[campaign.recorded], one_day * 8)
