"""The Driftcurve window."""
