"""The simulated turbine and its sensors."""

RATED_KW = 2000.0
DIAMETER_M = 90.0
HUB_HEIGHT_M = 90.0
WAKE_SECTOR_DEG = (50.0, 130.0)  # the mast stands to the west, so an east wind puts it behind the turbine
WARRANTY_MS = (2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 25)
WARRANTY_KW = (0, 11, 76, 186, 350, 580, 885, 1258, 1619, 1853, 1955, 1988, 1997, 2000, 2000)  # the true curve in 10 %
PROFILE_HEIGHTS_M = (50.0, 70.0, 90.0, 110.0, 130.0)
BEAMS_DEG = (-15.0, 15.0)
RANGES_M = (45.0, 90.0, 225.0)
YAW_ERROR_DEG = 4.0
SPINNER_CONSTANTS = (0.7, 0.5)
PATH_COLUMNS = ("spinner path 1 (m/s)", "spinner path 2 (m/s)", "spinner path 3 (m/s)")
AZIMUTH_COLUMN = "rotor azimuth (deg)"


def level_column(height_m: float) -> str:
    return f"ground lidar {height_m:g}m (m/s)"


def beam_column(azimuth_deg: float, range_m: float) -> str:
    return f"radial {'right' if azimuth_deg > 0 else 'left'} at {range_m:g} (m/s)"
