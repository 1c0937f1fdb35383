"""What the controller is doing at each moment: partial load, the transition, rated power, or holding a limit."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...support.arrays import Floats, Ints, Mask

CONTROL_STATES = ("partial load", "transition", "rated", "limited")
PARTIAL, TRANSITION, RATED, LIMITED = range(4)
_AT_RATED, _NEAR_RATED, _NEAR_SPEED = 0.98, 0.75, 0.95  # shares of rated power, and of the rotor's speed there
_PITCHED_DEG = 1.0
_LEAST_SAMPLES = 30


@dataclass(frozen=True, eq=False)
class Controls:
    """A value for each sample. What the data lack is None."""

    limited: Mask | None  # stopped or curtailed, as the screening has it
    pitch_deg: Floats | None
    rotor_speed: Floats | None  # in any unit

    def at(self, rows: Ints) -> Controls:
        limited, pitch_deg, speed = self.limited, self.pitch_deg, self.rotor_speed
        return Controls(
            None if limited is None else limited[rows],
            None if pitch_deg is None else pitch_deg[rows],
            None if speed is None else speed[rows],
        )


def control_states(share: Floats, controls: Controls) -> tuple[Ints, tuple[str, ...]]:
    """The state of each sample, from its power as a `share` of rated. Also the signals that proved of use."""
    limited = np.zeros(share.size, dtype=bool) if controls.limited is None else controls.limited
    over = share[~limited & (share > 1)]
    noise = float(np.quantile(over, 0.68)) - 1 if over.size >= _LEAST_SAMPLES else 0.0
    rated, transition, used = share >= min(_AT_RATED, max(1 - 2 * noise, 0.9)), share >= _NEAR_RATED, ["power"]

    def usual(values: Floats, where: Mask, level: float = 0.5) -> float:
        known = values[where & ~limited & ~np.isnan(values)]
        return float(np.quantile(known, level)) if known.size >= _LEAST_SAMPLES else np.nan

    is_partial = (share > 0.15) & (share < 0.4)
    if (speed := controls.rotor_speed) is not None and usual(speed, is_partial) < _NEAR_SPEED * usual(speed, rated):
        transition = np.where(np.isnan(speed), transition, speed >= _NEAR_SPEED * usual(speed, rated))
        used.append("rotor speed")
    if (pitch_deg := controls.pitch_deg) is not None:
        fine_deg, entry_deg = usual(pitch_deg, is_partial), usual(pitch_deg, (share > 0.8) & (share < 0.9), 0.9)
        if usual(pitch_deg, rated, 0.9) > entry_deg + _PITCHED_DEG:  # or it is a stall turbine, or no blade's pitch
            pitched = (pitch_deg > entry_deg + _PITCHED_DEG) & (share > 0.8)
            rated = np.where(np.isnan(pitch_deg), rated, pitched | (share >= _AT_RATED))
            transition = transition | (pitch_deg > fine_deg + _PITCHED_DEG) & (share >= 0.4)
            used.append("pitch")
    return np.select([limited, rated, transition], [LIMITED, RATED, TRANSITION], PARTIAL), tuple(used)
