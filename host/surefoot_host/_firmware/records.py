"""The readings in a line of samples, in both versions of the stream. Each raises on a malformed one."""

import math
import re
import struct
from binascii import a2b_base64
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

from surefoot._sample import CHANNELS, IMU_CHANNELS
from surefoot_device._link import batch
from surefoot_host._firmware.messages import Reading, State

_CHANNEL_NAME = "[a-z][a-z0-9_]*"  # a program may add its own
_SHORTEST_RECORD_BITS = 9

# In version 1, a record starts with 32 bits: its time, then one bit for each part that follows.
_V1_TIME_BITS = 17
_V1_PARTS = [("strain",), IMU_CHANNELS, *[(name,) for name in CHANNELS[7:14]]]
_V1_TROUBLE, _V1_STATE = 1 << 26, 1 << 27
_V1_STATE_LAYOUT = "<4f5B"


class _Bits:
    def __init__(self, data: bytes) -> None:
        self.left = 8 * len(data)
        self._value = int.from_bytes(data, "little")

    def take(self, width: int) -> int:
        if width > self.left:
            raise ValueError("a record is cut short")
        taken = self._value & ((1 << width) - 1)
        self._value >>= width
        self.left -= width
        return taken

    def add_changes(self, values: list[int]) -> None:
        width = self.take(5)
        for index in range(len(values)):
            change = self.take(width)
            values[index] += ~(change >> 1) if change & 1 else change >> 1

    def take_bytes(self, count: int) -> bytes:
        self.take(self.left % 8)
        return self.take(8 * count).to_bytes(count, "little")


def in_order(channels: Collection[str]) -> list[str]:
    """Ours, and then a program's own."""
    own = sorted(name for name in channels if name not in CHANNELS and re.fullmatch(_CHANNEL_NAME, name))
    return [name for name in CHANNELS if name in channels] + own


def readings(time_us: int, body: str) -> Iterator[Reading]:
    """Records of one instant are one reading."""
    age_us, sensors, text, *words = body.split(" ")
    units = [_units(sensor) for sensor in sensors.split(",") if sensor]
    bits = _Bits(a2b_base64(text, strict_mode=True))
    before: dict[int, tuple[list[int], list[int]]] = {}  # interval and counts
    times_us: dict[int, int] = {}
    reading, last_kind = None, 0
    while bits.left >= _SHORTEST_RECORD_BITS:
        kind = bits.take(4)
        size = {batch.TROUBLE: 2, batch.STATE: 0}[kind] if kind >= batch.TROUBLE else len(units[kind])
        interval_us, counts = before.setdefault(kind, ([0], [0] * size))
        bits.add_changes(interval_us)
        times_us[kind] = times_us.get(kind, time_us - int(age_us)) + interval_us[0]
        if reading is None or reading.time_s != times_us[kind] / 1e6 or kind <= last_kind:
            if reading is not None:
                yield reading
            reading = Reading(times_us[kind] / 1e6)
        last_kind = kind
        if kind == batch.STATE:
            packed = bits.take_bytes(struct.calcsize(batch.STATE_LAYOUT))
            reading = replace(reading, state=_state(struct.unpack(batch.STATE_LAYOUT, packed), words))
            continue
        bits.add_changes(counts)
        if kind == batch.TROUBLE:
            reading = replace(reading, faults=counts[0], clipped=counts[1])
        else:
            for (name, zero, scale), count in zip(units[kind], counts, strict=True):
                reading.values[name] = (count - zero) * scale
    if reading is not None:
        yield reading


def _units(sensor: str) -> list[tuple[str, float, float]]:
    """Each of its channels, with that one's zero and scale."""
    name, first, second = sensor.split(":")
    if name == "imu":
        return [(axis, 0, float(first if axis.startswith("acc") else second)) for axis in IMU_CHANNELS]
    if not re.fullmatch(_CHANNEL_NAME, name):
        raise ValueError("no channel has that name")
    return [(name, float(first), float(second))]


def readings_v1(time_us: int, body: str) -> Iterator[Reading]:
    age_us, text, *words = body.split(" ")
    bits = _Bits(a2b_base64(text, strict_mode=True))

    def take(layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, bits.take_bytes(struct.calcsize(layout)))

    while bits.left:
        head = bits.take(32)
        values: dict[str, float] = {}
        for bit, names in enumerate(_V1_PARTS, _V1_TIME_BITS):
            if head >> bit & 1:
                values.update(zip(names, take(f"<{len(names)}f"), strict=True))
        faults, clipped = take("<BB") if head & _V1_TROUBLE else (0, 0)
        state = _state(take(_V1_STATE_LAYOUT), words) if head & _V1_STATE else None
        at_us = time_us - int(age_us) + head % (1 << _V1_TIME_BITS)
        yield Reading(at_us / 1e6, values, faults, clipped, state)


def _state(fields: tuple[Any, ...], words: list[str]) -> State:
    angle_deg, slope_deg, ankle_deg, brake, *gait_pct = (None if math.isnan(x) else x for x in fields[:-5])
    phase, terrain, early, knee = (words[number - 1] if number else None for number in fields[-4:])
    trusted = bool(fields[-5])
    return State(angle_deg, slope_deg, ankle_deg, brake, trusted, phase, terrain, early, knee, *gait_pct)
