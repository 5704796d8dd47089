"""The `geometry` section: the accelerometer's offsets, the lever, and what level ground reads."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from surefoot._calibration.calibration import EDITION, G_MPS2
from surefoot._estimate import Estimate
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._fitting import stretches
from surefoot_host._fitting.geometry.accelerometer import SOUND_MPS2, fit_offsets, gravity_mps2
from surefoot_host._fitting.geometry.strides import evenly, keep_strides, measure
from surefoot_host._fitting.imu_pass import Kept
from surefoot_host._fitting.section import NothingToFit, Settings, by_person, rounded
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._reports.blocks import Block, Panel, Plot, SectionFit, Series

METHODS = ("default",)
_FEWEST_STRIDES = 6
_CALIBRATION_DEG = 1.5  # the error that offsets found by walking leave in a slope
_USUAL_OFFSET_DEG = 3.0  # the most that level ground reads on a sound sensor
_LARGEST_OFFSET_DEG = 7.0  # the gait of a few real walkers read 6


@dataclass(frozen=True)
class _Survey:
    """The strides as measured with `section`, which removes no offset yet. NaN is unknown."""

    section: dict[str, Any]
    slopes_deg: Floats
    labels_deg: Floats
    steady_deg: Floats
    error_deg: float  # of a typical stride

    @property
    def usual_deg(self) -> float:
        return max(_USUAL_OFFSET_DEG, 1.5 * self.error_deg)

    @property
    def labelled(self) -> int:
        return int(np.isfinite(self.slopes_deg - self.labels_deg).sum())


def fit_geometry(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    recordings = [recording for recording in recordings if recording.has(*SAGITTAL_CHANNELS)]
    if not recordings:
        raise NothingToFit("it needs acc_x_mps2, acc_y_mps2 and gyro_z_dps.")
    if len(by_person(recordings)) > 1:
        raise NothingToFit("it holds for one sensor on one leg, and these walks are of several people.")
    walks = [keep_strides(recording) for recording in recordings]
    _check_count(sum(map(len, walks)), "were found")
    survey = _survey(walks)
    contradicted = False
    if survey.labelled >= _FEWEST_STRIDES:
        offset_deg, contradicted, warnings = _judge_labelled(survey)
        verdict = f"{survey.labelled} strides have labels."
    else:
        level, verdict, warnings = _judge_unlabelled(survey)
        offset_deg = None
        if level:
            survey = _survey([[stride._replace(label_deg=0.0) for stride in walk] for walk in walks])
            offset_deg = float(np.nanmedian(survey.slopes_deg))
    section = survey.section
    if offset_deg is not None:
        section["offset_deg"] = rounded(offset_deg)
        verdict += f" An offset of {section['offset_deg']:+.1f} deg is removed."
    details = [
        f"The sensor is {100 * np.linalg.norm(section['lever_m']):.0f} cm from the ankle. "
        f"One stride's error is {section['noise_deg']:.1f} deg or more."
    ]
    if "acc_offset_mps2" in section:
        listed = ", ".join(f"{one:+.1f}" for one in section["acc_offset_mps2"])
        details.append(f"The accelerometer needed calibrating. Its offsets are {listed} m/s2.")
    validation = {"strides": int(np.isfinite(survey.slopes_deg).sum()), "method": verdict}
    validation["labels_contradicted"] = contradicted
    return SectionFit("Geometry", section, validation, verdict, warnings, partial(_blocks, survey), details)


def _survey(walks: Sequence[Sequence[Kept]]) -> _Survey:
    strides = [stride for walk in walks for stride in walk]
    section: dict[str, Any] = {"edition": EDITION}
    if abs(gravity_mps2(strides) - G_MPS2) > SOUND_MPS2:
        section["acc_offset_mps2"] = rounded(fit_offsets(strides))
    section["lever_m"] = rounded(measure(evenly(strides), section)[1].lever.metres)
    estimates = [measure(walk, section)[0] for walk in walks]
    walks_deg = [np.array([_slope_deg(one) for one in walk]) for walk in estimates]
    slopes_deg = np.concatenate(walks_deg)
    known = np.isfinite(slopes_deg)
    _check_count(int(known.sum()), "could be measured off stairs")
    noise_deg = stretches.noise_deg(slopes_deg[known])
    section["noise_deg"] = rounded(np.hypot(noise_deg, _CALIBRATION_DEG * ("acc_offset_mps2" in section)))
    errors_deg = np.array([one.error_deg for walk in estimates for one in walk])[known]
    steady_deg = np.concatenate([stretches.steady(walk[np.isfinite(walk)]) for walk in walks_deg])
    labels_deg = np.array([stride.label_deg for stride in strides])
    return _Survey(section, slopes_deg, labels_deg, steady_deg, float(np.median(errors_deg)))


def _check_count(count: int, what: str) -> None:
    if count < _FEWEST_STRIDES:
        raise NothingToFit(f"{count} strides {what}, and it needs {_FEWEST_STRIDES}. Walk for 15 s or more.")


def _slope_deg(estimate: Estimate) -> float:
    """A stride that is too rough to act on still counts toward a mean."""
    if estimate.slope_deg is None or estimate.terrain in (None, "stairs_up", "stairs_down"):
        return np.nan
    return estimate.slope_deg


def _judge_labelled(survey: _Survey) -> tuple[float | None, bool, list[str]]:
    """The offset, if it is credible; whether some labels must be wrong; and any warnings."""
    misses_deg = survey.slopes_deg - survey.labels_deg
    labels_deg, misses_deg = (values[np.isfinite(misses_deg)] for values in (survey.labels_deg, misses_deg))
    # Where stretches miss their labels by different amounts, the least miss is the sensor's own.
    steady_deg = stretches.steady(misses_deg)
    wrong = np.abs(steady_deg - np.clip(0, *stretches.range_deg(steady_deg))) > stretches.HILLY_DEG
    offset_deg = float(np.median(misses_deg[~wrong]))
    # An offset that stays the same from one slope to another is no forgotten label.
    if abs(offset_deg) <= survey.usual_deg or stretches.is_hilly(labels_deg[~wrong]):
        return offset_deg, bool(wrong.any()), []
    reads = f"The IMU reads {offset_deg:+.1f} deg more than the labels say"
    if abs(offset_deg) > max(_LARGEST_OFFSET_DEG, survey.usual_deg):
        return None, True, [f"{reads}, which is too much for an offset. Was an old label left on?"]
    doubt = f"{reads}, and few sensors do. If the labels were wrong, every slope will be: record again."
    return offset_deg, bool(wrong.any()), [doubt]


def _judge_unlabelled(survey: _Survey) -> tuple[bool, str, list[str]]:
    """Whether to take the walk as level, a sentence on why, and any warnings."""
    if stretches.is_hilly(survey.steady_deg):
        low_deg, high_deg = stretches.range_deg(survey.steady_deg)
        return (
            False,
            f"The walk goes from {low_deg:+.1f} to {high_deg:+.1f} deg, so no offset is removed.",
            [],
        )
    read_deg = float(np.nanmedian(survey.slopes_deg))
    reads = f"The walk has no labels and reads a steady {read_deg:+.1f} deg"
    if abs(read_deg) > survey.usual_deg:
        advice = "The walk was taken for a slope. If it was level, it needs the label Level."
        return False, f"{reads}, so no offset is removed (if level, give --label slope_deg=0).", [advice]
    return True, f"{reads}, so it was assumed to be level (if not, give --label slope_deg=ANGLE).", []


def _blocks(survey: _Survey) -> Iterator[Block]:
    strides = np.arange(len(survey.slopes_deg))
    series = [Series(strides, survey.slopes_deg - survey.section.get("offset_deg", 0), ".", "measured")]
    if survey.labelled:
        series.append(Series(strides, survey.labels_deg, "-", "labelled or assumed", "grey"))
    panel = Panel(series, "stride", "slope (deg)")
    yield Plot("Slope from geometry", [panel], "Each stride's rise over its run, less any offset.")
