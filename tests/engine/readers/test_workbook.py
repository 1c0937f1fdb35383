"""What spreadsheets do to data."""

import openpyxl
import pandas as pd
import pytest
from whole import read_table

from engine import InputError
from engine.settings import Reading

TIMES = pd.date_range("2024-03-01", "2024-03-16", freq="6h", unit="us")


def workbook(folder, stamps, **strays):
    book = openpyxl.Workbook()
    for row in (["time", "wind"], *([stamp, i] for i, stamp in enumerate(stamps))):
        book.active.append(row)
    for cell, value in strays.items():
        book.active[cell] = value
    book.save(path := folder / "a.xlsx")
    return path


def half_text(times, form="%d/%m/%Y %H:%M", swap=True):
    return [t.strftime(form) if t.day > 12 else t.replace(day=t.month, month=t.day) if swap else t for t in times]


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%Y %H:%M", "%d.%m.%y %H:%M"])
@pytest.mark.parametrize("swap", [True, False])
def test_date_cells_among_text_are_swapped_back_only_if_they_were_swapped(tmp_path, form, swap):
    table = read_table(workbook(tmp_path, half_text(TIMES, form, swap)), Reading())
    assert table.stamps.time_us.tolist() == TIMES.asi8.tolist()
    assert ("swapped back" in " ".join(table.notes)) == swap


def test_mixed_dates_that_do_not_tell_are_refused(tmp_path):
    times = pd.to_datetime(["2024-03-04", "2024-09-20", "2024-03-04", "2024-09-21"])
    with pytest.raises(InputError, match='row 2: column "time" mixes date cells with dates as text'):
        read_table(workbook(tmp_path, half_text(times)), Reading())


def test_dates_that_all_look_swapped_are_kept_with_a_warning(tmp_path):
    stamps = half_text(TIMES[:40])
    table = read_table(workbook(tmp_path, stamps), Reading())
    assert table.stamps.time_us.tolist() == [each.value // 1000 for each in stamps]
    assert "jump by months" in table.notes[0]


@pytest.mark.parametrize("cell", ["Z40", "XFD3", "A1048576", "CA1048576", "XFD1048576"])
def test_a_stray_cell_is_left_out_and_named(tmp_path, cell):
    table = read_table(workbook(tmp_path, TIMES, **{cell: 1}), Reading())
    assert (table.stamps.time_us.tolist(), list(table.columns)) == (TIMES.asi8.tolist(), ["wind"])
    assert table.notes == (f'1 stray cell far from the table left out: "{cell}"',)


def test_too_many_far_cells_to_be_a_slip_are_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match="a stray cell lies far from it"):
        read_table(workbook(tmp_path, TIMES, **{f"XFD{900_000 + i}": 1 for i in range(50)}), Reading())
