"""Times the screening of simulated years of 10-minute records, against reading their CSV with pandas.

From the checkout: python tests/benchmarks/screening.py
"""

import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[2]))

import pandas as pd
from timing import best_seconds

from engine import Settings, load_campaign
from engine.analysis.inputs import select_inputs
from engine.analysis.operating_states import screen
from engine.screening.charts import screening_charts
from engine.simulation.scada import scada_year
from engine.support.progress import silent
from engine.support.stage_cache import StageCache


def measure(years, path):
    table = pd.concat([pd.DataFrame(scada_year(seed)[0]) for seed in range(years)])
    table.set_index(pd.date_range("2010", periods=len(table), freq="10min", name="time")).to_csv(path)
    settings = Settings().screened()
    inputs = select_inputs(StageCache(), load_campaign(path), settings, silent)
    return best_seconds(
        {
            "pandas": lambda: pd.read_csv(path),
            "states, events and filters": lambda: screen(StageCache(), inputs, settings, silent),
            "with tables and plots": lambda: screening_charts(screen(StageCache(), inputs, settings, silent)[1]),
        },
        9,
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for count in (1, 10):
            seconds = measure(count, Path(folder) / "years.csv")
            for name, each_s in seconds.items():
                print(f"{count} years, {name}: {each_s / seconds['pandas']:.2f} reads ({each_s:.3f} s)")
