"""Compiles the kernels while Driftcurve is set up, so that its first run is as quick as the next.

Its argument is the folder of main.py. In a bundle or an installation, it needs none.
"""

import sys
from pathlib import Path


def warm_up() -> None:
    """Does what the window does with each demo, and with data from a file."""
    from engine.analysis.pipeline import analyse
    from engine.analysis.precompile import precompile
    from engine.explore.channels import Channels
    from engine.explore.explorer import Explorer
    from engine.explore.warming import warmed
    from engine.simulation.demos import DEMOS
    from engine.support.progress import silent

    for demo in DEMOS.values():
        results = analyse(demo.campaign(silent), demo.settings())
        warmed(Explorer(Channels(results.campaign, results.wind, results.power, results.direction_column), results))
    precompile(silent)


if __name__ == "__main__":
    packages = Path(__file__).resolve().with_name("packages")
    sys.path[:0] = sys.argv[1:] or [str(packages / "driftcurve"), str(packages)]
    warm_up()
