"""Finds a board's lines among whatever else a serial port delivers, and counts what was lost."""

import re
from binascii import b2a_base64, crc32
from collections import deque

from surefoot_device._link.lines import FIRST_MARK, LAST_NUMBER, encode_line
from surefoot_device._link.requests import checked_fields
from surefoot_host._firmware.bodies import MALFORMED, parse_body
from surefoot_host._firmware.messages import Message, Printed, Restart

MAX_LINE_BYTES = 16_384
_ESCAPE_CODE = re.compile(rb"\x1b(?:\[[0-9;?]{0,16}[A-Za-z]|\][^\x07\x1b]{0,200}(?:\x07|\x1b\\))")
_START = re.compile(rb"SF[12] \d{1,6} \d{1,10}\.\d{6} ")
_END = re.compile(rb" \*[0-9a-f]{8}")
_LATER_VERSION = re.compile(rb"SF([3-9]) \d+ \d+\.\d+ hello ")
_PACKED = re.compile(rb"SF2 (\d{1,6}) (\d{1,10})\.(\d{6}) packed (\d{1,5}) (\d+ [!-~]* )")


def unpacked(log: bytes) -> bytes:
    """A log as the stream that it stands for. Its lines of samples hold bare bytes in place of base64."""
    pieces, at = [], 0
    while found := _PACKED.search(log, at):
        pieces.append(log[at : found.start()])
        at, end = found.end(), found.end() + int(found[4])
        if log.startswith(b" *%08x" % crc32(log[found.start() : end]), end):
            body = found[5] + b2a_base64(log[at:end], newline=False)
            pieces.append(encode_line(int(found[1]), int(found[2]), int(found[3]), "samples", body))
            at = end + len(b" *00000000")
    return b"".join([*pieces, log[at:]])


def request(kind: str, body: str = "") -> bytes:
    """A line for the board. It starts on a fresh line, since an earlier one may have been cut."""
    if not (kind + body).isprintable():  # a control character could stop the firmware
        raise ValueError(f"a request must be printable text, not {kind + body!r}")
    return b"\n" + encode_line(0, 0, 0, kind, body, FIRST_MARK)


class Decoder:
    def __init__(self) -> None:
        self.lines = 0
        self.lost = 0  # lines that the board numbered and that never arrived whole
        self.restarts = 0
        self.later_version: int | None = None  # set if the board speaks a format that this cannot read
        self.other_text: deque[str] = deque(maxlen=20)  # the latest banners and tracebacks
        self.passes_text = False  # whether those are messages too, as a program's plain prints
        self._pending = b""
        self._last: tuple[int, int] | None = None  # number and time

    @property
    def saw_prompt(self) -> bool:
        return self._pending.endswith(b">>> ")

    def feed(self, data: bytes) -> list[Message]:
        """The messages that `data` completes. It may be cut anywhere."""
        *lines, rest = re.split(rb"[\r\n]+", self._pending + data)
        self._pending = rest[-MAX_LINE_BYTES:]
        return [message for line in lines if line for message in self._line(line[-MAX_LINE_BYTES:])]

    def _line(self, line: bytes) -> list[Message]:
        line = _ESCAPE_CODE.sub(b"", line)
        messages: list[Message] = []
        lines_before = self.lines
        # A line that lost its ending runs into the next, so each start is tried.
        starts = [match.start() for match in _START.finditer(line)]
        for start, limit in zip(starts, [*starts[1:], len(line)], strict=False):
            for end in _END.finditer(line, start, limit):
                if fields := checked_fields(line[start : end.end()]):
                    messages += self._accept(int(line[start + 2 : start + 3]), *fields)
                    break
        if self.lines == lines_before and not starts and line.strip():
            self.other_text.append(line[:200].decode(errors="replace"))
            if self.passes_text:
                messages.append(Printed((self._last or (0, 0))[1] / 1e6, self.other_text[-1]))
            if later := _LATER_VERSION.search(line):
                self.later_version = int(later[1])
        return messages

    def _accept(self, version: int, number_text: str, time_text: str, kind: str, body: str) -> list[Message]:
        number, time_us = int(number_text), int(time_text.replace(".", ""))
        if number == 0 and kind != "hello":
            return []  # a request of our own, echoed by a prompt
        try:
            messages = parse_body(version, time_us, kind, body)
        except MALFORMED:
            return []
        if self._last is not None:
            last_number, last_us = self._last
            if (number, time_us) == self._last and number:
                return []  # sent twice
            if number == 0 or time_us < last_us or 0 <= last_number - number < LAST_NUMBER // 2:
                self.restarts += 1
                self.lost += number
                messages.insert(0, Restart(time_us / 1e6))
            else:
                self.lost += (number - last_number - 1) % LAST_NUMBER
        self._last = number, time_us
        self.lines += 1
        return messages
