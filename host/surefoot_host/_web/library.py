"""The walks, profiles and reports in the page's folder. Nothing else lists them, so they outlast a run."""

from contextlib import suppress
from dataclasses import asdict
from functools import lru_cache
from pathlib import Path
from typing import Any

from surefoot._parsing import checksum
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import starts_with
from surefoot_host._base.profiles import board_sections, load_profile, profile_text
from surefoot_host._reports.blocks import Verdict

_MOST_LISTED = 100
_OWN_REPORT = '<!doctype html>\n<html lang="en" class="surefoot'
_NUMBERED = ".surefoot-reports"  # the name of each report that the page made, in order
_UNJUDGED = Verdict("", "This profile has no verdict. Fit its walks again to get one.", [])


def newest(folder: Path, pattern: str) -> dict[str, int]:
    """The files' names and when they were written, the newest first."""
    times_ns = {}
    for path in folder.glob(pattern):
        with suppress(OSError):
            times_ns[path.name] = path.stat().st_mtime_ns
    return dict(sorted(times_ns.items(), key=lambda pair: -pair[1])[:_MOST_LISTED])


def is_report(folder: Path, name: str) -> bool:
    """These are the only files that are ever served."""
    with suppress(OSError):
        return Path(name).name == name and starts_with(folder / name, _OWN_REPORT)
    return False


def reports(folder: Path) -> list[str]:
    return [name for name in newest(folder, "*.html") if is_report(folder, name)]


def number(report: Path) -> None:
    """Gives it the next number for good, so that `reports/0` is the same walk after a restart."""
    with suppress(OSError), open(report.with_name(_NUMBERED), "a", encoding="utf-8") as file:
        file.write(f"{report.name}\n")


def numbered(folder: Path, number: int) -> str:
    with suppress(OSError, IndexError):
        return (folder / _NUMBERED).read_text("utf-8", "replace").splitlines()[number]
    return ""


def profiles(folder: Path) -> dict[str, dict[str, Any]]:
    found = {name: _about(folder / name, time_ns) for name, time_ns in newest(folder, "*.json").items()}
    return {name: about for name, about in found.items() if about}


@lru_cache(2 * _MOST_LISTED)
def _about(path: Path, written_ns: int) -> dict[str, Any] | None:
    """Its verdict, and the checksum by which a board would name it. None if it is no profile."""
    try:
        profile = load_profile(path)
    except SurefootError:
        return None
    verdict = profile.get("validation", {}).get("verdict", asdict(_UNJUDGED))
    return {"verdict": verdict, "checksum": checksum(profile_text(board_sections(profile)))}
