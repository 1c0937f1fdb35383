"""Runs the Windows build under Wine, which is not Windows. Run it as: python installer/bootstrap.py wine

wine              all three of the next
wine test [...]   the tests; further arguments go to pytest
wine selftest     the checkout's self-test
wine installer    build a trial installer; install, use, upgrade and uninstall it; and take a picture of its window
wine run [...]    the checkout's driftcurve with these arguments
"""

from __future__ import annotations

import sys
from pathlib import Path

from packing.payload import ROOT, remove
from system_packages import SetupError
from wine import installed
from wine.rig import PYTHON, Rig, running

_STEPS = ("selftest", "installer", "test")


def run_step(rig: Rig, step: str, arguments: list[str]) -> int:
    if step == "test":
        return rig.run(PYTHON, "-u", "-m", "pytest", *arguments, variables={"OMP_NUM_THREADS": "1"})
    if step != "installer":
        return rig.run(PYTHON, ROOT / "main.py", *([] if step == "run" else [step]), *arguments, cwd=Path.cwd())
    remove([installed.HOME])
    try:
        installed.check(rig, installed.build())
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    return 0


def main(arguments: list[str]) -> int:
    if arguments and (arguments[0] not in (*_STEPS, "run") or (arguments[0] == "installer" and arguments[1:])):
        print(__doc__, file=sys.stderr)
        return 0 if arguments[-1] in ("-h", "--help") else 2
    try:
        with running() as rig:
            statuses = {step: run_step(rig, step, arguments[1:]) for step in arguments[:1] or _STEPS}
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    if arguments:
        return statuses[arguments[0]]
    for step, status in statuses.items():
        print(f"{'FAILED' if status else 'ok':8}{step}, under Wine")
    return int(any(statuses.values()))


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
