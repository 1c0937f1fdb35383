"""How the window behaves with one long file open. speed.py runs this in a new process, as a user would start it."""

import itertools
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from engine.studies.study import STUDIES
from gui.app.launch import dress
from gui.app.window import MainWindow
from gui.model.preferences import Preferences


def longest_ms(times_s):
    return 1000 * max(later - earlier for earlier, later in itertools.pairwise(times_s))


def stall_ms(window, action, waiting=lambda: False):
    """The longest wait of a 2 ms timer, from the action until its result is drawn."""
    beats, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=2)
    idle = []

    def beat():
        beats.append(time.perf_counter())
        idle[:] = [] if window.status.busy or waiting() else [*idle, True]
        if len(idle) > 50:
            loop.quit()

    timer.timeout.connect(beat)
    timer.start()
    QTimer.singleShot(0, action)
    loop.exec()
    assert not window.banner.isVisible(), window.banner.label.text()
    return longest_ms(beats)


def deaf_ms(work):
    """Cancel acts at the next report of progress, so the longest time between two is the longest it can take."""
    reports = [time.perf_counter()]
    work(lambda *_: reports.append(time.perf_counter()))
    return longest_ms([*reports, time.perf_counter()])


def measure(path):
    dress(QApplication.instance())
    window = MainWindow(Preferences())
    window.show()
    stalls = {
        "warming up": stall_ms(window, window.controller.precompile, lambda: window.workspace.tabs.front is None),
        "import and analysis": stall_ms(window, lambda: window.files.open_files([path])),
        "changed bin width": stall_ms(window, lambda: window.document.change("Width", {"bins.width_ms": 1})),
    }
    for name in STUDIES:
        stall_ms(window, lambda: window.workspace.tabs.turn_to("studies"))
        stalls[name] = stall_ms(window, lambda name=name: window.run_study(name))
    print("longest stall in ms:", {name: round(each) for name, each in stalls.items()})

    from engine import Settings, analyse, load_campaign, run_study

    results = window.controller.outcome.results
    deaf = {
        "import": deaf_ms(lambda progress: load_campaign(path, progress=progress)),
        "analysis": deaf_ms(lambda progress: analyse(results.campaign, Settings(), progress)),
    }
    deaf |= {name: deaf_ms(lambda progress, name=name: run_study(name, results, progress)) for name in STUDIES}
    print("longest wait for Cancel in ms:", {name: round(each) for name, each in deaf.items()})
    window.close()


if __name__ == "__main__":
    application = QApplication([])
    measure(Path(sys.argv[1]))
