"""Packs the chips' counts, and the pipeline's state, into lines of samples. docs/stream.md has the format."""

from binascii import b2a_base64
from struct import pack_into

from surefoot._kernel.words import const, slots
from surefoot_device._link import journal
from surefoot_device._link.packing import AGE_US, BITS, COUNT, KIND, WORK_SLOTS, pack

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot import Pipeline
    from surefoot._kernel.words import ptr32

    Source = Any  # a Sensor, which reports through the link and so cannot be imported here

# A record's kind is its sensor's place in the line's list of sensors, or one of these.
TROUBLE = 14
STATE = 15
STATE_LAYOUT = "<5f5B"
_STATE_BYTES = const(25)
_LONGEST_SAMPLE_BYTES = const(160)
_UNKNOWN = float("nan")


class Batch:
    """Each line stands alone, so that a lost one spoils no other.

    A record holds only how its interval and its counts differ from the last of its kind, in as few
    bits as they need. The state goes with each line's first sample, or with all.
    """

    def __init__(
        self, send: "Callable[[str, bytes], None]", topics: "list[str]", sensors: "list[Source]"
    ) -> None:
        self._send = send
        self._packed = "packed" in topics
        self.all_states = "trace" in topics
        self._first_states = self.all_states or "state" in topics
        self._span_us, self._full_bytes = (1_000_000, 800) if self._packed else (100_000, 300)
        self._bytes = bytearray(self._full_bytes + _LONGEST_SAMPLE_BYTES)
        self._sensors = sensors
        self._words: list[str] = []
        self._blank = slots(WORK_SLOTS)
        self._work = self._blank[:]
        self._units = ""
        self._scales = None

    def add(self, dt_us: int, rows: "ptr32", at: int, snapshot: int, state: "Pipeline") -> None:
        """One of the journal's rows. Its snapshot is at `snapshot`, or with 0 the present state will do."""
        work = self._work
        if work[BITS]:
            work[AGE_US] += dt_us
            if work[AGE_US] >= self._span_us or work[BITS] >> 3 >= self._full_bytes:
                self.send()
        wants_state = self.all_states if work[BITS] else self._first_states
        work[KIND] = 0
        for sensor in self._sensors:
            if rows[at + journal.TAKEN] & sensor.bit:
                work[COUNT] = len(sensor.driver.counts)
                pack(self._bytes, work, rows, at + journal.COUNTS + work[KIND])
            work[KIND] += 1
        if rows[at + journal.FAULTS] or rows[at + journal.CLIPPED]:
            work[KIND], work[COUNT] = TROUBLE, 2
            pack(self._bytes, work, rows, at + journal.FAULTS)
        if wants_state:
            if snapshot:
                state._show(rows, snapshot)
            else:
                state._refresh()
            work[KIND], work[COUNT] = STATE, 0
            self._add_state(state, (pack(self._bytes, work, work, 0) + 7) >> 3)

    def send(self) -> None:
        size = (self._work[BITS] + 7) >> 3
        if not size:
            return
        scales = getattr(self._sensors[-1].driver, "scales", None) if self._sensors else None
        if scales is not self._scales or not self._units:  # an IMU may be found late
            self._scales, self._units = scales, ",".join([_units(sensor) for sensor in self._sensors])
        records = memoryview(self._bytes)[:size]
        head = "%d %s " % (self._work[AGE_US], self._units)
        if self._packed:
            self._send("packed", ("%d " % size + head).encode() + bytes(records))
        else:
            words = " ".join([""] + self._words)
            self._send("samples", head.encode() + b2a_base64(records)[:-1] + words.encode())
        self._words.clear()
        self._work[:] = self._blank

    def _add_state(self, state: "Pipeline", at: int) -> None:
        pack_into(
            STATE_LAYOUT,
            self._bytes,
            at,
            _UNKNOWN if state.angle_deg is None else state.angle_deg,
            _UNKNOWN if state.slope_deg is None else state.slope_deg,
            _UNKNOWN if state.ankle_deg is None else state.ankle_deg,
            _UNKNOWN if state.brake is None else state.brake,
            _UNKNOWN if state.gait_pct is None else state.gait_pct,
            1 if state.angle_trusted else 0,
            self._word_number(state.phase),
            self._word_number(state.terrain),
            self._word_number(state.terrain_early),
            self._word_number(state.knee_state),
        )
        self._work[BITS] = (at + _STATE_BYTES) << 3

    def _word_number(self, word: "str | None") -> int:
        if not word:
            return 0
        if word not in self._words:
            self._words.append(word)
        return self._words.index(word) + 1


def _units(sensor: "Source") -> str:
    if sensor.name == "imu":
        return "imu:%.7g:%.7g" % tuple(sensor.driver.scales)
    return "%s:%d:%.7g" % (sensor.name, sensor.zero, sensor.scale)
