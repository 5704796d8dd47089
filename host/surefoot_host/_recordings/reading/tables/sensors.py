"""Telling a table's IMUs apart by the words in their columns' names, and picking the shank's."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from surefoot._sample import CHANNELS
from surefoot_host._recordings.reading import names
from surefoot_host._recordings.reading.cells import is_value
from surefoot_host._recordings.reading.names import IMU, TIME, Meaning, Words, imu_column, words
from surefoot_host._recordings.reading.notes import BothLegs, Notes, NotHere, quoted
from surefoot_host._recordings.reading.tables.layout import Layout
from surefoot_host._recordings.reading.tools import FLAGS, Tool, fits, replaced

_SHANK = re.compile(r"\b[lr]?(shank|shin|tibia|calf|lower ?leg)")
_ANKLE = re.compile(r"\b[lr]?ankle")
_ELSEWHERE = re.compile(
    r"\b[lr]?(thigh|femur|upper ?leg|foot|shoe|heel|toe|hip|pelvis|waist|sacrum|lumbar|(lower)?back"
    r"|trunk|torso|chest|sternum|head|shoulder|(fore|upper)?arm|wrist|hand)\b"
)
_DEVICE = re.compile("(device|sensor|imu|node)(id|name|tag|number|no)?|(mac)?address|mac")
_MOST_CHOICES = 30
AS_THE_SHANKS = "as the shank's."  # ends the note that names the sensor which was read


@dataclass(frozen=True)
class Heading:
    name: str  # less its tool's habits
    group: str  # the device or variable that it stands under
    as_written: str


def meanings(
    layout: Layout, chosen: dict[str, int], sensor: Sequence[str], kind: str, notes: Notes
) -> dict[int, Meaning]:
    """What each column means, leaving out those of other IMUs. The user has named those in `chosen`."""
    headings = [_heading(name, layout.group(at), layout.tool) for at, name in enumerate(layout.header)]
    for at, heading in enumerate(headings if kind else ()):  # the other sensor is read by its own clock
        if (other := imu_column(f"{heading.group} {heading.name}")) and not other[0].channel.startswith(kind):
            headings[at] = Heading("", "", heading.as_written)
    plain = {at: found for at, heading in enumerate(headings) if (found := _meaning(heading.name))}
    imus = _imus(headings, plain, kind)
    others = {at: found for at, found in plain.items() if found.channel not in IMU}
    plain_imu = {at: found for at, found in plain.items() if found.channel in IMU}
    has_others = (chosen.keys() | {found.channel for found in others.values()}) & {*CHANNELS}
    if not imus and not has_others and (sides := _sides_with_sensors(headings)):
        return _of_sensor(_picked(sensor, sides, notes), {}, headings, others)
    if sensor and not any(imus):
        notes.doubt("it has no IMU with a name, so --sensor was not used.")
        sensor = ()
    if not imus:
        group = next((headings[at].group for at in chosen.values() if at < len(headings)), "")
        asked = {at: Meaning(one, names.unit_in_name(one, layout.name(at))) for one, at in chosen.items()}
        own = {words(group): {at: one for at, one in asked.items() if one.channel in CHANNELS}}
        return _of_sensor(words(group), own, headings, others) if group or layout.tool.time else plain
    if not sensor and chosen.keys() & IMU:
        whose = _imu_of_chosen(imus, chosen)
        return plain if whose is None else _of_sensor(whose, imus, headings, others)
    if not sensor and _is_plain(headings, plain):
        return _of_sensor((), {(): plain_imu}, headings, others) if layout.tool.time else plain
    if not sensor and has_others and plain == others and not any(_is(_SHANK, owner) for owner in imus):
        notes.doubt(f"no IMU was read. {_choices(list(imus))}")  # the file is of use without it
        return others
    owner = _picked(sensor, list(imus), notes)
    if owner:
        notes.note(f"the IMU called {_name(owner)} was read {AS_THE_SHANKS}")
    return _of_sensor(owner, imus, headings, others)


def device_column(layout: Layout) -> int | None:
    """The column that says whose each row is, if several sensors take turns in the others."""
    for at, name in enumerate(layout.header):
        tags = layout.sample_of(at) if _DEVICE.fullmatch(names.squashed(name)) else []
        take_turns = sum(a != b for a, b in pairwise(tags)) > len(tags) / 3
        are_names = take_turns or not any(map(is_value, tags))  # and not a switch's 0 and 1
        if are_names and len(_devices(tags)) > 1 and len(set(tags)) <= len(tags) / 8:
            shapes = Counter(tuple(map(bool, row)) for row in layout.sample)
            if max(shapes.values()) > 0.9 * len(layout.sample):  # else each has columns of its own
                return at
    return None


def _devices(tags: list[str]) -> list[str]:
    return [tag for tag, count in Counter(tags).items() if count > 2]  # a rarer one is a garbled name


def device_on_shank(tags: list[str], sensor: Sequence[str], notes: Notes) -> str:
    owners = {words(device): device for device in _devices(tags)}
    owner = _picked(sensor, list(owners), notes)
    notes.note(f"only the rows of {_name(owner)} were read, {AS_THE_SHANKS}")
    return owners[owner]


def _heading(name: str, group: str, tool: Tool) -> Heading:
    if fits(tool.ignore, f"{group} {name}"):
        return Heading("", "", name)
    usual, device = replaced(name, tool.rename), replaced(group, tool.rename)
    if fits(tool.time, name):  # what stands before it names its device
        device += " " + re.split(tool.time, name, flags=FLAGS)[0]
        usual = f"time ({names.without_unit(name)[1]})"
    return Heading(usual, device.strip(), name)


def _meaning(name: str) -> Meaning | None:
    return Meaning(names.COUNTER) if names.is_counter(name) else names.meaning(name)


def _imus(headings: list[Heading], plain: dict[int, Meaning], kind: str) -> dict[Words, dict[int, Meaning]]:
    imus: dict[Words, dict[int, Meaning]] = {}
    totals, counts = Counter(headings), Counter[Heading]()
    for at, heading in enumerate(headings):
        found = imu_column(f"{heading.group} {heading.name}", kind)
        if at in plain and plain[at].channel in IMU:
            found = plain[at], found[1] if found else words(heading.group)
        if found:
            counts[heading] += 1
            number = (str(counts[heading]),) if totals[heading] > 1 else ()  # for sensors without names
            imus.setdefault(found[1] + number, {})[at] = found[0]
    return imus


def _sides_with_sensors(headings: list[Heading]) -> list[Words]:
    """As in `left_heel` or `Strain Right`."""
    parts = [names.side_of(names.without_unit(heading.name)[0]) for heading in headings]
    return sorted({(side,) for side, rest in parts if side and names.channel_of(" ".join(rest)) in CHANNELS})


def _imu_of_chosen(imus: dict[Words, dict[int, Meaning]], chosen: dict[str, int]) -> Words | None:
    """The IMU that gives the channels which the user did not name. None if its axes were swapped."""
    named = {at: channel for channel, at in chosen.items() if channel in IMU}
    owners = [owner for owner, own in imus.items() if own.keys() & named.keys()]
    if not owners and len(imus) == 1:  # it may be the other half of the same sensor
        owners = [
            o for o, own in imus.items() if not {found.channel for found in own.values()} & chosen.keys()
        ]
    if len(owners) == 1 and all(
        named.get(at, one.channel) == one.channel for at, one in imus[owners[0]].items()
    ):
        return owners[0] or None
    return None


def _is_plain(headings: list[Heading], plain: dict[int, Meaning]) -> bool:
    """Whether one IMU goes by the usual names, and nothing says that it is worn elsewhere."""
    usual = {at: found.channel for at, found in plain.items() if found.channel in IMU}
    exact = [channel for at, channel in usual.items() if headings[at].name.lower() == channel]
    channels = exact or list(usual.values())
    elsewhere = any(_is(_ELSEWHERE, words(headings[at].group)) for at in usual)
    return bool(channels) and len(set(channels)) == len(channels) and not elsewhere


def _is(place: re.Pattern[str], owner: Words) -> bool:
    return bool(place.search(" ".join(owner)))


def _name(owner: Words) -> str:
    return "_".join(owner) or "unnamed"


def _terms(name: str) -> set[str]:
    side, rest = names.side_of(name)
    return {side, *rest} if side else {*words(name)}


def _choices(owners: list[Words]) -> str:
    owners = sorted(owners, key=lambda owner: not _is(_SHANK, owner))
    options = ", ".join(f"--sensor {_name(owner)}" for owner in owners[:_MOST_CHOICES])
    more = f" and {len(owners) - _MOST_CHOICES} more" if len(owners) > _MOST_CHOICES else ""
    return f"Choose the one on the shank: {options}{more}."


def _picked(sensors: Sequence[str], owners: list[Words], notes: Notes) -> Words:
    """By its whole name, by enough of its words, or as the only shank: `right` picks right_shank."""
    if len(sensors) > 1 and len(asked := dict.fromkeys(_picked([one], owners, notes) for one in sensors)) > 1:
        raise _both(list(asked), "only one --sensor can be read here. Give the shank's.", notes)
    sensor, named = "".join(sensors[:1]), owners
    if sensor:
        exact = [owner for owner in owners if names.squashed(_name(owner)) == names.squashed(sensor)]
        named = exact or [owner for owner in owners if _terms(sensor) <= _terms(_name(owner))]
        if (
            not named
            and sensor.isdecimal()
            and not any(w.isdecimal() and len(w) < 4 for o in owners for w in o)
        ):
            named = owners[int(sensor) - 1 : int(sensor)]  # by its place, unless their names are numbers
        if not named:
            raise notes.error(f"it has no sensor called {quoted(sensor)}. {_choices(owners)}", kind=NotHere)
    likely = [one for one in named if _is(_SHANK, one)] or [one for one in named if _is(_ANKLE, one)] or named
    sides = sorted(
        names.side_of(_name(one))[0] for one in likely if _is(_SHANK, one) or not _is(_ELSEWHERE, one)
    )
    if len(likely) == 2 and sides == ["left", "right"]:
        raise _both(likely, f"it holds both legs. {_choices(owners)}", notes)
    if len(likely) > 1 and sensor:
        raise notes.error(f"{len(likely)} of its sensors are called {quoted(sensor)}. {_choices(likely)}")
    if len(likely) > 1:
        raise notes.error(f"it holds {len(owners)} sensors. {_choices(owners)}")
    if not sensor and _is(_ELSEWHERE, likely[0]) and not _is(_SHANK, likely[0]):
        raise notes.error(f"its IMU seems not to be on a shank. {_choices(owners)}")
    return likely[0]


def _both(owners: list[Words], said: str, notes: Notes) -> BothLegs:
    error = BothLegs(f"{notes.name}: {said}")
    error.sensors = [_name(owner) for owner in owners]
    return error


def _of_sensor(
    owner: Words, imus: dict[Words, dict[int, Meaning]], headings: list[Heading], others: dict[int, Meaning]
) -> dict[int, Meaning]:
    """The IMU's columns, and for every other channel those that belong to it most."""
    own, own_side = imus.get(owner, {}), names.side_of(_name(owner))[0]
    offers: dict[str, dict[int, tuple[int, Meaning]]] = {}
    for at, heading in enumerate(headings):
        name, unit = names.without_unit(heading.name)
        side, sideless = names.side_of(name)
        rest = " ".join(word for word in (sideless if side == own_side else words(name)) if word not in owner)
        found = others.get(at) or _meaning(f"{rest} ({unit})")
        group = {*words(heading.group)}
        is_anothers = not group <= {*owner} and any(group <= {*other} for other in imus)
        if found and found.channel not in IMU and (found.channel == TIME or not is_anothers):
            shared = len({*owner} & {*group, *words(name)}) - is_anothers * len(owner)
            offers.setdefault(found.channel, {})[at] = shared, found
    kept = dict(own)
    for channel, offer in offers.items():
        most = max(shared for shared, _ in offer.values())
        best = [at for at, (shared, _) in offer.items() if shared == most]
        if (
            own
            and channel in (TIME, names.COUNTER)
            and len({(headings[at].name, headings[at].group) for at in best}) == 1
        ):
            # Each IMU follows its clock, unless the table ends in one.
            before = [at for at in best if at < min(own)]
            best = (
                [best[len(before)]] if best[-1] == len(headings) - 1 > min(own) else before[-1:] or best[:1]
            )
        kept |= {at: offer[at][1] for at in best}
    return dict(sorted(kept.items()))
