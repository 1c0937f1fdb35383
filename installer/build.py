"""Builds what is handed to users. Run it as: python installer/bootstrap.py build (linux | windows | wheels)"""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from packing import linux, wheels, windows
from packing.payload import ROOT
from system_packages import SetupError


def main() -> int:
    parser = argparse.ArgumentParser("bootstrap.py build", description=__doc__)
    kinds = parser.add_subparsers(dest="kind", required=True)
    parsers = {
        name: kinds.add_parser(name, help=each.__doc__)
        for name, each in (("linux", linux), ("windows", windows), ("wheels", wheels))
    }
    for each in parsers.values():
        each.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder for the result (default: dist)")
    parsers["windows"].add_argument("--python-zip", type=Path, help=f"a copy of {windows.PYTHON_URL}")
    parsers["windows"].add_argument("--trial", action="store_true", help="take a zip with any checksum; not for users")
    platforms = f"{', '.join(wheels.PLATFORMS)}, or a tag of pip's; may be repeated (default: this machine's)"
    parsers["wheels"].add_argument("--platform", action="append", default=[], help=platforms)
    parsers["wheels"].add_argument("--python", default=f"3.{sys.version_info.minor}", help="its version, such as 3.12")
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    try:
        with tempfile.TemporaryDirectory() as name:
            places = Path(name), options.out
            if options.kind == "windows":
                result = windows.build(*places, options.python_zip, trial=options.trial)
            elif options.kind == "wheels":
                result = wheels.build(*places, options.platform, options.python)
            else:
                result = linux.build(*places)
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    print(f"Wrote {result}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
