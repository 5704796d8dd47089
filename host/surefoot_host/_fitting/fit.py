"""`fit`: every section that the recordings allow, one profile and one report."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Unpack

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import (
    StrPath,
    keep_copy,
    keep_if_foreign,
    protect_inputs,
    replacing,
    starts_with,
)
from surefoot_host._base.profiles import Profile, as_profile, load_profile, save_profile
from surefoot_host._base.progress import progress
from surefoot_host._fitting.fitters import FITTERS, choose_methods
from surefoot_host._fitting.labels import changes_s, without_empty_labels
from surefoot_host._fitting.mounting.turning import to_body_axes
from surefoot_host._fitting.section import CannotFit, Measured, NothingToFit, Settings
from surefoot_host._fitting.slope.checks import known_strides
from surefoot_host._fitting.slope.fit import check_harmonics
from surefoot_host._fitting.teaching import measure_labels, needs_labels
from surefoot_host._fitting.verdict import judge
from surefoot_host._recordings.reading import Files, ReadOptions, expand, read_recordings
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit, Verdict
from surefoot_host._reports.markup import PAGE_START, is_simulated
from surefoot_host._reports.page import render

_SUPPORTING = ("mounting", "ankle")  # not worth a profile by themselves


@dataclass(frozen=True)
class Fit:
    profile: Profile
    summary: str  # the verdict on the whole and on each section, as the command prints it
    left_out: dict[str, str]  # the sections that were not fitted, and why
    report_path: Path | None


@dataclass
class _Outcome:
    profile: Profile
    fits: dict[str, SectionFit]
    left_out: dict[str, str]
    failed: list[str]  # those left out although their columns and labels were there
    recordings: list[Recording]  # in body axes
    doubts: list[str] = field(default_factory=list)  # about the labels

    def verdict(self) -> Verdict:
        return judge(self.profile, self.fits, self.doubts, self.recordings)


def fit(
    files: Files,
    output: StrPath | None = None,
    *,
    method: str | Sequence[str] = "default",
    base: Profile | StrPath | None = None,
    report: bool = True,
    harmonics: int | None = None,
    **options: Unpack[ReadOptions],
) -> Fit:
    """Fit a profile. With `output` it is written there, and its report beside it as .html."""
    methods = choose_methods(method)
    check_harmonics(harmonics, methods["slope"], base is not None)
    sources = list(expand(files))
    path = None if output is None else Path(output)
    if path:
        _check_output(path, sources)
    base_profile = None if base is None else as_profile(base)
    recordings = [without_empty_labels(one) for one in read_recordings(sources, **options)]
    outcome = _fit_sections(recordings, dict(methods), base_profile, harmonics)
    _check_worth(outcome, base_profile)
    if path:
        _guard_existing(path, outcome)
    for name in outcome.failed:
        warn(f"{name} was not fitted: {outcome.left_out[name]}")
    for one in outcome.fits.values():
        for warning in one.warnings:
            warn(f"{one.title}: {warning}")
    profile, verdict = _finished(outcome, base_profile), outcome.verdict()
    profile["validation"]["verdict"] = asdict(verdict)  # for the live page's list
    if path and verdict.grade != "useless":
        port = ["--port", "twin"] * is_simulated(text for one in recordings for text in one.notes)
        command = shlex.join(["surefoot", "flash", str(path), *port])
        verdict = replace(verdict, advice=[*verdict.advice, f"To put it on the board: {command}"])
    fits = sorted(outcome.fits.values(), key=lambda one: not one.title.startswith("Slope"))
    report_path = path.with_suffix(".html") if path and report else None
    if path:
        save_profile(profile, path)
    if report_path:
        with progress("Drawing the report", None), replacing(report_path) as file:
            file.write(render(verdict, fits, outcome.left_out, outcome.recordings))
            keep_if_foreign(report_path, PAGE_START)
    elif path and starts_with(path.with_suffix(".html"), PAGE_START):
        warn(f"{path.with_suffix('.html')} is the report of an earlier fit, not of this one.")
    lines = [verdict.headline, *(f"  {more}" for more in verdict.advice)]
    lines += [
        line
        for one in fits
        for line in (f"{one.title}: {one.verdict}", *(f"  {more}" for more in one.details))
    ]
    return Fit(profile, "\n".join(lines), outcome.left_out, report_path)


def _fit_sections(
    recordings: list[Recording], methods: dict[str, str], base: Profile | None, harmonics: int | None
) -> _Outcome:
    kept = {fitter.section: base[fitter.section] for fitter in FITTERS if base and fitter.section in base}
    outcome = _Outcome(kept, {}, {}, [], recordings)
    measured = None
    with progress("Fitting", len(FITTERS)) as advance:
        for fitter in FITTERS:
            try:
                result = fitter.run(
                    outcome.recordings,
                    Settings(methods[fitter.section], base, outcome.profile, measured, harmonics),
                )
            except (NothingToFit, CannotFit) as problem:
                note = " The base's is kept as it was." * fitter.is_in(outcome.profile)
                outcome.left_out[fitter.name] = f"{problem}{note}"
                if isinstance(problem, CannotFit):
                    outcome.failed.append(fitter.name)
            else:
                outcome.fits[fitter.name] = result
                fitter.put(outcome.profile, result)
            if fitter.section == "mounting" and "mounting" in outcome.profile:
                outcome.recordings = to_body_axes(recordings, outcome.profile["mounting"])
            if fitter.section == "geometry" and base is None:
                measured = _teach(outcome)
            advance(1)
    return outcome


def _teach(outcome: _Outcome) -> Measured | None:
    """Has geometry check the labels, and measure those that are missing or wrong."""
    geometry = outcome.fits.get("geometry")
    suspect = geometry and (
        geometry.validation["labels_contradicted"] or any(len(changes_s(one)) for one in outcome.recordings)
    )
    outcome.doubts += geometry.warnings if geometry else []
    if not (suspect or needs_labels(outcome.recordings)):
        return None
    taught = measure_labels(outcome.recordings, outcome.profile)
    outcome.recordings = taught.recordings
    if geometry:
        doubts = [
            f"In {name}, the IMU contradicts the labels of {count} strides, so its own were used."
            for name, count in taught.wrong.items()
        ]
        outcome.doubts += doubts
        moved = f" It relabelled {taught.mistimed} strides, near a change of label or on stairs."
        outcome.fits["geometry"] = replace(
            geometry,
            verdict=geometry.verdict + moved * bool(taught.mistimed),
            warnings=geometry.warnings + doubts,
        )
    return taught.measured


def _check_worth(outcome: _Outcome, base: Profile | None) -> None:
    slopes_failed = [name for name in outcome.failed if name.startswith("slope")]
    if (
        base
        and "slope" in base
        and slopes_failed
        and not any(name.startswith("slope") for name in outcome.fits)
    ):
        raise SurefootError(_reasons("the base could not be adapted.", outcome, slopes_failed))
    if all(name in _SUPPORTING for name in outcome.fits):
        names = outcome.failed or [name for name in outcome.left_out if name not in _SUPPORTING]
        headline = " ".join(["nothing could be fitted.", *outcome.verdict().advice])
        raise SurefootError(_reasons(headline, outcome, names))


def _reasons(headline: str, outcome: _Outcome, names: Sequence[str]) -> str:
    files = ", ".join(recording.name for recording in outcome.recordings[:3]) + ", ..." * (
        len(outcome.recordings) > 3
    )
    return "\n".join([f"{files}: {headline}", *(f"  {name}: {outcome.left_out[name]}" for name in names)])


def _check_output(path: Path, sources: Sequence[object]) -> None:
    protect_inputs(path, sources)
    if path.is_dir() or path.suffix.lower() in (".html", ".csv", ".gz", ".xlsx"):
        raise SurefootError(f"{path} is no name for a profile. Give a file name that ends in .json.")


def _guard_existing(path: Path, outcome: _Outcome) -> None:
    """A failed fit must not cost the user a profile that works."""
    try:
        old = load_profile(path) if path.is_file() else {}
    except SurefootError:
        old = None
    lost = [fitter for fitter in FITTERS if old and fitter.is_in(old) and not fitter.is_in(outcome.profile)]
    if failed := [fitter.name for fitter in lost if fitter.name in outcome.failed]:
        headline = (
            f"{path} holds what this fit could not make, so it was left untouched. Write elsewhere with -o."
        )
        raise SurefootError(_reasons(headline, outcome, failed))
    if old is None or lost or (old and any(one.section.get("useless") for one in outcome.fits.values())):
        keep_copy(path, "held something that the new profile lacks")


def _finished(outcome: _Outcome, base: Profile | None) -> Profile:
    profile = outcome.profile
    validation = (base or {}).get("validation", {}) | {
        name: one.validation for name, one in outcome.fits.items()
    }
    checks = known_strides(profile, outcome.recordings)
    covered = [list(check["readings"]) for check in checks]
    refitted = [one.section.get("channels") for one in outcome.fits.values()]
    checks += [
        check for check in (base or {}).get("checks", []) if list(check["readings"]) not in covered + refitted
    ]
    return {"validation": validation} | profile | {"checks": checks}
