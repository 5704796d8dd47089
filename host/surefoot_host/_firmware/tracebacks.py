"""Puts the real files, lines and names back into what a board says about linked code.

Each linked file is called after its build, as in `sf-1a2b3c4d/7`, and `flash` keeps that build's map.
"""

import contextlib
import json
import os
import re
from pathlib import Path
from typing import Any

_FRAME = re.compile(r'File "(sf-[0-9a-f]{8})/(\d+)"(?:, line (\d+))?(?:, in (\S+))?')
_STAMP = re.compile(r"sf-[0-9a-f]{8}")
_QUOTED = re.compile(r"(attribute |name |import name )?'(\w+)'( object)?")
_MOST_GUESSES = 3
_maps: dict[str, Any] = {}  # of the builds that this process has made or read


def _folder() -> Path:
    return Path(os.environ.get("SUREFOOT_BUILDS") or Path.home() / ".surefoot" / "builds")


def note_build(stamp: str, origins: list[dict[int, Any]], real_names: dict[str, dict[str, str]]) -> None:
    _maps[stamp] = json.loads(json.dumps({"origins": origins, **real_names}))


def keep_maps(files: dict[str, bytes]) -> None:
    """Of the build in these files, for later commands. A board runs just as well if that fails."""
    for stamp in _maps:
        if any(stamp.encode() in data for data in files.values()):
            with contextlib.suppress(OSError):
                _folder().mkdir(parents=True, exist_ok=True)
                (_folder() / f"{stamp}.json").write_text(json.dumps(_maps[stamp]))


def readable(text: str) -> str:
    if not (found := _STAMP.search(text)):
        return text
    try:
        known = _maps.get(found[0]) or json.loads((_folder() / f"{found[0]}.json").read_bytes())
    except (OSError, ValueError):
        return f"{text.rstrip()}\n(These names are shortened. Flash from this computer to see the real ones.)"

    def frame(match: re.Match[str]) -> str:
        with contextlib.suppress(LookupError):
            if match[1] == found[0] and match[3] in (None, "1") and match[4]:  # built with no line numbers
                real = [known[kind][match[4]] for kind in ("attribute", "global") if match[4] in known[kind]]
                places = {
                    f'File "{path}", in {function}'
                    for path, _, function in known["origins"][int(match[2])].values()
                    if function in (*real, match[4]) and function != "<module>"
                }
                if len(places) > _MOST_GUESSES:
                    return f"One of {len(places)} files, in {(real or [match[4]])[0]}"
                if places:
                    return " or ".join(sorted(places))
            if match[1] == found[0]:
                path, line, function = known["origins"][int(match[2])][match[3]]
                return f'File "{path}", line {line}, in {function}'
        return match[0]

    def name(match: re.Match[str]) -> str:
        real = known["attribute" if match[1] == "attribute " else "global"].get(match[2], match[2])
        return f"{match[1] or ''}'{real}'{match[3] or ''}" if match[1] or match[3] else match[0]

    return _QUOTED.sub(name, _FRAME.sub(frame, text))
