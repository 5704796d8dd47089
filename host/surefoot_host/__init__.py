"""Surefoot on the laptop: one function for each command. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surefoot_host._bench import bench
    from surefoot_host._demo import demo
    from surefoot_host._errors import SurefootError, SurefootWarning
    from surefoot_host._fitting.fit import fit
    from surefoot_host._inspection import inspect
    from surefoot_host._install import flash, run_tests
    from surefoot_host._link.calibration import calibrate
    from surefoot_host._link.checkup import doctor
    from surefoot_host._link.live_view import monitor
    from surefoot_host._link.logs import pull
    from surefoot_host._link.recorder import record
    from surefoot_host._profiles import load_profile, save_profile
    from surefoot_host._reading import read_recording
    from surefoot_host._recording import Recording
    from surefoot_host._replay import replay
    from surefoot_host._terrain.sensors import sensors
    from surefoot_host._twin import twin
    from surefoot_host._video import track

__all__ = [
    "Recording",
    "SurefootError",
    "SurefootWarning",
    "bench",
    "calibrate",
    "demo",
    "doctor",
    "fit",
    "flash",
    "inspect",
    "load_profile",
    "monitor",
    "pull",
    "read_recording",
    "record",
    "replay",
    "run_tests",
    "save_profile",
    "sensors",
    "track",
    "twin",
]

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


def __dir__() -> list[str]:
    return __all__
