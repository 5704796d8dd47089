"""The knee's part of the report."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from surefoot._results import KNEE_STATES
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._fitting.control.thresholds import swing_peaks
from surefoot_host._fitting.control.trace import SWING_STATES, Trace, lags_ms, trace
from surefoot_host._reports.blocks import Block, Panel, Plot, Series, Table, Text

_MEANINGS = {
    "unloaded_n": "A swing starts below this load",
    "contact_n": "A swing ends above this load",
    "release_n": "Preswing starts below this load",
    "full_n": "Above this load the knee is never free",
    "toe_moment": "Preswing needs this moment first (with two cells: front minus back)",
    "straight_deg": "... with the knee straighter than this",
    "turn_deg": "The knee must turn back this far to change state",
    "stop_deg": "The knee's angle at its stop",
}


def knee_blocks(
    section: dict[str, Any], traces: list[Trace], phases: dict[str, Any] | None
) -> Iterator[Block]:
    rows = [[name, f"{section[name]:.1f}", meaning] for name, meaning in _MEANINGS.items() if name in section]
    yield Table("Knee thresholds", ["Name", "Value", "Meaning"], rows)
    shown = {"IMU" if section["source"] == "imu" else "Load cells": traces}
    with_imu = [each for each in traces if each.recording.has(*SAGITTAL_CHANNELS)]
    if section["source"] != "imu" and with_imu:
        by_imu = [trace(each.recording, section | {"source": "imu"}, phases) for each in with_imu]
        shown = {"Load cells": with_imu, "IMU": by_imu}
        yield Table(
            "The two machines' timing",
            ["Transition", "IMU later by (median)", "Middle 90%", "Matched"],
            timing_rows(with_imu, by_imu),
            "The same states and brake laws, driven by the load cells and by the IMU's phases.",
        )
    else:
        yield Text("To compare the load-cell machine's timing with the IMU machine's, record both sensors.")
    first = {name: each[0] for name, each in shown.items()}
    caption = "By the brake laws alone. The recorded knee does not feel this brake, so it often saturates."
    yield Plot("Knee states and brake", _panels(first), caption, 85, across=1)


def timing_rows(by_load: list[Trace], by_imu: list[Trace]) -> list[list[str]]:
    rows = []
    for name, times_s, states in (
        ("Preswing starts", Trace.starts_s, ("preswing",)),
        ("Swing starts", Trace.starts_s, SWING_STATES),
        ("Swing ends", Trace.ends_s, SWING_STATES),
    ):
        pairs = [
            (times_s(imu, *states), times_s(load, *states)) for imu, load in zip(by_imu, by_load, strict=True)
        ]
        lags = np.concatenate([lags_ms(*pair) for pair in pairs])
        matched = f"{len(lags)} of {sum(len(load_s) for _, load_s in pairs)}"
        if len(lags):
            low, median, high = np.percentile(lags, [5, 50, 95])
            rows.append([name, f"{median:+.0f} ms", f"{low:+.0f} to {high:+.0f} ms", matched])
        else:
            rows.append([name, "", "", matched])
    return rows


def _panels(traces: dict[str, Trace]) -> list[Panel]:
    recording = next(iter(traces.values())).recording
    peaks_s = swing_peaks(recording)
    middle_s = peaks_s[len(peaks_s) // 2] if len(peaks_s) else recording.time_s[0]
    rows = (np.abs(recording.time_s - middle_s) < 2.5) & np.isfinite(recording.columns["knee_deg"])
    time_s = recording.time_s[rows]
    steps = [
        Series(time_s.repeat(2)[1:], np.repeat([*map(KNEE_STATES.index, each.state[rows])], 2)[:-1])
        for each in traces.values()
    ]
    return [
        Panel([Series(time_s, recording.columns["knee_deg"][rows], colour="black")], "", "Knee (deg)"),
        Panel(
            steps,
            y_range=(-0.5, len(KNEE_STATES) - 0.5),
            y_names=[one.replace("_", " ") for one in KNEE_STATES],
        ),
        Panel(
            [Series(time_s, each.brake[rows], "-", name) for name, each in traces.items()],
            "Time (s)",
            "Brake",
        ),
    ]
