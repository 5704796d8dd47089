"""What the user may tell the reader, and the checks on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypedDict

from surefoot._sample import CHANNELS
from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.reading import names
from surefoot_host._recordings.reading.labels import LabelRule, label_rule
from surefoot_host._recordings.reading.names import Unit
from surefoot_host._recordings.reading.notes import quoted

_UNIT_GROUPS = {"acc": names.ACC, "accel": names.ACC, "gyro": names.GYRO}


class ReadOptions(TypedDict, total=False):
    """The keywords of every function that reads recordings; one for each flag."""

    columns: Mapping[str, str | int] | None  # {"strain": "force_n"}; a number counts columns from 1
    units: Mapping[str, str] | None  # {"acc": "g", "time": "ms"}
    labels: Mapping[str, float | str] | None  # {"speed_mps": 1, "up*.csv:slope_deg": 5}
    rate_hz: float | None  # in place of a time column
    decimal: str | None  # "." or ","
    sensor: str | Sequence[str] | None  # which of a file's IMUs is on the shank; or one for each leg


@dataclass(frozen=True)
class Wishes:
    """ReadOptions, checked and in Surefoot's own names."""

    columns: dict[str, str]
    units: dict[str, Unit]
    labels: list[LabelRule]
    rate_hz: float | None
    decimal: str | None
    sensors: Sequence[str]


def checked(options: ReadOptions) -> Wishes:
    known = list(ReadOptions.__annotations__)
    if unknown := options.keys() - known:
        raise TypeError(f"unexpected keyword {min(unknown)!r}; reading takes {known}")
    rate_hz, decimal = options.get("rate_hz"), options.get("decimal")
    if rate_hz is not None and not 1 <= rate_hz <= 100_000:
        raise SurefootError(f"--rate {rate_hz:g}: give the rows a second, from 1 to 100000.")
    if decimal not in (None, ".", ","):
        raise SurefootError(f"--decimal {decimal}: the decimal mark is . or ,")
    columns, units = _columns(options.get("columns") or {})
    for key, text in (options.get("units") or {}).items():
        for channel in _UNIT_GROUPS.get(key.lower()) or [_meaning("--unit", key).channel]:
            units[channel] = _unit(channel, text, f"--unit {key}={text}")
    labels = [label_rule(key, value, units) for key, value in (options.get("labels") or {}).items()]
    sensor = options.get("sensor") or ()
    if len(sensors := [sensor] if isinstance(sensor, str) else sensor) > 1 and columns.keys() & CHANNELS:
        raise SurefootError(
            "--column would give every --sensor the same readings. Read one sensor at a time."
        )
    return Wishes(columns, units, labels, rate_hz, decimal, sensors)


def _columns(given: Mapping[str, str | int]) -> tuple[dict[str, str], dict[str, Unit]]:
    columns: dict[str, str] = {}
    units = {}
    for key, name in given.items():
        found = _meaning("--column", key)
        if columns.setdefault(found.channel, str(name)) != str(name):
            raise SurefootError(f"--column gives {found.channel} twice.")
        # In `time_ms=1` the user states a unit. `time_s=millis` only names the channel.
        if found.unit and key.lower() != found.channel and names.units_of(found.channel):
            units[found.channel] = _unit(found.channel, found.unit, f"--column {key}={name}")
    return columns, units


def _meaning(flag: str, key: str) -> names.Meaning:
    found = names.meaning(key)
    if not found:
        raise SurefootError(
            f"{flag}: no channel is called {quoted(key)}. The channel comes before the =, "
            f"and is one of {', '.join(names.ALL_NAMES)}."
        )
    return found


def _unit(channel: str, text: str, flag: str) -> Unit:
    if not names.units_of(channel):
        raise SurefootError(f"{flag}: {channel} needs no unit.")
    unit = names.find_unit(channel, text)
    if not unit:
        raise SurefootError(
            f"{flag}: the units for this are {names.unit_choices(channel)}. "
            "For raw counts add how many make one unit, as in g/4096."
        )
    return unit


def unit_flag(channel: str) -> str:
    """The start of the option that settles this channel's unit."""
    short = channel.rpartition("_")[0]
    return f"--unit {short[:-2] if channel in names.IMU else short}="
