"""The line format, the same in both directions: `SF2 NUMBER TIME KIND BODY *CRC`."""

from binascii import crc32

MARK = b"SF2 "  # the digit is the format's version
FIRST_MARK = b"SF1 "  # requests have not changed, so any firmware understands them
LAST_NUMBER = 999_999  # followed by 1, so that 0 always means a fresh start


def encode_line(
    number: int, seconds: int, micros: int, kind: str, body: "str | bytes", mark: bytes = MARK
) -> bytes:
    head = "%d %d.%06d %s " % (number, seconds, micros, kind)
    text = mark + head.encode() + (body.encode() if isinstance(body, str) else body)
    return text + (" *%08x\r\n" % crc32(text)).encode()
