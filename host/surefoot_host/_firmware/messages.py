"""What a board can say. `time_s` is its clock: the sum of all sample intervals since it started."""

from dataclasses import dataclass, field
from typing import Any

from surefoot import Event, Stride


@dataclass(frozen=True)
class State:
    """The attributes of the board's pipeline after a sample."""

    angle_deg: float | None = None
    slope_deg: float | None = None
    ankle_deg: float | None = None
    brake: float | None = None
    angle_trusted: bool = False
    phase: str | None = None
    terrain: str | None = None
    terrain_early: str | None = None
    knee_state: str | None = None
    gait_pct: float | None = None


@dataclass(frozen=True)
class Reading:
    time_s: float
    values: dict[str, float] = field(default_factory=dict)  # only the channels that had a new reading
    faults: int = 0  # bits, as in Sample
    clipped: int = 0
    state: State | None = None


@dataclass(frozen=True)
class StrideSeen:
    time_s: float
    stride: Stride


@dataclass(frozen=True)
class EventSeen:
    time_s: float
    event: Event


@dataclass(frozen=True)
class Fault:
    time_s: float
    name: str
    count: int  # since the board started
    detail: str


@dataclass(frozen=True)
class Printed:
    """A line that the user's program printed."""

    time_s: float
    text: str


@dataclass(frozen=True)
class Report:
    """A line that holds a JSON object: `hello`, `status`, or the answer to a request about logs."""

    time_s: float
    kind: str
    content: dict[str, Any]


@dataclass(frozen=True)
class Restart:
    """The board started again, and so did its clock."""

    time_s: float


Message = Reading | StrideSeen | EventSeen | Fault | Printed | Report | Restart
