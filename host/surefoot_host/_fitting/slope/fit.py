"""Fitting the slope section of a profile, from strain or from the IMU."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import partial

import numpy as np

from surefoot._sample import IMU_CHANNELS, SAGITTAL_CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings, by_person
from surefoot_host._fitting.slope import adaptation, diagnosis, least_squares, ridge, scaling, wedges
from surefoot_host._fitting.slope.levels import STRIDE_LIMITS_S, find_levels
from surefoot_host._fitting.slope.report import SlopeReport
from surefoot_host._fitting.slope.spread import ordinary
from surefoot_host._fitting.slope.strides import MAX_HARMONICS, Section, Strides, collect
from surefoot_host._fitting.slope.validation import (
    FIT_SHARE,
    NEW_SLOPE,
    NEW_WEARER,
    NO_NEW_SLOPES,
    SPLIT,
    USELESS,
    Score,
    Trainer,
    fails_on_new_slopes,
    limits,
    score,
    validate,
)
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit

METHODS = ("default", "paper", "minmax")
_TITLES = {"strain": "Slope from strain", "imu": "Slope from the IMU"}
_IMU_PIVOT = 18
_SPLIT_IN_WORDS = f"{SPLIT}: fitted on the first 60% of each walk"


def check_harmonics(harmonics: int | None, method: str, adapting: bool) -> None:
    if harmonics is None:
        return
    if type(harmonics) is not int or not 1 <= harmonics <= MAX_HARMONICS:
        raise SurefootError(f"--harmonics {harmonics!r}: give a whole number from 1 to {MAX_HARMONICS}.")
    if adapting or method == "minmax":
        why = "--base keeps the base's harmonics" if adapting else "the method minmax has no harmonics"
        raise SurefootError(f"{why}, so leave out --harmonics.")


def fit_strain_slope(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    base = _base(settings, "strain")
    lack = "no strain column (name one with --column strain=NAME)"
    recordings = _usable(recordings, ["strain"], settings, base, lack)
    diagnosis.check_rates(recordings, "strain")
    wedged = [] if base else [one for one in recordings if wedges.has_wedge(one)]
    if not (recordings := [one for one in recordings if one not in wedged]):
        raise CannotFit(
            "walks with a wedge only test the fit. Add some with wedge_deg=0, each in its own file."
        )
    levels = {person: find_levels(own) for person, own in by_person(recordings).items()}
    cutting = [levels[recording.person] for recording in recordings]
    if base:
        kept = {key: base[key] for key in ("arm", "release", "pivot", "swing", "by_peak") if key in base}
        return _adapt(
            "strain",
            [wedges.as_felt(one) for one in recordings],
            [section | kept for section in cutting],
            base,
        )
    if settings.method != "default":
        interval_us = 1e6 / max(diagnosis.rate_hz(recording, "strain") or 100 for recording in recordings)
        published = {"method": settings.method, "slot_us": max(500, int(interval_us / 2))}
        cutting = [section | published for section in cutting]
        return _fit(
            "strain", recordings, scaling.Way(cutting, collect(recordings, cutting)), settings, wedged
        )
    return _fit("strain", recordings, scaling.best_for_strain(recordings, cutting), settings, wedged)


def fit_imu_slope(recordings: Sequence[Recording], settings: Settings) -> SectionFit:
    base = _base(settings, "imu")
    channels = base["channels"] if base else SAGITTAL_CHANNELS
    recordings = _usable(recordings, channels, settings, base, f"it needs the columns {', '.join(channels)}")
    diagnosis.check_rates(recordings, "gyro_z_dps")
    if not base and all(recording.has(*IMU_CHANNELS) for recording in recordings):
        channels = IMU_CHANNELS
    section = {"method": "default", "channels": list(channels), "stride_s": list(STRIDE_LIMITS_S)}
    if base:
        section |= {key: base[key] for key in ("pivot", "by_duration") if key in base}
        return _adapt("imu", recordings, [section] * len(recordings), base)
    way = scaling.best_for_imu(recordings, section | {"pivot": _IMU_PIVOT})
    return _fit("imu", recordings, way, settings)


def _base(settings: Settings, sensor: str) -> Section | None:
    base: Section | None = (settings.base or {}).get("slope", {}).get(sensor)
    if base and base["method"] != "default":
        raise CannotFit(
            f"the base profile uses the method {base['method']}, and only the default can be adapted."
        )
    return base


def _usable(
    recordings: Sequence[Recording],
    channels: Sequence[str],
    settings: Settings,
    base: Section | None,
    lack: str,
) -> list[Recording]:
    recordings = [recording for recording in recordings if recording.has(*channels)]
    if not recordings:
        raise NothingToFit(f"{lack}.")
    if base:  # the short walk is on the level unless it says otherwise
        return [replace(r, columns={"slope_deg": np.zeros(len(r.time_s))} | r.columns) for r in recordings]
    labels_deg = np.concatenate([[], *(r.columns["slope_deg"] for r in recordings if r.has("slope_deg"))])
    if settings.base is not None and len(np.unique(labels_deg[np.isfinite(labels_deg)])) < 2:
        raise NothingToFit(f"the base has no slope model for {', '.join(channels)} to adapt.")
    if not any(recording.has("slope_deg") for recording in recordings):
        if settings.measured:
            # Nothing is amiss with an IMU alone, which needs no model. A strain gauge is of no use without.
            raise (CannotFit if "strain" in channels else NothingToFit)(settings.measured.lack())
        raise NothingToFit(
            "no slope_deg column. Add one, or label each file, as in --label up.csv:slope_deg=5. "
            "An IMU recorded beside a strain gauge measures the slopes by itself."
        )
    return recordings


def _trainer(method: str, harmonics: int | None) -> Trainer:
    if method == "default":
        return partial(ridge.train, harmonics=harmonics or MAX_HARMONICS)
    return partial(
        least_squares.train,
        harmonics=(harmonics or least_squares.PAPER_HARMONICS) if method == "paper" else None,
    )


def _by_harmonics(section: Section, strides: Strides) -> Section:
    """The error on unseen strides with each number of harmonics, from 1."""
    counts, clean, early = range(1, MAX_HARMONICS + 1), strides[strides.clean], strides.position < FIT_SHARE
    if section["method"] == "default":
        errors_deg = ridge.cross_validate(clean[ordinary(clean)], counts).min(axis=1)
        return {"test": "cross-validation, at the best setting", "rmse_deg": errors_deg.round(3).tolist()}
    scores = [score(_trainer("paper", count), section, strides, [(early, ~early)]) for count in counts]
    return {"test": SPLIT, "rmse_deg": [one.figures()["rmse_deg"] if one else None for one in scores]}


def _fit(
    sensor: str,
    recordings: list[Recording],
    way: scaling.Way,
    settings: Settings,
    wedged: Sequence[Recording] = (),
) -> SectionFit:
    cutting, strides = way
    train = _trainer(cutting[0]["method"], settings.harmonics)
    diagnosis.check_strides(strides, diagnosis.STRIDES_NEEDED)
    diagnosis.check_slopes(strides)
    warnings = []
    if strides.filed_by_slope:
        strides = strides.as_one_wearers()
        warnings.append("each folder holds one slope, so all were taken to be one wearer's.")
    scores = validate(train, scaling.shared(cutting), strides)
    if not scores:
        raise CannotFit("the walks are too short to keep any strides aside for a test. Record longer ones.")
    clean = strides[strides.clean]
    name, headline = next(iter(scores.items()))
    model = train(clean)
    section = scaling.shared(cutting) | limits(clean) | model.entries()
    offset_deg = settings.measured.offset_deg if settings.measured else 0.0
    section["rmse_deg"] = _stated_deg(headline, offset_deg)
    adapts = NEW_WEARER in scores and section["method"] == "default"
    if adapts and (adapted := adaptation.once_zeroed(scores[NEW_WEARER])):
        scores = {NEW_WEARER: headline, adaptation.ADAPTED: adapted} | scores
        section["adapted_rmse_deg"] = _stated_deg(adapted, offset_deg)
    verdict = (
        f"{headline} of {len(headline.strides)} unseen strides "
        f"({_SPLIT_IN_WORDS if name == SPLIT else name.lower()}); "
        f"always guessing the mean gives {headline.guess_rmse_deg:.2f} deg."
    )
    if not headline.rmse_deg < USELESS * headline.guess_rmse_deg:
        if settings.measured:
            raise CannotFit(
                f"{settings.measured} The strides' shape does not follow them: {verdict} "
                "Walk steeper hills, or label the slopes."
            )
        section["useless"] = True
        verdict = f"This fit is useless, and none of its strides will be trusted. {verdict}"
        warnings.append(
            "it is little better than a guess. Check the labels and the sensor, and record steeper slopes."
        )
    if wedge_test := wedges.score(model, scaling.shared(cutting), section, wedged, clean.slope_deg.mean()):
        scores[wedges.WEDGED] = wedge_test.score
    elif wedged:
        warnings.append("the walks with a wedge have no stride with a slope_deg, so they test nothing.")
    validation = {name: result.figures() for name, result in scores.items()}
    if section["method"] != "minmax":
        validation["harmonics"] = _by_harmonics(section, strides)
    report = SlopeReport(
        recordings, cutting, strides, scores, section, validation.get("harmonics"), wedge_test
    )
    details = [f"{name}: {result}" for name, result in scores.items()][1:]
    if settings.measured:
        details.insert(
            0,
            f"{settings.measured} They may all be out by {offset_deg:.1f} deg, which no test here can show, "
            f"so expect errors of {section['rmse_deg']:.1f} deg.",
        )
        validation["labels"] = asdict(settings.measured)
    warnings += _doubts(strides, scores, bool(settings.measured))
    return SectionFit(_TITLES[sensor], section, validation, verdict, warnings, report.blocks, details)


def _stated_deg(result: Score, offset_deg: float) -> float:
    """The error to expect: that against the labels, and the labels' own."""
    return max(0.1, round(float(np.hypot(result.rmse_deg, offset_deg)), 3)) if result.trusted.any() else 99.0


def _doubts(strides: Strides, scores: dict[str, Score], measured: bool) -> list[str]:
    doubts = []
    for reason in ("gap", "clipped") if measured else ("gap", "clipped", "no_label"):
        if count := int((strides.reason == reason).sum()):
            doubts.append(f"{count} of {len(strides)} strides were dropped for {diagnosis.REASONS[reason]}.")
    headline = next(iter(scores.values()))
    if headline.share < 0.7:
        doubts.append(f"only {headline.share:.0%} of unseen strides were trusted: the walking was uneven.")
    if NEW_SLOPE not in scores:
        doubts.append(
            "with two slopes, nothing shows how it does on a third. Record one between or beyond them."
        )
    elif fails_on_new_slopes(scores[NEW_SLOPE].figures()):
        doubts.append(NO_NEW_SLOPES)
    return doubts


def _adapt(sensor: str, recordings: list[Recording], cutting: list[Section], base: Section) -> SectionFit:
    if len(by_person(recordings)) > 1:
        raise CannotFit(
            "--base adapts a profile to one wearer, and these recordings come from several folders."
        )
    strides = collect(recordings, cutting)
    diagnosis.check_strides(strides, adaptation.FEWEST_STRIDES)
    walk, model = strides[strides.clean], ridge.RidgeModel.from_entries(base)
    strangeness = model.spread.strangeness(walk.values)
    if np.median(strangeness) > 2 * model.strangest:
        raise CannotFit(
            "this walk is unlike all in the base profile. Is the sensor the same, and in the same place?"
        )
    walk = walk[strangeness <= 3 * np.median(strangeness)]
    error_deg = float(np.mean(model.predict(walk) - walk.slope_deg))
    own_s = limits(walk)["stride_s"]
    section = base | cutting[0] | adaptation.adapt(model, walk).entries()
    section["stride_s"] = [min(own_s[0], base["stride_s"][0]), max(own_s[1], base["stride_s"][1])]
    section["rmse_deg"] = base.get("adapted_rmse_deg", base["rmse_deg"])
    verdict = (
        f"Adapted on {len(walk)} strides at {np.mean(walk.slope_deg):.1f} deg, "
        f"which the base misread by {error_deg:+.1f} deg. So short a walk cannot test the result; "
        f"the base's own test gave an RMSE of {section['rmse_deg']:.2f} deg."
    )
    warnings = []
    if base.get("useless"):
        warnings.append("the base's fit was useless, so none of its strides will be trusted.")
    elif abs(error_deg) > 2 * base["rmse_deg"]:
        section["rmse_deg"] = round(max(section["rmse_deg"], abs(error_deg) / 2), 3)
        warnings.append(
            f"was this walk really at {np.mean(walk.slope_deg):.1f} deg? "
            "One with no slope_deg is taken to be level, and if it was not, every slope will be wrong. "
            "If it was, this wearer is unlike the base's people: "
            f"expect errors of {section['rmse_deg']:.1f} deg or more, or record two slopes and fit again."
        )
    validation = {"adapted_on_strides": len(walk), "base_error_deg": round(error_deg, 2)}
    return SectionFit(_TITLES[sensor], section, validation, verdict, warnings)
