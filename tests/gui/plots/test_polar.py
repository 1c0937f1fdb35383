import numpy as np
import pytest
from PySide6.QtCore import QPointF, QSize

from engine.iec.plan import study_site
from engine.settings.iec import SitePlan
from gui.model.selection import PlotSelection
from gui.plots.charts import ChartsView


def test_a_rose_has_north_up_and_runs_clockwise(qtbot):
    plan = SitePlan(mast_distance_m=225, mast_bearing_deg=180)  # in the turbine's wake when the wind is from the north
    charts, _ = study_site(plan, 90, np.repeat([100.0, 220.0], [80, 20]))
    qtbot.addWidget(view := ChartsView(PlotSelection(), {"Rose": ("rose",)}))
    view.show_message(None)
    view.resize(QSize(700, 500))
    view.show()
    view.show_charts(charts)
    view.settle()
    qtbot.wait(20)
    image, plot = view.graphics.grab().toImage(), view.panels["rose"].plot

    def tone(bearing_deg, percent):
        x, y = percent / 80 * np.sin(np.radians(bearing_deg)), percent / 80 * np.cos(np.radians(bearing_deg))
        colour = image.pixelColor(view.graphics.mapFromScene(plot.vb.mapViewToScene(QPointF(x, y))))
        return {-1: "petal", 0: "paper", 1: "shaded"}[int(np.sign(round((colour.red() - colour.blue()) / 30)))]

    places = (100, 70), (220, 15), (220, 30), (260, 70), (350, 70), (20, 70), (170, 70)
    assert [tone(*each) for each in places] == ["petal", "petal", "paper", "paper", "shaded", "shaded", "paper"]
    assert plot.vb.viewPixelSize()[0] == pytest.approx(plot.vb.viewPixelSize()[1], rel=0.01)
