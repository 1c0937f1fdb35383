import xml.etree.ElementTree as ET

import numpy as np
import pyqtgraph as pg
import pytest
from PySide6.QtCore import QPointF

from engine.support.charts import Chart, Line
from gui.plots import style
from gui.plots.chart_items import draw_chart
from gui.plots.pictures import drawn_as, image_of

LONE = [(x, 8.0) for x in np.linspace(1, 9, 40)]


@pytest.fixture
def cloud(qtbot):
    """A year of records, of which a few lie far from the rest."""
    style.follow_theme()
    qtbot.addWidget(graphics := pg.GraphicsLayoutWidget(size=(600, 400)))
    points = np.random.default_rng(1).normal((5, 3), 0.6, (53_000, 2))
    points[1 : 1 + len(LONE)], points[0] = LONE, np.nan
    draw_chart(plot := graphics.addPlot(), Chart("", "", ("", ""), [Line("", *points.T, "cloud")], []))
    plot.setRange(xRange=(0, 10), yRange=(0, 10))
    graphics.show()
    return graphics, plot


def places(graphics, plot, points):
    return [graphics.mapFromScene(plot.vb.mapViewToScene(QPointF(*at))) for at in points]


def test_every_lone_record_is_seen_also_after_a_zoom(cloud):
    graphics, plot = cloud
    for top in (10, 20):
        plot.setYRange(0, top)
        for scale, image in ((2, image_of(graphics)), (1, graphics.grab().toImage())):
            paper = image.pixelColor(places(graphics, plot, [(5, 9)])[0] * scale)
            assert all(image.pixelColor(at * scale) != paper for at in places(graphics, plot, LONE))


def test_a_cloud_may_be_out_of_view(cloud):
    graphics, plot = cloud
    plot.setXRange(100, 110)
    assert not graphics.grab().isNull()
    assert b"circle" not in drawn_as(".svg", graphics, "")


def test_a_drawing_has_them_too_and_stays_small(cloud):
    graphics, plot = cloud
    circles = ET.fromstring(drawn_as(".svg", graphics, "")).findall(".//{*}circle")
    dots = np.array([(float(each.get("cx")), float(each.get("cy"))) for each in circles])
    assert all(np.abs(dots - at.toTuple()).max(axis=1).min() < 1.5 for at in places(graphics, plot, LONE))
    assert len(drawn_as(".pdf", graphics, "")) < 100_000
