"""The rows that `replay` and `twin` give, and writing them as CSV."""

from collections.abc import Iterable
from itertools import chain, islice
from typing import Any

from surefoot import Event, Stride
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath, csv_cell, csv_rows
from surefoot_host._recordings.reading import PartlyFailed

Row = dict[str, Any]

PHASE_NAMES = (
    *("loading_response", "midstance", "preswing", "initial_swing", "terminal_swing"),
    *("initial_contact", "terminal_stance", "swing"),  # with midstance, those of heel and toe cells
)
COLUMNS = {
    "stride": (
        *("file", "start_s", "end_s", "slope_deg", "slope_smooth_deg", "slope_trusted", "reason"),
        *("terrain", "terrain_early", "ankle_deg", "terrain_confidence", "terrain_early_confidence"),
        *("duration_s", "cadence_spm", *(f"{phase}_share" for phase in PHASE_NAMES)),
        *("stride_m", "rise_m", "speed_mps", "slope_error_deg"),
        *("stance_pct", "swing_s", "lift_m", "turn_deg"),
    ),
    "event": ("file", "event", "time_s", "known_s"),
    "sample": (
        *("file", "time_s", "phase", "angle_deg", "knee_state", "brake"),
        *("angle_trusted", "ankle_deg", "gait_pct"),
    ),
    "pin": ("time_s", "pin", "value", "file"),  # only the twin has these
}


def check_per(per: str, with_pins: bool = False) -> None:
    choices = [name for name in COLUMNS if with_pins or name != "pin"]
    if per not in choices:
        raise SurefootError(f"--per {per}: choose one of {', '.join(choices)}.")


def stride_row(file: str, now_s: float, stride: Stride) -> Row:
    duration_s = (stride.start_ago_us - stride.end_ago_us) / 1e6
    is_whole = duration_s > 0 and stride._whole and stride.reason != "cut_short"
    shares = stride.phase_shares or {}
    return {name: getattr(stride, name, None) for name in COLUMNS["stride"]} | {
        "file": file,
        "start_s": now_s - stride.start_ago_us / 1e6,
        "end_s": now_s - stride.end_ago_us / 1e6,
        "slope_trusted": bool(stride.slope_trusted),
        "duration_s": duration_s,
        "cadence_spm": 120 / duration_s if is_whole else None,  # two steps
        **{f"{phase}_share": shares.get(phase) for phase in PHASE_NAMES},
    }


def event_row(file: str, now_s: float, event: Event) -> Row:
    return {"file": file, "event": event.name, "time_s": now_s - event.ago_us / 1e6, "known_s": now_s}


def sample_row(file: str, now_s: float, state: Any) -> Row:
    """`state` is a Pipeline, or anything with its attributes."""
    return {name: getattr(state, name, None) for name in COLUMNS["sample"]} | {
        "file": file,
        "time_s": now_s,
        "angle_trusted": None if state.angle_deg is None else bool(state.angle_trusted),
    }


def write_rows(rows: Iterable[Row], per: str, output: StrPath | None = None) -> None:
    """Write to a file, which is replaced only on success, or to standard output."""
    check_per(per, with_pins=True)
    rows = iter(rows)
    first = list(islice(rows, 1))  # most errors come before it, and should not follow a header
    failed = None
    with csv_rows(output, tuple(",".join(names[:3]) for names in COLUMNS.values())) as write:
        write(COLUMNS[per])
        try:
            for row in chain(first, rows):
                write([csv_cell(row[name]) for name in COLUMNS[per]])
        except PartlyFailed as error:  # the other files' rows are kept
            failed = error
    if failed:
        raise failed
    if not first and per == "pin":
        warn("the program switched no pin.")
    elif not first and per != "stride":  # a file without strides has been named already
        warn(f"no {per} was found. Was the wearer walking? `surefoot inspect` shows what was read.")
