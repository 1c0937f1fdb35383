"""Every chart that a wind source can give, by the page that shows it."""

from ..support.charts import Pages

WIND_PAGES: Pages = {
    "Sources compared": ("sources", "sources-differences"),
    "Profile": ("rotor", "profile", "flux", "fewer-heights"),
    "Profile fits": ("exponents", "fits"),
    "Shear": ("shear-by-hour", "shear-by-season", "shear-by-sector", "shear-by-stability"),
    "Lidar verification": ("verification", "uncertainty"),
    "Ranges": ("ranges", "ranges-differences"),
    "Sensor": ("angles", "booms", "transfer", "site"),
    "In-situ comparison": ("in-situ", "in-situ-weeks", "in-situ-directions"),
    "Air density": ("density",),
}
