"""The angle filters in the report."""

from collections.abc import Iterator, Sequence
from typing import Any

from surefoot_host._fitting.angle.scoring import Trial
from surefoot_host._fitting.angle.tuning import held_out_rms_deg, split_row, tuned
from surefoot_host._reports.blocks import COLOURS, Block, Panel, Plot, Series, Table

_NAMES = {
    "default": "The default filter",
    "paper": "The time-varying filter",
    "fixed": "The fixed filter",
    "gyro": "The gyro alone",
    "accelerometer": "The accelerometer alone",
}
_SHOWN_S = 8.0


def describe(section: dict[str, Any]) -> str:
    cutoffs = " and ".join(f"{value:.3g}" for key, value in section.items() if key.endswith("_rad_s"))
    return _NAMES[section["method"]] + (f" (cut-off {cutoffs} rad/s)" if cutoffs else "")


def report(chosen: dict[str, Any], trials: Sequence[Trial]) -> Iterator[Block]:
    has_load = all(trial.rows[0][-1] is not None for trial in trials)
    sections = [
        chosen if method == chosen["method"] else tuned(method, trials)
        for method in _NAMES
        if has_load or method != "paper"
    ]
    yield Table(
        "The filters compared",
        ["Filter", "RMS error (deg)", "In the profile"],
        [
            [describe(each), f"{held_out_rms_deg(each, trials):.2f}", "yes" * (each is chosen)]
            for each in sections
        ],
        "Cut-offs are tuned on the first part of each file, and errors measured on the rest.",
    )
    yield Plot("Angle against the reference", _panels(chosen, trials[0]), trials[0].name, 115, across=1)


def _panels(section: dict[str, Any], trial: Trial) -> list[Panel]:
    start_s = trial.time_s[split_row(trial)]
    shown = (trial.time_s >= start_s) & (trial.time_s < start_s + _SHOWN_S)
    time_s, true_deg, angle_deg = (
        trial.time_s[shown],
        trial.reference_deg[shown],
        trial.run(section)[0][shown],
    )
    angles = [
        Series(time_s, true_deg, "-", "reference", "silver", 3),
        Series(time_s, angle_deg, "-", "filter", COLOURS[0]),
    ]
    return [
        Panel(angles, "", "shank angle (deg)"),
        Panel([Series(time_s, angle_deg - true_deg)], "time (s)", "error (deg)"),
    ]
