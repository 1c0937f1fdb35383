"""The one description of an analysis."""

from __future__ import annotations

import functools
from dataclasses import dataclass, field
from typing import Any

from .budget import Budget
from .fields import Field, Section, SettingError, fields_of, setting
from .filters import Filter, with_screening
from .iec import Iec, Reference, SitePlan
from .inputs import Channels, Turbine
from .methods import Bins, Langevin, Method, Uncertainty, Welch
from .preparation import Alignment, Episodes, WindFilter
from .reading import Reading
from .report import Report
from .screening import Screening
from .sources import Density, Wind
from .studies import (
    Calibration,
    Comparison,
    Convergence,
    InSitu,
    Monitoring,
    Prediction,
    Sensitivity,
    Verification,
    Warranty,
)

MAX_FILTERS = 200


@dataclass(frozen=True)
class Settings(Section):
    """Everything that decides a result, apart from the data."""

    methods: tuple[Method, ...] | None = setting(
        None, "Methods", "The curves to compute. Auto is all that the data allow."
    )
    compare_presets: bool = setting(
        False, "Published presets", "Also compute the Langevin curve with each published preset, for comparison."
    )
    reading: Reading = field(default_factory=Reading)
    channels: Channels = field(default_factory=Channels)
    turbine: Turbine = field(default_factory=Turbine)
    wind: Wind = field(default_factory=Wind)
    density: Density = field(default_factory=Density)
    filters: tuple[Filter, ...] = setting((), "Filters", "The filters, in the order that they are counted.")
    screening: Screening = field(default_factory=Screening)
    bins: Bins = field(default_factory=Bins)
    iec: Iec = field(default_factory=Iec)
    site: SitePlan = field(default_factory=SitePlan)
    reference: Reference = field(default_factory=Reference)
    budget: Budget = field(default_factory=Budget)
    alignment: Alignment = field(default_factory=Alignment)
    wind_filter: WindFilter = field(default_factory=WindFilter)
    episodes: Episodes = field(default_factory=Episodes)
    langevin: Langevin = field(default_factory=Langevin)
    uncertainty: Uncertainty = field(default_factory=Uncertainty)
    spectra: Welch = field(default_factory=Welch)
    sensitivity: Sensitivity = field(default_factory=Sensitivity)
    comparison: Comparison = field(default_factory=Comparison)
    convergence: Convergence = field(default_factory=Convergence)
    monitoring: Monitoring = field(default_factory=Monitoring)
    prediction: Prediction = field(default_factory=Prediction)
    verification: Verification = field(default_factory=Verification)
    calibration: Calibration = field(default_factory=Calibration)
    in_situ: InSitu = field(default_factory=InSitu)
    warranty: Warranty = field(default_factory=Warranty)
    report: Report = field(default_factory=Report)

    def check(self) -> None:
        if self.methods == ():
            raise SettingError("methods", "at least one method is needed")
        if len(self.filters) > MAX_FILTERS:
            raise SettingError("filters", f"at most {MAX_FILTERS} filters can be used")

    def get(self, key: str) -> Any:
        """The value at a dotted key such as "bins.width_ms"."""
        return functools.reduce(getattr, key.split("."), self)

    def screened(self) -> Settings:
        """A copy that leaves out every record whose state is not normal."""
        return self.changed({"filters": with_screening(self.filters)})

    def wants(self, method: str) -> bool:
        return self.methods is None or method in self.methods

    def changed(self, values: dict[str, Any]) -> Settings:
        """A copy with new values at dotted keys. They are checked together, so their order is free."""
        nested: dict[str, Any] = {}
        for key, value in values.items():
            *path, name = key.split(".")
            level = nested
            for section in path:
                inner = level.get(section, {})
                inner = inner.to_dict() if isinstance(inner, Section) else inner
                if not isinstance(inner, dict):
                    raise SettingError(key, f"{section} is also given a single value")
                level[section] = dict(inner)
                level = level[section]
            level[name] = value
        return self.merged(nested)


def field_at(key: str) -> Field | None:
    """The description of the setting at a dotted key, if there is one."""
    section: Any = Settings
    found = None
    for name in key.split("."):
        if not (isinstance(section, type) and issubclass(section, Section) and name in fields_of(section)):
            return None
        found = fields_of(section)[name]
        section = found.type
    return found
