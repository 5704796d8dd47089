"""A study's table: a row for each leg of each recording, or for each group of them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from html import escape
from statistics import stdev
from typing import Unpack

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath, csv_cell, csv_rows, keep_if_foreign, replacing
from surefoot_host._base.profiles import Profile, as_profile
from surefoot_host._recordings.reading import Files, PartlyFailed, ReadOptions, each, expand
from surefoot_host._recordings.reading.names import squashed
from surefoot_host._recordings.reading.notes import listed
from surefoot_host._replay.legs import columns_of, legs_of, mean_of, own_name, pair_up
from surefoot_host._replay.results import Row
from surefoot_host._reports.study import MEASURES, START, Leg, study_page
from surefoot_host._reports.walk.page import check_report_path


class Summary(list[Row]):
    """The rows, as `pandas.DataFrame` takes them. A notebook shows the report."""

    def __init__(self, legs: Sequence[Leg], by: Sequence[str], failure: str) -> None:
        super().__init__(_grouped(legs, by) if by else [leg.row for leg in legs])
        self._legs, self._by, self._failure = legs, by, failure

    def _page(self) -> str:
        return study_page(self._legs, self, self._by, self._failure)

    def _repr_html_(self) -> str:
        # In a frame, so that the page's styles stay out of the notebook.
        style = "width:100%;height:45rem;border:0"
        return f'<iframe sandbox srcdoc="{escape(self._page())}" style="{style}"></iframe>'


def summary(
    files: Files,
    profile: Profile | StrPath | None = None,
    *,
    by: str | Sequence[str] = (),
    by_terrain: bool = False,
    report: StrPath | None = None,
    **options: Unpack[ReadOptions],
) -> Summary:
    """A dict for each leg of each recording, over its steady strides. Unknown values are None.

    `by` names the columns to group by, and `by_terrain` gives each terrain a row of its own.
    If only some of the recordings can be read, a warning names the others.
    """
    table, failure = summarised(
        files, profile, [by] if isinstance(by, str) else by, by_terrain, report, **options
    )
    if failure:
        warn(failure)
    return table


def summarised(
    files: Files,
    profile: Profile | StrPath | None,
    by: Sequence[str],
    by_terrain: bool,
    report: StrPath | None,
    **options: Unpack[ReadOptions],
) -> tuple[Summary, str]:
    """The table, and what went wrong with the recordings that it lacks."""
    loaded, sources = as_profile(profile), expand(files)
    if report is not None:
        check_report_path(report, [*sources, profile])
    columns = columns_of(sources)
    by_terrain = by_terrain or ("terrain" in by and "terrain" not in columns)
    by = _columns_meant([*by, "terrain"] if by and by_terrain else by, columns, by_terrain)
    legs: list[Leg] = []
    failure = ""
    try:
        legs.extend(each(sources, lambda source: legs_of(source, columns, loaded, by_terrain, options)))
    except PartlyFailed as error:
        failure = str(error)
    if not legs:
        raise SurefootError(failure or "The manifest lists none of the legs that --sensor names.")
    pair_up(legs)
    table = Summary(legs, by, failure)
    if report is not None:
        with replacing(report) as file:
            file.write(table._page())
            keep_if_foreign(report, START)
    return table, failure


def _columns_meant(asked: Sequence[str], columns: Sequence[str], by_terrain: bool) -> list[str]:
    known = ["file", *(own_name(name, by_terrain) for name in columns), "side", *["terrain"] * by_terrain]
    spelled = {squashed(name).removeprefix("given"): name for name in known} | {squashed(n): n for n in known}
    if unknown := [name for name in asked if squashed(name) not in spelled]:
        raise SurefootError(f"--by {unknown[0]}: the columns are {listed(known)}. A manifest adds your own.")
    return list(dict.fromkeys(spelled[squashed(name)] for name in asked))


def _grouped(legs: Sequence[Leg], by: Sequence[str]) -> Iterator[Row]:
    """Each leg weighs the same, however far it walked."""
    groups = defaultdict(list)
    for leg in legs:
        groups[tuple(leg.row[name] for name in by)].append(leg.row)
    for rows in groups.values():
        counts = {
            "legs": sum(row["strides"] > 0 for row in rows),
            "strides": sum(row["strides"] for row in rows),
        }
        known = {name: [row[name] for row in rows if row[name] is not None] for name in MEASURES}
        spreads = {f"{name}_sd": stdev(own) if len(own) > 1 else None for name, own in known.items()}
        yield (
            {name: rows[0][name] for name in by}
            | counts
            | {name: mean_of(rows, name) for name in MEASURES}
            | spreads
        )


def write_table(table: Summary, output: StrPath | None) -> None:
    with csv_rows(output, ",".join(table[0])) as write:
        for line in [table[0], *(row.values() for row in table)]:
            write(map(csv_cell, line))
