"""Packs raw samples, and the pipeline's state, into the body of a `samples` line."""

from binascii import b2a_base64
from struct import pack_into

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot._pipeline import Pipeline

    from surefoot import Sample

# A record starts with 32 bits: microseconds since the batch began, then one bit for each part that follows.
OFFSET_BITS = 17
HAS_STRAIN = 1 << 17
HAS_IMU = 1 << 18
FIRST_OTHER = 1 << 19
OTHER_CHANNELS = ("heel_n", "toe_n", "force_n", "moment_nm", "front_n", "back_n", "knee_deg")
HAS_TROUBLE = 1 << 26
HAS_STATE = 1 << 27
STATE_LAYOUT = "<4f5B"
STATE_BYTES = 21

SPAN_US = 100_000
_FULL_BYTES = 360
_LONGEST_RECORD_BYTES = 4 + 14 * 4 + 2 + STATE_BYTES
_UNKNOWN = float("nan")


class Batch:
    def __init__(self) -> None:
        self._bytes = bytearray(_FULL_BYTES + _LONGEST_RECORD_BYTES)
        self._words: list[str] = []
        self._age_us = 0
        self.size = 0

    def wait(self, dt_us: int) -> bool:
        """Lets time pass. True when the batch must be taken before anything more is added."""
        if not self.size:
            return False
        self._age_us += dt_us
        return self._age_us >= SPAN_US or self.size >= _FULL_BYTES

    def add(self, sample: "Sample", state: "Pipeline | None") -> None:
        buffer = self._bytes
        head = self._age_us
        at = self.size + 4
        if sample.strain is not None:
            head |= HAS_STRAIN
            pack_into("<f", buffer, at, sample.strain)
            at += 4
        if sample.gyro_z_dps is not None:  # the drivers read all six axes at once
            head |= HAS_IMU
            pack_into(
                "<6f",
                buffer,
                at,
                sample.acc_x_mps2,
                sample.acc_y_mps2,
                sample.acc_z_mps2,
                sample.gyro_x_dps,
                sample.gyro_y_dps,
                sample.gyro_z_dps,
            )
            at += 24
        bit = FIRST_OTHER
        for value in (
            sample.heel_n,
            sample.toe_n,
            sample.force_n,
            sample.moment_nm,
            sample.front_n,
            sample.back_n,
            sample.knee_deg,
        ):
            if value is not None:
                head |= bit
                pack_into("<f", buffer, at, value)
                at += 4
            bit <<= 1
        if sample.faults or sample.clipped:
            head |= HAS_TROUBLE
            pack_into("<BB", buffer, at, sample.faults, sample.clipped)
            at += 2
        if state is not None:
            head |= HAS_STATE
            self._add_state(state, at)
            at += STATE_BYTES
        if head >> OFFSET_BITS:
            pack_into("<I", buffer, self.size, head)
            self.size = at

    def take(self) -> str:
        """`AGE_US BASE64 WORD...`, where the age is that of the first record."""
        packed = b2a_base64(memoryview(self._bytes)[: self.size])[:-1].decode()
        body = " ".join([str(self._age_us), packed] + self._words)
        self._words.clear()
        self._age_us = self.size = 0
        return body

    def _add_state(self, state: "Pipeline", at: int) -> None:
        pack_into(
            STATE_LAYOUT,
            self._bytes,
            at,
            _UNKNOWN if state.angle_deg is None else state.angle_deg,
            _UNKNOWN if state.slope_deg is None else state.slope_deg,
            _UNKNOWN if state.ankle_deg is None else state.ankle_deg,
            _UNKNOWN if state.brake is None else state.brake,
            1 if state.angle_trusted else 0,
            self._word_number(state.phase),
            self._word_number(state.terrain),
            self._word_number(state.terrain_early),
            self._word_number(state.knee_state),
        )

    def _word_number(self, word: "str | None") -> int:
        """Each line lists its own words, so that a lost line spoils no other."""
        if not word:
            return 0
        if word not in self._words:
            self._words.append(word)
        return self._words.index(word) + 1
