"""What the report says about gait phases."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from surefoot_host._fitting.phases.detection import Gait, TimedStride, readings
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import Block, Panel, Plot, Series, Table
from surefoot_host._reports.walk.figures import PHASE_ORDER

_MARKERS = {"toe_off": "^", "midswing": "o", "heel_strike": "v"}
_STRIDES_SHOWN = 4
_MOST_FILES_LISTED = 30


@dataclass(frozen=True)
class Source:
    """What one kind of sensor showed in each recording."""

    name: str
    channels: Sequence[str]
    walks: Sequence[tuple[Recording, Gait]]

    def cycles(self) -> list[TimedStride]:
        return [stride for _, gait in self.walks for stride in _cycles(gait)]


def _cycles(gait: Gait) -> list[TimedStride]:
    return [stride for stride in gait.strides if not stride.last]


def summary(cycles: Sequence[TimedStride]) -> dict[str, Any]:
    duration_s = float(np.median([stride.end_s - stride.start_s for stride in cycles]))
    phases = [phase for phase in PHASE_ORDER if any(phase in stride.shares for stride in cycles)]
    return {
        "strides": len(cycles),
        "duration_s": round(duration_s, 3),
        "cadence_spm": round(120 / duration_s, 1),
        "shares": {
            phase: round(float(np.mean([stride.shares.get(phase, 0.0) for stride in cycles])), 3)
            for phase in phases
        },
    }


def blocks(sources: Sequence[Source]) -> Iterator[Block]:
    for source in sources:
        recording, gait = max(source.walks, key=lambda walk: len(_cycles(walk[1])))
        yield Plot(
            f"Events from the {source.name}",
            [_events(source.channels, recording, gait)],
            f"A few strides from the middle of {recording.name}. Each marker should keep its place.",
        )
        yield _table(source)


def _table(source: Source) -> Table:
    phases = list(summary(source.cycles())["shares"])
    groups = [("All", source.cycles())]
    if 1 < len(source.walks) <= _MOST_FILES_LISTED:
        groups += [("/".join(Path(each.name).parts[-2:]), _cycles(gait)) for each, gait in source.walks]
    return Table(
        f"Strides from the {source.name}",
        ["Recording", "Strides", "Duration (s)", "Steps a minute", *(p.replace("_", " ") for p in phases)],
        [[name, *_cells(cycles, phases)] for name, cycles in groups],
        "Median duration and mean share of each phase. A stride that ends in standing is left out.",
    )


def _cells(cycles: Sequence[TimedStride], phases: Sequence[str]) -> list[str]:
    if not cycles:
        return ["0"] + [""] * (2 + len(phases))
    figures = summary(cycles)
    shares = [f"{figures['shares'].get(phase, 0.0):.0%}" for phase in phases]
    return [str(len(cycles)), f"{figures['duration_s']:.2f}", f"{figures['cadence_spm']:.0f}", *shares]


def _events(channels: Sequence[str], recording: Recording, gait: Gait) -> Panel:
    cycles = _cycles(gait)
    first = cycles[max(0, (len(cycles) - _STRIDES_SHOWN) // 2)]
    start_s, end_s = first.start_s - 0.3, first.start_s + _STRIDES_SHOWN * (first.end_s - first.start_s) + 0.3
    time_s, values = readings(recording.between(start_s, end_s), channels)
    series = [Series(time_s, signal, "-", name) for name, signal in zip(channels, values.T, strict=True)]
    for name, marker in _MARKERS.items():
        at_s = gait.times_s(name)
        at_s = at_s[(at_s >= start_s) & (at_s < end_s)]
        if len(at_s):
            heights = np.interp(at_s, time_s, values.max(axis=1))
            series.append(Series(at_s, heights, marker, name.replace("_", " ")))
    return Panel(series, "Time (s)", "deg/s" if len(channels) == 1 else "N")
