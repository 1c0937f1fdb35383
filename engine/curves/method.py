"""What a steady method takes and gives. The module that has a method's name describes it as `METHOD`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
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

    def stage(self, function: Callable[..., T], *inputs: Any, progress: Progress | None = None) -> T:
        return self.cache.stage(function, *inputs, progress=progress, slot=self.slot)


@dataclass(frozen=True, eq=False)
class Estimate:
    curve: PowerCurve  # with the verdicts that the method alone can give
    bias_kw: Floats | float = 0.0  # how far its own settings move each point
    several_states_ms: tuple[float, ...] = ()  # the bins in which it sees more than one operating state


@dataclass(frozen=True)
class SteadyMethod:
    """Its functions raise Unavailable where the samples allow no curve."""

    estimate: Callable[[Task, Progress], Estimate]
    quick: Callable[[Task, Progress], PowerCurve] | None = None  # for drafts and studies: it may skip the evidence
    follows_gusts: bool = True  # from second to second; otherwise it needs only the wind's distribution
    witness: Method = "ranked"  # the curve that it is checked against, which is therefore always computed
