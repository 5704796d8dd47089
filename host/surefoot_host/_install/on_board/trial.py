"""Trying the installed code with a profile, before that profile is put to use."""

import json


def try_profile(root: str, name: "str | None", checks: "str | None") -> "list[tuple[float, float | None]]":
    """Loads what the firmware will load, and gives (expected, computed) for the profile's known strides."""
    from surefoot._pipeline import Pipeline
    from surefoot_device import _loop, _store  # noqa: F401 (the loop has to fit in memory too)

    profile = _store.read_profile(root + name) if name else _store.load_profile(root)
    Pipeline(profile)
    if not (profile and checks):
        return []
    from surefoot._slope.known import check_known_strides

    with open(root + checks) as file:
        profile["checks"] = json.load(file)
    # NaN has no literal to travel back as.
    return [(want, got if got == got else None) for want, got in check_known_strides(profile)]


def commit_profile(root: str, name: str) -> None:
    from surefoot_device import _store

    _store.save_profile(root, root + name)
