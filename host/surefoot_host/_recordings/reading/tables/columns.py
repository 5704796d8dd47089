"""Choosing the column for each channel, and finding how its cells are written."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from surefoot._sample import CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.reading import cells, names
from surefoot_host._recordings.reading.names import COUNTER, DEVICE, NANOSECONDS, TERRAIN, TIME, Meaning, Unit
from surefoot_host._recordings.reading.notes import Notes, NotHere, TwoClocks, listed, quoted
from surefoot_host._recordings.reading.options import Wishes
from surefoot_host._recordings.reading.tables import sensors
from surefoot_host._recordings.reading.tables.layout import Layout
from surefoot_host._recordings.reading.tools import fits

RECORDING_VERSION = 1  # of the files that `record` and `pull` write
_VERSION_MARK = re.compile(r"surefoot_v(\d{1,9})")


@dataclass
class Column:
    channel: str
    index: int
    title: str  # for messages
    unit: str = ""  # as the file states it
    decimal: str = "."
    suffix: str = ""  # a unit written in the cells
    stamps: bool = False  # clock or date stamps
    usual: tuple[Unit, ...] = ()  # what its tool or the lines above the table lead one to expect
    negated: bool = False
    wanted: str = ""  # in a column of devices, the one whose rows are read


def is_own_recording(layout: Layout, notes: Notes) -> bool:
    versions = [int(mark[1]) for mark in map(_VERSION_MARK.fullmatch, layout.header) if mark]
    if versions and max(versions) > RECORDING_VERSION:
        raise notes.error(
            f"it has format version {max(versions)} and this Surefoot reads up to {RECORDING_VERSION}: "
            "upgrade Surefoot."
        )
    return bool(versions)


def find_columns(layout: Layout, wishes: Wishes, kind: str, notes: Notes) -> list[Column]:
    """The time comes first, if there is one. `kind` is the sensor of a file that holds only one."""
    chosen = {channel: _asked_for(channel, name, layout, notes) for channel, name in wishes.columns.items()}
    negated = {channel for channel, name in wishes.columns.items() if _is_negated(name, layout)}
    device = sensors.device_column(layout)
    meanings = sensors.meanings(layout, chosen, wishes.sensors if device is None else (), kind, notes)
    offers: dict[str, list[int]] = {}
    for index, found in meanings.items():
        if found.channel not in chosen and index not in chosen.values():
            offers.setdefault(found.channel, []).append(index)
    counters = [at for at in offers.pop(COUNTER, []) if _are_whole(layout.sample_of(at))]
    clocks = [at for at in offers.get(TIME, []) if len(set(layout.sample_of(at))) > 1]
    rates_hz = stated_rates_hz(
        layout, [*chosen.values(), *(at for c in CHANNELS for at in offers.get(c, []))]
    )
    if (clocks or counters or rates_hz) and layout.sample[1:]:  # Xsens leaves its clock empty, or zero
        offers[TIME] = clocks
    offers[COUNTER] = counters[:1]
    halves = [
        at for half in layout.tool.split_time for at, name in enumerate(layout.header) if fits(half, name)
    ]
    if len(halves) == 2 and TIME not in chosen and not wishes.rate_hz:
        offers[TIME], offers[NANOSECONDS] = halves[:1], halves[1:]
    if wishes.rate_hz:
        offers.pop(TIME, None)
        chosen.pop(TIME, None)
    chosen |= {channel: _one_of(channel, at, layout, notes) for channel, at in offers.items() if at}
    if not chosen.keys() & CHANNELS:
        raise notes.error(_without_a_sensor(layout), kind=NotHere)
    if TIME in chosen:
        _check_one_clock(chosen, layout, notes)
    elif not wishes.rate_hz and len(rates_hz) != 1:
        raise notes.error(
            _without_a_time(layout, rates_hz), kind=_apart(chosen) if rates_hz else SurefootError
        )
    columns = [
        _column(channel, chosen[channel], meanings.get(chosen[channel]), layout)
        for channel in (TIME, NANOSECONDS, COUNTER, *names.ALL_NAMES[1:])
        if channel in chosen
    ]
    for column in columns:
        column.negated = column.channel in negated
    _choose_decimal_marks(columns, layout, wishes, notes)
    if device is not None:
        wanted = sensors.device_on_shank(layout.sample_of(device), wishes.sensors, notes)
        columns.insert(1, Column(DEVICE, device, quoted(layout.header[device]), wanted=wanted))
    unused = [at for at, name in enumerate(layout.header) if name and not _VERSION_MARK.fullmatch(name)]
    if titles := [layout.title(at) for at in unused if at not in (device, *chosen.values())]:
        notes.note(f"columns not used: {listed(titles)}.")
    return columns


def stated_rates_hz(layout: Layout, indexes: list[int]) -> list[float]:
    """Each different one under these columns' names, or else above the table."""
    below = [cell for at in indexes for cell in layout.units[at : at + 1] if cell.endswith("Hz")]
    return sorted({rate for rate in map(cells.plain_number, below) if rate >= 1}) or layout.rates_hz


def _apart(chosen: dict[str, int]) -> type[SurefootError]:
    """The kind of error for sensors with different rates."""
    return TwoClocks if chosen.keys() & names.ACC and chosen.keys() & names.GYRO else SurefootError


def _is_negated(name: str, layout: Layout) -> bool:
    return name.startswith("-") and name not in layout.header


def _are_whole(sample: list[str]) -> bool:
    return sum(cells.plain_number(cell).is_integer() for cell in sample) > 0.9 * len(sample)


def _what_there_is(layout: Layout) -> str:
    if layout.header:
        titles = [layout.title(at) for at, name in enumerate(layout.header) if name]
        return f"Its columns are {listed(titles, 60)}. {layout.tool.advice}".strip()
    return f"It has no header, and its columns count from 1 to {layout.width}."


def _asked_for(channel: str, name: str, layout: Layout, notes: Notes) -> int:
    header, name = list(enumerate(layout.header)), name[_is_negated(name, layout) :]
    matches = [at for at, cell in header if name in cells.readings(cell)]
    if not matches and re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= layout.width:
        return int(name) - 1
    for spelled in (layout.name, lambda at: f"{layout.group(at)} {layout.name(at)}"):
        matches = matches or [at for at, _ in header if names.squashed(name) in names.spellings(spelled(at))]
    if not matches:
        text = f"there is no column {quoted(name)} to read {channel} from. {_what_there_is(layout)}"
        raise notes.error(text, kind=NotHere)
    if len(matches) > 1:
        raise notes.error(_rivals(channel, matches, layout))
    return matches[0]


def _rivals(channel: str, indexes: list[int], layout: Layout) -> str:
    rivals = " and ".join(f"{at + 1} ({quoted(layout.title(at))})" for at in indexes[:8])
    return f"columns {rivals} could each be {channel}. Choose one: --column {channel}={indexes[0] + 1}."


def _one_of(channel: str, indexes: list[int], layout: Layout, notes: Notes) -> int:
    indexes = [at for at in indexes if fits(layout.tool.prefer, layout.header[at])] or indexes
    exact = [at for at in indexes if layout.header[at].lower() == channel]
    if len(exact or indexes) == 1:
        return (exact or indexes)[0]
    if len({tuple(layout.sample_of(at)) for at in indexes}) == 1:  # lab systems repeat the time
        return indexes[0]
    if channel != TIME or len({layout.header[at] for at in indexes}) < len(indexes):
        raise notes.error(_rivals(channel, indexes, layout))

    # Clocks of different names tell the same time, so take the finest, and a board's before a laptop's.
    def merit(at: int) -> tuple[bool, int, bool, bool]:
        values = set(filter(cells.is_value, layout.sample_of(at)))
        numbers = list(map(cells.plain_number, layout.sample_of(at)))
        return (
            sum(b < a for a, b in pairwise(numbers)) < 4,  # milliseconds within the second are no clock
            len(values),
            not any(map(cells.is_stamp, values)),
            bool(names.unit_in_name(TIME, layout.header[at])),
        )

    best = max(indexes, key=merit)
    notes.doubt(
        f"of several time columns, {quoted(layout.header[best])} was used; --column time=NAME picks another."
    )
    return best


def _without_a_sensor(layout: Layout) -> str:
    if not layout.header:
        example = "--column time=1 --column strain=2" if layout.width > 1 else "--column strain=1 --rate 80"
        return f"it has no header, so say what its {layout.width} columns hold, as in {example}."
    bare = {names.squashed(names.without_unit(name)[0]).removesuffix("axis") for name in layout.header}
    if bare >= {*"xyz"} and not any(layout.groups):
        return (
            f"its columns do not say which sensor they hold. {_what_there_is(layout)} If it is part of an "
            "export, give the folder with its Accelerometer and Gyroscope files; else --column strain=NAME."
        )
    return (
        f"there is no sensor column, such as strain or gyro_z_dps. {_what_there_is(layout)} "
        "Name one, as in --column strain=NAME; or an IMU's, as in "
        "--column acc_x=NAME --column acc_y=NAME --column gyro_z=NAME."
    )


def _without_a_time(layout: Layout, rates_hz: list[float]) -> str:
    rate_hz, stated = layout.monitor_rate_hz, " and ".join(f"{rate:g}" for rate in rates_hz[:5])
    return (
        f"there is no time column (time_s). {_what_there_is(layout)} "
        "Name it with --column time=NAME, or give the rows a second with --rate HZ."
        + (f" The serial monitor's stamps suggest --rate {rate_hz:.3g}." if rate_hz else "")
        + (f" It states rates of {stated} Hz." if stated else "")
    )


def _check_one_clock(chosen: dict[str, int], layout: Layout, notes: Notes) -> None:
    """Tables pasted side by side each bring their own time column, and their rows need not line up."""
    main = chosen[TIME]
    title = layout.header[main] if main < len(layout.header) else None
    clocks = [at for at, name in enumerate(layout.header) if name == title or "time" in name.lower()]
    sensors = [at for channel, at in chosen.items() if channel in CHANNELS]
    for own in {max((at for at in clocks if at < sensor), default=main) for sensor in sensors} - {main}:
        if not any(min(own, main) < sensor < max(own, main) for sensor in sensors):
            continue
        rows = [row for row in layout.sample if len(row) > max(own, main)]
        times = [(cells.plain_number(row[main]), cells.plain_number(row[own])) for row in rows]
        steps = np.diff([pair for pair in times if math.isfinite(sum(pair))], axis=0)
        if len(steps) < 20 or steps.min() < 0 or not all(spans := steps.sum(axis=0)):
            continue  # not two steady clocks
        thousands = math.log(spans[0] / spans[1], 1000)  # one may be in ms and the other in s
        if abs(1000 ** (thousands - round(thousands)) - 1) > 0.005:
            raise notes.error(
                f"column {own + 1} ({quoted(layout.header[own])}) times some of its sensors, and runs at "
                f"another pace than column {main + 1}. Put each reading on a row with its own time; "
                "for a phone app's export, give its folder.",
                kind=_apart(chosen),
            )


def _column(channel: str, index: int, found: Meaning | None, layout: Layout) -> Column:
    name = layout.name(index)
    column = Column(channel, index, quoted(layout.title(index)) if name else f"column {index + 1}")
    if channel in (TERRAIN, COUNTER, NANOSECONDS):
        return column
    sample = layout.sample_of(index)
    if channel == TIME and sum(map(cells.is_stamp, sample)) > len(sample) / 2:
        column.stamps = True
        return column
    suffixes = Counter(unit for digits, unit in map(cells.number_and_unit, sample) if digits.strip("0.,"))
    if suffixes and suffixes.most_common(1)[0][1] > suffixes.total() / 2:
        column.suffix = suffixes.most_common(1)[0][0]
    below = "".join(unit.strip("()[]{} -") for unit in layout.units[index : index + 1] if "Hz" not in unit)
    named = found.unit if found and found.channel == channel else names.unit_in_name(channel, name)
    stated = list(filter(None, (column.suffix, below, named)))
    kind = channel.partition("_")[0]
    usual = layout.units_above.get(kind) or layout.tool.units.get(kind, "")
    column.usual = tuple(filter(None, (names.find_unit(channel, unit) for unit in usual.split(" or "))))
    known = [unit for unit in stated if names.find_unit(channel, unit)]
    column.unit = (known or stated or [""])[0]
    if len({names.find_unit(channel, unit) for unit in known}) > 1:
        column.unit = " or ".join(known)  # which no table holds, so the user is asked
    return column


def _choose_decimal_marks(columns: list[Column], layout: Layout, wishes: Wishes, notes: Notes) -> None:
    """Each column by its own numbers where they tell, else by the rest of the file."""
    numeric = [column for column in columns if column.channel != TERRAIN and not column.stamps]
    numbers = [[cells.number_and_unit(cell)[0] for cell in layout.sample_of(c.index)] for c in numeric]
    marks = [_evident_mark(list(filter(None, digits))) for digits in numbers]
    evident = {mark for mark in ".," if 4 * marks.count(mark) > len("".join(marks))}  # less an odd one out
    for column, digits, mark in zip(numeric, numbers, marks, strict=True):
        with_comma = next((number for number in digits if "," in number), None)
        if wishes.decimal or mark or len(evident) == 1:
            column.decimal = wishes.decimal or mark or min(evident)
        elif with_comma and layout.delimiter != ";":
            raise notes.error(
                f"in {column.title}, the comma of {quoted(with_comma)} may mark decimals or thousands. "
                "Give the decimal mark: --decimal , or --decimal ."
            )
        elif with_comma:
            column.decimal = ","


def _evident_mark(numbers: list[str]) -> str:
    votes = Counter(map(cells.decimal_marks, numbers))
    if votes["."] or votes[","]:
        return "." if votes["."] >= votes[","] else ","
    # Numbers with three decimals keep them all the way, so 987 beside 1,002 and 1,013 means thousands.
    if any(number.lstrip("-+").isdigit() and int(number) for number in numbers):
        for group, decimal in (",.", ".,"):
            if len({number for number in numbers if group in number}) >= 10:
                return decimal
    return ""
