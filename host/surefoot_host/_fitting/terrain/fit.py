"""Fits the profile's `terrain` section."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from surefoot._ground.verdict import UNKNOWN
from surefoot_host._base.progress import progress
from surefoot_host._fitting.section import CannotFit, Settings
from surefoot_host._fitting.terrain.examples import (
    Examples,
    Mask,
    Names,
    collect,
    judged,
    labelled,
    two_or_more_terrains,
)
from surefoot_host._fitting.terrain.features import features_of, min_spreads, with_other_vigour
from surefoot_host._fitting.terrain.report import terrain_blocks
from surefoot_host._fitting.terrain.training import BY_NAME, Method, Predict, train
from surefoot_host._fitting.terrain.validation import (
    balanced_accuracy,
    first_after_change,
    protocol_for,
    recalls,
)
from surefoot_host._recordings.recording import TERRAINS, Recording
from surefoot_host._reports.blocks import SectionFit

METHODS = tuple(BY_NAME)
MOMENTS = ("early", "final")
MIN_SWINGS = 8
ENOUGH_SWINGS = 30
GOOD_ACCURACY = 0.9
JOLT_CM_S2 = 250  # more than a freely swinging leg shows, and less than nearly every landing

Section = dict[str, Any]


def fit_terrain(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    recordings = labelled(recordings)
    if settings.base and "terrain" in settings.base and (kept := _kept_base(recordings, settings.base)):
        return kept
    walked = two_or_more_terrains(recordings)
    method = BY_NAME[settings.method]
    sensor_axes = method.features == "thesis" or any(name.startswith("slope") for name in walked)
    examples, warnings = without_rare(collect(recordings, method.features, sensor_axes), walked)
    description, scored, answers = _validate(examples, method, sensor_axes)
    section, _ = _section(examples, method, sensor_axes)
    held_out = examples.where(scored)
    validation = {"method": settings.method, "protocol": description, "swings": len(held_out.terrain)}
    final, early = (_figures(held_out, answers[moment]) for moment in ("final", "early"))
    if untested := sorted(set(examples.terrain) - set(held_out.terrain)):
        warnings.append(f"only one person walked {', '.join(untested)}, so the accuracy leaves it out.")
    if final["balanced_accuracy"] < GOOD_ACCURACY:
        weakest = min(final["recall"], key=final["recall"].get)
        warnings.append(
            f"terrain is unreliable: {weakest} is recognised in {final['recall'][weakest]:.0%} of held-out "
            "swings. Check the labels and the sensor's strap, and record more of it."
        )
    verdict = (
        f"Tells {', '.join(section['terrains'])} apart with {final['balanced_accuracy']:.1%} balanced "
        f"accuracy ({early['balanced_accuracy']:.1%} before landing), scored on {description}."
    )
    blocks = partial(terrain_blocks, method, sensor_axes, examples, held_out, answers)
    details = ["Labels that the walks lacked were measured by the IMU, and are scored as if true."] * bool(
        settings.measured
    )
    validation |= {"final": final, "early": early}
    return SectionFit("Terrain", section, validation, verdict, warnings, blocks, details)


def without_rare(examples: Examples, walked: set[str]) -> tuple[Examples, list[str]]:
    counts = {name: int(np.sum(examples.terrain.astype(str) == name)) for name in TERRAINS if name in walked}
    common = [name for name, count in counts.items() if count >= MIN_SWINGS]
    if len(common) < 2:
        found = ", ".join(f"{count} of {name}" for name, count in counts.items())
        raise CannotFit(
            f"terrain needs {MIN_SWINGS} swings on each of two terrains, and the recordings hold {found}. "
            "Record more, and check that gyro_z_dps is in deg/s and peaks in each swing."
        )
    warnings = [
        f"{name} has only {count} swings, so "
        + ("expect it to be missed" if name in common else "it is left out and will never be the answer")
        + f". Record at least {ENOUGH_SWINGS}."
        for name, count in counts.items()
        if count < ENOUGH_SWINGS
    ]
    return examples.where(np.isin(examples.terrain, common)), warnings


def _section(examples: Examples, method: Method, sensor_axes: bool) -> tuple[Section, dict[str, Predict]]:
    names, terrains = np.unique(examples.terrain, return_inverse=True)
    section = {
        "terrains": names.tolist(),
        "features": method.features,
        "sensor_axes": sensor_axes,
        "classifier": method.classifier,
        "least_jolt": int(min(JOLT_CM_S2, np.quantile(examples.jolt, 0.02) / 2)),  # some wearers land softly
    }
    trainers = {}
    for moment in MOMENTS:
        features = features_of(method.features, moment == "final", sensor_axes)
        values, labels = getattr(examples, moment), terrains
        if not sensor_axes:  # a slope changes a swing so little that this would drown it
            values, labels = with_other_vigour(values, features), np.tile(terrains, 2)
        section[moment], trainers[moment] = train(method, values, labels, min_spreads(features))
    return section, trainers


def _validate(examples: Examples, method: Method, sensor_axes: bool) -> tuple[str, Mask, dict[str, Names]]:
    """The protocol, the swings it scores, and the core's answers for them at each moment."""
    protocol = protocol_for(examples)
    answers = {moment: np.full(len(examples.terrain), "", "U16") for moment in MOMENTS}
    with progress("Validating terrain", len(protocol.folds)) as advance:
        for fitted, scored in protocol.folds:
            section, trainers = _section(examples.where(fitted), method, sensor_axes)
            for moment, (choices, answered) in judged(section, examples.where(scored)).items():
                features, answers[moment][scored] = getattr(examples, moment)[scored], answered
                if differing := np.sum(choices != trainers[moment](features)):
                    raise CannotFit(
                        f"the core and scikit-learn disagree on {differing} swings, so the terrain model "
                        "cannot be trusted. This is a fault in Surefoot: please report it."
                    )
            advance(1)
    scored = answers["final"] != ""
    return protocol.description, scored, {moment: answers[moment][scored] for moment in MOMENTS}


def _figures(held_out: Examples, answers: Names) -> dict[str, Any]:
    truth = held_out.terrain
    figures: dict[str, Any] = {
        "balanced_accuracy": round(balanced_accuracy(truth, answers), 4),
        "recall": {name: round(share, 4) for name, share in recalls(truth, answers).items()},
        "unknown_share": round(float(np.mean(answers == UNKNOWN)), 4),
    }
    first = first_after_change(truth, held_out.recording)
    if first.any():
        figures["first_after_change"] = round(balanced_accuracy(truth[first], answers[first]), 4)
    people = {person: held_out.person == person for person in np.unique(held_out.person)}
    if len(people) > 1:
        worst = min((balanced_accuracy(truth[rows], answers[rows]), name) for name, rows in people.items())
        figures["worst_person"] = {"name": Path(worst[1]).name, "balanced_accuracy": round(worst[0], 4)}
    return figures


def _kept_base(recordings: Sequence[Recording], base: dict[str, Any]) -> SectionFit | None:
    """The base's model, checked on the new walk, unless that walk covers all its terrains well."""
    section = base["terrain"]
    examples = collect(recordings, section["features"], section["sensor_axes"])
    walked = examples.terrain.astype(str)
    scarce = [name for name in section["terrains"] if np.sum(walked == name) < ENOUGH_SWINGS]
    if not scarce:
        return None
    verdict = (
        f"Kept from the base profile: the new walk has under {ENOUGH_SWINGS} swings of {', '.join(scarce)}."
    )
    validation = dict(base.get("validation", {}).get("terrain", {}))
    warnings = []
    if new := sorted(set(walked) - set(section["terrains"])):
        warnings.append(
            f"the base's terrain model does not know {', '.join(new)}; fit all the walks together."
        )
    known = np.isin(walked, section["terrains"])
    if known.any():
        accuracy = balanced_accuracy(walked[known], judged(section, examples.where(known))["final"][1])
        validation["new_walk"] = {"swings": int(known.sum()), "balanced_accuracy": round(accuracy, 4)}
        verdict += f" On that walk's {known.sum()} swings it scores {accuracy:.1%}."
        if accuracy < GOOD_ACCURACY:
            warnings.append(
                f"the base's terrain model scores only {accuracy:.0%} on the new walk. Record "
                f"{ENOUGH_SWINGS} swings on each of its terrains, and fit again."
            )
    return SectionFit("Terrain", section, validation, verdict, warnings)
