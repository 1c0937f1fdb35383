"""Every chart of the test, by the page that shows it."""

from ..support.charts import Pages

IEC_PAGES: Pages = {
    "Curve": ("curve", "cp"),
    "Database": ("completeness", "hours"),
    "Energy": ("aep", "energy", "distribution", "site-aep"),
    "Cut-out": ("hysteresis", "hysteresis-aep"),
    "Reference": ("reference", "ratio"),
    "Uncertainty": ("uncertainty", "contributions"),
    "Turbulence": ("zero-turbulence", "normalisation"),
    "Records": ("power", "turbulence-by-speed", "speed-by-direction", "turbulence-by-direction"),
    "Density and shear": ("density", "shear"),
    "Sector": ("plan", "rose"),
    "Scatter": ("scatter", "scatter-normalised", "scatter-cp", "transfer"),
}
