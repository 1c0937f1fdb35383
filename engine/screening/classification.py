"""The records with their states, as the tests fill them in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..support.arrays import Floats, Mask
from .normal_curve import NormalCurve
from .operation import Operation
from .sectors import Rose
from .states import Basis, State


@dataclass(frozen=True, eq=False)
class Classification:
    operation: Operation
    top_kw: float
    curve: NormalCurve | None  # None where the records show none; then only plain faults are found
    rose: Rose | None
    wind_ms: Floats  # as the curve takes it: at one temperature, and free of the sectors' wakes
    share: Floats  # the power over the top power
    expected: Floats  # the same of the curve
    departure: Floats  # below the curve, in standard deviations; NaN where the wind is missing or plainly wrong
    state: NDArray[np.uint8]
    basis: NDArray[np.uint32]
    limit_kw: Floats  # NaN where there is none

    def mark(self, where: Mask, state: State, basis: Basis) -> None:
        """Give the state to records that have none yet, and the basis to all that then have it."""
        rows = np.flatnonzero(where)
        self.state[rows[self.state[rows] == State.NORMAL]] = state
        self.basis[rows[self.state[rows] == state]] |= np.uint32(basis)

    def having(self, state: State) -> Mask:
        return np.asarray(self.state == np.uint8(state))

    def resting_on(self, basis: Basis) -> Mask:
        """On any part of it."""
        return np.asarray(self.basis & np.uint32(basis) > 0)
