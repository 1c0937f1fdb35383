"""The verdicts in one wind bin, with their reasons."""

from __future__ import annotations

from ...curves.curve import Flaw
from ...support.wording import joined
from ..results import Results


def of_one_bin(results: Results, bin_ms: float) -> list[str]:
    """What speaks against a curve comes first, and of that, what speaks against the recommended one."""
    flawed: dict[Flaw, list[str]] = {}
    trusted = []
    for method in sorted(results.curves, key=lambda each: each != results.recommended):
        curve = results.curves[method]
        if (i := curve.index_of(bin_ms)) is not None:
            trusted += [method.capitalize()] * (not curve.flaws[i])
            for flaw in (each for each in curve.flaws[i] if each.verdict == curve.verdicts[i]):
                flawed.setdefault(flaw, []).append(method.capitalize())
    sentences = [
        f"{x.verdict.capitalize()} for {joined(names)}: {x.reason}. {x.advice}".strip() for x, names in flawed.items()
    ]
    return [f"{bin_ms:g} m/s.", *sentences, *[f"Trusted for {joined(trusted)}."] * bool(trusted)]
