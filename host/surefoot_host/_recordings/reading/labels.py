"""Labels as people type them: in a column, in a manifest or on the command line."""

import fnmatch
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from surefoot_host._base.errors import SurefootError
from surefoot_host._recordings.reading import cells, names
from surefoot_host._recordings.reading.names import TERRAIN, Unit
from surefoot_host._recordings.reading.notes import quoted
from surefoot_host._recordings.recording import TERRAINS, Floats

FILE_LABELS = ("slope_deg", "speed_mps", "wedge_deg", TERRAIN)
MAX_SLOPE_DEG = 60
MAX_SPEED_MPS = 12

_UP = "up|upward|upwards|ascent|ascend|ascending|asc|climb|climbing"
_DOWN = "down|downward|downwards|descent|descend|descending|desc"
_STAIRS = "stair|stairs|staircase|step|steps"
_SLOPE = "slope|ramp|hill|incline"
_TERRAIN_PATTERNS = {
    "level": "(level|flat|even)(ground|floor)?|lw|lg|lgw|",
    "stairs_up": f"({_STAIRS})({_UP})|({_UP})({_STAIRS})|sa",
    "stairs_down": f"({_STAIRS})({_DOWN})|({_DOWN})({_STAIRS})|sd",
    "slope_up": f"({_SLOPE})({_UP})|({_UP})({_SLOPE})|incline|ra",
    "slope_down": f"({_SLOPE})({_DOWN})|({_DOWN})({_SLOPE})|decline|rd",
}


@dataclass(frozen=True)
class LabelRule:
    label: str
    value: float | str
    pattern: str = ""  # the files that it is for; empty for all

    def matches(self, path: str) -> bool:
        """By the end of the path, so `up.csv`, `anna/*` and `anna` all match `walks/anna/up.csv`."""
        pattern = Path(os.path.normpath(self.pattern)).as_posix()
        if pattern.startswith(("..", "~")) or pattern == ".":
            pattern = Path(os.path.abspath(os.path.expanduser(pattern))).as_posix()
        whole = Path(os.path.abspath(path))
        count = len(Path(pattern).parts)
        tails = [Path(*place.parts[-count:]).as_posix() for place in (whole, whole.parent)]
        return any(tail == pattern or fnmatch.fnmatch(tail, pattern) for tail in tails)


@lru_cache(maxsize=1024)
def terrain_named(text: str) -> str | None:
    """One of TERRAINS, "" for no label, or None for a word that names none of them."""
    if text.strip().lower() in cells.NO_VALUE:
        return ""
    key = names.squashed(text)
    words = re.sub("walking|walk|going", "", key)
    return next((name for name in TERRAINS if key and re.fullmatch(_TERRAIN_PATTERNS[name], words)), None)


def converted(values: Floats, unit: Unit) -> Floats:
    if unit is names.PERCENT:
        return np.degrees(np.arctan(values / 100))
    return values * unit.factor


def may_be_percent(name: str) -> bool:
    """Treadmills show these in percent, and papers give them in degrees."""
    return bool(re.search("grad|inclin", name.lower()))


def label_rule(key: str, value: float | str, units: Mapping[str, Unit]) -> LabelRule:
    """From `--label [FILE:]LABEL=VALUE`. A bare number is in the unit that `--unit` gives, if any."""
    pattern, _, name = key.rpartition(":")
    try:
        return LabelRule(*label_value(name, str(value), units), pattern)
    except ValueError as error:
        raise SurefootError(f"--label {key}={value}: {error}.") from error


def label_value(name: str, text: str, units: Mapping[str, Unit] | None = None) -> tuple[str, float | str]:
    """The label that `name` means, and its value in Surefoot's unit. A ValueError says why not."""
    found = names.meaning(name)
    if not found or found.channel not in FILE_LABELS:
        raise ValueError(f"the labels are {', '.join(FILE_LABELS)}")
    label = found.channel
    if label == TERRAIN:
        terrain = terrain_named(text)
        if not terrain:
            raise ValueError(f"{quoted(text)} is not a terrain; they are {', '.join(TERRAINS)}")
        return label, terrain
    digits, own_unit = cells.number_and_unit(text)
    marks = cells.decimal_marks(digits)
    if not marks:
        raise ValueError(f"{label} must be a number, not {quoted(text)}")
    asked = None if own_unit else (units or {}).get(label)
    if not (own_unit or asked or found.unit) and may_be_percent(name) and digits.strip("0.,"):
        raise ValueError(f"{quoted(name)} may be in degrees or percent; call it slope_deg or slope_percent")
    unit_text = own_unit or found.unit or label.rpartition("_")[2]
    unit = asked or names.find_unit(label, unit_text)
    if not unit:
        raise ValueError(f"{quoted(unit_text)} is not one of the units {names.unit_choices(label)}")
    # No slope or speed is in the thousands, so a comma is a decimal mark.
    value = float(converted(np.array(cells.to_float(digits, "," if "," in digits else marks[0])), unit))
    if not (abs(value) <= MAX_SLOPE_DEG if label.endswith("_deg") else 0 <= value <= MAX_SPEED_MPS):
        raise ValueError(f"nobody walks at {label} = {value:g}; check the number and its unit")
    return label, value
