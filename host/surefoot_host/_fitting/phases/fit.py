"""The `phases` section: which IMU machine to run, and the heel and toe cells' thresholds."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._fitting.phases.cells import fit_cells
from surefoot_host._fitting.phases.detection import LOAD_CHANNELS, detect, detect_from_load
from surefoot_host._fitting.phases.report import Source, blocks, summary
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit

METHODS = ("default", "paper")


def fit_phases(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    with_imu = [recording for recording in recordings if recording.has(*SAGITTAL_CHANNELS)]
    with_cells = [recording for recording in recordings if recording.has(*LOAD_CHANNELS)]
    if not with_imu and not with_cells:
        raise NothingToFit("it needs acc_x_mps2, acc_y_mps2 and gyro_z_dps, or heel_n and toe_n.")
    section: dict[str, Any] = dict((settings.base or {}).get("phases", {}))
    if settings.method != "default" or "method" not in section:
        section["method"] = settings.method
    warnings = []
    if with_cells and settings.method != "paper":
        try:
            section |= fit_cells(with_cells)
        except CannotFit as error:
            if not with_imu:
                raise
            warnings.append(f"The heel and toe thresholds were not fitted: {error}")
    sources = [
        Source(name, channels, [(recording, run(recording, section)) for recording in chosen])
        for name, channels, run, chosen in (
            ("IMU", ("gyro_z_dps",), detect, with_imu),
            ("heel and toe cells", LOAD_CHANNELS, detect_from_load, with_cells),
        )
        if chosen
    ]
    walked = [source for source in sources if source.cycles()]
    if not walked:
        raise CannotFit("no strides were found. Record at least a few seconds of walking.")
    warnings += [f"The {source.name} showed no strides." for source in sources if not source.cycles()]
    validation = {source.name: summary(source.cycles()) for source in walked}
    verdict = _verdict(validation, section)
    return SectionFit("Gait phases", section, validation, verdict, warnings, partial(blocks, walked))


def _verdict(validation: dict[str, dict[str, Any]], section: dict[str, Any]) -> str:
    name, figures = next(iter(validation.items()))
    verdict = (
        f"{figures['strides']} strides from the {name}, typically {figures['duration_s']:.2f} s long "
        f"({figures['cadence_spm']:.0f} steps a minute)."
    )
    if "heel_threshold_n" in section:
        heel, toe = (
            f"{'above' if section[f'{cell}_sensitivity_per_n'] > 0 else 'below'} "
            f"{section[f'{cell}_threshold_n']:.6g}"
            for cell in ("heel", "toe")
        )
        verdict += f" The heel counts as loaded {heel} and the toe {toe}, in their columns' units."
    return verdict
