"""The firmware on a virtual Pico, stepped by whoever holds it, with its console as bytes in and out."""

from collections.abc import Iterable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from surefoot_device import _firmware, _store
from surefoot_device._link.ble import RadioPort
from surefoot_device._outputs import check_outputs
from surefoot_device._store import WiringError
from surefoot_host._base.compiled import expect_readings
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._base.profiles import Profile, as_profile, save_profile
from surefoot_host._firmware.programs import read_program
from surefoot_host._firmware.wirings import Wiring, load_wiring
from surefoot_host._recordings.recording import Recording
from surefoot_host._simulation.chips.radio import Radio
from surefoot_host._simulation.faults import Schedule, parse_fault
from surefoot_host._simulation.twin.pins import Pins
from surefoot_host._simulation.twin.rig import Rig, adapted, wiring_for
from surefoot_host._simulation.twin.running import Running
from surefoot_host._simulation.twin.signals import Signals
from surefoot_host._simulation.twin.virtual_pico import VirtualClock, VirtualPico, load_with_modules

if TYPE_CHECKING:
    from surefoot_device._loop import Loop
    from surefoot_host._simulation.wearer import Walker

LEAD_IN_S = 0.2  # the chips take this long to start
_SERVO_PERIOD_US = 20_000


class LiveTwin:
    """`root` is a board's folder as `flash` leaves it; without one, the board holds just `profile`.

    The wiring is `wiring`, or else the folder's, or else a chip for each channel of the source.
    An ankle servo in the wiring moves a Walker's ankle. The board's clock starts at `origin_s`.
    With one of Bluetooth's among the faults, `read` and `write` go over Bluetooth and not the console.
    """

    def __init__(
        self,
        source: "Recording | Walker",
        profile: Profile | StrPath | None = None,
        *,
        wiring: Wiring | StrPath | None = None,
        root: StrPath | None = None,
        faults: Iterable[str] = (),
        imu: str = "mpu6050",
        platform: str = "rp2",
        program: StrPath | None = None,
    ) -> None:
        if root is not None and profile is not None:
            raise ValueError("a board's folder holds its own profile")
        self.signals = signals = Signals(source)
        self.origin_s = signals.start_s - LEAD_IN_S
        self.wiring = choose_wiring(signals, wiring, root)
        injections = [parse_fault(fault) for fault in faults]
        schedule = Schedule(injections, self.origin_s)
        self._clock = clock = VirtualClock(schedule)
        self.rig = Rig(self.wiring, signals, clock.read_us, schedule, self.origin_s, imu)
        self.pico = VirtualPico(clock, schedule, self.rig, platform)
        self._scratch = TemporaryDirectory(prefix="surefoot-twin-")
        self.pins = Pins(lambda: self.time_s)
        self._servo = check_outputs(self.wiring).get("ankle") if signals.walker else None
        self._radio: Radio | None = None
        self._running: Running | None = None
        folder = str(root or self._scratch.name)
        try:
            if profile := as_profile(profile):
                save_profile(profile, Path(self._scratch.name, _store.PROFILE))
            if program is None:
                self.loop = _firmware.start(self.pico.open_board(folder), self.wiring)
            else:
                self.loop = self._start_program(program, folder)
        except (WiringError, _store.InstallError) as error:
            self._scratch.cleanup()
            raise SurefootError(f"The twin's firmware refused to start: {error}.") from error
        if any(fault.kind.startswith("ble-") for fault in injections):
            self._radio = Radio(clock.read_us, schedule)
            layer = load_with_modules("surefoot_device._link.ble_micropython", self._radio.modules)
            RadioPort(layer.MicroPythonRadio("Surefoot"), self.loop.telemetry)
        self._link = self._radio or self.pico.usb

    @property
    def time_s(self) -> float:
        """On the source's clock."""
        return self.origin_s + self._clock.now_us / 1e6

    @property
    def ended(self) -> bool:
        return self.time_s >= self.signals.end_s

    def advance(self, seconds: float) -> None:
        """Run the firmware for this long, or a few milliseconds more."""
        clock, step = self._clock, self.loop.step
        end_us = clock.now_us + seconds * 1e6
        expect_readings(round(min(seconds, 3600) * 200))
        if self._running:
            self._running.run_until(end_us)
        while clock.now_us < end_us and not self._running:
            step()
            self._between_steps()

    def _between_steps(self) -> None:
        if self._radio:
            self._radio.exchange()
        if self._servo and (walker := self.signals.walker):
            walker.ankle_deg = servo_deg(self._servo, self.pico.duties[self._servo["pin"]] / 0xFFFF)

    def _start_program(self, path: StrPath, folder: str) -> "Loop":
        read_program(path)
        self._running = Running(str(path), self.pico, folder, self.wiring, self.pins, self._between_steps)
        if self._running.program.loop is None:
            self._scratch.cleanup()
            said = self.pico.usb.to_host.decode(errors="replace").strip()
            raise SurefootError(f"{path} did not start Surefoot with `leg.run()` or the like:\n{said}")
        return self._running.program.loop

    def read(self) -> bytes:
        """What the firmware has written to its console since the last call."""
        data = bytes(self._link.to_host)
        self._link.to_host.clear()
        return data

    def write(self, data: bytes) -> None:
        self._link.to_board += data

    def close(self) -> None:
        """Stop the firmware as Ctrl-C would. Its last lines can still be read."""
        (self._running or self.loop).close()
        self._scratch.cleanup()


def choose_wiring(signals: Signals, wiring: Wiring | StrPath | None, root: StrPath | None = None) -> Wiring:
    if wiring is None and root is not None and Path(root, _store.WIRING).exists():
        wiring = Path(root, _store.WIRING)
    if wiring is None:
        wiring = wiring_for(signals)
    return adapted(wiring if isinstance(wiring, dict) else load_wiring(wiring), signals)


def servo_deg(servo: dict[str, float], duty: float) -> float:
    """Where the wiring's ankle servo goes, for a duty from 0 to 1."""
    return (duty * _SERVO_PERIOD_US - servo["neutral_us"]) / servo["us_per_deg"]
