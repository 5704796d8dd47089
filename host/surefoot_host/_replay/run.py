"""Running the board's core over recordings."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import Unpack

from surefoot import Pipeline
from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._base.profiles import Profile, as_profile
from surefoot_host._fitting.control.thresholds import SOURCE_COLUMNS
from surefoot_host._fitting.section import CannotFit
from surefoot_host._fitting.slope.diagnosis import check_rates
from surefoot_host._fitting.slope.levels import find_levels
from surefoot_host._fitting.slope.validation import warn_of_doubts
from surefoot_host._recordings.reading import Files, ReadOptions, each, expand, stream_recording
from surefoot_host._recordings.reading.sources import Source, is_board_log
from surefoot_host._recordings.reading.values.units import doubt_of_newtons
from surefoot_host._recordings.recording import Recording
from surefoot_host._replay.axes import LOOK_AHEAD_S, other_axes
from surefoot_host._replay.board_log import BoardLog, read_log
from surefoot_host._replay.health import Watch
from surefoot_host._replay.results import Row, check_per, event_row, sample_row, stride_row
from surefoot_host._reports.walk.page import check_report_path, reported
from surefoot_host._reports.walk.trace import Trace


def replay(
    files: Files,
    profile: Profile | StrPath | None = None,
    *,
    per: str = "stride",
    report: StrPath | None = None,
    live: bool = False,
    **options: Unpack[ReadOptions],
) -> Iterator[Row]:
    """One dict per stride, event or sample, made as it is asked for. Unknown values are None.

    An IMU gives slope, terrain and speed without a profile. Strain needs one for its slope.
    With `report`, all rows are made at once, and the walks are drawn in that HTML file.
    The IMU's axes are found first, so that every stride counts. `live` gives only what a board would know.
    """
    check_per(per)
    loaded, sources = as_profile(profile), list(expand(files))
    warn_of_doubts(loaded)
    traces: list[Trace] | None = None if report is None else []

    def one(source: Source | Recording) -> Iterator[Row]:
        if isinstance(source, Source) and is_board_log(source.name):
            log = read_log(source.name)
            for trouble in log.troubles:
                warn(f"{log.name}: {trouble}")
            if log.recording is None:
                return _as_logged(log, loaded, per, traces)
            source = log.recording
        return _replay_one(stream_recording(source, **options), loaded, per, traces, live)

    rows = each(sources, one)
    if report is None or traces is None:
        return rows
    check_report_path(report, [*sources, profile])
    return reported(rows, report, traces, profile)


def judged(rows: Iterable[Row], name: str, profile: Profile) -> Iterator[Row]:
    """One recording's strides, and at their end a warning if the profile does not suit it."""
    reasons: Counter[str] = Counter()
    for row in rows:
        reasons[row["reason"]] += 1
        yield row
    advice = "Is it the wearer, sensor, gain and unit of the fit? `fit --base` adapts a profile."
    if not reasons:
        advice = advice if "slope" in profile else "`surefoot inspect` shows what was read."
        warn(f"{name}: no stride was found. Was the wearer walking? {advice}")
    elif (unlike := reasons["unlike_fit"]) > reasons.total() / 3:
        warn(f"{name}: {unlike} of {reasons.total()} strides are unlike the fitted ones. {advice}")


def profile_for(profile: Profile, *start: Recording) -> Profile:
    """The profile to run on a recording that begins with these pieces, after saying what will be missing."""
    first = start[0]
    has_imu, slope = first.has(*SAGITTAL_CHANNELS), profile.get("slope", {})
    if slope and not any(first.has(*section["channels"]) for section in slope.values()):
        wanted = " or ".join(", ".join(section["channels"]) for section in slope.values())
        lack = f"{first.name} lacks {wanted}, which the profile needs. Name it with --column CHANNEL=NAME."
        if not has_imu and "knee" not in profile and not first.has("heel_n", "toe_n"):
            raise SurefootError(lack)
        warn(lack)
    if doubt := "phases" not in profile and doubt_of_newtons(start):
        warn(f"{first.name}: {doubt}")
    if not first.has("strain"):
        if not (profile or has_imu or first.has("heel_n", "toe_n")):
            raise SurefootError(
                f"{first.name} has nothing to find strides in: no strain, IMU, or heel and toe cells. "
                "Name a column, as in --column strain=NAME, or give a --profile."
            )
        return profile
    try:
        check_rates([first], "strain")
        if "strain" not in slope and not has_imu and not first.has("heel_n", "toe_n"):
            return profile | {"slope": slope | {"strain": find_levels(start)}}
    except CannotFit as problem:
        warn(str(problem) if str(problem).startswith(first.name) else f"{first.name}: {problem}")
    return profile


def _replay_one(
    pieces: Iterator[Recording], profile: Profile, per: str, traces: list[Trace] | None, live: bool
) -> Iterator[Row]:
    start = _look_ahead(pieces)
    name = start[0].name
    pipeline = Pipeline(profile_for(profile, *start))
    watch = Watch(pipeline)
    if not live and (rotation := other_axes(start, profile)) is not None:
        watch.start_turned(rotation)
    if per == "sample" and "knee" in profile:
        needed = ("knee_deg", *SOURCE_COLUMNS.get(profile["knee"]["source"], SOURCE_COLUMNS["force"]))
        if lacking := [channel for channel in needed if not start[0].has(channel)]:
            warn(f"{name} lacks {', '.join(lacking)}, so the knee's brake stays fully on.")
    pieces, trace = chain(start, pieces), None
    if traces is not None:
        traces.append(trace := Trace(name))
        pieces = trace.through(pieces)
    rows = _rows(pipeline, watch, pieces, name, per, trace)
    is_explained = not profile and doubt_of_newtons(start)
    return judged(rows, name, profile) if per == "stride" and not is_explained else rows


def _as_logged(log: BoardLog, profile: Profile, per: str, traces: list[Trace] | None) -> Iterator[Row]:
    if per != "stride":
        raise SurefootError(
            f"{log.name} holds no readings, so it has no {per}s. `flash --log samples` keeps them."
        )
    if profile:
        warn(f"{log.name} holds no readings, so the profile changes nothing: its strides are the board's.")
    if traces is not None:
        traces.append(trace := Trace(log.name))
        trace.strides, trace.seconds = log.strides, log.seconds
        trace.notes = ["It holds no readings, so these are the strides that the board found.", *log.troubles]
    return judged(log.strides, log.name, {})


def _rows(
    pipeline: Pipeline, watch: Watch, pieces: Iterable[Recording], name: str, per: str, trace: Trace | None
) -> Iterator[Row]:
    for stride in watch.run(pieces, every_row=per == "sample" or trace is not None):
        now_s = watch.now_s
        if trace:
            trace.add_sample(now_s, pipeline)
            trace.strides += [stride_row(name, now_s, stride)] if stride else []
        if per == "sample":
            yield sample_row(name, now_s, pipeline)
        elif per == "event":
            for event in pipeline.events:
                yield event_row(name, now_s, event)
        elif stride:
            yield stride_row(name, now_s, stride)
    last = [stride_row(name, watch.now_s, stride) for stride in pipeline.finish()]
    if trace:
        trace.strides += last
    if per == "stride":
        yield from last
    for warning in watch.warnings():
        warn(f"{name}: {warning}")


def _look_ahead(pieces: Iterator[Recording]) -> Sequence[Recording]:
    start = []
    for piece in pieces:
        start.append(piece)
        if not len(piece.time_s) or piece.time_s[-1] - start[0].time_s[0] > LOOK_AHEAD_S:
            break
    return start
