"""Scores the events and strides that `replay` gives on the real recordings, beside the thesis's machine."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.signal import find_peaks

from surefoot_host import read_recording, replay
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.imu_pass import TimedEvent
from surefoot_host._fitting.phases.detection import Gait
from surefoot_host._recordings.recording import Floats, Recording
from tools.real_data import DATA, raw_column

# The thresholds were chosen on everyone else.
HELD_OUT = ("healthy_AB933", "healthy_AB940", "severe_AB950", "S04", "S07", "AB07", "AB09", "AB10")
MATCH_S = 0.15
SKIP_S = 1.0
PROFILES: dict[str, Profile | None] = {"default": None, "paper": {"phases": {"method": "paper"}}}


@dataclass
class Score:
    labelled: int = 0
    extra: int = 0
    errors_s: list[float] = field(default_factory=list)
    delays_s: list[float] = field(default_factory=list)

    def add(self, gait: Gait, name: str, labels_s: Floats, start_s: float) -> None:
        events = [event for event in gait.events if event.name == name]
        for label_s in labels_s[labels_s >= start_s + SKIP_S]:
            self.labelled += 1
            near = [event for event in events if abs(event.time_s - label_s) <= MATCH_S]
            if near:
                best = near[int(np.argmin([abs(event.time_s - label_s) for event in near]))]
                events.remove(best)
                self.errors_s.append(best.time_s - label_s)
                self.delays_s.append(best.known_s - label_s)
        early_s = labels_s[labels_s < start_s + SKIP_S]
        self.extra += sum(
            event.time_s >= start_s + SKIP_S and not np.any(np.abs(early_s - event.time_s) <= MATCH_S)
            for event in events
        )

    def __str__(self) -> str:
        if not self.errors_s:
            return f"n {self.labelled:5}  none found"
        return (
            f"n {self.labelled:5}  found {len(self.errors_s) / self.labelled:6.1%}  "
            f"extra {self.extra / self.labelled:5.1%}  error {1e3 * np.mean(np.abs(self.errors_s)):3.0f} ms  "
            f"bias {1e3 * np.mean(self.errors_s):+4.0f} ms  known {1e3 * np.median(self.delays_s):+4.0f} ms"
        )


def replayed(recording: Recording, profile: Profile | None) -> Gait:
    rows = replay(recording, profile, per="event")
    return Gait([TimedEvent(row["event"], row["time_s"], row["known_s"]) for row in rows])


def labelled_events(path: Path, time_s: Floats) -> dict[str, Floats]:
    phase = np.array(raw_column(path, "ref_phase"))
    swing = np.isin(phase, ("initial_swing", "midswing", "terminal_swing", "swing"))
    loading = phase == "loading_response"
    return {
        "heel_strike": time_s[1:][loading[1:] & ~loading[:-1]],
        "toe_off": time_s[1:][swing[1:] & ~swing[:-1]],
    }


def switch_strikes_s(path: Path, time_s: Floats) -> Floats:
    """The foot switch chatters, so a strike is a closing after 0.3 s open (the rows are at 100 Hz)."""
    closed = np.array(raw_column(path, "ref_contact"), dtype=float) > 0
    rises = np.flatnonzero(closed[1:] & ~closed[:-1]) + 1
    return time_s[[row for row in rises if row >= 30 and not closed[row - 30 : row].any()]]


def swing_peaks(recording: Recording) -> list[int]:
    rows_apart = round(0.6 / float(np.median(np.diff(recording.time_s))))
    return list(find_peaks(recording.columns["gyro_z_dps"], height=80, distance=rows_apart)[0])


def groups_of(path: Path) -> list[str]:
    person = path.parent.name
    kind = [person.partition("_")[0]] if "_" in person else []
    return ["all", "held out" if person in HELD_OUT else "tuned on", *kind]


def show(title: str, rows: Iterable[tuple[tuple[str, ...], object]]) -> None:
    print(f"\n{title}")
    for key, row in sorted(rows, key=lambda item: item[0]):
        print("  " + "".join(part.ljust(13) for part in key), row)


def score_labels() -> None:
    scores: dict[tuple[str, ...], Score] = {}
    for path in sorted(DATA.glob("phases_shank/*/*.gz")):
        recording = read_recording(path)
        events = labelled_events(path, recording.time_s)
        for method, profile in PROFILES.items():
            gait = replayed(recording, profile)
            for name, labels_s in events.items():
                for group in groups_of(path):
                    score = scores.setdefault((name, method, group), Score())
                    score.add(gait, name, labels_s, recording.time_s[0])
    show("phases_shank: against the authors' labels", scores.items())


def score_foot_switch() -> None:
    scores: dict[tuple[str, ...], Score] = {}
    for path in sorted(DATA.glob("slope_shank/*/*.gz")):
        recording = read_recording(path)
        labels_s = switch_strikes_s(path, recording.time_s)
        for method, profile in PROFILES.items():
            gait = replayed(recording, profile)
            for group in groups_of(path) + [path.parent.name] * (method == "default"):
                score = scores.setdefault((method, group), Score())
                score.add(gait, "heel_strike", labels_s, recording.time_s[0])
    show("slope_shank: heel strikes against the foot switch", scores.items())


def score_swings() -> None:
    alone: dict[tuple[str, ...], list[bool]] = {}
    for path in sorted(DATA.glob("stairs_shank/*/*.gz")):
        recording = read_recording(path)
        assert recording.terrain is not None
        peaks = swing_peaks(recording)
        grass = np.array(raw_column(path, "grass"), dtype=float) > 0
        grounds = np.where(grass, "grass", recording.terrain)[peaks]
        peaks_s = recording.time_s[peaks]
        for method, profile in PROFILES.items():
            held = np.zeros(len(peaks), dtype=bool)
            for stride in replay(recording, profile):
                inside = (peaks_s >= stride["start_s"]) & (peaks_s < stride["end_s"])
                held |= inside & (inside.sum() == 1)
            for ground, good in zip(grounds, held, strict=True):
                for group in (*groups_of(path), str(ground)):
                    alone.setdefault((method, group), []).append(good)
    rows = [(key, f"n {len(good):5}  {np.mean(good):6.1%}") for key, good in alone.items()]
    show("stairs_shank: swings (peaks above 80 deg/s) that have a stride to themselves", rows)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    score_labels()
    score_foot_switch()
    score_swings()
