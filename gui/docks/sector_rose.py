"""The rose in the sector filter's dialog."""

from __future__ import annotations

import contextlib

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from engine.campaign.model import Campaign
from engine.campaign.roles import direction_signal
from engine.explore.channels import SECTORS, sector_codes
from engine.support.errors import InputError

from ..plots import style
from ..plots.rose import Rose


class SectorRose(pg.GraphicsLayoutWidget):
    def __init__(self) -> None:
        style.follow_theme()
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setFixedHeight(style.scaled(250))
        self.setToolTip("Drag round the rose for a sector, with Shift for another. Drag an edge to move it.")
        self.rose = Rose(self.addPlot(enableMenu=False))

    def show_directions(self, campaign: Campaign, column: str | None) -> None:
        counts = np.zeros(SECTORS + 1)
        with contextlib.suppress(InputError):  # the analysis will say what is wrong with the column
            direction_deg = direction_signal(campaign, column, "filters").values
            counts += np.bincount(sector_codes(direction_deg % 360), minlength=SECTORS + 1)
        self.rose.show_counts(counts[None, :SECTORS], [style.tint(style.FAINT)])
