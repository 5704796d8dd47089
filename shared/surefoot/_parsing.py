"""A profile's text. A board lets go of this once it has started."""

import json
from binascii import crc32

from surefoot._profile import FORMAT, VERSION, ProfileError
from surefoot._types import Any

_CHECKSUM_KEY = '"checksum":'


def checksum(text: str) -> str:
    """CRC-32 of the text without its white space and without the checksum's own value.

    It covers the text, not the numbers, because a board's 32-bit floats would print differently.
    """
    crc, start, found = 0, 0, False
    while start < len(text):
        end = text.find("\n", start)
        end = len(text) if end < 0 else end
        line = "".join(text[start:end].split())
        at = -1 if found else line.find(_CHECKSUM_KEY)
        if at >= 0:
            found, at = True, at + len(_CHECKSUM_KEY)
            line = line[:at] + line[at + 10 :]  # eight digits and their quotes
        crc = crc32(line.encode(), crc)
        start = end + 1
    return "%08x" % crc


def parse(text: str) -> "dict[str, Any]":
    try:
        profile = json.loads(text)
    except ValueError:
        raise ProfileError("it is not complete JSON, so it was cut short, edited or is not a profile")
    if not isinstance(profile, dict) or profile.get("format") != FORMAT:
        raise ProfileError("it is JSON, but not a Surefoot profile")
    version = profile.get("version")
    if isinstance(version, int) and version > VERSION:
        raise ProfileError(
            "it has format version %d and this Surefoot reads up to %d: upgrade Surefoot" % (version, VERSION)
        )
    if version not in (1, VERSION) or profile.get("checksum") != checksum(text):
        raise ProfileError("its checksum does not match, so it was edited or damaged: fit it again")
    return profile
