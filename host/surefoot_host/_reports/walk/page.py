"""A walk's report. Its figures and tables are plain HTML, and `walk.js` draws its charts."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from surefoot import __version__
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath, keep_if_foreign, protect_inputs, replacing
from surefoot_host._base.profiles import Profile
from surefoot_host._recordings.reading.batch import PartlyFailed
from surefoot_host._recordings.recording import Floats
from surefoot_host._reports.ground import Ground
from surefoot_host._reports.markup import chart_script, note, page, simulated_warning, static_text, table
from surefoot_host._reports.steady import RULE
from surefoot_host._reports.walk import figures
from surefoot_host._reports.walk.figures import Drawn, known, steady_values
from surefoot_host._reports.walk.trace import Trace
from surefoot_host._reports.words import TERRAINS, fault_words, reason_words

_START = '<!doctype html>\n<html lang="en" class="surefoot-walk"><meta charset="utf-8">'
_Row = TypeVar("_Row")
_LEGEND = '<div class="legend"></div>'
_PACE = {  # the title, and the decimals
    "speed_mps": ("Speed (m/s)", 2),
    "cadence_spm": ("Cadence (steps a minute)", 1),
    "stride_m": ("Stride length (m)", 2),
}


def check_report_path(path: StrPath, inputs: Iterable[object]) -> None:
    """Before the work, and so that `--report walk.csv` with its name forgotten costs no recording."""
    protect_inputs(path, inputs)
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise SurefootError(f"{path} is no name for a report. Give a file name that ends in .html.")


def reported(
    rows: Iterable[_Row], path: StrPath, traces: Sequence[Trace], profile: Profile | StrPath | None
) -> Iterator[_Row]:
    """Makes all rows, which fills `traces`, and writes the report. A bad file costs the others nothing."""
    made: list[_Row] = []
    failure = None
    try:
        made.extend(rows)
    except PartlyFailed as error:
        failure = error
    write_report(path, traces, profile, str(failure or ""))

    def again() -> Iterator[_Row]:
        yield from made
        if failure:
            raise failure

    return again()


def write_report(
    path: StrPath, traces: Sequence[Trace], profile: Profile | StrPath | None, failure: str = ""
) -> None:
    """`profile` is the profile or its file's name, if there was one."""
    with_profile = bool(profile)
    made = "with a profile" if isinstance(profile, dict) else f"with the profile {Path(str(profile)).name}"
    made = made if with_profile else "with no profile"
    parts = [
        note(f"Replayed {made} by Surefoot {__version__}, a research tool."),
        note("Tap or point at a chart to read a stride, and drag across it to look closer."),
        "<noscript><p>The charts need JavaScript. The figures and tables do not.</p></noscript>",
        f'<div class="verdict useless"><p>{escape(failure)}</p></div>' * bool(failure),
        simulated_warning(text for trace in traces for text in trace.notes),
        *(f'<section class="walk">{"".join(_walk(trace, with_profile))}</section>' for trace in traces),
        '<div class="tip" hidden></div>',
    ]
    with replacing(path) as file:
        file.write(page(_START, "Surefoot walk report", parts, chart_script() + static_text("walk.js")))
        keep_if_foreign(path, _START)


def _walk(trace: Trace, with_profile: bool) -> Iterator[str]:
    yield f"<h2>{escape(trace.name)}</h2>"
    if trace.notes:
        yield note("Assumed or dropped in reading: " + " ".join(trace.notes))
    for name, (from_s, seconds) in trace.faults.items():
        when = f"This began at {from_s:.0f} s, and lasted {max(seconds, 1):.0f} s in all."
        yield f'<div class="verdict doubt"><p>{escape(fault_words(name))}. {when}</p></div>'
    if not trace.strides:
        yield f'<div class="verdict doubt"><p>No stride was found in these {trace.seconds:.0f} s.</p></div>'
        return
    ground = Ground()
    strides = figures.drawn_strides(trace, ground)
    typical = figures.typical_stride(trace, strides)
    yield _totals(trace, strides, ground)
    yield _card("The ground", *_ground(strides, ground))
    yield _card("Slope", *_slope(strides, with_profile))
    yield _card("Pace", *_pace(strides))
    yield _card("By terrain", _by_terrain(strides))
    yield _card("A typical stride", *_typical(typical))
    yield _card("Strides whose slope is not trusted", *_untrusted(trace, strides))
    yield '<button class="whole" hidden>Show the whole walk</button>'
    data = {
        "columns": list(strides[0]),
        "rows": [list(each.values()) for each in strides],
        "typical": typical,
    }
    text = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    yield f'<script type="application/json">{text}</script>'


def _card(title: str, *parts: str) -> str:
    return f'<div class="card"><h3>{title}</h3>{"".join(parts)}</div>' if any(parts) else ""


def _canvas(chart: str, label: str, low: bool = False) -> str:
    return f'<canvas data-chart="{chart}" role="img" aria-label="{label}" class="{"low" * low}"></canvas>'


def _clock(seconds: float) -> str:
    return "{}:{:02d}".format(*divmod(round(seconds), 60))


def _totals(trace: Trace, strides: Sequence[Drawn], ground: Ground) -> str:
    totals = {"Minutes": _clock(trace.seconds), "Strides": f"{len(strides)}"}
    if ground.distance_m:
        totals["Distance"] = f"{ground.distance_m:.0f} m"
        totals |= {"Climbed": f"{ground.up_m:.1f} m", "Descended": f"{ground.down_m:.1f} m"}
    walked = len(strides) + figures.strides_missed(trace)
    totals["Slope trusted"] = f"{100 * sum(each['trusted'] for each in strides) // walked}%"
    cards = (f'<div class="card"><dt>{name}</dt><dd>{value}</dd></div>' for name, value in totals.items())
    return f'<dl class="totals">{"".join(cards)}</dl>'


def _ground(strides: Sequence[Drawn], ground: Ground) -> list[str]:
    if ground.distance_m:
        caption = "Height against distance. It adds up each stride's rise, so its error grows with distance."
        if missing := sum(each["stride_m"] is None for each in strides):
            caption += f" It leaves out {missing} of {len(strides)} strides, which could not be measured."
    elif any(each["trusted"] for each in strides):
        caption = (
            "No stride's length was measured, which takes an IMU, so this shows the ground's shape only."
        )
    else:
        return []
    return [_LEGEND, _canvas("ground", "Height against distance"), note(caption)]


def _slope(strides: Sequence[Drawn], with_profile: bool) -> list[str]:
    trusted = [each for each in strides if each["trusted"]]
    if not trusted:
        return ["<p>No stride has a trusted slope. The reasons are at the end.</p>"]
    caption = "A dot for each trusted stride, against minutes and seconds. Grey stretches are not trusted."
    if any(each["slope_error_deg"] is not None for each in trusted):
        caption += " The band is twice the stated error each way, so it should hold 19 strides in 20."
    checks = []
    if misses_deg := [one["slope_deg"] - one["label_deg"] for one in trusted if one["label_deg"] is not None]:
        caption += " The line is the labelled slope."
        checks.append(
            f"Against the labels, {len(misses_deg)} trusted strides are off by {np.mean(misses_deg):+z.2f}° "
            f"on average, and by {np.sqrt(np.mean(np.square(misses_deg))):.2f}° RMS."
        )
    if any(each["label_terrain"] for each in strides):
        caption += " The strip below is the labelled terrain."
    if judged := [each for each in strides if each["label_terrain"] and each["terrain"] and each["sound"]]:
        right = sum(each["terrain"] == each["label_terrain"] for each in judged)
        checks.append(f"The terrain is as labelled on {right} of {len(judged)} strides.")
    if checks and with_profile:
        checks.append("If the profile was fitted on this walk, a new walk will do worse.")
    return [
        _canvas("slope", "Slope against time"),
        note(caption),
        f"<p>{' '.join(checks)}</p>" * bool(checks),
    ]


def _pace(strides: Sequence[Drawn]) -> list[str]:
    charts, rows = [], []
    for name, (title, digits) in _PACE.items():
        values = steady_values(strides, name)
        if len(known(values)) > 1 and (mean := known(values).mean()) > 0:
            charts += [f"<h4>{title}</h4>", _canvas(name, f"{title} against time", low=True)]
            spreads = (known(values).std(ddof=1), figures.stride_to_stride(values))
            cells = ["" if each is None else f"{each:.{digits}f} ({each / mean:.1%})" for each in spreads]
            rows.append([title, f"{mean:.{digits}f}", *cells])
    if not rows:
        return []
    caption = (
        "Variability is a standard deviation, with its share of the mean. "
        "The last column compares neighbours, so a slow change of pace does not add to it."
    )
    if any(each["label_mps"] is not None for each in strides) and any(each["speed_mps"] for each in strides):
        caption += " The line is the labelled speed."
    if left_out := sum(not each["steady"] for each in strides):
        caption += f" {RULE} That leaves out {left_out} of {len(strides)}."
    return [*charts, table(["", "Mean", "Variability", "From stride to stride"], rows), note(caption)]


def _spread(values: Floats, digits: int) -> str:
    values = known(values)
    if len(values) < 2:
        return "".join(f"{value:.{digits}f}" for value in values)
    return f"{values.mean():z.{digits}f} ±\N{NBSP}{values.std(ddof=1):.{digits}f}"


def _by_terrain(strides: Sequence[Drawn]) -> str:
    rows = []
    for terrain, words in TERRAINS.items():
        if own := [each for each in strides if each["terrain"] == terrain and each["steady"]]:
            slopes_deg = np.array([each["slope_deg"] for each in own if each["trusted"]])
            pace = [_spread(steady_values(own, name), digits) for name, (_, digits) in _PACE.items()]
            rows.append([words, str(len(own)), _spread(slopes_deg, 1), *pace])
    header = ["Terrain", "Strides", "Slope (°)", *(title for title, _ in _PACE.values())]
    return table(header, rows) + note("Mean and standard deviation.") if rows else ""


def _typical(typical: dict[str, Any]) -> list[str]:
    if not typical["phases"]:
        return []
    shares = ", ".join(f"{words.lower()} {percent:.0f}%" for words, percent in typical["phases"])
    caption = f"From one heel strike to the next: {shares}."
    if typical["angles"]:
        caption += (
            " Each line is the shank's median angle on one terrain, positive with the foot ahead of the knee."
            " The band holds 8 strides in 10."
        )
    chart = _canvas("typical", "Phases and shank angle over a stride", low=not typical["angles"])
    return [_LEGEND * bool(typical["angles"]), chart, note(caption)]


def _untrusted(trace: Trace, strides: Sequence[Drawn]) -> list[str]:
    reasons = [
        None if one["trusted"] else row["reason"] for row, one in zip(trace.strides, strides, strict=True)
    ]
    counts = Counter(reason for reason in reasons if reason is not None)
    missed = figures.strides_missed(trace)
    unseen = f"<p>About {missed} more may have been missed, while a sensor was faulty or silent.</p>"
    if not counts:
        return [unseen.replace(" more", "") if missed else "<p>None: every stride's slope is trusted.</p>"]
    stretches = []
    for reason, group in groupby(zip(reasons, strides, strict=True), key=lambda pair: pair[0]):
        if reason is not None:
            own = [stride for _, stride in group]
            numbers = f"{own[0]['number']}" + f" to {own[-1]['number']}" * (len(own) > 1)
            stretches.append([numbers, f"{own[0]['start_s']:.1f} to {own[-1]['end_s']:.1f}", own[0]["why"]])
    summary = [[str(count), reason_words(reason), reason] for reason, count in counts.most_common()]
    return [
        table(["Strides", "Why", "In the CSV"], summary),
        f"<details{' open' * (len(stretches) <= 10)}><summary>Which ones</summary>",
        table(["Stride", "Seconds", "Why"], stretches),
        "</details>",
        unseen * bool(missed),
    ]
