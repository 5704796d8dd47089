"""The slope's part of the report."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from surefoot._ground import fourier
from surefoot._kernel.shape import POINTS
from surefoot_host._fitting.slope.diagnosis import REASONS
from surefoot_host._fitting.slope.levels import readings
from surefoot_host._fitting.slope.spread import ordinary
from surefoot_host._fitting.slope.strides import Strides, classes
from surefoot_host._fitting.slope.validation import Score
from surefoot_host._fitting.slope.wedges import Wedged
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._reports.blocks import Block, Plot, Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PHASES = (np.arange(POINTS) + 0.5) / POINTS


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
        yield Plot(
            "Signal and cycle starts",
            self._draw_signal,
            "A cycle starts just after toe-off, as the signal comes back from push-off.",
            2.6,
        )
        yield Plot(
            "Cycles on each slope",
            self._draw_cycles,
            f"Mean and standard deviation of {self._channel}. Bands that stand apart make a good fit.",
        )
        if self.by_harmonics:
            yield Plot(
                "Reconstruction, and error against harmonics",
                partial(self._draw_harmonics, self.by_harmonics["rmse_deg"]),
                f"Left: one stride and its Fourier series. Right: the error ({self.by_harmonics['test']}).",
                2.9,
            )
        yield Plot(
            "Estimates against truth",
            self._draw_estimates,
            f"Single unseen strides ({next(iter(self.scores)).lower()}).",
        )
        if self.wedged:
            yield Plot(
                "Control error with a wedge",
                partial(self._draw_wedges, self.wedged),
                "Mean and standard deviation of trusted strides that were not fitted on. "
                "Dotted: the slope less the wedge, which is what they should read.",
            )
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
        around = self.recordings[strides.recording[row]].between(start_s - 0.1, end_s + 0.1)
        return np.asarray(np.interp(start_s + (end_s - start_s) * _PHASES, *readings(around, self._channel)))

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

    def _draw_signal(self, figure: "Figure") -> None:
        middle = len(self._fitted) // 2
        index, from_s = self._fitted.recording[middle], self._fitted.start_s[middle] - 4
        axes, section = figure.subplots(), self.cutting[index]
        axes.plot(*readings(self.recordings[index].between(from_s, from_s + 8), self._channel), linewidth=1.2)
        shown = self.strides[self.strides.recording == index]
        starts_s = np.union1d(shown.start_s.round(3), shown.end_s.round(3))
        starts_s = starts_s[(starts_s > from_s) & (starts_s < from_s + 8)]
        axes.vlines(
            starts_s,
            0,
            1,
            transform=axes.get_xaxis_transform(),
            color="0.4",
            linewidth=0.8,
            label="cycle start",
        )
        if "push_off" in section:
            for name, colour in (("arm", "C3"), ("release", "C2")):
                axes.axhline(
                    section["zero"] + section[name] * section["push_off"],
                    color=colour,
                    linestyle="--",
                    linewidth=1,
                    label=name,
                )
        axes.set(xlabel=f"time (s) in {self.recordings[index].name}", ylabel=self._channel)
        figure.legend(loc="outside right center")

    def _draw_cycles(self, figure: "Figure") -> None:
        from matplotlib import colormaps

        strides = self._fitted[np.arange(0, len(self._fitted), -(-len(self._fitted) // 1500))]
        cycles = np.array([self._cycle(strides, row) for row in range(len(strides))])
        slope, speed = (
            classes(strides.slope_deg, 0.1),
            np.nan_to_num(classes(strides.speed_mps, 0.05), nan=-1),
        )
        slopes, speeds = np.unique(slope), np.unique(speed)
        colours = colormaps["viridis"](np.linspace(0, 0.9, len(slopes)))
        panels = figure.subplots(1, len(speeds), sharey=True, squeeze=False)[0]
        lines = {}
        for axes, one_speed in zip(panels, speeds, strict=True):
            for one_slope, colour in zip(slopes, colours, strict=True):
                own = cycles[(slope == one_slope) & (speed == one_speed)]
                if len(own):
                    mean, spread = own.mean(axis=0), own.std(axis=0)
                    lines[one_slope] = axes.plot(100 * _PHASES, mean, color=colour, linewidth=1.3)[0]
                    axes.fill_between(
                        100 * _PHASES, mean - spread, mean + spread, color=colour, alpha=0.18, linewidth=0
                    )
            axes.set(
                xlabel="% of the stride, from toe-off", title=f"{one_speed:g} m/s" if one_speed >= 0 else ""
            )
        panels[0].set_ylabel(self._channel)
        figure.legend(
            [lines[one] for one in slopes], [f"{one:g} deg" for one in slopes], loc="outside right center"
        )

    def _draw_harmonics(self, errors_deg: list[float | None], figure: "Figure") -> None:
        left, right = figure.subplots(1, 2)
        published = self.section["method"] == "paper"
        used = self.section["harmonics"] if published else len(self.section["theta"][0]) // 2
        cycle = self._cycle(self._fitted, len(self._fitted) // 2)
        left.plot(100 * _PHASES, cycle, ".", label="measured")
        left.plot(
            100 * _PHASES,
            fourier.reconstruct(fourier.coefficients(cycle.tolist(), used), POINTS),
            label=f"{used} harmonics",
        )
        left.set(xlabel="% of the stride, from toe-off", ylabel=self._channel)
        left.legend()
        right.plot(np.arange(len(errors_deg)) + 1, np.array(errors_deg, dtype=float), "o-")
        right.axvline(used, color="C1", linestyle="--", linewidth=1, label="used")
        right.set(xlabel="harmonics", ylabel="RMSE (deg)", ylim=(0, None))
        right.legend()

    def _draw_wedges(self, wedged: Wedged, figure: "Figure") -> None:
        plain, axes = next(iter(self.scores.values())), figure.subplots()
        for result, wedges_deg in (plain, np.zeros(len(plain.strides))), wedged:
            slope, wedge = classes(result.strides.slope_deg + wedges_deg, 0.1), classes(wedges_deg, 0.1)
            for wedge_deg in np.unique(wedge[result.trusted]):
                own = result.trusted & (wedge == wedge_deg)
                slopes = np.unique(slope[own])
                groups = [result.estimate_deg[own & (slope == one)] for one in slopes]
                means, spreads = [one.mean() for one in groups], [one.std() for one in groups]
                bars = axes.errorbar(
                    slopes, means, spreads, marker="o", capsize=3, label=f"wedge {wedge_deg:g} deg"
                )
                axes.axline((0, -wedge_deg), slope=1, linestyle=":", color=bars.lines[0].get_color())
        axes.set(xlabel="slope (deg)", ylabel="control error (deg)")
        figure.legend(loc="outside right center")

    def _draw_estimates(self, figure: "Figure") -> None:
        result = next(iter(self.scores.values()))
        true_deg, trusted = result.strides.slope_deg, result.trusted
        order = np.argsort(true_deg.round(1), kind="stable")
        place = np.argsort(order)
        axes = figure.subplots()
        axes.plot(place[trusted], result.estimate_deg[trusted], ".", markersize=4, label="trusted")
        axes.plot(
            place[~trusted], result.estimate_deg[~trusted], "x", color="C3", markersize=4, label="not trusted"
        )
        axes.plot(true_deg[order], color="black", linewidth=1.2, label="true slope")
        axes.set(
            xlabel="stride, in order of true slope", ylabel="slope (deg)", ylim=self.section["range_deg"]
        )
        figure.legend(loc="outside right center")
