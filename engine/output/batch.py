"""One set of settings over many turbines. Each file or folder gets a process, so that no fault reaches the rest."""

from __future__ import annotations

import contextlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..campaign.input_files import sparing_inputs
from ..settings import Settings, to_toml
from ..studies.study import Study
from ..support.charts import POWER_AXIS, WIND_AXIS, Chart, Line
from ..support.errors import InputError
from ..support.progress import Progress, silent
from ..support.table_rows import Rows
from ..support.wording import counted, quoted

if TYPE_CHECKING:
    from ..campaign.model import Campaign

_CHILD = """import importlib, json, signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers a Ctrl-C
sys.path[:] = json.loads(sys.argv[1])
importlib.import_module(sys.argv[2]).one(*sys.argv[3:])"""
_COLUMNS = (
    "kept_h",
    "recommended",
    "trusted_bins",
    "aep_mwh",
    "aep_uncertainty_mwh",
    "aep_ratio_percent",
    "complete",
    "simulated",
    "aep_wind",
)
_MOST_NAMED = 12


def parts_of(paths: Sequence[Path]) -> list[Path]:
    """Each is a folder, file or project of one turbine or more. A single folder of folders stands for those."""
    if len(paths) == 1 and paths[0].is_dir():
        return [each for each in sorted(paths[0].iterdir()) if each.is_dir() and each.name[0] != "."] or list(paths)
    return list(dict.fromkeys(paths))


def run_batch(
    paths: Sequence[str | PathLike[str]],
    settings: Settings,
    out: str | PathLike[str] | None = None,
    progress: Progress = silent,
) -> Study:
    """With `out`, each turbine's own results go into a folder there, all at once."""
    turbines = parts_of([Path(each) for each in paths])
    turbines = [each for each in turbines if out is None or each.resolve() != Path(out).resolve()]
    if not turbines:
        raise InputError("A batch needs a folder, a file or a project for each turbine.")
    stems = [each.resolve().name if each.is_dir() else each.stem for each in turbines]
    answers: dict[int, list[dict[str, Any]]] = {}
    running: dict[int, subprocess.Popen[bytes]] = {}
    with tempfile.TemporaryDirectory() as folder:
        (settings_path := Path(folder, "settings.toml")).write_text(to_toml(settings), encoding="utf-8")
        try:
            while len(answers) < len(turbines):
                while len(running) < (os.cpu_count() or 1) and (i := len(answers) + len(running)) < len(turbines):
                    places = (
                        turbines[i],
                        settings_path,
                        Path(folder, str(i)),
                        Path(folder, f"{i} results") if out else "",
                    )
                    command = [
                        sys.executable,
                        "-c",
                        _CHILD,
                        json.dumps(list(map(str, sys.path))),
                        __name__,
                        *map(str, places),
                    ]
                    running[i] = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL)
                progress(len(answers) / len(turbines), f"Turbine {len(answers) + 1} of {len(turbines)}")
                time.sleep(0.05)
                for i in [i for i, process in running.items() if process.poll() is not None]:
                    status, answer = running.pop(i).returncode, Path(folder, str(i))
                    failure = [{"problem": f"The analysis ended with status {status}."}]
                    answers[i] = failure if status or not answer.exists() else json.loads(answer.read_bytes())
        finally:
            for process in running.values():
                process.kill()
                process.wait()
        named = _named(stems, [answers[i] for i in range(len(stems))])
        if out and any("problem" not in each for each in named.values()):
            from .export.results import write_result_files

            with sparing_inputs(None, settings):  # the folders of turbines that failed lose their earlier results
                for name, given in zip(_distinct(map(_as_folder_name, named)), named.values(), strict=True):
                    files = {path.name: path.read_bytes() for path in map(Path, given.get("files", ()))}
                    write_result_files(Path(out, name), files)
    return _summary(named, settings)


def _named(stems: Sequence[str], answers: Sequence[list[dict[str, Any]]]) -> dict[str, dict[str, Any]]:
    """A turbine is called after its file or folder, unless that holds several."""
    names = [each.get("turbine") or stem for stem, some in zip(stems, answers, strict=True) for each in some]
    return dict(zip(_distinct(names), (each for some in answers for each in some), strict=True))


def _distinct(names: Iterable[str]) -> list[str]:
    names = list(names)
    folded = [name.casefold() for name in names]
    return [name + f" ({i + 1})" * (folded.count(folded[i]) > 1) for i, name in enumerate(names)]


def _as_folder_name(turbine: str) -> str:
    """A name from inside a file must neither lead out of the folder nor be one that Windows refuses."""
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", turbine[:100])
    return f"_{name}" if re.fullmatch(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", name, re.IGNORECASE) else name


def one(path: str, settings_path: str, answer_path: str, out: str) -> None:
    """What the process of a file or a folder runs."""
    from ..campaign.opening import open_data, split_project
    from ..campaign.turbines import for_turbine, turbines_in
    from ..settings import load_settings

    answers: list[dict[str, Any]] = [{}]
    with _problem_into(answers[0]):
        settings = load_settings(settings_path)
        campaign = open_data(*split_project([Path(path)]), settings.reading, silent).described(settings.reading)
        turbines = turbines_in(campaign) if settings.turbine.name is None else []
        answers = [{"turbine": name} for name in turbines] if turbines[1:] else answers
        for i, answer in enumerate(answers):
            with _problem_into(answer):
                own = for_turbine(campaign, settings, answer["turbine"]) if answer else settings
                answer |= _answer(campaign, own, out and f"{out} {i}")
    Path(answer_path).write_text(json.dumps(answers), encoding="ascii")


@contextlib.contextmanager
def _problem_into(answer: dict[str, Any]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        answer["problem"] = str(error)
    except Exception as error:  # noqa: BLE001 - it belongs in this turbine's row
        answer["problem"] = f"Driftcurve ran into a fault of its own ({type(error).__name__}: {error})."


def _answer(campaign: Campaign, settings: Settings, out: str) -> dict[str, Any]:
    from ..analysis.pipeline import Pipeline
    from ..studies.farm import standing_of
    from .export.results import write_results

    pipeline = Pipeline()
    results = pipeline.run(campaign, settings)
    test, curve = results.iec, results.curves.get(results.recommended or "bins") or next(iter(results.curves.values()))
    site = test.site_aep[0] if test and test.site_aep else {}
    return {
        "kept_h": results.selection.kept_count * results.campaign.step_s / 3600,
        "recommended": results.recommended,
        "trusted_bins": int(curve.trusted.sum()),
        "aep_mwh": site.get("extrapolated_mwh"),
        "aep_wind": site.get("distribution"),
        "aep_uncertainty_mwh": site.get("uncertainty_mwh"),
        "aep_ratio_percent": test.ratios[-1]["ratio_percent"] if test and test.ratios else None,
        "complete": test.completeness.complete if test else None,
        "simulated": results.campaign.simulated,
        "warnings": sum(each.warning for each in results.findings),
        "files": [str(each) for each in write_results(results, out)] if out else [],
        "points": [each[curve.sufficient].tolist() for each in (curve.wind_ms, curve.power_kw)],
        "standing": standing_of(pipeline, campaign, settings),
    }


def _summary(named: dict[str, dict[str, Any]], settings: Settings) -> Study:
    from ..studies.farm import compared

    rows: Rows = [
        {"turbine": name, **{key: each.get(key) for key in (*_COLUMNS, "warnings", "problem")}}
        for name, each in named.items()
    ]
    good = {name: np.array(each["points"]) for name, each in named.items() if "points" in each}
    lines = [
        Line(name * (len(good) <= _MOST_NAMED), wind_ms, power_kw, "line") for name, (wind_ms, power_kw) in good.items()
    ]
    energies = Line("", np.arange(len(rows)) + 1.0, np.array([row["aep_mwh"] for row in rows], dtype=float), "bars")
    otherwise = "bins" if settings.wants("bins") else "first"
    charts = [
        Chart("curves", f"Each turbine's recommended curve, or its {otherwise}", (WIND_AXIS, POWER_AXIS), lines, []),
        Chart(
            "summary",
            "Extrapolated AEP of each bins curve, in its row's wind",
            ("Row of the table", "AEP (MWh)"),
            [energies],
            rows,
        ),
    ]
    findings = [f"{len(good)} of {counted(len(rows), 'turbine')} gave a result."]
    findings += [f"{quoted(row['turbine'])}: {row['problem']}" for row in rows if row["problem"]]
    if any(row["aep_mwh"] is not None for row in rows):
        findings.append(
            "The summary gives the extrapolated AEP of each bins curve, with the filters as set and in the wind that "
            "its row names. The uncertainty beside it is that of the measured AEP."
        )
    standings = {name: each["standing"] for name, each in named.items() if "standing" in each}
    of_farm, ranking, remarks = compared(standings, settings) if len(standings) > 1 else ([], [], [])
    charts += [each for each in of_farm if each.rows]
    figures = {"turbines": rows, "ranking": ranking}
    return Study("batch", any(row["simulated"] for row in rows), findings + remarks, charts, figures)
