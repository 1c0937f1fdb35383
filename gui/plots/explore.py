"""The Records page: any channel against any other, a wind rose and the series, all with one selection."""

from __future__ import annotations

import dataclasses

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QCheckBox, QHBoxLayout, QLabel

from engine.explore.channels import SECTORS
from engine.explore.colouring import LEVELS
from engine.explore.explorer import BY_DIRECTION, BY_FILTER, BY_STATE, BY_TIME, Selected, noun_of
from engine.explore.raster import HIDDEN, LEFT_OUT, pair_counts
from engine.explore.table import describe_record
from engine.settings.filter_base import Basis
from engine.settings.selection import IN_USE
from engine.support.arrays import Codes, Ints
from engine.support.wording import bearings

from ..model.outcome import Outcome
from ..model.selection import PlotSelection
from ..widgets.basic import Choice
from . import palettes, style
from .dots import Dots, Ring
from .gestures import Corners, Lasso
from .labels import Legend, label_axis
from .parts import span
from .rose import Rose, excluded_by
from .timeline import TimelineView

_FADED = 0.3
_ROSE_LEVELS = 5


class ExploreView(TimelineView):
    def __init__(self, selection: PlotSelection) -> None:
        super().__init__(selection)
        self.plot = self.add_plot("", "", self._describe, self._click, row=0, col=0)
        self.rose_plot = self.add_plot("", "", self._describe_rose, row=0, col=1, cursor=False)
        self.add_timeline(with_keys=False, row=1, col=0, colspan=2)
        self.graphics.ci.layout.setRowStretchFactor(0, 5)
        self.graphics.ci.layout.setRowStretchFactor(1, 3)
        self.graphics.ci.setSpacing(0)
        self.dots, self.selected_dots, self.ring = Dots(self.plot), Dots(self.plot, 1), Ring(self.plot)
        self.dots.drawn.connect(self._show_title)
        self.lasso, self.legend = Lasso(self.plot, self.is_selecting, self._take_lasso), Legend(self.plot)
        self.rose = Rose(self.rose_plot)
        self.rose.dragged.connect(lambda sectors, adding: self.select(adding, sectors_deg=sectors))
        self.y_choice, self.x_choice, self.colour_choice, self.basis_choice = (Choice(5) for _ in range(4))
        self.left_out = QCheckBox("Left out")
        self.left_out.setChecked(True)
        self.left_out.setToolTip("Also draw the records that a filter rejects, as crosses.")
        self.left_out.clicked.connect(self._choose)
        row = QHBoxLayout()
        row.setContentsMargins(6, 0, 4, 2)
        row.setSpacing(6)
        for text, name, choice in (
            ("", "The vertical axis", self.y_choice),
            ("against", "The horizontal axis", self.x_choice),
            ("by", "The colour", self.colour_choice),
            ("", "Each sample, or its period's mean", self.basis_choice),
        ):
            choice.setAccessibleName(name)
            choice.setToolTip(name)
            choice.activated.connect(self._choose)
            for widget in [QLabel(text)] * bool(text) + [choice]:
                row.addWidget(widget, widget is choice)
        row.addWidget(self.left_out)
        self.body.insertLayout(0, row)
        self._axes: tuple[str, str] = "", ""
        self._usual: tuple[str, str] = "", ""
        self._coloured_for: tuple[object, ...] = ()

    @property
    def on(self) -> Basis:
        return "means" if self.basis_choice.currentData() == "means" else "samples"

    @property
    def plotted(self) -> list[str]:
        channels, colour = self.explorer.channels, self.colour_choice.currentData()
        more = [each for each in (colour, channels.direction) if each in channels.numeric or each in channels.statuses]
        return list(dict.fromkeys([*self._axes, *self.series, *more]))

    def show_usual(self) -> None:
        """Power against wind, by state."""
        if self.outcome:
            self.set_choices([*reversed(self._usual), BY_STATE, self.on])

    def draw(self, outcome: Outcome) -> None:
        super().draw(outcome)
        channels = self.explorer.channels
        numeric = [(IN_USE.get(name, name), name) for name in channels.numeric]
        usual, before = (channels.wind, channels.power), self._usual
        for choice, name, old in zip((self.x_choice, self.y_choice), usual, before, strict=True):
            chosen = choice.currentData()
            choice.offer(numeric, chosen if chosen in channels.numeric and chosen != old else name)
        colours = [("State", BY_STATE), ("Filter", BY_FILTER), ("Time", BY_TIME)]
        colours += [("Direction", BY_DIRECTION)] * channels.has_direction
        colours += [*numeric, *((name, name) for name in channels.statuses if name not in channels.numeric)]
        bases = [("Samples", "samples"), ("10-minute means", "means")][: len(channels.records)]
        for choice, options in ((self.colour_choice, colours), (self.basis_choice, bases)):
            values = [value for _, value in options]
            choice.offer(options, choice.currentData() if choice.currentData() in values else values[0])
        self.basis_choice.setVisible(len(bases) > 1)
        self.rose_plot.setVisible(channels.has_direction)
        for column, share in enumerate((7, 2 * channels.has_direction)):
            self.graphics.ci.layout.setColumnStretchFactor(column, share)
        self.graphics.ci.layout.setColumnMaximumWidth(1, 10_000 * channels.has_direction)
        self._usual = usual
        self._draw_axes()

    def draw_records(self, selected: Selected | None) -> None:
        self._colour()
        points, rule = self.dots.points, selected.rule if selected else None
        assert points
        self.dots.setOpacity(_FADED if selected else 1)
        chosen = dataclasses.replace(points, rows=selected.rows_in(self.on)) if selected else None
        self.selected_dots.show_points(chosen, palettes.one_colour(style.SELECTED))
        is_on_these_axes = rule is not None and (rule.x_column, rule.y_column) == self._axes
        self.lasso.show_corners(rule.corners if rule and is_on_these_axes else ())
        self.rose.show_selection(
            rule.sectors_deg if rule else (), selected.counts[:SECTORS].sum(axis=1) if selected else None
        )
        self.rose_plot.setTitle(bearings(rule.sectors_deg) or "Selected, to fit" if rule else "Wind rose")

    def mark(self, row: int | None, on: Basis = "samples") -> None:
        super().mark(row, on)
        if row is not None and on != self.on:
            records = self.explorer.channels.records
            row = records[self.on].row_at(records[on].time_us(row))
        self.ring.mark(self.dots.points, row)

    def _choose(self) -> None:
        if self.outcome:
            self._draw_axes()
            self.draw_records(self.selected)
            self.table_changed.emit()

    def _draw_axes(self) -> None:
        channels, axes = self.explorer.channels, (self.x_choice.currentData(), self.y_choice.currentData())
        if axes != self._axes:
            self.forget_zoom(self.plot)
        self._axes = axes
        for side, name in zip(("bottom", "left"), axes, strict=True):
            label_axis(self.plot, side, channels.title(name))
        self.set_home(self.plot, *(span(*channels.extent(name, self.on), margin=0.04) for name in axes))

    def _colour(self) -> None:
        """A filter that is selected in its dock takes the place of the colouring."""
        explorer, on, index = self.explorer, self.on, self.selection.filter_in(self.explorer.results)
        wanted = explorer, on, index, self._axes, self.colour_choice.currentData(), self.left_out.isChecked()
        if wanted == self._coloured_for:
            return
        self._coloured_for = wanted
        if index is None:
            colouring = explorer.colouring(self.colour_choice.currentData(), on)
            palette = palettes.palette_for(colouring)
        else:
            colouring, palette = explorer.by_one_filter(index, on), palettes.filter_palette()
        points = explorer.points(
            self._axes, colouring, on, with_left_out=self.left_out.isChecked() or index is not None
        )
        self.dots.show_points(points, palette)
        counts = pair_counts(explorer.channels.sectors(on), points.codes)
        is_scale = colouring.scale in ("levels", "circle")
        self.legend.fill(palettes.key_for(colouring.names, palette, counts.sum(axis=0), is_scale=is_scale))
        self._draw_rose(counts[:SECTORS, :HIDDEN].T, palette, is_scale=is_scale)

    def _draw_rose(self, counts: Ints, palette: Codes, *, is_scale: bool) -> None:
        codes, results = np.flatnonzero(counts.any(axis=1)), self.explorer.results
        classes, level = codes, codes % LEFT_OUT
        if is_scale:  # each class takes the colour of its middle level
            width = LEVELS // _ROSE_LEVELS
            classes = np.where(level > 0, codes - (level - 1) % width + width // 2, codes)
        found, number = np.unique(classes, return_inverse=True)
        stacked = np.zeros((found.size, SECTORS))
        np.add.at(stacked, number, counts[codes])
        colours = [QColor(*palette[each, :3]) for each in found]
        self.rose.show_counts(stacked, colours, excluded_by(results.settings.filters, results.direction_column))

    def _show_title(self) -> None:
        if self.outcome:
            records = self.explorer.channels.records[self.on]
            text = self.dots.describe(noun_of(records.step_s)) + " of 10 min" * (self.on == "means")
            text += "; zoom in for each" * self.dots.is_density + ". The clock offset is not applied" * bool(
                self.explorer.results.clock
            )
            self.plot.setTitle(self.caption(text[0].upper() + text[1:]))

    def _take_lasso(self, corners: Corners, adding: bool) -> None:
        self.select(adding, x_column=self._axes[0], y_column=self._axes[1], corners=corners)

    def _describe(self, x: float, y: float) -> str:
        row = self.selected_dots.row_near(x, y)
        self.mark(row := self.dots.row_near(x, y) if row is None else row, self.on)
        return self.at_rest() if row is None else describe_record(self.explorer, row, self.on, self.plotted)

    def _click(self, x: float, y: float) -> None:
        if (row := self.dots.row_near(x, y)) is not None:
            self.go_to_rows(row, row + 1, self.on)

    def _describe_rose(self, x: float, y: float) -> str:
        bearing_deg = self.rose.bearing_deg(self.rose_plot.vb.mapFromView(QPointF(x, y)))
        petal, width_deg = round(bearing_deg * SECTORS / 360) % SECTORS, 360 / SECTORS
        sector = bearings([((petal - 0.5) * width_deg % 360, (petal + 0.5) * width_deg)])
        text = f"{bearing_deg:.0f}°   |   {sector}: {100 * self.rose.shares[:, petal].sum():.1f} % of the records"
        return f"{text}   |   Drag round the rose to select a sector."
