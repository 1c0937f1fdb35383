"""kramersmoyal and OpenOA, in an environment of their own because they pin older pandas and scipy."""

import contextlib
import json
import os
import subprocess
import sys
import venv
from pathlib import Path

PACKAGES = "kramersmoyal==0.4.1", "openoa==3.2", "pyarrow"


def peers_python(folder):
    """The interpreter of their environment, which is made if it is absent."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    if not python.exists():
        venv.create(folder, with_pip=True)
    subprocess.run([python, "-m", "pip", "install", "-q", "--disable-pip-version-check", *PACKAGES], check=True)
    return python


@contextlib.contextmanager
def peers(folder, arrays):
    """Yields a function that runs one peer by name on the saved (wind, power), and returns its answer."""
    python = peers_python(folder)
    with subprocess.Popen([python, __file__, arrays], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer:

        def ask(name):
            print(name, file=peer.stdin, flush=True)
            return json.loads(peer.stdout.readline())

        ask("ready")
        yield ask


def serve(path):
    """Loading and scaling happen here once, so that they are not counted against the peers."""
    import numpy as np
    import pandas as pd
    from kramersmoyal import km
    from openoa.utils.power_curve import IEC

    wind, power = np.load(path)
    scaled = np.c_[(power - power.min()) / np.ptp(power), (wind - wind.min()) / np.ptp(wind)]
    series, powers = (pd.Series(wind), pd.Series(power)), np.array([[0, 0], [1, 0], [2, 0]])
    answers = {
        "ready": lambda: None,
        "km": lambda: km(scaled, bins=np.array([50, 50]), powers=powers, bw=0.04)[0].shape,
        "IEC": lambda: IEC(*series, windspeed_start=-0.25, windspeed_end=30.25)(np.arange(61) / 2).tolist(),
    }
    for line in sys.stdin:
        print(json.dumps(answers[line.strip()]()), flush=True)


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
