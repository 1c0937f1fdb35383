"""Downtime: no power in wind that the turbine otherwise runs in."""

from __future__ import annotations

import numpy as np

from ..support.arrays import Mask
from . import controller
from .classification import Classification
from .groups import beside, grown
from .normal_curve import IDLE, STARTING_MS
from .states import Basis, State

_SURE_MS = 6.0  # any turbine runs in this wind
_START_S = 300.0


def mark_stops(found: Classification, below: Mask) -> None:
    """`below` are the records far below the normal curve. A calm within a stop does not count."""
    operation, expected, idle = found.operation, found.expected, found.share <= IDLE
    due = idle & (found.wind_ms > STARTING_MS) & ~np.isnan(found.departure)
    due &= expected > 0.01 if found.curve else found.wind_ms > _SURE_MS
    sure = due & (below & (found.departure > 3) | (found.wind_ms > _SURE_MS) & ~(expected < 0.1))
    found.mark(grown(sure, due, idle | np.isnan(found.share)) & due, State.STOPPED, Basis.NO_POWER)
    if operation.pitch_deg is not None:
        found.mark(due & controller.feathered(operation.pitch_deg, found.share), State.STOPPED, Basis.PITCH)
    if operation.rotor_speed is not None:
        found.mark(due & controller.standing(operation.rotor_speed, found.share), State.STOPPED, Basis.ROTOR_SPEED)
    if operation.status is not None:
        told = controller.codes_like(operation.status, found.having(State.STOPPED), expected > 0.1)
        found.mark(told & (idle | below), State.STOPPED, Basis.STATUS)
    edge = stopped = found.having(State.STOPPED)
    for _ in range(operation.steps(_START_S)):
        edge = edge | beside(edge) & (found.departure > 1.5) & ~idle
    found.mark(edge & ~stopped, State.STOPPED, Basis.PART_OF_A_STOP)
    if operation.power_min_kw is not None:
        found.mark(below & ~idle & (operation.power_min_kw <= 0) & (expected > 0.2), State.STOPPED, Basis.EXTREMES)
