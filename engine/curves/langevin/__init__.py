"""The Langevin method: the steady power curve from the drift of fast power data."""

from .curve import METHOD

__all__ = ["METHOD"]
