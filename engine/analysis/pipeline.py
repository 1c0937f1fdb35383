"""Settings and a campaign in, results out. The window, the commands and scripts all come through here."""

from __future__ import annotations

import contextlib
import dataclasses

from ..campaign.model import Campaign
from ..curves.curve import PowerCurve
from ..screening.charts import screening_charts
from ..settings import METHODS, Method, Settings
from ..support.errors import Unavailable
from ..support.progress import Progress, shares, silent
from ..support.stage_cache import StageCache
from ..support.threads import beside
from .collection import collect_results
from .findings import findings
from .inputs import select_inputs
from .operating_states import screen
from .preparation import prepare_wind, spectra_of
from .presets import preset_curves
from .results import Results
from .standard_curve import measured_bins, records_of, standard_curve
from .state_drift import state_drift
from .steady_curves import steady_curves, steady_drafts
from .wind_report import wind_report


def analyse(campaign: Campaign, settings: Settings | None = None, progress: Progress = silent) -> Results:
    """Run one analysis. Raises InputError if the data and settings allow no curve."""
    return Pipeline().run(campaign, settings or Settings(), progress)


class Pipeline(StageCache):
    """Runs analyses, and repeats only the stages whose inputs have changed. Use it from one thread at a time."""

    def run(self, campaign: Campaign, settings: Settings, progress: Progress = silent) -> Results:
        """Like `analyse`."""
        share = shares(
            progress,
            inputs=8,
            delay=25,
            response=10,
            steady=43,
            presets=9,
            wind=200 if settings.wind.compare else 5,
        )
        inputs = select_inputs(self, campaign, settings, share["inputs"])
        inputs, screened = screen(self, inputs, settings, share["delay"])
        with (
            beside(lambda check: spectra_of(self, inputs, settings, check)) as spectra,
            beside(lambda _: records_of(self, inputs, settings)) as records,
        ):
            preparation = prepare_wind(self, inputs, screened, settings, share["response"])
        steady = steady_curves(self, inputs, screened, preparation, settings, share["steady"])
        with beside(lambda check: state_drift(self, inputs, screened, steady, settings, check)) as by_state:
            presets = preset_curves(self, inputs, screened, steady.curve("ranked"), settings, share["presets"])
            wind = wind_report(self, inputs, settings, share["wind"])
            standard = standard_curve(self, inputs, screened, records.result(), preparation, steady, settings)
        screening = screened, self.stage(screening_charts, screened)
        results = collect_results(
            inputs,
            *screening,
            preparation,
            spectra.result(),
            steady,
            by_state.result(),
            presets,
            wind,
            standard,
            settings,
        )
        progress(1, "Done")
        return dataclasses.replace(results, findings=findings(results))

    def draft(self, campaign: Campaign, settings: Settings, progress: Progress = silent) -> dict[Method, PowerCurve]:
        """The final points of the bins, Langevin and ranked curves, without their checks. `run` goes on from these."""
        share = shares(progress, inputs=10, delay=40, response=20, steady=30)
        inputs = select_inputs(self, campaign, settings, share["inputs"])
        inputs, screened = screen(self, inputs, settings, share["delay"])
        preparation = prepare_wind(self, inputs, screened, settings, share["response"])
        curves = steady_drafts(self, inputs, preparation, settings, share["steady"])
        if not settings.iec.normalise_turbulence:
            with contextlib.suppress(Unavailable):
                curves["bins"] = measured_bins(self, records_of(self, inputs, settings), settings)
        return {name: curves[name] for name in METHODS if name in curves and settings.wants(name)}
