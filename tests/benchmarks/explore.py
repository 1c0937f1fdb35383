"""How quickly the Records page selects and pans, with 500,000 records and with 90 days at 1 Hz, both simulated."""

import os
import statistics
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

import numpy as np
from PySide6.QtWidgets import QApplication
from scipy import signal

from engine import SelectionFilter, Settings, analyse, campaign_from_arrays
from engine.explore.explorer import clock_text
from engine.support.stage_cache import StageCache
from gui.app.launch import dress
from gui.app.window import MainWindow
from gui.model.outcome import Outcome
from gui.model.preferences import Preferences


def campaign(size, step_s):
    rng = np.random.default_rng(0)

    def noise(time_s):
        kept = np.exp(-step_s / time_s)
        return signal.lfilter([np.sqrt(1 - kept**2)], [1, -kept], rng.normal(size=size))

    wind = 5.5 * np.hypot(noise(40_000), noise(40_000)) * (1 + 0.1 * noise(20))
    power = np.minimum(2000 / (1 + np.exp((9 - wind) / 1.2)), np.where(noise(9000) > 2, 1200, 2000)) + 30 * noise(5)
    series = {"wind": wind, "power": power, "pitch": np.maximum(wind - 11, 0), "direction": 240 + 70 * noise(50_000)}
    return campaign_from_arrays({name: x.astype(np.float32) for name, x in series.items()}, step_s, simulated=True)


def ms(action):
    """Until the window has painted what follows from it."""
    start_s = time.perf_counter()
    action()
    for _ in range(2):
        QApplication.processEvents()
    return 1000 * (time.perf_counter() - start_s)


def frames_per_s(plot, shares):
    """Pans to and fro for 120 frames, at each of these shares of the whole width."""
    (left, right), times_ms = plot.viewRange()[0], []
    for share in shares:
        for i in range(frames := 120 // len(shares)):
            start = left + (right - left) * ((1 - share) * 0.35 + 0.2 * share * np.sin(6.3 * i / frames))
            times_ms.append(ms(lambda a=start, b=start + share * (right - left): plot.setXRange(a, b, padding=0)))
    plot.setXRange(left, right, padding=0)
    return f"{1000 / np.mean(times_ms):.0f} frames a second, the slowest {max(times_ms):.0f} ms"


def measure(title, data):
    window = MainWindow(Preferences())
    window.show()
    window.pages.setCurrentWidget(window.workspace)
    space = window.workspace
    space.show_outcome(Outcome.of(analyse(data, Settings(methods=("bins",))), StageCache()))
    print(f"{title}: the page opens in {ms(lambda: space.tabs.turn_to('explore')):.0f} ms")
    view = space.tabs.front
    space.below.setCurrentWidget(space.table)

    def redraw():
        view.dots.redraw()
        view.graphics.viewport().update()

    turn = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    end_us = data.size * data.step_s * 1e6
    selections = {
        "a lasso round a band": {"corners": np.column_stack([16 + 5 * np.cos(turn), 1200 + 150 * np.sin(turn)])},
        "a lasso round the knee": {"corners": np.column_stack([9 + 3 * np.cos(turn), 1000 + 900 * np.sin(turn)])},
        "a tenth of the time": {"start": clock_text(0.4 * end_us), "end": clock_text(0.5 * end_us)},
        "a sector of 60°": {"sectors_deg": np.array([[210, 270]])},
    }
    redraws = []
    for name, parts in selections.items():
        parts = {key: x.tolist() if isinstance(x, np.ndarray) else x for key, x in parts.items()}
        rule, times = SelectionFilter(x_column="wind", y_column="power", **parts), []
        for i in range(9):
            ms(lambda: space.selection.select_records(None))
            redraws.append(ms(redraw))
            fresh = rule.merged({"comment": str(i)})
            times.append(ms(lambda fresh=fresh: space.selection.select_records(fresh)))
        taken_ms, share = statistics.median(times), view.selected.rows.size / data.size
        print(f"  {name}, {share:.0%}: {taken_ms:.0f} ms, {taken_ms / statistics.median(redraws[-9:]):.1f} redraws")
    print(f"  a redraw: {statistics.median(redraws):.0f} ms")
    print("  panning the scatter, with a selection:", frames_per_s(view.plot, (1, 0.3, 0.03)))
    print("  panning the series, with a selection:", frames_per_s(view.time_plot, (0.9, 0.1, 0.03, 0.001)))
    window.close()


if __name__ == "__main__":
    dress(QApplication([]))
    measure("500,000 records of 10 min", campaign(500_000, 600))
    measure("90 days at 1 Hz", campaign(90 * 86400, 1))
