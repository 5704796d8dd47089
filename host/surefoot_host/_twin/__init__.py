"""The twin: the unmodified firmware, on simulated chips that measure a recording."""

from surefoot_host._twin.live import LiveTwin
from surefoot_host._twin.rows import twin

__all__ = ["LiveTwin", "twin"]
