"""The pieces that a fitter may put in the report. All text is plain; the page escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

COLOURS = ("#0b6b78", "#e08a00", "#c8407a", "#5b4bc4", "#3d9be0", "#7a9a01", "#8c564b", "#566471")
EVERYWHERE = (-np.inf, np.inf)


@dataclass(frozen=True)
class Text:
    text: str
    preformatted: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""


class Series(NamedTuple):
    x: ArrayLike
    y: ArrayLike
    style: str = "-"  # "area", or a mark of .oxsD^v<> and then a line of - -- : with either left out
    label: str = ""  # in the legend
    colour: str = ""  # by default, by its place in the panel
    width: float = 1.2


class Panel(NamedTuple):
    series: Sequence[Series]
    x_label: str = ""
    y_label: str = ""
    title: str = ""
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_names: Sequence[str] = ()  # to stand at 0, 1, 2 ... in place of numbers
    y_names: Sequence[str] = ()


@dataclass(frozen=True)
class Plot:
    title: str
    panels: Sequence[Panel]
    caption: str = ""
    height: int = 180  # of a panel, in points
    across: int = 0  # panels in a row, if not all
    same_y: bool = False


def upright(x: ArrayLike, low: ArrayLike = -np.inf, high: ArrayLike = np.inf) -> tuple[ArrayLike, ArrayLike]:
    """The x and y of a series that is a vertical line at each `x`."""
    return np.repeat(x, 3), np.column_stack(np.broadcast_arrays(low, high, np.nan * np.asarray(x))).ravel()


Block = Text | Table | Plot


@dataclass(frozen=True)
class Verdict:
    """On a whole profile."""

    grade: str  # "good", "doubt" or "useless"
    headline: str
    advice: list[str]


@dataclass(frozen=True)
class SectionFit:
    """One fitted section of a profile, with all that is to be said about it."""

    title: str
    section: dict[str, Any]  # what the core needs: plain numbers, strings and lists
    validation: dict[str, Any]  # the figures and how they were got; kept in the profile, left off the board
    verdict: str  # a sentence or two, for the terminal and the top of the report
    warnings: list[str] = field(default_factory=list)
    blocks: Callable[[], Iterable[Block]] = tuple  # called only if a report is wanted
    details: list[str] = field(default_factory=list)  # further figures, for the terminal
