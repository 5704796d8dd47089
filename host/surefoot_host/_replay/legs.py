"""Each leg of each recording: what the manifest says of it, its measures, and which leg is its pair."""

import os
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import takewhile
from statistics import fmean, stdev

import numpy as np

from surefoot_host._base.errors import SurefootError, SurefootWarning, warn
from surefoot_host._base.profiles import Profile
from surefoot_host._recordings.reading import ReadOptions, read_recording
from surefoot_host._recordings.reading.files.manifest import role_of
from surefoot_host._recordings.reading.names import side_of
from surefoot_host._recordings.reading.sources import Source
from surefoot_host._recordings.reading.tables.sensors import AS_THE_SHANKS
from surefoot_host._recordings.recording import TERRAINS, Floats, Recording
from surefoot_host._replay.results import Row
from surefoot_host._replay.run import replay
from surefoot_host._reports.steady import RULE, steady
from surefoot_host._reports.study import MEASURES, Leg

_FEWEST_FOR_A_SPREAD = 5
_MOST_CURVES, _CURVE_POINTS = 30, 51


def columns_of(sources: Sequence[Source | Recording]) -> list[str]:
    """The manifests' own, in their order."""
    listings = [listing for source in sources if isinstance(source, Source) for listing in source.listings]
    return list(dict.fromkeys(name for listing in listings for name in listing if role_of(name) != "side"))


def own_name(column: str, by_terrain: bool) -> str:
    """A manifest's `speed_mps` is what was asked of the wearer, and the summary's is what was measured."""
    is_taken = column in (*MEASURES, "strides", "legs") or (by_terrain and column == "terrain")
    return f"given_{column}" if is_taken else column


def legs_of(
    source: Source | Recording,
    columns: Sequence[str],
    profile: Profile,
    by_terrain: bool,
    options: ReadOptions,
) -> Iterator[Leg]:
    """One leg, or each of its terrains. Nothing if a manifest lists only the file's other leg."""
    recording = read_recording(source, **options)
    if not (described := _described(source, recording)):
        return
    side, listing = described
    cells = {own_name(name, by_terrain): listing.get(name, "") for name in columns}
    rows = list(replay(recording, profile))
    counts = steady(rows)
    if rows and not any(counts):
        warn(f"{recording.name}: none of its {len(rows)} strides counts. {RULE}")
    terrains = [row["terrain"] if by_terrain and row["terrain"] in TERRAINS else "unknown" for row in rows]
    person = os.path.basename(recording.person) if os.path.isabs(recording.person) else recording.person
    person = next((cell for name, cell in cells.items() if role_of(name) == "person"), person)
    walk = side_of(source.name[-200:])[1]
    for terrain in [one for one in (*TERRAINS, "unknown") if one in terrains] or ["unknown"]:
        own = [at for at, one in enumerate(terrains) if one == terrain]
        used = [rows[at] for at in own if counts[at]]
        if used or not any(counts):
            about = cells | ({"terrain": terrain} if by_terrain else {})
            row = {"file": recording.name, **about, "side": side, **_measures(used)}
            typical = partial(_typical, source, profile, options, used[:_MOST_CURVES])
            yield Leg(row, about, person, walk, bool(listing), len(own), recording.notes, typical)


def _described(source: Source | Recording, recording: Recording) -> tuple[str, dict[str, str]] | None:
    """Its side, by its sensor, the manifest or its file's name; and its line of the manifest."""
    sensor, listings = (source.sensor, source.listings) if isinstance(source, Source) else ("", ())
    worn = side_of(sensor or "".join(note for note in recording.notes if note.endswith(AS_THE_SHANKS)))[0]
    lines = []
    for listing in listings or [{}]:
        typed = next((cell for name, cell in listing.items() if role_of(name) == "side"), "")
        side = side_of(typed)[0] or typed.casefold()
        if sensor and side and not (worn and side_of(typed)[0]):
            raise SurefootError(f"{source.name} holds both legs, so its side must be left, right or empty.")
        if not worn or side_of(typed)[0] in ("", worn):
            lines.append((side or worn or sensor or side_of(os.path.basename(source.name))[0], listing))
    if not lines and not sensor:
        raise SurefootError(
            f"{source.name}: its sensor is called {worn}, but the manifest says the other side."
        )
    if len(lines) > 1:
        raise SurefootError(
            f"{source.name} is listed {len(lines)} times, with cells that differ. Keep one line."
        )
    return lines[0] if lines else None


def mean_of(rows: Iterable[Row], name: str) -> float | None:
    known = [row[name] for row in rows if row.get(name) is not None]
    return fmean(known) if known else None


def _measures(rows: Sequence[Row]) -> Row:
    measures = {"strides": len(rows)} | {name: mean_of(rows, name) for name in MEASURES}
    if len(durations_s := [row["duration_s"] for row in rows]) >= _FEWEST_FOR_A_SPREAD:
        measures["stride_time_cv_pct"] = 100 * stdev(durations_s) / fmean(durations_s)
    return measures


def _typical(
    source: Source | Recording, profile: Profile, options: ReadOptions, strides: Sequence[Row]
) -> Floats | None:
    """The median angle over a stride. It takes a second replay, so it waits until a report is wanted."""
    if not (swing_s := mean_of(strides, "swing_s")):
        return None
    end_s = strides[-1]["end_s"] + swing_s
    with warnings.catch_warnings(action="ignore", category=SurefootWarning):  # the first replay gave them
        rows = takewhile(lambda row: row["time_s"] <= end_s, replay(source, profile, per="sample", **options))
        angles = [(row["time_s"], row["angle_deg"] if row["angle_trusted"] else None) for row in rows]
    time_s, angle_deg = np.array(angles, dtype=float).T
    # A stride runs from toe-off to toe-off, so its heel strike comes one swing later.
    at_s = [np.linspace(row["start_s"], row["end_s"], _CURVE_POINTS) + swing_s for row in strides]
    curves = np.array([np.interp(one_s, time_s, angle_deg) for one_s in at_s])
    whole = curves[np.isfinite(curves).all(axis=1)]
    return np.asarray(np.median(whole, axis=0)) if len(whole) else None


def pair_up(legs: Sequence[Leg]) -> None:
    """A pair differs only in side and file. Where that leaves a choice, its files are named alike."""
    alike = defaultdict(list)
    for leg in legs:
        if leg.row["side"]:
            alike[tuple(leg.about.values())].append(leg)
    for group in alike.values():
        by_name = defaultdict(list)
        for leg in group:
            by_name[() if len(group) == 2 and leg.is_listed else leg.walk].append(leg)
        for own in by_name.values():
            if len(own) == 2 and own[0].row["side"] != own[1].row["side"]:
                _pair(*own)
        if len({leg.row["side"] for leg in group if not leg.other}) > 1:
            warn(
                f"{group[0].row['file']} and {len(group) - 1} more: it is not clear which legs walked "
                "together, so some have no asymmetry. Give the manifest a column such as `trial`."
            )


def _pair(first: Leg, second: Leg) -> None:
    first.other, second.other = second, first
    swings_s = [first.row["swing_s"], second.row["swing_s"]]
    if all(swings_s):
        asymmetry_pct = 100 * abs(swings_s[0] - swings_s[1]) / fmean(swings_s)
        first.row["swing_asymmetry_pct"] = second.row["swing_asymmetry_pct"] = asymmetry_pct
