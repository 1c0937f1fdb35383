"""What a steady method takes and gives. The module that has a method's name describes it as `METHOD`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from ..settings import Method, Settings, Uncertainty
from ..signals.samples import Samples
from ..support.arrays import Floats
from ..support.progress import Progress
from ..support.stage_cache import StageCache
from .curve import PowerCurve

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Task:
    samples: Samples  # with the wind aligned and filtered
    settings: Settings
    uncertainty: Uncertainty  # in place of the settings' own; with no resamples, no band is wanted
    rated_kw: float
    response_s: float  # of the turbine
    cache: StageCache = field(default_factory=StageCache)
    slot: str = ""
    scale_kw: float | None = None  # what verdicts take for rated power, where the data never reach it
    gusts: Samples | None = None  # with the wind for methods that follow gusts, where `samples` have another
    langevin_share: Mapping[float, float] | None = None  # of the combined curve by bin, where that is settled

    @property
    def judged_kw(self) -> float:
        return self.scale_kw or self.rated_kw

    def following_gusts(self) -> Task:
        return replace(self, samples=self.gusts or self.samples)

    def stage(self, function: Callable[..., T], *inputs: Any, progress: Progress | None = None) -> T:
        return self.cache.stage(function, *inputs, progress=progress, slot=self.slot)


@dataclass(frozen=True, eq=False)
class Estimate:
    curve: PowerCurve  # with the verdicts that the method alone can give
    several_states_ms: tuple[float, ...] = ()  # the bins in which it sees more than one operating state
    abnormal_kw: Floats | float = 0.0  # how far the abnormal records move each point


@dataclass(frozen=True)
class SteadyMethod:
    """Its functions raise Unavailable where the samples allow no curve."""

    estimate: Callable[[Task, Progress], Estimate]
    quick: Callable[[Task, Progress], PowerCurve] | None = None  # for drafts and studies: it may skip the evidence
    follows_gusts: bool = True  # from second to second; otherwise it needs only the wind's distribution
    witness: Method = "ranked"  # the curve that it is checked against, which is therefore always computed
