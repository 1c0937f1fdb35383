"""Two half days that lie a year apart, of which the time base skips nearly all between."""

import numpy as np
import pandas as pd
import pytest

FIRST, SECOND = pd.Timestamp("2024-03-01 06:00"), pd.Timestamp("2025-03-01 06:00")


@pytest.fixture
def apart(user, tmp_path):
    rng, size = np.random.default_rng(0), 8640
    wind_ms = 8 + 3 * np.sin(np.arange(2 * size) / 500) + rng.normal(0, 0.3, 2 * size)
    time = pd.date_range(FIRST, periods=size, freq="5s").append(pd.date_range(SECOND, periods=size, freq="5s"))
    pd.DataFrame({"time": time, "wind": wind_ms, "power": wind_ms**3}).to_parquet(tmp_path / "apart.parquet")
    user.open(tmp_path / "apart.parquet")
    assert user.results.campaign.skips
    return user


def test_the_series_and_the_coverage_stand_at_their_true_times(apart):
    view, noon_s = apart.show("series"), SECOND.timestamp() + 6 * 3600
    path = view.lanes._paths[0][0]
    pixels = np.array([path.elementAt(i).x for i in range(path.elementCount())])
    left_s, right_s = view.time_plot.viewRange()[0]
    days = (left_s + pixels / view.lanes.boundingRect().width() * (right_s - left_s) - FIRST.timestamp()) / 86400
    assert set(np.rint(days / 5) * 5) == {0, 365}

    apart.point(view, view.time_plot, pd.Timestamp("2024-09-15").timestamp(), 0.3)
    assert view.readout.text().startswith("2024-09-1")
    assert view.readout.text().endswith("no row in the files")
    view.time_plot.setXRange(noon_s - 8 * 3600, noon_s + 8 * 3600)
    apart.drag(view.time_plot, *((noon_s + hours * 3600, 0.4) for hours in (0, 1, 2)))
    times = pd.to_datetime([each["time"] for each in apart.window.workspace.table.model().rows], format="mixed")
    assert [times[0].timestamp(), times[-1].timestamp()] == pytest.approx([noon_s, noon_s + 7200], abs=300)

    coverage = apart.show("coverage")
    assert coverage.plot.viewRange()[0] == pytest.approx([FIRST.timestamp(), noon_s + 6 * 3600], abs=1)
    shares = coverage.loaded.coverage["power"]
    assert (shares[0] > 0, shares[-1] > 0, shares.mean()) == (True, True, pytest.approx(1 / 365.5, rel=1e-3))
