"""The knee section: thresholds from a plain walk, then a check of the machine on that walk."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from surefoot_host._fitting.control.report import knee_blocks
from surefoot_host._fitting.control.thresholds import BRAKE_LAWS, SOURCE_COLUMNS, fit_angles, fit_loads
from surefoot_host._fitting.control.trace import Trace, trace
from surefoot_host._fitting.control.training import TARGET, add_network
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings, by_person
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit

METHODS = ("default", "paper", "imu")
_SLOWEST_HZ = 25
_CHECKED_FILES = 5
_CHECKED_S = 100  # over all of them, to keep a fit quick


def fit_knee(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    source, walks = _choose_source(recordings, settings.method)
    _check_rates(walks, source)
    laws = BRAKE_LAWS["paper" if settings.method == "paper" else "default"]
    section: dict[str, Any] = {"method": settings.method, "source": source, **fit_angles(walks), **laws}
    if source != "imu":
        section |= fit_loads(walks, source)
    phases = settings.fitted.get("phases")
    traces = [trace(excerpt, section, phases) for excerpt in _excerpts(walks)]
    found, swings = np.sum([each.swings_found() for each in traces], axis=0).tolist()
    driver = "the IMU's phases" if source == "imu" else "the load cells"
    fit = SectionFit(
        title="Knee",
        section=section,
        validation={"swings": swings, "swings_found": found, "basis": "part of the walks that were fitted"},
        verdict=f"Driven by {driver}, the knee found {found} of {swings} swings in part of the fitted walks.",
        warnings=_warnings(walks, traces, source, found, swings),
        blocks=lambda: knee_blocks(section, traces, phases),
    )
    with_target = [walk for walk in walks if walk.has(TARGET)]
    return add_network(fit, with_target) if with_target else _keep_network(fit, settings)


def _choose_source(recordings: Sequence[Recording], method: str) -> tuple[str, list[Recording]]:
    for source in ["imu"] if method == "imu" else SOURCE_COLUMNS:
        walks = [each for each in recordings if each.has("knee_deg", *SOURCE_COLUMNS[source])]
        if walks:
            return source, walks
    if method == "imu":
        raise NothingToFit("its imu method needs knee_deg and an IMU.")
    raise NothingToFit("it needs knee_deg, with force_n and moment_nm, front_n and back_n, or an IMU.")


def _check_rates(walks: Sequence[Recording], source: str) -> None:
    for walk in walks:
        for name in ("knee_deg", *SOURCE_COLUMNS[source]):
            time_s = walk.readings(name)[0]
            if len(time_s) > 1 and (interval_s := np.median(np.diff(time_s))) > 1.01 / _SLOWEST_HZ:
                raise CannotFit(
                    f"{walk.name}: {name} comes at {1 / interval_s:.0f} Hz, and a knee needs {_SLOWEST_HZ} "
                    "or more to catch a load in time. An HX711 gives 80 Hz with its RATE pin high."
                )


def _excerpts(walks: Sequence[Recording]) -> list[Recording]:
    walks = [walk for walk in walks if len(walk.time_s) > 1]
    chosen = walks[:: -(-len(walks) // _CHECKED_FILES)]
    return [walk.between(walk.time_s[-1] - _CHECKED_S / len(chosen), np.inf) for walk in chosen]


def _warnings(
    walks: Sequence[Recording], traces: list[Trace], source: str, found: int, swings: int
) -> list[str]:
    warnings = []
    if found < 0.9 * swings:
        warnings.append(f"The knee missed {swings - found} of {swings} swings, and stayed stiff in them.")
    if (faulty := np.concatenate([each.faulty for each in traces]).mean()) > 0.02:
        warnings.append(f"The knee was fully braked for {faulty:.0%} of the time: bad or missing readings.")
    if source == "imu":
        warnings.append("This knee cannot feel load: it infers it from the IMU, late and sometimes wrongly.")
    elif len(by_person(walks)) > 1:
        warnings.append("The knee's load thresholds come from several people. Fit them to the wearer alone.")
    return warnings


def _keep_network(fit: SectionFit, settings: Settings) -> SectionFit:
    """A short walk to adapt a profile has no torque to train on, which should not lose the base's network."""
    base = (settings.base or {}).get("knee", {})
    same_inputs = all(
        base.get(key) == fit.section.get(key) for key in ("source", "force_sign", "moment_sign")
    )
    if "network" not in base or not same_inputs:
        return fit
    return replace(
        fit,
        section=fit.section | {"network": base["network"]},
        verdict=f"{fit.verdict} The brake network is the base profile's, not checked again.",
    )
