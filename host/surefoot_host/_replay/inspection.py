"""What the reader understood in a recording, for the user to check before anything is fitted to it."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Unpack

import numpy as np

from surefoot._faults import FROZEN
from surefoot._sample import CHANNELS
from surefoot_host._base.errors import SurefootError, SurefootWarning, warn
from surefoot_host._base.files import StrPath, replacing
from surefoot_host._recordings.reading import Files, PartlyFailed, ReadOptions, each, expand, read_with_titles
from surefoot_host._recordings.reading.values.holes import longest_usual_step_s
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._replay.health import WORDS, check
from surefoot_host._replay.run import replay

_PLOT_FORMATS = (".png", ".svg", ".pdf")
_ENDS_UNITS = {"s": "s", "mps2": "m/s2", "dps": "deg/s", "n": "N", "nm": "Nm", "deg": "deg", "mps": "m/s"}


@dataclass(frozen=True)
class Channel:
    column: str  # where in the file it came from
    rate_hz: float
    low: float
    high: float
    clipped: int  # readings stuck at the lowest or the highest value


@dataclass(frozen=True)
class Inspection:
    """`print` one for a summary."""

    recording: Recording
    channels: dict[str, Channel]  # and numeric labels
    gaps_s: list[tuple[float, float]]  # start and end
    strides_s: list[tuple[float, float]]  # likewise
    notes: list[str]

    def __str__(self) -> str:
        recording = self.recording
        time_s = recording.time_s
        lines = [f"{recording.name}: {len(time_s)} rows, {time_s[-1] - time_s[0]:.1f} s", ""]
        table = [["channel", "unit", "from", "Hz", "lowest", "highest", "clipped"]]
        for name, one in self.channels.items():
            figures = f"{one.rate_hz:.1f}", f"{one.low:.7g}", f"{one.high:.7g}", str(one.clipped or "")
            table.append([name, _ENDS_UNITS.get(name.rpartition("_")[2], "any"), one.column, *figures])
        lines += _aligned(table)
        facts = [["gaps", _gaps_text(self.gaps_s)], ["strides", _strides_text(self.strides_s)]]
        if recording.terrain is not None:
            kinds, counts = np.unique(recording.terrain, return_counts=True)
            shares = zip(kinds, counts / len(time_s), strict=True)
            facts.append(
                ["terrain", ", ".join(f"{kind or 'no label'} {share:.0%}" for kind, share in shares)]
            )
        return "\n".join([*lines, "", *_aligned(facts + [["note", note] for note in self.notes])])


def inspect(files: Files, *, plot: StrPath | None = None, **options: Unpack[ReadOptions]) -> list[Inspection]:
    """Each recording's channels, units, rates, gaps, clipping and strides. `plot` names a picture.

    If only some of the files can be read, a warning names the others.
    """
    sources = expand(files)
    if plot is not None and Path(plot).suffix.lower() not in _PLOT_FORMATS:
        raise SurefootError(
            f"--plot {plot}: give the picture's name, ending in {' or '.join(_PLOT_FORMATS)}."
        )
    if plot is not None and len(sources) > 1:
        raise SurefootError(f"--plot draws one recording, and {len(sources)} were given.")
    inspections: list[Inspection] = []
    try:
        inspections.extend(each(sources, lambda source: [_inspect(*read_with_titles(source, **options))]))
    except PartlyFailed as error:
        warn(str(error))
    if plot is not None and len(inspections) > 1:
        raise SurefootError("--plot draws one leg, and the file has both. Choose one with --sensor.")
    if plot is not None:
        _draw(inspections[0], Path(plot))
    return inspections


def _inspect(recording: Recording, titles: dict[str, str]) -> Inspection:
    time_s = recording.time_s
    channels = {}
    longest_s = np.inf
    for name in recording.columns:
        (own_s, values), clipped = recording.readings(name), 0
        if not len(values):
            continue
        if name in CHANNELS:
            longest_s = min(longest_s, longest_usual_step_s(own_s))
            clipped = _clipped(values)
        low, high = float(values.min()), float(values.max())
        channels[name] = Channel(titles.get(name, "given"), _rate_hz(own_s), low, high, clipped)
    gaps_s = [
        (float(time_s[at]), float(time_s[at + 1])) for at in np.flatnonzero(np.diff(time_s) > longest_s)
    ]
    strides_s, doubts = _strides(recording)
    if any(doubt.startswith(WORDS[FROZEN][0]) for doubt in doubts):
        gaps_s = sorted(gaps_s + check(recording).frozen_s)
    constant = [name for name, c in channels.items() if name in CHANNELS and c.low == c.high]
    stuck = [f"{name} never changes." for name in constant if not any(f"({name})" in one for one in doubts)]
    return Inspection(recording, channels, gaps_s, strides_s, recording.notes + stuck + doubts)


def _rate_hz(time_s: Floats) -> float:
    """While the sensor was running: gaps do not lower it."""
    steps_s = np.diff(time_s)
    steps_s = steps_s[steps_s <= longest_usual_step_s(time_s)]
    return len(steps_s) / float(steps_s.sum()) if steps_s.any() else 0.0


def _clipped(values: Floats) -> int:
    """A free signal seldom repeats its extreme. One at the end of its range piles up there."""
    levels, counts = np.unique(values, return_counts=True)
    if len(levels) < 20:
        return 0
    # A load cell that reads exactly zero in the air is not clipping.
    ends = [(counts[0], counts[1:6], levels[0]), (counts[-1], counts[-6:-1], levels[-1])]
    return int(sum(count for count, near, level in ends if level and count >= max(5, 4 * near.max())))


def _strides(recording: Recording) -> tuple[list[tuple[float, float]], list[str]]:
    """By the board's own detectors, with what they had to say."""
    with warnings.catch_warnings(record=True, action="always", category=SurefootWarning) as caught:
        try:
            strides_s = [(row["start_s"], row["end_s"]) for row in replay(recording)]
            doubts = [str(warning.message) for warning in caught or ()]
        except SurefootError as error:
            strides_s, doubts = [], [str(error)]
    return strides_s, [doubt.removeprefix(f"{recording.name}: ") for doubt in doubts]


def _gaps_text(gaps_s: list[tuple[float, float]]) -> str:
    if not gaps_s:
        return "none"
    start_s, end_s = max(gaps_s, key=lambda gap: gap[1] - gap[0])
    return f"{len(gaps_s)}; the longest lasts {end_s - start_s:.3g} s, from {start_s:.2f} s"


def _strides_text(strides_s: list[tuple[float, float]]) -> str:
    if not strides_s:
        return "none found"
    return f"{len(strides_s)}, usually {np.median(np.diff(strides_s)):.2f} s long"


def _aligned(rows: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(["", *map(str.ljust, row, widths)]).rstrip() for row in rows]


def _draw(inspection: Inspection, path: Path) -> None:
    """A panel for each unit, with the strides' starts as lines and the gaps shaded."""
    from matplotlib.figure import Figure

    recording = inspection.recording
    panels: dict[str, list[str]] = {}
    for name in inspection.channels:
        panels.setdefault(name[:3] if name.startswith(("acc", "gyro")) else name, []).append(name)
    origin_s = recording.time_s[0]
    starts_s = [start_s - origin_s for start_s, _ in inspection.strides_s]
    gaps_s = [(start_s - origin_s, end_s - start_s) for start_s, end_s in inspection.gaps_s]
    figure = Figure(figsize=(12, 1 + 1.5 * len(panels)), layout="constrained")
    all_axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
    for axes, names in zip(all_axes, panels.values(), strict=True):
        for name in names:
            time_s, values = recording.readings(name)
            axes.plot(time_s - origin_s, values, lw=0.7, label=name)
        full_height = axes.get_xaxis_transform()
        axes.vlines(starts_s, 0, 1, transform=full_height, color="0.75", lw=0.5, zorder=0)
        axes.broken_barh(gaps_s, (0, 1), transform=full_height, color="tab:red", alpha=0.25)
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.margins(x=0)
    all_axes[-1].set_xlabel("seconds from the start (grey lines: strides begin; red: gaps)")
    figure.suptitle(recording.name.encode(errors="replace").decode(), parse_math=False)
    with replacing(path) as file, warnings.catch_warnings(action="ignore", category=UserWarning):  # of fonts
        figure.savefig(file.buffer, format=path.suffix[1:].lower())
