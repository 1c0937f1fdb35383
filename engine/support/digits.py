"""Figures of any size in a sentence."""


def significant(value: float, digits: int = 3) -> str:
    """'0.0512', '1120': rounded, and with no exponent at the size of a power or an energy."""
    return f"{float(f'{value:.{digits}g}'):.12g}"
