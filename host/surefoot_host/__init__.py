"""Surefoot on the laptop: one function for each command. Only the names in `__all__` are public."""

from importlib import import_module
from typing import Any

# Loaded on first use, so that `surefoot --help` does not wait for numpy.
_HOMES = {
    "SurefootError": "_errors",
    "SurefootWarning": "_errors",
    "Recording": "_recording",
    "read_recording": "_reading",
    "inspect": "_inspection",
    "load_profile": "_profiles",
    "save_profile": "_profiles",
    "fit": "_fitting.fit",
    "replay": "_replay",
    "demo": "_demo",
    "twin": "_twin",
    "flash": "_install",
    "run_tests": "_install",
    "doctor": "_link.checkup",
    "calibrate": "_link.calibration",
    "record": "_link.recorder",
    "monitor": "_link.live_view",
    "pull": "_link.logs",
    "track": "_video",
    "sensors": "_terrain.sensors",
    "bench": "_bench",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
