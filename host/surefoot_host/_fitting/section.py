"""What every fitter takes and gives: `fit_x(recordings, settings) -> SectionFit`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.stretches import HILLY_DEG
from surefoot_host._recordings.recording import Recording


class NothingToFit(SurefootError):
    """The recordings lack the columns or labels for this section, which is no fault."""


class CannotFit(SurefootError):
    """The columns and labels are there, but what they hold will not do."""


@dataclass(frozen=True)
class Measured:
    """What the IMU's geometry made of walks that had no labels."""

    strides: int  # on steady ground
    range_deg: tuple[float, float]
    offset_deg: float  # the error that all the labels may share, as one standard deviation
    given: int = 0  # further strides, which the user labelled

    def __str__(self) -> str:
        if self.given:
            return f"The IMU measured the labels of {self.strides} of {self.strides + self.given} strides."
        low_deg, high_deg = self.range_deg
        return (
            f"The labels were measured by the IMU: {self.strides} strides, "
            f"from {low_deg:+.1f} to {high_deg:+.1f} deg."
        )

    def lack(self) -> str:
        """Why no slope can be taught."""
        found = "the IMU could measure no steady slope"
        if self.strides:
            found = (
                f"the slopes that the IMU measured span only {self.range_deg[1] - self.range_deg[0]:.1f} deg"
            )
        return (
            f"there is no slope_deg column, and {found}. Teaching needs a span of {HILLY_DEG:g} deg: "
            "walk up and down a hill, or label each file, as in --label up.csv:slope_deg=5."
        )


@dataclass(frozen=True)
class Settings:
    method: str = "default"
    base: Profile | None = None  # the profile to adapt
    fitted: Profile = field(default_factory=dict)  # the sections fitted before this one
    measured: Measured | None = None  # set if the recordings' labels are not the user's
    harmonics: int | None = None  # of a slope model, if not the method's own number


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
