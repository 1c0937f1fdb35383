"""What every study gives."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from ..support.errors import InputError

if TYPE_CHECKING:
    from ..settings.sources import Source
    from ..support.charts import Chart

STUDIES = {
    "sensitivity": "Sweep the settings of a method, and see how far its curve and its AEP move.",
    "comparison": "Compare two parts of the campaign, or the campaign with a pinned curve.",
    "convergence": "See how each method's band narrows, and how much longer to measure.",
    "monitoring": "Find and date power limits, anemometer faults and losses of performance.",
    "prediction": "Drive the fitted drift and diffusion with a wind, and score the result.",
    "verification": "Follow the AEP and its ratio from the steady curve, day by day, beside the bins.",
}
OF_MASTS = {  # these need no power, and so no analysis
    "calibration": "Calibrate the site: fit a mast at the turbine's place on the reference mast, sector by sector.",
    "in-situ": "Compare the anemometer with a control anemometer, the first weeks against the last.",
}
PURPOSES = (
    STUDIES
    | OF_MASTS
    | {
        "farm": "Lay the screened curves of the open turbines over each other, and rank them by AEP and losses.",
        "warranty": "Judge one guarantee on several turbines, with their shared and separate uncertainties.",
        "batch": "Analyse every turbine in a folder of folders with these settings.",
    }
)


def lacks_power(error: InputError) -> bool:
    """Whether the analysis found no power, so that only the studies of masts can go on."""
    return error.setting == "channels.power" and "no column looks like the power" in str(error)


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    simulated: bool
    findings: list[str]
    charts: list[Chart]  # at most four have lines
    figures: dict[str, Any]  # its main results, as plain values
    frames: Sequence[Sequence[Chart]] = field(default=())  # the plots at each moment of a timeline
    source: Source | None = None  # the wind source with the site calibration that it found

    @property
    def exhibits(self) -> list[Chart]:
        """The released name of `charts`."""
        return self.charts

    def to_dict(self) -> dict[str, Any]:
        """What the study's command prints with --json."""
        tables = {each.key: each.rows for each in self.charts if each.rows}
        return {
            "study": self.name,
            "simulated": self.simulated,
            **self.figures,
            "findings": self.findings,
            "tables": tables,
        }
