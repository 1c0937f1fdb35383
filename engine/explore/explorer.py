"""A result's records: their states, what leaves them out, their colours, and those that are selected."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.results import Results
from ..campaign.iso_time import iso_time
from ..filters.reasons import Reason
from ..iec.conditions import record_borders
from ..screening.states import STATES, State
from ..settings import SelectionFilter
from ..settings.filter_base import Basis
from ..signals.averaging import Records
from ..support.arrays import Codes, Ints, Mask, frozen
from ..support.wording import counted, duration, joined
from .channels import SECTORS, Channels, Memory
from .colouring import NO_VALUE, Colouring, by_levels, extent
from .envelope import Envelope
from .raster import HIDDEN, LEFT_OUT, Points, Range, pair_counts

BY_STATE, BY_FILTER, BY_TIME, BY_DIRECTION = "@state", "@filter", "@time", "@direction"
# In a band the highest code under a pixel shows, so that a short stop is not hidden.
BAND_ORDER = (State.MISSING, State.NORMAL, *reversed(STATES[1:]))
_MOST_FILTERS = 8


def clock_text(time_us: float) -> str:
    """'2020-12-03 17:20', with seconds where there are any."""
    text = iso_time(time_us).replace("T", " ")
    return text.removesuffix(":00") if len(text) == 19 else text


class Explorer(Memory):
    """All is as recorded, with no clock offset or delay: those are the samples that filters act on."""

    def __init__(self, channels: Channels, results: Results) -> None:
        super().__init__()
        self.channels, self.results = channels, results
        self._selected: Selected | None = None

    @functools.cached_property
    def usual_series(self) -> list[str]:
        """Wind, power, and what best tells why the power is as it is."""
        channels, read = self.channels, self.results.screened.operation.columns
        telling = [read[use] for use in ("pitch", "set point", "rotor speed") if read.get(use) in channels.numeric]
        return list(dict.fromkeys([channels.wind, channels.power, *telling[:1], *channels.statuses[:1]]))

    def states(self, on: Basis = "samples") -> Codes:
        """A mean has the gravest state among its samples."""

        def make() -> Codes:
            if on == "means":
                gravest = self._highest(self._ranks, self.channels.records[on].edges)
                return frozen(np.array(BAND_ORDER)[gravest], np.uint8)
            return frozen(self._of_samples(self.results.screened.found.state), np.uint8)

        return self.once(make, "states", on)

    def reasons(self, on: Basis = "samples") -> Codes:
        """A mean is left out if the method of bins finds too few of its samples kept."""

        def make() -> Codes:
            selection = self.results.selection
            if on == "samples":
                return frozen(selection.reason, np.uint8)
            edges, least = self.channels.records[on].edges, self.results.settings.bins.min_coverage_percent
            kept = np.diff(np.append(0, np.cumsum(selection.kept, dtype=np.int64))[edges])
            is_kept = (kept > 0) & (100 * kept >= least * 600 / self.results.campaign.step_s)
            others = np.maximum(self._highest(selection.reason, edges), Reason.MISSING * (kept > 0))
            return frozen(np.where(is_kept, Reason.KEPT, others), np.uint8)

        return self.once(make, "reasons", on)

    def colouring(self, by: str, on: Basis) -> Colouring:
        channels, records = self.channels, self.channels.records[on]
        if by == BY_STATE:
            return Colouring(self.states(on), {each.value: each.title for each in State}, "states")
        if by == BY_FILTER:
            return self._by_filter(on)
        if by == BY_TIME:
            cut = 10 if records.times.steps * records.step_s > 5 * 86400 else 16
            rows = np.arange(records.size, dtype=np.float32)
            return by_levels(rows, (0, records.size - 1), lambda row: clock_text(records.time_us(int(row)))[:cut])
        if by == BY_DIRECTION:
            return by_levels(records.direction_deg, (0, 360), lambda deg: f"{deg:g}°", is_circle=True)
        if by in channels.statuses:
            found = channels.status(by)
            codes = found.codes if on == "samples" else frozen(self._highest(found.codes, records.edges), np.uint8)
            return Colouring(codes, found.names, "classes")
        return by_levels(values := records.values(by), extent(values, 0.01), lambda x: f"{x:.4g}")

    def by_one_filter(self, index: int, on: Basis) -> Colouring:
        codes, names = self.removed_by(index), {0: "Others", 2: "Removed by this filter", 1: "By it and an earlier one"}
        return Colouring(
            codes if on == "samples" else self._highest(codes, self.channels.records[on].edges), names, "classes"
        )

    def points(self, axes: tuple[str, str], colouring: Colouring, on: Basis, *, with_left_out: bool) -> Points:
        """Those that a filter leaves out are marked, or else hidden like those that lack a value."""
        x, y = map(self.channels.records[on].values, axes)
        codes = colouring.codes | self._left_out(on) * np.uint8(LEFT_OUT if with_left_out else HIDDEN)
        codes |= (np.isnan(x) | np.isnan(y)).view(np.uint8) * np.uint8(HIDDEN)
        return Points(x, y, frozen(codes, np.uint8))

    def marked_states(self, on: Basis) -> Codes:
        """With LEFT_OUT added where they are."""
        return self.once(
            lambda: frozen(self.states(on) | self._left_out(on) * np.uint8(LEFT_OUT), np.uint8), "marked", on
        )

    @functools.cached_property
    def state_band(self) -> Envelope:
        """Of positions in BAND_ORDER."""
        return Envelope(self._ranks)

    def filter_band(self, index: int | None) -> Envelope:
        """0 for no value, 1 for kept and 2 for left out. With one filter, 3 for what it is the first to reject."""

        def make() -> Envelope:
            reason = self.results.selection.reason
            codes = (reason == Reason.KEPT).view(np.uint8) + (reason >= Reason.FILTER).view(np.uint8) * np.uint8(
                2 - (index is not None)
            )
            return Envelope(frozen(codes if index is None else codes + self.removed_by(index), np.uint8))

        return self.once(make, "filter band", index)

    def removed_by(self, index: int) -> Codes:
        """1 for the samples that this filter and an earlier one reject, and 2 for those that it is the first to."""
        selection = self.results.selection
        alone = selection.effects[index].removed_alone(selection.reason.size)
        return frozen(alone.view(np.uint8) + (selection.reason == Reason.FILTER + index).view(np.uint8), np.uint8)

    @functools.cached_property
    def kept_samples(self) -> Points:
        """As the curves take them: on one clock."""
        samples = self.results.samples
        codes = (~samples.kept).view(np.uint8) * np.uint8(HIDDEN)
        return Points(
            frozen(samples.wind_ms, np.float32), frozen(samples.power_kw, np.float32), frozen(codes, np.uint8)
        )

    @functools.cached_property
    def binned_records(self) -> Points:
        """Those of the method of bins, each with the gravest state among its kept samples."""
        records, ranks = self._records, self._ranks * self.results.samples.kept.view(np.uint8)
        states = np.array([State.NORMAL, *BAND_ORDER[1:]])[self._in_records(ranks)]
        return Points(
            frozen(records.wind_ms, np.float32), frozen(records.power_kw, np.float32), frozen(states, np.uint8)
        )

    @functools.cached_property
    def binned_extents(self) -> tuple[Range, Range]:
        return extent(self.binned_records.x), extent(self.binned_records.y)

    @functools.cached_property
    def kept_extents(self) -> tuple[Range, Range]:
        samples = self.results.samples
        some = slice(None, None, samples.kept.size // 500_000 + 1)
        some = some if samples.kept[some].any() else slice(None)
        return extent(samples.wind_ms[some][samples.kept[some]]), extent(samples.power_kw[some][samples.kept[some]])

    def binned_among(self, samples: Ints) -> Ints:
        """The binned records that hold any of these samples."""
        first, end = np.searchsorted(samples, self._borders)
        return frozen(np.flatnonzero(end > first), np.int64)

    def binned_start_us(self, row: int) -> int:
        return round(round(float(self._records.start_s[row]), 3) * 1e6)

    def selected(self, rule: SelectionFilter) -> Selected:
        """Raises InputError if it names what the data lack."""
        if not (self._selected and self._selected.rule == rule):
            on = rule.on if rule.on in self.channels.records else "samples"
            inside = self.channels.records[on].inside(rule) & self._recorded(on)
            self._selected = Selected(self, rule, on, inside)
        return self._selected

    def every_row(self, on: Basis) -> Ints:
        return self.channels.once(lambda: frozen(np.flatnonzero(self._recorded(on)), np.int64), "rows", on)

    def event_at(self, sample: int) -> tuple[int, int] | None:
        """The first sample and the end of the screening's event that gives this sample its state."""
        screened, state = self.results.screened, self.states()[sample]
        edges = screened.operation.edges
        spans = ((int(edges[each.first]), int(edges[each.end])) for each in screened.events if each.state == state)
        return next(((first, end) for first, end in spans if first <= sample < end), None)

    def fate(self, row: int, on: Basis) -> str:
        """'kept', or why not."""
        if (reason := int(self.reasons(on)[row])) < Reason.FILTER:
            return ("kept", "no row in the files", "a value is missing")[reason]
        return f"left out: {self.results.selection.effects[reason - Reason.FILTER].rule.label()}"

    @property
    def _records(self) -> Records:
        return self.results.iec.database.records if self.results.iec else self.results.records

    @functools.cached_property
    def _borders(self) -> Ints:
        return record_borders(self.results.samples, self._records)

    @functools.cached_property
    def _ranks(self) -> Codes:
        return frozen(
            self._of_samples(np.argsort(BAND_ORDER).astype(np.uint8)[self.results.screened.found.state]), np.uint8
        )

    def _left_out(self, on: Basis) -> Codes:
        return (self.reasons(on) >= np.uint8(Reason.FILTER)).view(np.uint8)

    def _of_samples(self, codes: Any) -> Any:
        return self.results.screened.operation.of_samples(codes)

    def _recorded(self, on: Basis) -> Mask:
        recorded, records = self.results.campaign.recorded, self.channels.records[on]
        if on == "samples":
            return recorded
        return self.channels.once(lambda: self._highest(recorded.view(np.uint8), records.edges) > 0, "recorded")

    def _in_records(self, codes: Codes) -> Codes:
        return np.maximum.reduceat(np.append(codes, np.uint8(0)), self._borders.T.ravel())[::2]

    @staticmethod
    def _highest(codes: Codes, edges: Ints) -> Codes:
        return np.asarray(np.maximum.reduceat(codes, np.minimum(edges[:-1], codes.size - 1)))

    def _by_filter(self, on: Basis) -> Colouring:
        """Each record goes by the first filter that rejects it."""
        effects = self.results.selection.effects
        rejecting = [i for i, each in enumerate(effects) if each.in_sequence]
        code_of, names = np.zeros(256, dtype=np.uint8), {0: NO_VALUE, 1: "Kept"}
        code_of[Reason.KEPT] = 1
        for number, i in enumerate(rejecting):
            code = code_of[Reason.FILTER + i] = 2 + min(number, _MOST_FILTERS - 1)
            names[code] = "Other filters" if code in names else effects[i].rule.label()
        return Colouring(frozen(code_of[self.reasons(on)], np.uint8), names, "classes")


@dataclass(frozen=True, eq=False)
class Selected:
    explorer: Explorer
    rule: SelectionFilter
    on: Basis
    inside: Mask

    @functools.cached_property
    def rows(self) -> Ints:
        return frozen(np.flatnonzero(self.inside), np.int64)

    @functools.cached_property
    def samples(self) -> Ints:
        if self.on == "samples":
            return self.rows
        inside = self.explorer.channels.records[self.on].of_samples(self.inside)
        return frozen(np.flatnonzero(inside & self.explorer.results.campaign.recorded), np.int64)

    def rows_in(self, on: Basis) -> Ints:
        """A mean counts if any of its samples is selected."""
        if on == self.on or on == "samples":
            return self.rows if on == self.on else self.samples
        places = np.searchsorted(self.samples, self.explorer.channels.records[on].edges)
        return frozen(np.flatnonzero(np.diff(places)), np.int64)

    @functools.cached_property
    def counts(self) -> Ints:
        """[sector, state + LEFT_OUT if it is]."""
        explorer, on = self.explorer, self.on
        return pair_counts(explorer.channels.sectors(on), explorer.marked_states(on), self.rows)[: SECTORS + 1]

    def describe(self) -> str:
        """'612 records, 102 h, from 2020-01-03 10:00 to 2020-12-20 18:10: 580 curtailed and 32 normal.'"""
        records, count = self.explorer.channels.records[self.on], self.rows.size
        if not count:
            return "No record is selected."
        kept, left_out = self.counts.sum(axis=0).reshape(2, LEFT_OUT)
        states = sorted((x for x in State if kept[x] + left_out[x]), key=lambda x: -kept[x] - left_out[x])
        kinds = joined([f"{kept[each] + left_out[each]:,} {each.title.lower()}" for each in states])
        start, end = (clock_text(records.time_us(int(row))) for row in (self.rows[0], self.rows[-1] + 1))
        text = f"{counted(count, noun_of(records.step_s))}, {duration(count * records.step_s)}, from {start} to {end}"
        return f"{text}: {kinds}." + f" {left_out.sum():,} left out." * bool(left_out.any())


def noun_of(step_s: float) -> str:
    return "record" if step_s >= 60 else "sample"
