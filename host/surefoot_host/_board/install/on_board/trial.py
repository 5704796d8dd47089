"""Trying the installed code with a profile, before that profile is put to use."""

import gc
import json


def try_loading(
    root: str, draft: "str | None", firmware: "list[str]", radio: bool, imu: bool
) -> "int | None":
    """Hold in memory what the firmware will, without touching a pin. Returns the bytes then free."""
    if hasattr(gc, "threshold"):
        gc.threshold(16_384)  # as the firmware does
    if radio:
        __import__("bluetooth").BLE().active(True)
    from surefoot._pipeline import Pipeline
    from surefoot._sample import IMU
    from surefoot_device import _store

    pipeline = Pipeline(_store.read_profile(root + draft) if draft else _store.load_profile(root))
    gc.collect()
    for name in firmware:
        try:
            __import__(name)
        except (ImportError, SyntaxError):
            pass  # it is for another chip, or for a radio or an emitter that this one lacks
    if imu:
        pipeline._expect(IMU)
    gc.collect()
    mem_free = getattr(gc, "mem_free", None)
    return int(mem_free()) if mem_free else None


def try_known_strides(root: str, draft: str, check: str) -> "list[float]":
    from surefoot_device import _store
    from surefoot_device._known import slopes_of

    profile = _store.read_profile(root + draft)
    with open(root + check) as file:
        slopes_deg = slopes_of(profile, json.load(file))
    return [slope for slope in slopes_deg if abs(slope) < 1e30]  # NaN has no literal to travel as


def commit_profile(root: str, draft: str) -> None:
    from surefoot_device import _store

    _store.save_profile(root, root + draft)
