"""What the core's check of health found in a recording, in plain words."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from surefoot import Pipeline, Stride
from surefoot._faults import CLIPPING, FROZEN, GYRO_OFFSET, GYRO_SCALE, MOUNTING, STRAIN_FROZEN, STUCK
from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.mounting.geometry import describe
from surefoot_host._recordings.feeding import feed
from surefoot_host._recordings.recording import Floats, Recording

# Each fault's meaning and its cure.
WORDS = {
    FROZEN: (
        "the IMU is frozen: it repeats one reading on every axis",
        "Check its supply and wires, and whether the logger repeats a reading when it has no new one.",
    ),
    STUCK: (
        "an axis of the IMU is stuck at one value while the others change",
        "Switch it off and on. If the axis stays stuck, replace the IMU.",
    ),
    CLIPPING: (
        "the IMU clips: an axis reaches the end of its range",
        "Set a wider range, and tighten the strap.",
    ),
    GYRO_SCALE: (
        "the gyro and the accelerometer disagree in scale",
        "Check that the gyro's counts are converted for the range that it is set to, and into deg/s.",
    ),
    GYRO_OFFSET: (
        "the gyro has a large offset that is not yet known",
        "Stand still for two seconds after switching on, so that it is measured.",
    ),
    MOUNTING: (
        "the IMU does not sit in the axes that were assumed",
        "A few strides of walking let it find them again.",
    ),
    STRAIN_FROZEN: (
        "the strain is frozen: it repeats one reading",
        "Check the bridge's four wires and the amplifier's supply.",
    ),
}

_FIT_AGAIN = "A slope that was fitted to the IMU needs a new fit."
_LARGE_OFFSET_DPS = 10
_RHYTHM_S, _RHYTHM_HZ = 5.0, 20  # a load is searched for the rhythm of walking in stretches of this length
_STRIDE_LAGS = slice(14, 45)  # 0.7 to 2.2 s


@dataclass(frozen=True)
class Report:
    warnings: list[str]
    gyro_offset_dps: tuple[float, ...] | None  # in the sensor's axes; None if it was never at rest
    frozen_s: list[tuple[float, float]]  # start and end


class Watch:
    """Feeds a pipeline, and keeps account of what was wrong on the way."""

    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        self.spells_s: dict[tuple[str, str], list[float]] = {}  # each fault and channel: start, end, start...
        self._turns: list[str] = []  # what to say of each
        self._rhythms_s: list[float] = []  # where each stretch starts in which a load walked
        self._strides_s: list[float] = []
        self.now_s = 0.0

    def start_turned(self, rotation: Floats) -> None:
        """Before the first sample, does what the core does on finding these axes."""
        imu = self._pipeline._start_imu()
        imu.calibration.turn(rotation.tolist())
        imu.alignment.mounting.moved = moved = imu.alignment.mounting.fitted
        self._turns.append(
            f"the IMU has moved on the leg since the fit: it has {describe(rotation)}. {_FIT_AGAIN}"
            if moved
            else f"the IMU is not in body axes: it has {describe(rotation)}. It was turned from the start. "
            "A board loses its first strides to finding that, unless `surefoot fit` keeps the mounting."
        )

    def run(self, pieces: Iterable[Recording], every_row: bool = False) -> Iterator[Stride | None]:
        """What the pipeline returns for each row that `feed` stops at, whose time is then `now_s`."""
        pipeline = self._pipeline
        faults = pipeline.faults
        for _, now_s, stride in feed(pipeline, map(self._find_rhythms, pieces), every_row):
            self.now_s = now_s
            if pipeline.faults is not faults:
                faults = pipeline.faults
                self._note(faults)
            if stride is not None:
                self._strides_s.append(self.now_s)
            yield stride

    def warnings(self) -> list[str]:
        """Call after the last sample."""
        unsettled = MOUNTING in self._pipeline.faults
        self._note({})
        found = []
        for (fault, channel), times_s in self.spells_s.items():
            total_s, count = sum(times_s[1::2]) - sum(times_s[::2]), len(times_s) // 2
            # A few steps backward cast doubt on the mounting too, which is worth no warning.
            if fault != MOUNTING or (unsettled and times_s[-1] - times_s[-2] > 4):
                meaning, cure = WORDS[fault]
                when = f"for {total_s:.1f} s{f' in {count} spells' * (count > 1)} from {times_s[0]:.1f} s on"
                found.append(f"{meaning}{_bracketed(channel)}, {when}. {cure}")
        return found + self._turns[:3] + self._missed_strides()

    def _note(self, faults: dict[str, str]) -> None:
        for key in [*faults.items(), *self.spells_s]:
            times_s = self.spells_s.setdefault(key, [])
            if len(times_s) % 2 != (key in faults.items()):
                times_s.append(self.now_s)
        if (imu := self._pipeline._imu) and imu.calibration.turns > len(self._turns):
            self._turns.append(
                f"the IMU has moved on the leg. It settled again at {self.now_s:.1f} s; tighten its strap. "
                + _FIT_AGAIN
                if imu.alignment.mounting.moved
                else f"the IMU is not in body axes: it has {describe(np.array(imu.calibration.rotation))}. "
                f"That was found by {self.now_s:.1f} s. `surefoot fit` keeps the mounting, so that the first "
                "strides count too."
            )

    def _find_rhythms(self, piece: Recording) -> Recording:
        name = next((name for name in ("strain", "heel_n") if piece.has(name)), None)
        if name:
            time_s, values = piece.readings(name)
            # Only where there are readings, since a pause may last for days.
            for start_s in np.unique(time_s // (_RHYTHM_S / 2)) * (_RHYTHM_S / 2):
                grid_s = start_s + np.arange(0, _RHYTHM_S, 1 / _RHYTHM_HZ)
                if time_s[0] <= start_s and grid_s[-1] <= time_s[-1]:
                    first, last = np.searchsorted(time_s, grid_s[[0, -1]])
                    if last > first and _has_rhythm(
                        np.interp(grid_s, time_s[first:last], values[first:last])
                    ):
                        self._rhythms_s.append(float(start_s))
        return piece

    def _missed_strides(self) -> list[str]:
        ends_s = self._strides_s
        missed_s = [
            start_s
            for start_s in self._rhythms_s
            if bisect_left(ends_s, start_s) == bisect_left(ends_s, start_s + _RHYTHM_S)
        ]
        if not ends_s or len(missed_s) < 2:
            return []
        return [
            f"about {(len(missed_s) + 1) * _RHYTHM_S / 2:.0f} s of walking gave no strides, from "
            f"{missed_s[0]:.0f} s on, though the load keeps its rhythm. Did the gain change, or the gauge "
            "come loose?"
        ]


def _has_rhythm(values: Floats) -> bool:
    """At any gain, a walk's load is like itself a stride later, and unlike itself in between."""
    values = values - values.mean()
    values /= np.abs(values).max() or 1
    likeness = np.correlate(values, values, "full")[len(values) - 1 :] / np.arange(len(values), 0, -1)
    peak = _STRIDE_LAGS.start + int(likeness[_STRIDE_LAGS].argmax())
    return bool(likeness[peak] > 0.6 * likeness[0] and likeness[:peak].min() < -0.2 * likeness[0])


def check(recording: Recording, profile: Profile | None = None, *, at_rest: bool = False) -> Report:
    """`at_rest` is for a live sensor that lies any way up, and whose every axis must show some noise."""
    pipeline = Pipeline(profile)
    watch = Watch(pipeline)
    for _ in watch.run([recording]):
        pass
    rest_dps = pipeline._imu.alignment.rest_dps if pipeline._imu else None
    offset_dps = None if rest_dps is None else tuple(rest_dps)
    found = watch.warnings()
    frozen_s = watch.spells_s.get((FROZEN, ""), [])
    return Report(
        _at_rest(recording, set(watch.spells_s), offset_dps) if at_rest else found,
        offset_dps,
        list(zip(frozen_s[::2], frozen_s[1::2], strict=True)),
    )


def _at_rest(
    recording: Recording, seen: set[tuple[str, str]], offset_dps: tuple[float, ...] | None
) -> list[str]:
    present = [name for name in IMU_CHANNELS if recording.has(name)]
    constant = [name for name in present if not np.ptp(recording.columns[name])]
    seen |= {(FROZEN, "")} if constant == present != [] else {(STUCK, name) for name in constant}
    found = []
    for fault, (meaning, cure) in WORDS.items():
        channels = sorted(channel for name, channel in seen if name == fault)
        if channels and fault != MOUNTING:
            found.append(f"{meaning}{_bracketed(', '.join(channels))}. {cure}")
    if not found and offset_dps and (worst_dps := max(map(abs, offset_dps))) > _LARGE_OFFSET_DPS:
        found.append(f"the gyro reads {worst_dps:.0f} deg/s at rest, a large offset. {WORDS[GYRO_OFFSET][1]}")
    return found


def _bracketed(text: str) -> str:
    return f" ({text})" if text else ""
