"""Surefoot on the laptop: one function for each command. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surefoot_host._base.errors import SurefootError, SurefootWarning
    from surefoot_host._base.profiles import load_profile, save_profile
    from surefoot_host._board.bench import bench
    from surefoot_host._board.install import flash, run_tests
    from surefoot_host._board.live.calibration import calibrate
    from surefoot_host._board.live.checkup import doctor
    from surefoot_host._board.live.logs import pull
    from surefoot_host._board.live.recorder import record
    from surefoot_host._cli.demo import demo
    from surefoot_host._cli.monitor import monitor
    from surefoot_host._fitting.fit import fit
    from surefoot_host._fitting.terrain.sensors import sensors
    from surefoot_host._recordings.reading import read_recording
    from surefoot_host._recordings.recording import Recording
    from surefoot_host._recordings.video import track
    from surefoot_host._replay.inspection import inspect
    from surefoot_host._replay.run import replay
    from surefoot_host._replay.summary import summary
    from surefoot_host._simulation.twin import twin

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
    "summary",
    "track",
    "twin",
]

# Loaded on first use, so that `surefoot --help` does not wait for numpy.
_HOMES = {
    "SurefootError": "_base.errors",
    "SurefootWarning": "_base.errors",
    "Recording": "_recordings.recording",
    "read_recording": "_recordings.reading",
    "inspect": "_replay.inspection",
    "load_profile": "_base.profiles",
    "save_profile": "_base.profiles",
    "fit": "_fitting.fit",
    "replay": "_replay.run",
    "summary": "_replay.summary",
    "demo": "_cli.demo",
    "twin": "_simulation.twin",
    "flash": "_board.install",
    "run_tests": "_board.install",
    "doctor": "_board.live.checkup",
    "calibrate": "_board.live.calibration",
    "record": "_board.live.recorder",
    "monitor": "_cli.monitor",
    "pull": "_board.live.logs",
    "track": "_recordings.video",
    "sensors": "_fitting.terrain.sensors",
    "bench": "_board.bench",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
