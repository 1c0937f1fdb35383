"""Checks that an installation works, on made-up data with known answers."""

from __future__ import annotations

import functools
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ..analysis.results import Results

Check = Callable[[], str]
"""Says what it found, or raises. Each imports what it needs, so that a library that cannot load fails it alone."""


class CheckError(Exception):
    """A result is not the known one."""


def require(condition: object, found: str) -> str:
    if not condition:
        raise CheckError(found)
    return found


def run_checks(more: Callable[[Callable[[], Results], Path], Mapping[str, Check]]) -> Iterator[tuple[str, bool, str]]:
    """Each check's name, whether it passed, and what it found. `more` gives those of the window."""
    with tempfile.TemporaryDirectory(prefix="driftcurve ü 风 ", ignore_cleanup_errors=True) as name:
        folder, demo = Path(name), functools.cache(_demo)
        checks: dict[str, Check] = {
            "drift and diffusion": _relaxation,
            "demo": lambda: _accuracy(demo()),
            "readers": lambda: _readers(folder),
            "project": lambda: _project(demo(), folder),
            "batch": lambda: _batch(folder / "demo.driftcurve"),
            **more(demo, folder),
        }
        for title, check in checks.items():
            try:
                yield title, True, check()
            except Exception as error:  # noqa: BLE001 - every failure is a result here
                yield title, False, f"{type(error).__name__}: {error}"


def _demo() -> Results:
    from ..analysis.pipeline import analyse
    from ..simulation.demo import demo_campaign, demo_settings

    return analyse(demo_campaign(), demo_settings())


def _relaxation() -> str:
    import numpy as np

    from ..analysis.pipeline import analyse
    from ..campaign.model import campaign_from_arrays
    from ..settings import Settings
    from ..simulation.relaxation import relax

    wind_ms = np.repeat([6.0, 8.0, 10.0], 30_000)
    power_kw = relax(100 * wind_ms, 1, rate_per_s=0.2, diffusion_kw2_per_s=50, rng=np.random.default_rng(0))
    settings = Settings(methods=("langevin",)).changed({"wind_filter.kind": "raw", "alignment.delay_s": 0})
    curve = analyse(campaign_from_arrays({"wind": wind_ms, "power": power_kw}, 1), settings).curves["langevin"]
    off_kw = np.abs(curve.power_kw - 100 * curve.wind_ms)
    return require(len(curve) == 3 and off_kw.max() < 2, f"{len(curve)} fixed points, within {off_kw.max():.2f} kW")


def _accuracy(results: Results) -> str:
    import numpy as np

    curve, truth = results.curves[results.recommended or "ranked"], results.campaign.true_curve
    assert truth
    off_kw = (curve.power_kw - np.interp(curve.wind_ms, *truth))[curve.trusted]
    percent = 100 * np.sqrt(np.mean(off_kw**2)) / results.rated_kw
    return require(
        off_kw.size > 20 and percent < 1, f"{off_kw.size} trusted bins, {percent:.2f} % of rated from the truth"
    )


def _readers(folder: Path) -> str:
    import h5py
    import nptdms
    import numpy as np
    import pandas as pd
    from scipy.io import savemat

    from ..campaign.loading import load_campaign
    from ..output.export.spreadsheets import write_table
    from ..readers.reference import load_reference
    from ..settings import Reading

    columns = {"time": 1_720_000_000.0 + np.arange(50), "wind": np.arange(50) / 4}
    table = pd.DataFrame(columns).assign(time=pd.date_range("2024-07-13", periods=50, freq="s"))
    table.to_csv(folder / "a.csv.gz", sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S", index=False)
    table.to_parquet(folder / "a.parquet")
    write_table(table.astype({"time": str}).to_dict("records"), folder / "a.xlsx", "data", simulated=False)
    savemat(folder / "a.mat", columns)
    with h5py.File(folder / "a.h5", "w") as file:
        file.update(columns)
    with h5py.File(folder / "a.nc", "w") as file:
        file.update(columns)
        file["time"].attrs["units"] = "seconds since 1970-01-01"
    with nptdms.TdmsWriter(str(folder / "a.tdms")) as writer:
        writer.write_segment([nptdms.ChannelObject("data", name, values) for name, values in columns.items()])
    for path in (files := sorted(folder.glob("a.*"))):
        read = [each.values.tolist() for each in load_campaign(path).channels.values()]
        require(read == [columns["wind"].tolist()], f"{path.name} was misread")
    offset_min = load_campaign(folder / "a.csv.gz", Reading(time_zone="Europe/Berlin")).utc_offset_min
    require(offset_min in (60, 120), "the time zone Europe/Berlin was not applied")
    table.rename(columns={"wind": "风速(m/s)", "time": "时间"}).to_csv(folder / "b.csv", index=False, encoding="gbk")
    require("风速(m/s)" in load_campaign(folder / "b.csv").channels, "the code page GBK was not found")
    curve = "performance:\n  power_curve:\n    power_values: [0, 5.0e+5, 2.0e+6]\n    power_wind_speeds: [3, 8, 12]\n"
    (folder / "c.yaml").write_text(curve, encoding="ascii")
    require(load_reference(folder / "c.yaml").points[-1] == (12, 2000), "a windIO curve was misread")
    return f"{len(files)} formats, a time zone, a code page and a reference curve"


def _project(results: Results, folder: Path) -> str:
    from ..output.project_results import save_project
    from ..output.verification import verify_project

    for _ in range(2):  # the second replaces the first
        save_project(results.campaign, results.settings, folder / "demo.driftcurve", results=results)
    found = verify_project(folder / "demo.driftcurve")
    return require(found.holds, f"saved and opened; {len(found.differences)} of {found.compared} figures changed")


def _batch(project: Path) -> str:
    import shutil

    from ..output.batch import run_batch
    from ..simulation.demo import demo_settings

    projects = [project, shutil.copy(project, project.with_stem("copy"))]
    problems = [row["problem"] for row in run_batch(projects, demo_settings()).figures["turbines"] if row["problem"]]
    return require(not problems, " ".join(problems) or "two turbines in processes of their own")
