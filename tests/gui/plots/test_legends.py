import itertools

import numpy as np
import pyqtgraph as pg
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QSize

from engine.support.charts import Chart, Line
from gui.model.selection import PlotSelection
from gui.plots.charts import ChartsView
from gui.plots.labels import Legend, Title
from gui.plots.pictures import image_of
from gui.plots.tabs import TITLES
from gui.report.figures import Figures
from gui.widgets.basic import lay_out_now


def check(graphics, where, *, whole=True):
    """Returns how many entries it saw."""
    for _ in range(2):
        lay_out_now()
        graphics.grab()
    items = [each for each in graphics.scene().items() if each.isVisible()]
    legends = [each for each in items if isinstance(each, Legend)]
    boxes = [box.adjusted(0.01, 0.01, -0.01, -0.01) for legend in legends for box in legend.boxes()]
    data = [each.mapRectToScene(each.rect()) for each in items if isinstance(each, pg.ViewBox)]
    titles = [each.item.sceneBoundingRect().adjusted(4, 4, -4, -4) for each in items if isinstance(each, Title)]
    assert not [a for a, b in itertools.combinations(boxes, 2) if a.intersects(b)], where
    assert not [box for box in boxes for other in data + titles if box.intersects(other)], where
    seen = graphics.mapToScene(graphics.viewport().rect()).boundingRect()
    assert all(seen.contains(box) for box in boxes), where
    assert not whole or all(label.box for legend in legends for _, label in legend.items), where
    return len(boxes)


def pages(user):
    for topic in TITLES:
        view = user.show(topic)
        if view.is_drawn:
            choice = getattr(view, "page_choice", None)
            for page in [choice.itemData(i) for i in range(choice.count())] if choice else [None]:
                if page:
                    user.choose(choice, page)
                yield view, (topic, page)


@pytest.mark.parametrize("demo_name", ["fast", "scada"])
def test_no_legend_of_a_demo_covers_anything(request, user, demo_name):
    window, seen = user.window, 0
    if demo_name == "fast":
        request.getfixturevalue("in_demo")
    else:
        user.press(window.welcome.scada_button)
    for view, where in pages(user):  # each is resized after it was drawn
        seen += check(view.graphics, where)
        window.iec_dock.show()
        check(view.graphics, (where, "beside a dock"))
        window.iec_dock.hide()
        window.resize(960, 540)
        check(view.graphics, (where, "small"), whole=False)
        window.resize(1366, 768)
    assert seen > 30
    user.do("Presentation mode")
    for view, where in pages(user):
        check(view.graphics, (where, "presented"), whole=False)
    user.do("Presentation mode")

    figures, results = Figures(window.controller.outcome), user.results
    for chart in (*results.screening_charts, *results.iec.charts, *results.wind_report.charts):
        if chart.lines:
            check(figures.of_chart(chart, QSize(530, 374)).graphics, (chart.key, "on paper"))
    figures.close()


@pytest.fixture
def two_legends(qtbot):
    qtbot.addWidget(graphics := pg.GraphicsLayoutWidget())
    Title(plot := graphics.addPlot())
    plot.setTitle("Title")
    graphics.show()
    return graphics, plot, Legend(plot), Legend(plot)


NAMES = st.lists(st.text("Wi <b>&\n", min_size=1, max_size=90), max_size=30)


@given(NAMES, NAMES, st.integers(200, 1400), st.integers(200, 800))
def test_any_entries_leave_the_data_room(two_legends, first, second, width, height):
    graphics, plot, *legends = two_legends
    for legend, names in zip(legends, (first, second), strict=True):
        legend.fill([(pg.PlotDataItem(pen="r"), name) for name in names])
    graphics.resize(width, height)
    check(graphics, "", whole=False)
    assert plot.vb.height() > 0.1 * height
    for legend in legends:
        placed = sum(label.box is not None for _, label in legend.items)
        is_counted = len(legend.boxes()) == placed + 1 and legend.toolTip()
        assert placed == len(legend.items) or is_counted


def test_an_empty_legend_takes_no_room(two_legends):
    graphics, plot, legend, _ = two_legends
    heights = []
    for entries in ([], [(pg.PlotDataItem(pen="r"), "a")], []):
        legend.fill(entries)
        image_of(graphics)
        heights.append(plot.vb.height())
    assert heights[0] == heights[2] > heights[1]


def test_a_click_in_a_chart_reaches_the_hook(user, qtbot):
    class Clicked(ChartsView):
        is_drawn = True

        def clicked_on(self, key, x, y):
            clicks.append((key, x, y))
            super().clicked_on(key, x, y)

    clicks, line = [], Line("", np.array([0.0, 10]), np.array([0.0, 10]))
    qtbot.addWidget(view := Clicked(PlotSelection(), {"Page": ["a", "b"]}))
    view.show_message(None)
    view.show_charts([Chart(key, key, ("x", "y"), [line], [{"of": key}]) for key in "ab"])
    view.resize(800, 500)
    view.show()
    check(view.graphics, "")
    user.click(view, view.panels["b"].plot, 3, 7)
    assert clicks == [("b", pytest.approx(3, abs=0.1), pytest.approx(7, abs=0.1))]
    assert view.table() == [{"of": "b"}]
