"""The best estimate of the steady curve: ranks that favour calm moments, joined with the Langevin curve."""

from .curve import METHOD

__all__ = ["METHOD"]
