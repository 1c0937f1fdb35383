"""What reading a new project back adds to a save, and real interrupts at random moments of `driftcurve import`."""

import collections
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from timing import best_seconds

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))

from engine import Settings, campaign_from_arrays, demo_campaign, load_project, save_project  # noqa: E402
from engine.campaign import project  # noqa: E402


def read_back_share(campaign, path):
    rounds = 5 if campaign.size > 100_000 else 100

    def bare():
        with mock.patch.object(project, "_read_back", return_value=""):
            save_project(campaign, Settings(), path, replace=True)

    best_s = best_seconds(
        {"bare": bare, "whole": lambda: save_project(campaign, Settings(), path, replace=True)}, rounds
    )
    return best_s["whole"] / best_s["bare"] - 1


def interrupted(folder, tries):
    """Each interrupt comes between the moment that the new file appears and the end of the process."""
    old, path, rng, ends = folder / "old.driftcurve", folder / "site.driftcurve", np.random.default_rng(0), []
    save_project(demo_campaign(), Settings(), old)
    command, span_s = [sys.executable, ROOT / "main.py", "import", path, "--set", "bins.width_ms=1"], None
    for _ in range(tries + 1):
        shutil.copy(old, path)
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
        while process.poll() is None and not any(folder.glob(".*.part")):
            time.sleep(0.002)
        start = time.perf_counter()
        if span_s:
            time.sleep(rng.uniform(0, span_s))
            process.send_signal(signal.SIGINT)
        said = process.communicate()[1].split()[:2]
        span_s = span_s or time.perf_counter() - start
        state = "old" if path.read_bytes() == old.read_bytes() else f"new, {load_project(path)[1].bins.width_ms} m/s"
        ends.append((process.returncode, said[said[0] != "Wrote"], state, len(list(folder.glob(".*")))))
    return collections.Counter(ends[1:])


if __name__ == "__main__":
    demo = demo_campaign()
    columns = {name: demo.channels[name].values for name in ("cup (m/s)", "power (kW)", "direction (deg)")}
    campaigns = {
        "a year of 10-minute records": campaign_from_arrays({n: x[:52_560] for n, x in columns.items()}, 600),
        "the demo": demo,
        "90 days at 1 Hz": campaign_from_arrays({n: np.resize(x, 90 * 86400) for n, x in columns.items()}, 1),
    }
    with tempfile.TemporaryDirectory() as name:
        for title, campaign in campaigns.items():
            print(f"Simulated, {title}: the read-back adds {read_back_share(campaign, Path(name, 'a.driftcurve')):.2f}")
        for (status, said, state, hidden), count in interrupted(Path(name), 32).items():
            print(f"{count} times: status {status}, {said!r}, the project is {state}; {hidden} hidden files")
