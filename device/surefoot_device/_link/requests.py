"""Reading a line, and obeying it. A board that nobody speaks to never loads this."""

from binascii import crc32

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

_MARKS = (b"SF1 ", b"SF2 ")  # importing them from `lines` would split the link into more files
_CHECK_BYTES = const(10)  # " *" and eight digits


def checked_fields(line: bytes) -> "list[str] | None":
    """Number, time, kind and body of a line that has no ending; None if it is damaged or not ours."""
    text = line[:-_CHECK_BYTES]
    if text[:4] not in _MARKS or line[-_CHECK_BYTES:] != (" *%08x" % crc32(text)).encode():
        return None
    try:
        fields = text[4:].decode().split(" ", 3)
    except UnicodeError:
        return None
    return fields if len(fields) == 4 else None


def obey(telemetry: "Any", stream: "Any", request: "list[str]") -> None:
    kind, body = request
    if kind == "send":
        topics = [topic for topic in body.split() if topic != "packed"]  # its bytes could be anything
        stream.subscribe(topics)
        hello = dict(telemetry.about)
        hello["sending"] = topics
        stream.send("hello", hello)
    elif kind == "log":
        from surefoot_device._link.log import answer

        stream.send("log", answer(telemetry, body, stream is telemetry.streams[0]))
