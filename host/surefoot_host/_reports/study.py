"""The report of a study: conditions side by side, left against right, and each leg's typical stride."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from surefoot import __version__
from surefoot_host._recordings.reading.files.manifest import role_of
from surefoot_host._recordings.recording import Floats
from surefoot_host._reports.blocks import COLOURS, EVERYWHERE, Block, Panel, Plot, Series, Table
from surefoot_host._reports.markup import note, page, simulated_warning
from surefoot_host._reports.page import block_html
from surefoot_host._reports.steady import RULE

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
        panels = _side_by_side(legs, measures, styles)
        blocks.append(Plot("Each person", panels, "Each mark is one leg of one recording.", 70, across=1))
    if panels := _leg_against_leg(pairs, styles):
        title = " against ".join(leg.row["side"] for leg in pairs[0]).capitalize()
        blocks.append(Plot(title, panels, "On the line, the legs are alike.", 110))
    if panels := _typical(curves, styles):
        caption = "The shank's median angle from heel strike to heel strike, positive with the foot ahead."
        blocks.append(Plot("A typical stride", panels, caption, 90, min(len(panels), _PEOPLE_IN_A_ROW), True))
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
        return COLOURS[self.conditions.index(self._condition(leg)) % len(COLOURS)]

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

    def legend(self, sides_as: int | None = None) -> list[Series]:
        """Series with no points. The sides are shown by that part of their shape."""
        keys = [
            Series([], [], "-", name, COLOURS[at % len(COLOURS)], 5)
            for at, name in enumerate(self.conditions)
        ]
        return keys + [
            Series([], [], self.shape(side)[sides_as], side, "grey")
            for side in self._sides
            if sides_as is not None
        ]


def _side_by_side(legs: Sequence[Leg], measures: Sequence[str], styles: _Styles) -> list[Panel]:
    places, people = [styles.place(leg, legs) for leg in legs], styles.people
    stripes = [
        Series(at + np.array([-0.5, -0.5, 0.5, 0.5]), EVERYWHERE + EVERYWHERE[::-1], "area", colour="silver")
        for at in range(1, len(people), 2)
    ]
    panels = []
    for name in measures:
        middle = np.median([leg.row[name] for leg in legs if leg.row[name] is not None])
        # The scale spans a tenth of that or more, or a hair's difference would fill the panel.
        series = [*stripes, *styles.legend(0), Series(0, [0.95 * middle, 1.05 * middle], style="")]
        for leg, place in zip(legs, places, strict=True):
            series.append(
                Series([place], [leg.row[name]], styles.shape(leg.row["side"])[0], "", styles.colour(leg))
            )
        names = people if name == measures[-1] else [""] * len(people)
        panels.append(
            Panel(series, title=MEASURES[name][0], x_range=(-0.5, len(people) - 0.5), x_names=names)
        )
    return panels


def _leg_against_leg(pairs: Sequence[tuple[Leg, Leg]], styles: _Styles) -> list[Panel]:
    panels = []
    for name in _OF_ONE_LEG:
        if known := [pair for pair in pairs if None not in (pair[0].row[name], pair[1].row[name])]:
            values = [leg.row[name] for pair in known for leg in pair]
            ends = [0.95 * min(values), 1.05 * max(values)]  # which also gives both axes one range
            series = [Series(ends, ends, colour="silver"), *styles.legend()]
            series += [
                Series([other.row[name]], [one.row[name]], "o", "", styles.colour(one))
                for one, other in known
            ]
            panels.append(Panel(series, pairs[0][1].row["side"], pairs[0][0].row["side"], MEASURES[name][0]))
    return panels


def _typical(curves: Sequence[tuple[Leg, Floats]], styles: _Styles) -> list[Panel]:
    people: dict[str, list[Series]] = {}
    for leg, curve in curves:
        line = styles.shape(leg.row["side"])[1] if leg.row["side"] else "-"
        own = people.setdefault(leg.person, styles.legend(1))
        own.append(Series(np.linspace(0, 100, len(curve)), curve, line, "", styles.colour(leg)))
    return [
        Panel(own, "% of the stride", "Shank angle (°)" * (at % _PEOPLE_IN_A_ROW == 0), person)
        for at, (person, own) in enumerate(people.items())
    ]
