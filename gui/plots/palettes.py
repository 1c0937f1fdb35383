"""The colours of records. Those of the states are the same in every plot."""

from __future__ import annotations

from typing import Any

import numpy as np
import pyqtgraph as pg

from engine.explore.colouring import LEVELS, NO_VALUE, Colouring
from engine.explore.raster import LEFT_OUT
from engine.screening.chart_pages import LOOKS
from engine.screening.states import State
from engine.support.arrays import Codes, Ints

from . import style

_RAMPS = {  # the first rises in lightness, after viridis; the second closes on itself
    "levels": ("#46327E", "#365C8D", "#277F8E", "#1FA187", "#4AC16D", "#A0DA39", "#E8D21D"),
    "circle": ("#332288", "#009E73", "#E6B800", "#D55E00", "#332288"),
}
_CLASSES = ("blue", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", style.WIND, "#999933")
_USUAL_ALPHA, _LEFT_OUT_FADE = 150, 0.3


def state_colour(state: State) -> str:
    return style.FAINTER if state == State.MISSING else style.look_of(LOOKS[state]).colour


def palette_of(colours: dict[int, str]) -> Codes:
    """RGBA for each code; those not named are clear. Code 0 is a little fainter, and so are the left-out ones."""
    palette = np.zeros((256, 4), dtype=np.uint8)
    for code, colour in colours.items():
        palette[code] = style.rgba(colour, 255 if code else _USUAL_ALPHA)
    return _with_left_out(palette)


def one_colour(colour: str, alpha: int = 255) -> Codes:
    return np.tile(style.rgba(colour, alpha), (256, 1))


def state_palette() -> Codes:
    return palette_of({each.value: state_colour(each) for each in State})


def filter_palette() -> Codes:
    """For what one filter removes."""
    return palette_of({0: state_colour(State.NORMAL), 1: style.EARLIER, 2: style.REJECTED})


def palette_for(colouring: Colouring) -> Codes:
    if colouring.scale == "states":
        return state_palette()
    if colouring.scale == "classes":
        return palette_of({0: style.FAINTER, 1: state_colour(State.NORMAL), **dict(enumerate(_CLASSES, 2))})
    palette, stops = palette_of({0: style.FAINTER}), np.array([style.rgba(x) for x in _RAMPS[colouring.scale]])
    at = np.linspace(0, len(stops) - 1, LEVELS)
    palette[1 : LEVELS + 1] = np.column_stack([np.interp(at, np.arange(len(stops)), part) for part in stops.T])
    return _with_left_out(palette)


def key_for(names: dict[int, str], palette: Codes, counts: Ints, *, is_scale: bool = False) -> list[tuple[Any, str]]:
    """A legend's entries for the codes that occur, by their `counts`."""
    present = counts[:LEFT_OUT] + np.append(counts[LEFT_OUT:-1], 0) > 0
    named = {
        code: text
        for code, text in {**names, 0: names.get(0, NO_VALUE)}.items()
        if present[code] or (is_scale and code)
    }
    entries = [
        (pg.ScatterPlotItem(size=8, pen=None, brush=pg.mkBrush(*palette[code, :3])), _cut(text))
        for code, text in named.items()
    ]
    cross = pg.ScatterPlotItem(symbol="x", size=8, pen=None, brush=style.brush(style.INK))
    return entries + [(cross, "Left out")] * bool(counts[LEFT_OUT:-1].any())


def _cut(text: str) -> str:
    return text if len(text) <= 36 else f"{text[:35]}…"


def _with_left_out(palette: Codes) -> Codes:
    palette[LEFT_OUT:] = palette[:LEFT_OUT]
    paper = style.rgba(style.PAPER)[:3]
    palette[LEFT_OUT:, :3] = palette[:LEFT_OUT, :3] * (1 - _LEFT_OUT_FADE) + paper * _LEFT_OUT_FADE
    return palette
