"""The pieces that a fitter may put in the report. All text is plain; the page escapes it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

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
