"""`track`: the shank's reference angle from a video of two coloured markers."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Unpack

from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath, csv_rows
from surefoot_host._recordings.reading import File, ReadOptions, read_recording
from surefoot_host._recordings.recording import Recording
from surefoot_host._recordings.video.alignment import find_offset_s, resample


def track(
    video: StrPath,
    output: StrPath | None = None,
    *,
    recording: File | None = None,
    colours: str | Sequence[str] = "red",
    facing: str | None = None,
    offset_s: float | None = None,
    **options: Unpack[ReadOptions],
) -> Recording:
    """`ref_angle_deg` for each frame; or, given a recording, a copy of it with that column lined up in time.

    `colours` is one colour for both markers, or the upper marker's and the lower one's. `facing` (left or
    right) and `offset_s` (the recording's time at the first frame) are worked out unless given.
    """
    # These need the video extra, which listing or documenting this function must not.
    from surefoot_host._recordings.video.markers import find_blobs
    from surefoot_host._recordings.video.shank import shank_angle_deg

    if facing not in (None, "left", "right"):
        raise SurefootError(f"--facing {facing}: choose left or right, as the wearer appears in the video.")
    if offset_s is not None and (recording is None or not math.isfinite(offset_s)):
        raise SurefootError("--offset is a number of seconds, and needs --recording.")
    if output is not None and os.path.lexists(output):
        raise SurefootError(f"{output} exists, and a recording is never overwritten. Choose another name.")
    walk = None if recording is None else read_recording(recording, **options)
    name = os.fspath(video)
    time_s, frames = find_blobs(Path(video), [colours] if isinstance(colours, str) else colours)
    angle_deg, notes = shank_angle_deg(name, time_s, frames, facing)
    result = Recording(name, time_s, {"ref_angle_deg": angle_deg}, notes=notes)
    if walk is not None:
        if offset_s is None:
            offset_s = find_offset_s(result, walk)
        notes.append(f"The first frame is at {offset_s:.3f} s of {walk.name}.")
        columns = walk.columns | {"ref_angle_deg": resample(time_s + offset_s, angle_deg, walk.time_s)}
        if not any(map(math.isfinite, columns["ref_angle_deg"])):
            raise SurefootError(
                f"With its first frame at {offset_s:g} s, {name} does not overlap {walk.name}."
            )
        result = replace(walk, columns=columns, notes=notes)
    if output is not None:
        write_csv(result, output)
    return result


def write_csv(recording: Recording, output: StrPath | None) -> None:
    """To a file, or to standard output."""
    columns = {"time_s": [f"{value:.6f}" for value in recording.time_s]}
    for name, values in recording.columns.items():
        columns[name] = [f"{value:.9g}" if math.isfinite(value) else "" for value in values]
    if recording.terrain is not None:
        columns["terrain"] = list(recording.terrain)
    with csv_rows(output, ",".join(columns) + "\n") as write:
        for line in [columns, *zip(*columns.values(), strict=True)]:
            write(line)
