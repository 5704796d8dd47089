"""The twin as a port. It runs as it is read: in real time on a terminal, and elsewhere as fast as it can."""

import sys
import time

from surefoot_device._presets import preset
from surefoot_device._store import WIRING
from surefoot_host._board.ports.finding import TWIN_FOLDER
from surefoot_host._board.ports.transport import READ_WAIT_S, Scene, TwinEnded
from surefoot_host._firmware.programs import program_in
from surefoot_host._firmware.wirings import Wiring, load_wiring
from surefoot_host._recordings.reading import read_recording
from surefoot_host._simulation.twin import LiveTwin

_UNITS_PER_COUNT = {"strain": 1, "moment_nm": 0.001}  # and for a force, 0.01 N


def _wearers_wiring() -> Wiring:
    """What was flashed, or the preset, with gauges that stay the same whatever the wearer is asked to do."""
    flashed = TWIN_FOLDER / WIRING
    wiring = load_wiring(flashed) if flashed.exists() else preset("pico")
    for name, channel in wiring.get("channels", {}).items():
        if channel["chip"] != "adc":
            channel.setdefault("scale", _UNITS_PER_COUNT.get(name, 0.01))
    return wiring


class TwinTransport:
    patience_s = 6.0

    def __init__(self, recording: str, scene: Scene) -> None:
        self.name = f"twin:{recording}" if recording else "twin"
        source = read_recording(recording) if recording else scene()
        wiring = None if recording else _wearers_wiring()
        self._twin = LiveTwin(source, wiring=wiring, root=TWIN_FOLDER, program=program_in(TWIN_FOLDER))
        self._running = True
        self._wall_lead_s = time.monotonic() - self.now_s() if sys.stderr.isatty() else None

    def read(self) -> bytes:
        if not self._running:
            raise TwinEnded
        self._twin.advance(READ_WAIT_S)
        if self._twin.ended:
            self.close()
        if self._wall_lead_s is not None:
            time.sleep(max(0.0, self.now_s() + self._wall_lead_s - time.monotonic()))
        return self._twin.read()

    def write(self, data: bytes) -> None:
        self._twin.write(data)

    def now_s(self) -> float:
        return self._twin.time_s

    def close(self) -> None:
        if self._running:
            self._running = False
            self._twin.close()
