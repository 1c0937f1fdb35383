"""Every chart of the screening, by the page that shows it, and the look of each state."""

from ..support.charts import Pages
from .states import State

SCREENING_PAGES: Pages = {"States": ("states",), "Losses": ("months", "events"), "Direction": ("direction",)}
LOOKS = {
    State.NORMAL: 8,
    State.STOPPED: 1,
    State.CURTAILED: 0,
    State.UNDERPERFORMING: 4,
    State.SENSOR: 3,
    State.DISTURBED: 2,
}
