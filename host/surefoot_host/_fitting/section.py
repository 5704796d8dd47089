"""What every fitter takes and gives: `fit_x(recordings, settings) -> SectionFit`."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from surefoot_host._errors import SurefootError
from surefoot_host._profiles import Profile
from surefoot_host._recording import Recording
from surefoot_host._report.blocks import Block


class NothingToFit(SurefootError):
    """The recordings lack the columns or labels for this section, which is no fault."""


class CannotFit(SurefootError):
    """The columns and labels are there, but what they hold will not do."""


@dataclass(frozen=True)
class Settings:
    method: str = "default"
    base: Profile | None = None  # the profile to adapt
    fitted: Profile = field(default_factory=dict)  # the sections fitted before this one


@dataclass(frozen=True)
class SectionFit:
    title: str
    section: dict[str, Any]  # what the core needs: plain numbers, strings and lists
    validation: dict[str, Any]  # the figures and how they were got; kept in the profile, left off the board
    verdict: str  # a sentence or two, for the terminal and the top of the report
    warnings: list[str] = field(default_factory=list)
    blocks: Callable[[], Iterable[Block]] = tuple  # called only if a report is wanted
    details: list[str] = field(default_factory=list)  # further figures, for the terminal


def by_person(recordings: Sequence[Recording]) -> dict[str, list[Recording]]:
    people: dict[str, list[Recording]] = {}
    for recording in recordings:
        people.setdefault(recording.person, []).append(recording)
    return people


def rounded(values: Any) -> Any:
    """Numbers, or nested arrays of them, at the seven digits that a board's floats can hold."""
    if hasattr(values, "__len__"):
        return [rounded(value) for value in values]
    return float(f"{values:.7g}")
