"""The pieces that a fitter may put in the report. All text is plain; the page escapes it."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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


@dataclass(frozen=True)
class Plot:
    title: str
    draw: Callable[["Figure"], None]  # given an empty figure, 9 inches wide
    caption: str = ""
    height_in: float = 3.2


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
