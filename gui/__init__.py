"""The Driftcurve window."""

import os

# PySide would build each class on first use. If the window and a job's import of pyqtgraph meet at one, it crashes.
os.environ["PYSIDE6_OPTION_LAZY"] = "0"
