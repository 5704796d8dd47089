"""The line format, the same in both directions: `SF1 NUMBER TIME KIND BODY *CRC`."""

from binascii import crc32

MARK = b"SF1 "  # the digit is the format's version
LAST_NUMBER = 999_999  # followed by 1, so that 0 always means a fresh start
_CHECK_BYTES = 10  # " *" and eight digits


def encode_line(number: int, seconds: int, micros: int, kind: str, body: "str | bytes") -> bytes:
    head = "%d %d.%06d %s " % (number, seconds, micros, kind)
    text = MARK + head.encode() + (body.encode() if isinstance(body, str) else body)
    return text + (" *%08x\r\n" % crc32(text)).encode()


def checked_fields(line: bytes) -> "list[str] | None":
    """Number, time, kind and body of a line that has no ending; None if it is damaged or not ours."""
    text = line[:-_CHECK_BYTES]
    if not text.startswith(MARK) or line[-_CHECK_BYTES:] != (" *%08x" % crc32(text)).encode():
        return None
    try:
        fields = text[len(MARK) :].decode().split(" ", 3)
    except UnicodeError:
        return None
    return fields if len(fields) == 4 else None
