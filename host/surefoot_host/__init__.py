"""Surefoot on the laptop: one function for each command. Only the names in `__all__` are public."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from surefoot_host._base.errors import SurefootError as SurefootError
    from surefoot_host._base.errors import SurefootWarning as SurefootWarning
    from surefoot_host._base.profiles import load_profile as load_profile
    from surefoot_host._base.profiles import save_profile as save_profile
    from surefoot_host._board.bench import bench as bench
    from surefoot_host._board.install.flashing import flash as flash
    from surefoot_host._board.install.testing import run_tests as run_tests
    from surefoot_host._board.live.calibration import calibrate as calibrate
    from surefoot_host._board.live.checkup import doctor as doctor
    from surefoot_host._board.live.logs import pull as pull
    from surefoot_host._board.live.recorder import record as record
    from surefoot_host._cli.demo import demo as demo
    from surefoot_host._cli.monitor import monitor as monitor
    from surefoot_host._fitting.fit import fit as fit
    from surefoot_host._fitting.terrain.sensors import sensors as sensors
    from surefoot_host._recordings.reading import read_recording as read_recording
    from surefoot_host._recordings.recording import Recording as Recording
    from surefoot_host._recordings.video import track as track
    from surefoot_host._replay.inspection import inspect as inspect
    from surefoot_host._replay.run import replay as replay
    from surefoot_host._replay.summary import summary as summary
    from surefoot_host._simulation.twin import twin as twin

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
    "flash": "_board.install.flashing",
    "run_tests": "_board.install.testing",
    "doctor": "_board.live.checkup",
    "calibrate": "_board.live.calibration",
    "record": "_board.live.recorder",
    "monitor": "_cli.monitor",
    "pull": "_board.live.logs",
    "track": "_recordings.video",
    "sensors": "_fitting.terrain.sensors",
    "bench": "_board.bench",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
