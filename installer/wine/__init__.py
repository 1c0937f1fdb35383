"""Runs the Windows build under Wine. `rehearse.py` is the command."""
