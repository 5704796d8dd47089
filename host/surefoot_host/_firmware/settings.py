"""CircuitPython's settings.toml, which has to make room on the stack for a tick within a stride's work."""

import re

from surefoot_device._board import PYSTACK_BYTES, PYSTACK_SETTING

NAME = "settings.toml"


def with_deep_stack(text: bytes) -> bytes:
    """The user's own settings stay. Ours comes first, since CircuitPython stops reading at a [table]."""
    line = re.compile(rb"(?m)^[ \t]*%s[ \t]*=[ \t]*(\d*).*\n?" % PYSTACK_SETTING.encode())
    found = line.search(text)
    if found and int(found[1] or 0) >= PYSTACK_BYTES:
        return text
    return f"{PYSTACK_SETTING} = {PYSTACK_BYTES}\n".encode() + line.sub(
        b"", text.removeprefix(b"\xef\xbb\xbf")
    )
