"""The states, and the evidence for them."""

from __future__ import annotations

import enum

from ..support.wording import joined


class State(enum.IntEnum):
    """In the order of precedence, after NORMAL: a stop in a waked sector is a stop."""

    NORMAL = 0
    STOPPED = 1
    CURTAILED = 2
    UNDERPERFORMING = 3
    SENSOR = 4
    DISTURBED = 5
    MISSING = 6  # no wind or no power, so no state

    @property
    def word(self) -> str:
        """As the settings, the JSON and the tables have it."""
        return self.name.lower()

    @property
    def title(self) -> str:
        return _TITLES[self]


STATES = tuple(State)[:-1]
ABNORMAL = STATES[1:]
LOSING = STATES[1:4]  # in the others the turbine does what the wind allows
_TITLES = ("Normal", "Stopped", "Curtailed", "Underperforming", "Sensor fault", "Disturbed sector", "No data")


class Basis(enum.IntFlag):
    NO_POWER = enum.auto()
    PART_OF_A_STOP = enum.auto()
    FLAT = enum.auto()
    BELOW = enum.auto()
    LASTING = enum.auto()
    ABOVE = enum.auto()
    STUCK = enum.auto()
    FROZEN = enum.auto()
    IMPLAUSIBLE = enum.auto()
    DIRECTION = enum.auto()
    EXTREMES = enum.auto()
    PITCH = enum.auto()
    ROTOR_SPEED = enum.auto()
    SET_POINT = enum.auto()
    STATUS = enum.auto()
    FROST = enum.auto()
    USER = enum.auto()

    @property
    def words(self) -> str:
        """Completes "It rests on ..."."""
        return joined([_WORDS[each] for each in self])


_WORDS = {
    Basis.NO_POWER: "no power in ample wind",
    Basis.PART_OF_A_STOP: "low power next to a stop",
    Basis.FLAT: "flat power in ample wind",
    Basis.BELOW: "power far below the normal curve",
    Basis.LASTING: "a lasting loss",
    Basis.ABOVE: "too little wind for the power",
    Basis.STUCK: "an unchanging wind",
    Basis.FROZEN: "unchanging wind and power",
    Basis.IMPLAUSIBLE: "an impossible value",
    Basis.DIRECTION: "the power by direction",
    Basis.EXTREMES: "the power's SD or extremes",
    Basis.PITCH: "the pitch",
    Basis.ROTOR_SPEED: "the rotor speed",
    Basis.SET_POINT: "the set point",
    Basis.STATUS: "the status",
    Basis.FROST: "frost (likely ice)",
    Basis.USER: "an override",
}
