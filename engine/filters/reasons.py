"""The codes for why a sample is not used."""

import enum


class Reason(enum.IntEnum):
    KEPT = 0
    GAP = 1  # no row at this step
    MISSING = 2  # a row with no wind or no power
    FILTER = 3  # and up: the first filter that rejects the sample is number (reason - FILTER)
