"""The slope's part of the report."""

import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from surefoot._ground import fourier
from surefoot._kernel.shape import POINTS
from surefoot_host._fitting.slope.diagnosis import REASONS
from surefoot_host._fitting.slope.spread import ordinary
from surefoot_host._fitting.slope.strides import Strides, classes
from surefoot_host._fitting.slope.validation import Score
from surefoot_host._fitting.slope.wedges import Wedged
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._reports.blocks import COLOURS, EVERYWHERE, Block, Panel, Plot, Series, Table, upright

_PHASES = (np.arange(POINTS) + 0.5) / POINTS
_OF_STRIDE = "% of the stride, from toe-off"


@dataclass(frozen=True)
class SlopeReport:
    recordings: list[Recording]
    cutting: list[dict[str, Any]]
    strides: Strides
    scores: dict[str, Score]
    section: dict[str, Any]
    by_harmonics: dict[str, Any] | None
    wedged: Wedged | None

    def blocks(self) -> Iterator[Block]:
        yield self._scores_table()
        yield self._signal()
        yield self._cycles()
        if self.by_harmonics:
            yield self._harmonics(self.by_harmonics)
        yield self._estimates()
        if self.wedged:
            yield self._wedges(self.wedged)
        yield self._dropped_table()

    @property
    def _channel(self) -> str:
        return str(self.section["channels"][-1])

    @cached_property
    def _clean(self) -> Strides:
        return self.strides[self.strides.clean]

    @cached_property
    def _reasons(self) -> Any:
        """Each stride's reason, with the odd ones that the default method leaves out of its fit."""
        reasons = self.strides.reason.astype(object)
        if self.section["method"] == "default":
            reasons[np.flatnonzero(self.strides.clean)[~ordinary(self._clean)]] = "unlike_fit"
        return reasons

    @cached_property
    def _fitted(self) -> Strides:
        return self.strides[self._reasons == ""]

    def _cycle(self, strides: Strides, row: int) -> Floats:
        """A stride in the recording's own units, evenly spread in time."""
        start_s, end_s = strides.start_s[row], strides.end_s[row]
        around: Recording = self.recordings[strides.recording[row]].between(start_s - 0.1, end_s + 0.1)
        return around.at(self._channel, start_s + (end_s - start_s) * _PHASES)

    def _scores_table(self) -> Table:
        rows = [
            [
                name,
                f"{result.rmse_deg:.2f}" if result.trusted.any() else "none",
                f"{result.share:.0%}",
                str(len(result.strides)),
                f"{result.guess_rmse_deg:.2f}",
            ]
            for name, result in self.scores.items()
        ]
        return Table(
            "Error on unseen strides",
            ["Test", "RMSE (deg)", "Trusted", "Strides", "Guessing the mean (deg)"],
            rows,
            "60/40 is the paper's test: fit on the first 60% of each walk and score the rest. "
            "The others are harsher. RMSE is of single trusted strides. "
            "Each test fits anew; the profile is then fitted on all strides.",
        )

    def _dropped_table(self) -> Table:
        rows = []
        for reason, count in Counter(self._reasons[self._reasons != ""]).most_common():
            dropped = self.strides[self._reasons == reason]
            places = [
                f"{self.recordings[at].name} at {start_s:.1f} s"
                for at, start_s in zip(dropped.recording[:3], dropped.start_s, strict=False)
            ]
            rows.append([REASONS.get(reason, reason), str(count), "; ".join(places)])
        caption = f"{len(self._fitted)} of {len(self.strides)} strides were fitted on."
        return Table("Strides dropped", ["Why", "Strides", "The first of them"], rows, caption)

    def _signal(self) -> Plot:
        middle = len(self._fitted) // 2
        index, from_s = self._fitted.recording[middle], self._fitted.start_s[middle] - 4
        walk, section, shown = (
            self.recordings[index],
            self.cutting[index],
            self.strides[self.strides.recording == index],
        )
        starts_s = np.union1d(shown.start_s.round(3), shown.end_s.round(3))
        series = [
            Series(*walk.between(from_s, from_s + 8).readings(self._channel)),
            Series(*upright(starts_s[abs(starts_s - from_s - 4) < 4]), "-", "cycle start", "grey", 0.8),
        ]
        for name in ("arm", "release") if "push_off" in section else ():
            series.append(
                Series(EVERYWHERE, section["zero"] + section[name] * section["push_off"], "--", name)
            )
        return Plot(
            "Signal and cycle starts",
            [Panel(series, f"time (s) in {walk.name}", self._channel)],
            "A cycle starts just after toe-off, as the signal comes back from push-off.",
            140,
        )

    def _cycles(self) -> Plot:
        strides = self._fitted[np.arange(0, len(self._fitted), -(-len(self._fitted) // 1500))]
        cycles = np.array([self._cycle(strides, row) for row in range(len(strides))])
        slope, speed = (
            classes(strides.slope_deg, 0.1),
            np.nan_to_num(classes(strides.speed_mps, 0.05), nan=-1),
        )
        slopes, panels = np.unique(slope), list[Panel]()
        for one_speed in np.unique(speed):
            series = []
            for one_slope, hue in zip(slopes, np.linspace(280, 20, len(slopes)), strict=True):
                colour, own = f"hsl({hue:.0f},70%,40%)", cycles[(slope == one_slope) & (speed == one_speed)]
                mean, spread = (own.mean(axis=0), own.std(axis=0)) if len(own) else (np.nan * _PHASES,) * 2
                band = np.r_[mean - spread, (mean + spread)[::-1]]
                series.append(Series(100 * np.r_[_PHASES, _PHASES[::-1]], band, "area", colour=colour))
                series.append(Series(100 * _PHASES, mean, "-", f"{one_slope:g} deg", colour))
            title = f"{one_speed:g} m/s" if one_speed >= 0 else ""
            panels.append(Panel(series, _OF_STRIDE, "" if panels else self._channel, title))
        caption = f"Mean and standard deviation of {self._channel}. Bands that stand apart make a good fit."
        return Plot("Cycles on each slope", panels, caption, across=min(len(panels), 3), same_y=True)

    def _harmonics(self, errors: dict[str, Any]) -> Plot:
        published = self.section["method"] == "paper"
        used = self.section["harmonics"] if published else len(self.section["theta"][0]) // 2
        cycle, errors_deg = (
            self._cycle(self._fitted, len(self._fitted) // 2),
            np.array(errors["rmse_deg"], float),
        )
        rebuilt = fourier.reconstruct(fourier.coefficients(cycle.tolist(), used), POINTS)
        left = [
            Series(100 * _PHASES, cycle, ".", "measured"),
            Series(100 * _PHASES, rebuilt, "-", f"{used} harmonics"),
        ]
        right = [
            Series(np.arange(len(errors_deg)) + 1, errors_deg, "o-"),
            Series(used, EVERYWHERE, "--", "used"),
        ]
        from_zero = (0, 1.1 * np.nanmax([*errors_deg, 0.01]))
        return Plot(
            "Reconstruction, and error against harmonics",
            [
                Panel(left, _OF_STRIDE, self._channel),
                Panel(right, "harmonics", "RMSE (deg)", y_range=from_zero),
            ],
            f"Left: one stride and its Fourier series. Right: the error ({errors['test']}).",
        )

    def _wedges(self, wedged: Wedged) -> Plot:
        plain, series, colours = next(iter(self.scores.values())), [], itertools.cycle(COLOURS)
        for result, wedges_deg in (plain, np.zeros(len(plain.strides))), wedged:
            slope, wedge = classes(result.strides.slope_deg + wedges_deg, 0.1), classes(wedges_deg, 0.1)
            for wedge_deg, colour in zip(np.unique(wedge[result.trusted]), colours, strict=False):
                own = result.trusted & (wedge == wedge_deg)
                slopes = np.unique(slope[own])
                groups = [result.estimate_deg[own & (slope == one)] for one in slopes]
                means, spreads = np.array([(one.mean(), one.std()) for one in groups]).T
                ends = slopes[[0, -1]] + [-0.5, 0.5]
                series.append(Series(slopes, means, "o-", f"wedge {wedge_deg:g} deg", colour))
                series.append(Series(*upright(slopes, means - spreads, means + spreads), colour=colour))
                series.append(Series(ends, ends - wedge_deg, ":", colour=colour))
        return Plot(
            "Control error with a wedge",
            [Panel(series, "slope (deg)", "control error (deg)")],
            "Mean and standard deviation of trusted strides that were not fitted on. "
            "Dotted: the slope less the wedge, which is what they should read.",
        )

    def _estimates(self) -> Plot:
        name, result = next(iter(self.scores.items()))
        order = np.argsort(result.strides.slope_deg.round(1), kind="stable")
        place, trusted, estimate_deg = (
            np.arange(len(order)),
            result.trusted[order],
            result.estimate_deg[order],
        )
        series = [
            Series(place[trusted], estimate_deg[trusted], ".", "trusted"),
            Series(place[~trusted], estimate_deg[~trusted], "x", "not trusted", "crimson"),
            Series(place, result.strides.slope_deg[order], "-", "true slope", "black"),
        ]
        panel = Panel(
            series, "stride, in order of true slope", "slope (deg)", y_range=self.section["range_deg"]
        )
        return Plot("Estimates against truth", [panel], f"Single unseen strides ({name.lower()}).")
