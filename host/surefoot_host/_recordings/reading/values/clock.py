"""From a time column as it was logged to seconds that never run backwards."""

import numpy as np
from numpy.typing import NDArray

from surefoot._sample import CHANNELS
from surefoot_host._recordings.reading import limits, names
from surefoot_host._recordings.reading.names import COUNTER, TIME
from surefoot_host._recordings.reading.notes import Notes
from surefoot_host._recordings.reading.tables.columns import Column
from surefoot_host._recordings.reading.tables.rows import LINE, Rows, take
from surefoot_host._recordings.reading.values.units import stated_unit
from surefoot_host._recordings.recording import Floats

RESTART_GAP_S = 10.0  # the true pause is unknown; no stride is this long, so none can span it
_MOST_DISORDER_S = 0.5
_SHORTEST_RUN_S = 1.5  # nobody restarts a board this often
_COARSEST_STAMP_S = 1.5
_ROWS_TO_JUDGE_BY = 20
_LONGEST_BUNCH = 40  # rows in a radio's packet
_USUAL_STEP_S = (0.00025, 0.25)  # a thousandfold, so that exactly one of s, ms, us and ns fits
_SLOWEST_LOGGER_S = 0.1
_POSSIBLE_STEP_S = (0.00002, 0.4)
_COUNTER_BITS = (15, 16, 24, 29, 30, 31, 32)  # 29 and 30 are CircuitPython's and MicroPython's ticks
_DIAL_PERIODS_S = (60, 3600, 43_200, 86_400)


class EvenClock:
    """For a rate that is given or stated. Packets that a counter shows to be lost leave gaps."""

    def __init__(self, rate_hz: float) -> None:
        self._rate_hz = rate_hz
        self._last = -1.0

    def timed(self, rows: Rows, last: bool) -> Rows:
        steps = rows.pop(COUNTER, np.ones(len(rows[LINE])))
        samples = self._last + np.cumsum(steps)
        self._last += steps.sum()
        return rows | {TIME: samples / self._rate_hz}


class LoggedClock:
    """Holds back the end of each block, since what comes next may belong before it."""

    def __init__(self, column: Column, given: names.Unit | None, notes: Notes) -> None:
        self._column = column
        self._given = given
        self._notes = notes
        self._unit_s = 0.0  # until the first rows have been seen
        self._tick_s = 0.0  # between stamps that differ
        self._step_s = 0.0  # between rows, if most have a stamp of their own
        self._offset_s = 0.0
        self._previous = 0.0  # the last stamp, as logged
        self._started = 0.0  # the first since a restart
        self._held: Rows = {}
        self._first_s: float | None = None
        self._done_s = -np.inf

    def timed(self, rows: Rows, last: bool) -> Rows:
        rows = self._kept(rows, np.isfinite(rows[TIME]), "rows dropped because they have no time")
        if len(rows[LINE]):
            if not self._unit_s:
                self._learn(rows)
            rows = self._kept(rows, ~self._strays(rows[TIME]), "rows dropped because their time is garbled")
            rows[TIME] = self._unwound(rows)
        if self._held:
            rows = {name: np.concatenate([self._held[name], rows[name]]) for name in rows}
        if not len(rows[LINE]):
            return rows
        rows = self._without_copies(self._in_order(rows))
        stamps_s = rows[TIME]
        ready = len(stamps_s) if last else np.searchsorted(stamps_s, stamps_s[-1] - _MOST_DISORDER_S)
        self._held = take(rows, slice(ready, None))
        if len(stamps_s) - ready > limits.MAX_LINES_WITHOUT_DATA:
            raise self._stuck(rows)
        rows = rows | {TIME: self._unbunched(rows)}
        rows = take(rows | {TIME: self._spread(rows)}, slice(ready))
        if ready:
            self._check_span(rows)
        return rows

    def _kept(self, rows: Rows, keep: NDArray[np.bool_], what: str) -> Rows:
        self._notes.count(what, rows[LINE][~keep])
        return rows if keep.all() else take(rows, keep)

    def _stuck(self, rows: Rows) -> Exception:
        return self._notes.error(
            f"the time in {self._column.title} hardly advances; a spreadsheet may have rounded it. "
            "Give the rows a second with --rate HZ.",
            int(rows[LINE][0]),
        )

    def _learn(self, rows: Rows) -> None:
        """Finds the unit, and the usual step."""
        stamps = rows[TIME]
        steps = np.diff(stamps)
        enough = len(stamps) >= _ROWS_TO_JUDGE_BY
        if enough and (steps < 0).sum() > (steps > 0).sum():
            raise self._notes.error(
                f"the time in {self._column.title} runs backwards. Put the oldest row first.",
                int(rows[LINE][1:][steps < 0][0]),
            )
        repeats = np.diff(np.flatnonzero(steps), prepend=-1, append=len(steps))  # rows to each stamp
        if enough and len(repeats) < max(3, len(stamps) / 2000):
            raise self._stuck(rows)
        tick = float(np.percentile(steps[steps > 0], 50, method="lower")) if (steps > 0).any() else 0.0
        step = tick / float(np.mean(repeats[1:-1] if len(repeats) > 2 else repeats))
        falls = np.append(steps < -np.ptp(stamps) / 5, (steps[2:] < 0) & (steps[1:-1] < 0) & (steps[:-2] < 0))
        if enough and falls.sum() > max(5, len(steps) / 20):
            raise self._notes.error(
                f"{self._column.title} rises and falls, so it is not a clock. Sort the rows by time, "
                "name the time with --column time=NAME, or give --rate HZ."
            )
        lag = min(_LONGEST_BUNCH, len(steps))
        if enough and (mean := float(np.percentile(stamps[lag:] - stamps[:-lag], 10)) / lag) > 3 * step:
            step, tick = mean, max(tick, mean)  # most rows came in bunches
        self._unit_s = self._unit(step, tick, enough).factor
        self._step_s = step * self._unit_s if enough and np.median(steps) > 0 else 0.0
        self._tick_s = tick * self._unit_s
        if enough and self._tick_s > _COARSEST_STAMP_S and step < tick / 2:
            raise self._stuck(rows)
        self._previous = self._started = stamps[0]
        if self._column.stamps:
            self._offset_s = -stamps[0]

    def _unit(self, step: float, tick: float, enough: bool) -> names.Unit:
        title, units = self._column.title, names.units_of(TIME)
        if self._column.stamps:
            return units["s"]
        if self._given:
            return self._given
        low_s, high_s = _USUAL_STEP_S
        common = [units[name] for name in ("s", "ms", "us", "ns")]
        likely = next((unit for unit in common if low_s <= step * unit.factor < high_s), None)
        stated = stated_unit(self._column, self._notes)
        if stated and (not enough or _POSSIBLE_STEP_S[0] <= step * stated.factor <= _POSSIBLE_STEP_S[1]):
            return stated
        if stated:
            raise self._notes.error(
                f"{title} says {stated.name}, but its rows are {step:g} apart, which would be "
                f"{1 / (step * stated.factor):.3g} rows a second. Give its true unit, as in "
                f"--unit time={(likely or stated).name}, or use --rate HZ."
            )
        for usual in self._column.usual:
            if low_s <= step * usual.factor <= _SLOWEST_LOGGER_S:
                return usual
        if not likely or step == tick == 1:  # a count of rows looks just like milliseconds at 1 kHz
            raise self._notes.error(
                f"{title} has no unit, and rows that are {step:g} apart do not settle it. "
                f"Give --unit time=UNIT ({names.unit_choices(TIME)}), or the rows a second with --rate HZ."
            )
        self._notes.doubt(f"time has no unit; {likely.name} was assumed from its steps (--unit time=UNIT).")
        return likely

    def _strays(self, stamps: Floats) -> NDArray[np.bool_]:
        """Single stamps far from two neighbours that agree with each other."""
        padded_s = np.concatenate([[self._previous], stamps]) * self._unit_s
        far_s = max(_MOST_DISORDER_S, 3 * self._tick_s)
        jumps = np.abs(np.diff(padded_s)) > far_s
        strays = jumps[:-1] & jumps[1:] & (np.abs(padded_s[2:] - padded_s[:-2]) <= far_s)
        return np.append(strays, False)

    def _unwound(self, rows: Rows) -> Floats:
        """Seconds, carried on over each wrap and restart."""
        stamps = rows[TIME]
        steps_s = np.diff(stamps, prepend=self._previous) * self._unit_s
        shifts_s = np.zeros(len(stamps))
        restarts = []
        for at in np.flatnonzero(steps_s < 0):
            back_s = -steps_s[at]
            from_the_top = stamps[at] <= self._started and back_s > 5 * self._tick_s
            if period_s := self._wrap_period_s(back_s):
                shifts_s[at] = period_s
                self._started = -np.inf
                self._notes.note(f"the clock wraps every {period_s:g} s, and was carried on.")
            elif back_s > max(_MOST_DISORDER_S, 2 * self._tick_s) or from_the_top:
                shifts_s[at] = back_s + RESTART_GAP_S
                self._started = stamps[at]
                restarts.append(at)
        what = f"restarts of the clock, each taken as a pause of {RESTART_GAP_S:g} s"
        self._notes.count(what, rows[LINE][restarts])
        if len(restarts) >= 5 and np.median(-steps_s[restarts]) < _SHORTEST_RUN_S:
            raise self._notes.error(
                f"the time in {self._column.title} keeps falling back; a sketch may print 5.090 as 5.90. "
                "Give the rows a second with --rate HZ.",
                int(rows[LINE][restarts[0]]),
            )
        offsets_s = self._offset_s + np.cumsum(shifts_s)
        self._previous, self._offset_s = stamps[-1], offsets_s[-1]
        # Dividing gives 0.07 for 70 ms, where multiplying gives 0.07000000000000001.
        stamps_s = stamps / round(1 / self._unit_s, 6) if self._unit_s < 1 else stamps * self._unit_s
        return stamps_s + offsets_s

    def _wrap_period_s(self, back_s: float) -> float:
        counters_s = [2**bits * tick_s for tick_s in (self._unit_s, 1e-3, 1e-6) for bits in _COUNTER_BITS]
        for period_s in (*counters_s, *_DIAL_PERIODS_S):
            slack_s = max(5 * self._tick_s, min(period_s / 1000, 60))
            if period_s > 4 * self._tick_s and 0 < period_s - back_s <= min(slack_s, period_s / 2):
                return period_s
        return 0.0

    def _in_order(self, rows: Rows) -> Rows:
        early = np.diff(rows[TIME]) < 0
        if early.any():
            self._notes.count("rows out of order, sorted by time", rows[LINE][1:][early])
            rows = take(rows, np.argsort(rows[TIME], kind="stable"))
        return self._kept(rows, rows[TIME] >= self._done_s, "rows dropped because they came too late")

    def _without_copies(self, rows: Rows) -> Rows:
        """Rows that were logged twice. Under a coarse clock, equal rows are only a sensor at rest."""
        repeats = np.flatnonzero(np.diff(rows[TIME]) == 0) + 1
        same = np.ones(len(repeats), dtype=bool)
        for name in rows.keys() & CHANNELS:
            now, before = rows[name][repeats], rows[name][repeats - 1]
            same &= (now == before) | (np.isnan(now) & np.isnan(before))
        if not same.all() or self._tick_s > _USUAL_STEP_S[1]:
            return rows
        keep = np.ones(len(rows[TIME]), dtype=bool)
        keep[repeats] = False
        return self._kept(rows, keep, "rows dropped because they repeat the row before")

    def _unbunched(self, rows: Rows) -> Floats:
        """Rows that are stamped on arrival pile up after a stall. They are put back into it.

        They go little further apart than usual, so that rows which were lost as well still leave a gap.
        """
        stamps_s, step_s, at = rows[TIME], self._step_s, np.arange(len(rows[TIME]))
        ends = np.flatnonzero(np.diff(stamps_s, append=np.inf) >= step_s / 2)  # of each bunch, or single row
        counts = np.diff(ends, prepend=-1)
        before_s = np.append(self._done_s, stamps_s[ends[:-1]])
        stalled = (counts > 2) & (stamps_s[ends - counts + 1] - before_s > 2 * step_s)
        if not stalled.any() or all(np.isnan(rows[name]).mean() > 0.1 for name in rows.keys() & CHANNELS):
            return stamps_s  # sensors on rows of their own come together too
        self._notes.doubt(
            "its time stamps come in bunches, and the rows were spaced evenly (or give --rate HZ)."
        )
        apart_s = np.minimum((stamps_s[ends] - before_s) / counts, 1.25 * step_s)
        last = np.repeat(ends, counts)
        even_s = stamps_s[last] - (last - at) * np.repeat(apart_s, counts)
        return np.where(np.repeat(stalled, counts), even_s, stamps_s)

    def _spread(self, rows: Rows) -> Floats:
        """Readings of one sensor that share a stamp are spaced evenly up to the next stamp."""
        stamps_s = rows[TIME]
        if not (np.diff(stamps_s) == 0).any():
            return stamps_s
        starts_s, firsts, counts = np.unique(stamps_s, return_index=True, return_counts=True)
        crowded = np.zeros(len(firsts), dtype=bool)
        for name in rows.keys() & CHANNELS:
            crowded |= np.add.reduceat(np.isfinite(rows[name]).astype(int), firsts) > 1
        if not crowded.any():
            return stamps_s
        self._notes.doubt("rows share time stamps, and were spaced evenly between them (or give --rate HZ).")
        room_s = np.diff(starts_s, append=np.inf)
        usual_s = counts * min(float(np.median((room_s / counts)[crowded])), self._tick_s)
        lengths_s = np.where(room_s > 1.5 * np.maximum(usual_s, self._tick_s), usual_s, room_s)
        if self._first_s is None and usual_s[0] < lengths_s[0]:  # logging began within a tick
            starts_s[0] += lengths_s[0] - usual_s[0]
            lengths_s[0] = usual_s[0]
        places = np.arange(len(stamps_s)) - np.repeat(firsts, counts)
        steps_s = crowded * lengths_s / counts
        spread_s: Floats = np.repeat(starts_s, counts) + places * np.repeat(steps_s, counts)
        return spread_s

    def _check_span(self, rows: Rows) -> None:
        if self._first_s is None:
            self._first_s = rows[TIME][0]
        self._done_s = rows[TIME][-1]
        beyond = rows[TIME] - self._first_s > limits.MAX_SPAN_S
        if beyond.any():
            raise self._notes.error(
                "the time jumps by over 30 years; was the clock set here? Split the file, or give --rate HZ.",
                int(rows[LINE][beyond][0]),
            )
