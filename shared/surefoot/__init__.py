"""Surefoot's core: samples in; slope, phase, angle, terrain and joint commands out. No I/O."""

from surefoot._pipeline import Pipeline
from surefoot._profile import ProfileError
from surefoot._results import Event, Stride
from surefoot._sample import Sample
from surefoot._types import Section

__all__ = ["Event", "Pipeline", "ProfileError", "Sample", "Stride", "parse_profile"]
__version__ = "0.1.0"


def parse_profile(text: str) -> Section:
    """The profile held in `text`. Raises ProfileError if it is cut, edited, foreign or too new."""
    from surefoot._parsing import parse

    return parse(text)
