"""Reading and writing profile files."""

import json
import re
from pathlib import Path
from typing import Any

from surefoot import ProfileError, parse_profile
from surefoot._parsing import checksum
from surefoot._profile import FORMAT, VERSION
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath, replacing

Profile = dict[str, Any]

MAX_PROFILE_BYTES = 8_000_000
MAX_PROFILE_DEPTH = 16
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')


def load_profile(path: StrPath) -> Profile:
    """The profile in a file, checked against its checksum."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_PROFILE_BYTES + 1)
    except OSError as error:
        raise SurefootError(f"{Path(path)} cannot be read: {error.strerror}.") from error
    try:
        if len(data) > MAX_PROFILE_BYTES:
            raise ProfileError(f"it is larger than the limit of {MAX_PROFILE_BYTES // 1_000_000} MB")
        text = data.decode(json.detect_encoding(data), errors="replace")
        _check_depth(text)
        return parse_profile(text)
    except ProfileError as error:
        raise SurefootError(f"{Path(path)} cannot be used as a profile: {error}.") from error


def as_profile(profile: Profile | StrPath | None) -> Profile:
    """Lets a function take a profile, the name of its file, or nothing."""
    if profile is None:
        return {}
    return profile if isinstance(profile, dict) else load_profile(profile)


def save_profile(profile: Profile, path: StrPath) -> None:
    """Write a profile with a fresh checksum. An existing file is replaced whole or not at all."""
    text = profile_text(profile)
    with replacing(path) as file:
        file.write(text)


def board_sections(profile: Profile) -> Profile:
    """All but the validation record and the known strides, which a running board has no use for."""
    return {name: section for name, section in profile.items() if name not in ("validation", "checks")}


def profile_text(profile: Profile) -> str:
    header = {"format": FORMAT, "version": VERSION, "checksum": "00000000"}
    text = _layout(header | {key: value for key, value in profile.items() if key not in header}, "") + "\n"
    return text.replace("00000000", checksum(text), 1)


def _layout(value: Any, indent: str) -> str:
    """JSON with each list of numbers on one line, which keeps a profile short enough to read."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(key)}: {_layout(item, inner)}" for key, item in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and any(isinstance(item, dict | list) for item in value):
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def _check_depth(text: str) -> None:
    depth = 0
    for bracket in re.finditer(r"[\[\]{}]", _STRING.sub("", text)):
        depth += 1 if bracket[0] in "[{" else -1
        if depth > MAX_PROFILE_DEPTH:
            raise ProfileError(f"it is nested deeper than the limit of {MAX_PROFILE_DEPTH} levels")
