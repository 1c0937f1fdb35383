"""Where the files that ship with the program are."""

from pathlib import Path

RESOURCES = Path(__file__).resolve().parents[2] / "resources"
VERSION = (RESOURCES / "version.txt").read_text(encoding="utf-8").strip()
