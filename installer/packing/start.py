"""Starts Driftcurve from a bundle or an installation, whose packages lie beside this file."""

import importlib
import sys
from pathlib import Path

if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().with_name("packages")))
    sys.exit(importlib.import_module("driftcurve.main").main())
