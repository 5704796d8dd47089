"""CircuitPython's settings.toml: a stack with room for a tick within a stride, and a large first heap."""

import re

from surefoot_device._board import PYSTACK_BYTES, PYSTACK_SETTING
from surefoot_host._firmware.facts import Facts

NAME = "settings.toml"
# Left to grow, the heap is in six pieces, and slower to collect. Only a Pico is known to have room.
_HEAP_SETTING, _HEAP_BYTES = "CIRCUITPY_HEAP_START_SIZE", 131_072


def with_ours(text: bytes, facts: Facts) -> bytes:
    """The user's own settings stay, and so do larger values. CircuitPython stops reading at a [table]."""
    wanted = {PYSTACK_SETTING: PYSTACK_BYTES}
    if re.search(r"Pi Pico with rp2040$", facts.machine, re.IGNORECASE):
        wanted[_HEAP_SETTING] = _HEAP_BYTES
    for name, least in wanted.items():
        line = re.compile(rb"(?m)^[ \t]*%s[ \t]*=[ \t]*(\d*).*\n?" % name.encode())
        if not (found := line.search(text)) or int(found[1] or 0) < least:
            text = f"{name} = {least}\n".encode() + line.sub(b"", text.removeprefix(b"\xef\xbb\xbf"))
    return text
