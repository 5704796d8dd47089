"""The report of a study: conditions side by side, left against right, and each leg's typical stride."""

import math
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from surefoot import __version__
from surefoot_host._recordings.reading.files.manifest import role_of
from surefoot_host._recordings.recording import Floats
from surefoot_host._reports.blocks import Block, Plot, Table
from surefoot_host._reports.markup import note, page, simulated_warning
from surefoot_host._reports.page import block_html
from surefoot_host._reports.steady import RULE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

START = '<!doctype html>\n<html lang="en" class="surefoot-study"><meta charset="utf-8">'
MEASURES = {  # the title, and the decimals
    "speed_mps": ("Speed (m/s)", 2),
    "cadence_spm": ("Cadence (steps a minute)", 1),
    "stride_m": ("Stride length (m)", 2),
    "stance_pct": ("Stance (%)", 1),
    "lift_m": ("Ankle's lift (m)", 3),
    "stride_time_cv_pct": ("Stride time CV (%)", 1),
    "swing_asymmetry_pct": ("Swing asymmetry (%)", 1),
    "swing_s": ("Swing (s)", 3),
}
_OF_ONE_LEG = ("stride_m", "stance_pct", "swing_s", "lift_m")
_SIDE_STYLES = (("<", "-"), (">", "--"), ("o", ":"))  # marker and line
_COLOURS = ("#0b6b78", "#e08a00", "#c8407a", "#5b4bc4", "#3d9be0", "#7a9a01", "#8c564b", "#566471")
_PEOPLE_IN_A_ROW = 5


@dataclass(eq=False)
class Leg:
    """One row of the summary, with what its report needs."""

    row: dict[str, Any]
    about: dict[str, str]  # the manifest's cells but the file and the side, and the terrain
    person: str
    walk: tuple[str, ...]  # the words of its file's path, less the side
    is_listed: bool  # in a manifest
    found: int  # strides, whether or not they count
    notes: list[str]
    typical: Callable[[], Floats | None]  # the shank's angle from one heel strike to the next
    other: "Leg | None" = field(default=None, repr=False)


def study_page(
    legs: Sequence[Leg], rows: Sequence[Mapping[str, Any]], by: Sequence[str], failure: str
) -> str:
    """`rows` is the summary's table, which is grouped if `by` names any columns."""
    styles = _Styles(legs, by)
    measures = [name for name in MEASURES if any(leg.row[name] is not None for leg in legs)]
    pairs = [(leg, leg.other) for leg in legs if leg.other and leg.row["side"] < leg.other.row["side"]]
    curves = [(leg, curve) for leg in legs if (curve := leg.typical()) is not None]
    blocks: list[Block] = []
    if measures:
        draw = partial(_side_by_side, legs, measures, styles)
        blocks.append(
            Plot("Each person", draw, "Each mark is one leg of one recording.", 1 + 1.25 * len(measures))
        )
    if pairs:
        title = " against ".join(leg.row["side"] for leg in pairs[0]).capitalize()
        blocks.append(
            Plot(title, partial(_leg_against_leg, pairs, styles), "On the line, the legs are alike.", 2.9)
        )
    if curves:
        caption = "The shank's median angle, positive with the foot ahead of the knee."
        height_in = 0.8 + 1.7 * math.ceil(len(styles.people) / _PEOPLE_IN_A_ROW)
        blocks.append(Plot("A typical stride", partial(_typical, curves, styles), caption, height_in))
    if by:
        blocks.append(_table("Groups", rows, "The mean of each group's legs, and their standard deviation."))
    blocks.append(_table("Each leg", [leg.row for leg in legs], "The mean of the strides that count."))
    counted, found = sum(leg.row["strides"] for leg in legs), sum(leg.found for leg in legs)
    parts = [
        note(f"Surefoot {__version__}, a research tool. {counted} of {found} strides count. {RULE}"),
        f'<div class="verdict useless"><p>{escape(failure)}</p></div>' * bool(failure),
        simulated_warning(text for leg in legs for text in leg.notes),
        *(piece for block in blocks for piece in block_html(block)),
    ]
    return page(START, "Surefoot study report", parts)


def _table(title: str, rows: Sequence[Mapping[str, Any]], caption: str) -> Table:
    names = [name for name in rows[0] if name.removesuffix("_sd") not in MEASURES or name in MEASURES]
    names = [name for name in names if any(row[name] not in (None, "") for row in rows)]
    names.sort(key=lambda name: name == "file")  # it is wide, and would push the figures out of sight
    above = [set(Path(row.get("file", "")).parents) for row in rows]
    folder = f"{max(set.intersection(*above), key=lambda path: len(path.parts), default='')}{os.sep}"

    def cell(row: Mapping[str, Any], name: str) -> str:
        if name not in MEASURES:
            return str(row[name]).removeprefix(folder) if name == "file" else str(row[name])
        values = [value for value in (row[name], row.get(f"{name}_sd")) if value is not None]
        return "\N{NBSP}± ".join(f"{value:.{MEASURES[name][1]}f}" for value in values)

    header = [MEASURES[name][0] if name in MEASURES else name for name in names]
    return Table(title, header, [[cell(row, name) for name in names] for row in rows], caption)


class _Styles:
    """A colour for each condition, and a shape for each side."""

    def __init__(self, legs: Sequence[Leg], by: Sequence[str]) -> None:
        self.people = list(dict.fromkeys(leg.person for leg in legs))
        self._sides = sorted({leg.row["side"] for leg in legs}, key=lambda side: (not side, side))
        # A condition is what the user grouped by, or else what differs within a person, or else between them.
        names = [name for name in legs[0].about if role_of(name) != "person"]
        within = [n for n in names if len({(leg.person, leg.about[n]) for leg in legs}) > len(self.people)]
        between = [n for n in names if 1 < len({leg.about[n] for leg in legs}) <= len(self.people) / 2]
        self._names = [name for name in by if name in names] or within or between[:1]
        self.conditions = list(dict.fromkeys(map(self._condition, legs)))

    def _condition(self, leg: Leg) -> str:
        return ", ".join(leg.about[name] for name in self._names)

    def colour(self, leg: Leg) -> str:
        return _COLOURS[self.conditions.index(self._condition(leg)) % len(_COLOURS)]

    def shape(self, side: str) -> tuple[str, str]:
        return _SIDE_STYLES[min(self._sides.index(side), 2) if side else 2]

    def place(self, leg: Leg, legs: Sequence[Leg]) -> float:
        """Along an axis of people, with each person's conditions side by side."""
        own = {self._condition(other) for other in legs if other.person == leg.person}
        order = [condition for condition in self.conditions if condition in own]
        slot = order.index(self._condition(leg)) + (self._sides.index(leg.row["side"]) + 2) / (
            len(self._sides) + 3
        )
        return self.people.index(leg.person) + 0.8 * (slot / len(order) - 0.5)

    def legend(self, figure: "Figure", sides_as: str) -> None:
        from matplotlib.lines import Line2D

        keys = {
            name: Line2D([], [], color=_COLOURS[at % len(_COLOURS)], lw=6)
            for at, name in enumerate(self.conditions)
        }
        for side in self._sides if sides_as else ():
            marker, line = self.shape(side)
            style: dict[str, Any] = {"marker": marker, "ls": ""} if sides_as == "marks" else {"ls": line}
            keys[side] = Line2D([], [], color="0.3", **style)
        keys.pop("", None)
        if keys:
            figure.legend(keys.values(), keys, loc="outside upper center", ncols=min(len(keys), 6))


def _side_by_side(legs: Sequence[Leg], measures: Sequence[str], styles: _Styles, figure: "Figure") -> None:
    panels = figure.subplots(len(measures), sharex=True, squeeze=False)[:, 0]
    places = [styles.place(leg, legs) for leg in legs]
    for axes, name in zip(panels, measures, strict=True):
        for leg, place in zip(legs, places, strict=True):
            if leg.row[name] is not None:
                axes.plot(place, leg.row[name], styles.shape(leg.row["side"])[0], color=styles.colour(leg))
        for at in range(1, len(styles.people), 2):
            axes.axvspan(at - 0.5, at + 0.5, color="0.95", zorder=0)
        axes.set_title(MEASURES[name][0], loc="left", fontsize="medium")
        axes.margins(y=0.15)
    slanted: dict[str, Any] = {"rotation": 45, "ha": "right"} if len("".join(styles.people)) > 80 else {}
    panels[-1].set_xticks(range(len(styles.people)), styles.people, **slanted)
    panels[-1].set_xlim(-0.5, len(styles.people) - 0.5)
    styles.legend(figure, "marks")


def _leg_against_leg(pairs: Sequence[tuple[Leg, Leg]], styles: _Styles, figure: "Figure") -> None:
    for axes, name in zip(figure.subplots(1, len(_OF_ONE_LEG)), _OF_ONE_LEG, strict=True):
        for first, second in pairs:
            if None not in (first.row[name], second.row[name]):
                axes.plot(second.row[name], first.row[name], "o", color=styles.colour(first), ms=4)
        ends = min(*axes.get_xlim(), *axes.get_ylim()), max(*axes.get_xlim(), *axes.get_ylim())
        axes.plot(ends, ends, color="0.7", lw=0.8, zorder=0)
        first_side, second_side = (leg.row["side"] for leg in pairs[0])
        axes.set(
            xlim=ends, ylim=ends, aspect=1, title=MEASURES[name][0], xlabel=second_side, ylabel=first_side
        )
        axes.set_visible(len(axes.lines) > 1)
    styles.legend(figure, "")


def _typical(curves: Sequence[tuple[Leg, Floats]], styles: _Styles, figure: "Figure") -> None:
    across = min(len(styles.people), _PEOPLE_IN_A_ROW)
    panels = figure.subplots(
        math.ceil(len(styles.people) / across), across, sharey=True, squeeze=False
    ).flatten()
    for leg, curve in curves:
        axes = panels[styles.people.index(leg.person)]
        line = styles.shape(leg.row["side"])[1] if leg.row["side"] else "-"
        axes.plot(np.linspace(0, 100, len(curve)), curve, line, color=styles.colour(leg), lw=1.2)
        axes.set_title(leg.person, fontsize="medium")
    for axes in panels:
        axes.set_axis_on() if axes.lines else axes.set_axis_off()
    figure.supxlabel("From heel strike to heel strike (%)", fontsize="medium")
    figure.supylabel("Shank angle (°)", fontsize="medium")
    styles.legend(figure, "lines")
