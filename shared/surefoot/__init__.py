"""Surefoot's core: samples in; slope, phase, angle, terrain and joint commands out. No I/O."""

from surefoot._pipeline import Pipeline
from surefoot._profile import ProfileError, parse_profile
from surefoot._results import Event, Stride
from surefoot._sample import Sample

__all__ = ["Event", "Pipeline", "ProfileError", "Sample", "Stride", "parse_profile"]
__version__ = "0.1.0"
