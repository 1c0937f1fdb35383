import datetime as dt
import itertools
import re

import pyqtgraph as pg
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PySide6.QtGui import QImage, QPainter

from gui.plots.row_axis import ClassAxis
from gui.plots.time_axis import TimeAxis
from gui.widgets.basic import lay_out_now

DAY_S = 86_400


@pytest.fixture
def shown(qtbot):
    plots = {}

    def show(kind):
        if kind not in plots:
            qtbot.addWidget(widget := pg.PlotWidget(axisItems={"bottom": kind()}))
            widget.hideAxis("left")
            widget.show()
            plots[kind] = widget
        return plots[kind]

    return show


def drawn(widget, width, start, end):
    """The labels as they are painted, once it is clear that they lie apart and on the axis."""
    widget.resize(width, 200)
    lay_out_now()
    axis = widget.getAxis("bottom")
    axis.setRange(start, end)
    with QPainter(image := QImage(1, 1, QImage.Format.Format_RGB32)) as painter:
        specs = axis.generateDrawSpecs(painter)[2]
        assert all(painter.fontMetrics().horizontalAdvance(text) <= box.width() + 1 for box, _, text in specs), image
    assert not [(a, b) for a, b in itertools.combinations(specs, 2) if a[0].adjusted(-2, 0.1, 2, -0.1).intersects(b[0])]
    assert all(axis.rect().adjusted(-0.01, 0, 0.01, 0).contains(box) for box, _, _ in specs)
    return [text for _, _, text in specs]


def seconds(*parts):
    return dt.datetime(*parts, tzinfo=dt.UTC).timestamp()


@settings(max_examples=400)
@given(st.integers(110, 2000), st.floats(-1e9, 4e9), st.floats(-2, 9.5))
def test_dates_never_overlap_and_the_year_is_there(shown, width, start_s, decades):
    texts = drawn(shown(TimeAxis), width, start_s, start_s + 10**decades)
    assert any(re.search(r"\d{4}$", text) for text in texts)
    assert width < 500 or len(texts) >= 2


@pytest.mark.parametrize(
    ("start_s", "length_s", "texts"),
    [
        (seconds(2023, 12, 31, 23, 59, 58), 3, ["23:59:59", "00:00:00", "31 Dec 2023", "1 Jan 2024"]),
        (seconds(2024, 2, 28, 12), 4 * DAY_S, ["29 Feb", "1 Mar", "2 Mar", "3 Mar", "2024"]),
        (seconds(2023, 9, 15), 150 * DAY_S, ["Oct", "Nov", "Dec", "Jan", "Feb", "2023", "2024"]),
        (seconds(1965, 1, 1), 40 * 365 * DAY_S, ["1970", "1980", "1990", "2000"]),
    ],
)
def test_known_dates(shown, start_s, length_s, texts):
    assert drawn(shown(TimeAxis), 320, start_s, start_s + length_s) == texts


@pytest.mark.parametrize("ends", [(-1e300, 1e300), (1e15, 1e15 + 60), (-1e12, 1e12), (1.7e9, 1.7e9 + 1e-5), (5, 5)])
def test_a_zoom_beyond_the_calendar_is_harmless(shown, ends):
    drawn(shown(TimeAxis), 600, *ends)


@settings(max_examples=200)
@given(
    st.lists(st.text("WTi0", min_size=1, max_size=30), min_size=1, max_size=60),
    st.integers(150, 1400),
    st.floats(0.1, 3),
)
def test_classes_never_overlap(shown, names, width, zoom):
    (widget := shown(ClassAxis)).getAxis("bottom").set_names(names)
    drawn(widget, width, -0.5, zoom * len(names) - 0.5)
    assert drawn(widget, width, -0.5, len(names) - 0.5)


def test_crowded_classes_take_two_rows_before_any_is_cut(shown):
    names = [f"R807{i}1" for i in range(10)]
    (widget := shown(ClassAxis)).getAxis("bottom").set_names(names)
    assert drawn(widget, 900, -0.5, 9.5) == names
    assert drawn(widget, 400, -0.5, 9.5) == names[::2] + names[1::2]
    widget.getAxis("bottom").set_names(())
    assert "4" in drawn(widget, 400, -0.5, 9.5)
