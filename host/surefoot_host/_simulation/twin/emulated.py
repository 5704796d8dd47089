"""The twin on the emulated Pico: the files that `flash` would copy, and the chips on its GPIO and I2C."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from surefoot_device import _store
from surefoot_device._outputs import check_outputs
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._base.profiles import Profile, board_sections, profile_text
from surefoot_host._firmware import settings
from surefoot_host._firmware.programs import PROGRAM, entry_point, read_program
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._firmware.wirings import Wiring, wired_pins, wiring_bytes
from surefoot_host._recordings.recording import Recording
from surefoot_host._simulation.chips.bus import I2cBus, RegisterChip
from surefoot_host._simulation.chips.hx711 import Hx711Chip
from surefoot_host._simulation.faults import Schedule, parse_fault
from surefoot_host._simulation.twin.emulator import Emulator, has_ended, last_words
from surefoot_host._simulation.twin.live import LEAD_IN_S, choose_wiring, servo_deg
from surefoot_host._simulation.twin.pins import Pins
from surefoot_host._simulation.twin.rig import Rig
from surefoot_host._simulation.twin.signals import Signals

if TYPE_CHECKING:
    from surefoot_host._simulation.wearer import Walker

_VIRTUAL_ONLY = ("usb-blocked", "ble-disconnected", "ble-out-of-range", "tick-wrap")
_FIRST_ADC_PIN = 26
_I2C_BYTE_NS = 22_500  # nine bits at 400 kHz
_LOOK_US = 5000  # at an HX711's line, which a fault may change at any time
_START_S = 60.0


class EmulatedTwin:
    """As LiveTwin. `code` gives the board other files than flash's; they must start the firmware."""

    def __init__(
        self,
        firmware: StrPath,
        source: "Recording | Walker",
        profile: Profile | None = None,
        *,
        wiring: Wiring | StrPath | None = None,
        faults: Iterable[str] = (),
        imu: str = "mpu6050",
        code: Callable[[Emulator], dict[str, bytes]] | None = None,
        program: StrPath | None = None,
    ) -> None:
        own = {} if program is None else {PROGRAM: read_program(program)}
        injections = [parse_fault(fault) for fault in faults]
        for fault in injections:
            if fault.kind in _VIRTUAL_ONLY:
                raise SurefootError(f"--fault {fault.kind} cannot be injected together with --firmware.")
        self.signals = signals = Signals(source)
        self.origin_s = signals.start_s - LEAD_IN_S
        self.wiring: Wiring = {"watchdog": {}} | choose_wiring(signals, wiring)
        self.emulator = emulator = Emulator(firmware)
        self._faults = Schedule(injections, self.origin_s)
        self._started_us: int | None = None
        self._suspended = False
        self.rig = Rig(self.wiring, signals, self._clock_us, self._faults, self.origin_s, imu)
        self._attach_chips()
        files = code(emulator) if code else _flashed_code(emulator, self.wiring, profile or {})
        if emulator.is_circuitpython:
            files[settings.NAME] = settings.with_ours(b"", emulator.facts())
        self.pins = Pins(lambda: self.time_s)
        self._own_pins = [pin for pin in range(30) if own and pin not in wired_pins(self.wiring)]
        self._sent = [bytearray() for _ in emulator.mcu.uart]
        if own:
            own[emulator.entry_point] = entry_point(emulator.entry_point, True)
            self._attach_own_pins()
        emulator.install(files | own | _settings(self.wiring, profile or {}))
        self._servo = check_outputs(self.wiring).get("ankle") if signals.walker else None
        self._start()

    @property
    def time_s(self) -> float:
        return self.origin_s + self._clock_us() / 1e6

    def advance(self, seconds: float) -> None:
        end_us = self._clock_us() + seconds * 1e6
        while (now_us := self._clock_us()) < end_us:
            faults = self._faults.at(now_us)
            if ("usb-suspended" in faults) != self._suspended:
                self._suspended = not self._suspended
                self.emulator.suspend_usb(self._suspended)
            if stalled_until_us := faults.get("stall"):
                self.emulator.halt(stalled_until_us - now_us)
            else:
                self.emulator.run_for(min(end_us - now_us + 1, _LOOK_US))
            self._look_at_own_pins()
            if self._servo and self.signals.walker:
                duty = self.emulator.duty(_gpio(self._servo["pin"])) or 0.0
                self.signals.walker.ankle_deg = servo_deg(self._servo, duty)
        if self.emulator.resets:
            raise SurefootError(f"The emulated Pico's watchdog fired before {self.time_s:.1f} s.")

    def read(self) -> bytes:
        return self.emulator.read()

    def write(self, data: bytes) -> None:
        self.emulator.write(data)

    def close(self) -> None:
        """Ctrl-C."""
        self.write(b"\x03")
        self.emulator.run_for(100_000)

    def _clock_us(self) -> int:
        """The chips' time stands still while the board boots."""
        return 0 if self._started_us is None else self.emulator.now_us - self._started_us

    def _start(self) -> None:
        """The firmware starts its watchdog as it starts its own clock, which ties that to the recording's."""
        emulator, watchdog = self.emulator, self.emulator.mcu.watchdog.timer
        emulator.start_main()
        emulator.run_until(
            lambda: watchdog.enable or has_ended(emulator.to_host),
            _START_S,
            "The firmware did not start",
            500,
        )
        if not watchdog.enable:
            said = last_words(emulator.read())
            raise SurefootError(f"The firmware did not start on the emulated Pico: {said}")
        self._started_us = emulator.now_us

    def _attach_own_pins(self) -> None:
        def watch(pin: int) -> None:
            self.emulator.mcu.gpio[pin].add_listener(lambda *_: self._look_at(pin))

        for pin in self._own_pins:
            watch(pin)
        for uart, sent in zip(self.emulator.mcu.uart, self._sent, strict=True):
            uart.on_byte = sent.append

    def _look_at(self, pin: int) -> None:
        if self._started_us is not None:  # until then, CircuitPython blinks its LED
            self.pins.set(pin, self.emulator.duty(pin) or 0)

    def _look_at_own_pins(self) -> None:
        """A PWM's duty and a UART's bytes are seen up to 5 ms late."""
        for pin in self._own_pins:
            self._look_at(pin)
        for number, sent in enumerate(self._sent):
            for line in bytes(sent).splitlines(keepends=True) if sent.isascii() else [bytes(sent)]:
                self.pins.send(number, line)
            sent.clear()

    def _attach_chips(self) -> None:
        mcu = self.emulator.mcu
        for (data, clock), chip in self.rig.hx711s.items():
            self._attach_hx711(chip, _gpio(data), _gpio(clock))
        if "i2c" in self.wiring:
            sda, scl = (_gpio(self.wiring["i2c"][line]) for line in ("sda", "scl"))
            self._attach_i2c_lines(sda, scl)
            for controller in mcu.i2c:
                _I2cWires(self.emulator, controller, self.rig.bus, sda)
        adcs = {_gpio(pin) - _FIRST_ADC_PIN: chip for pin, chip in self.rig.adcs.items()}
        convert = mcu.adc.on_adc_read

        def sample(channel: int) -> None:
            if channel in adcs:
                mcu.adc.channel_values[channel] = adcs[channel].code()
            convert(channel)

        mcu.adc.on_adc_read = sample

    def _attach_i2c_lines(self, sda: int, scl: int) -> None:
        """As plain pins: CircuitPython checks their pull-ups, and the firmware clocks a stuck bus free."""
        emulator, bus = self.emulator, self.rig.bus

        def on_edge(state: Any, previous: Any) -> None:
            bus.set_clock(state.name != "LOW")
            emulator.drive(sda, bool(bus.sda()))

        emulator.mcu.gpio[scl].add_listener(on_edge)
        emulator.drive(scl, True)
        emulator.drive(sda, True)

    def _attach_hx711(self, chip: Hx711Chip, data: int, clock: int) -> None:
        def on_edge(state: Any, previous: Any) -> None:
            chip.set_clock(state.name == "HIGH")
            self.emulator.drive(data, bool(chip.data()))

        def look() -> None:
            self.emulator.drive(data, bool(chip.data()))
            alarm.schedule(min(chip.converts_us - self._clock_us(), _LOOK_US) * 1000)

        alarm = self.emulator.clock.create_alarm(look)
        self.emulator.mcu.gpio[clock].add_listener(on_edge)
        look()


class _I2cWires:
    """Turns the controller's bytes into register reads and writes, each taking its time on the wire."""

    def __init__(self, emulator: Emulator, controller: Any, bus: I2cBus, sda: int) -> None:
        self._emulator, self._sda = emulator, sda
        self._controller = controller
        self._bus = bus
        self._chip: RegisterChip | None = None
        self._register: int | None = None
        self._alarm = emulator.clock.create_alarm(lambda: self._finish(self._result))
        controller.on_connect = self._connect
        controller.on_write_byte = self._write
        controller.on_read_byte = self._read

    def _connect(self, address: int, mode: Any) -> None:
        if not self._bus.sda():  # the controller waits for ever
            self._emulator.drive(self._sda, False)
            return
        if mode.name == "WRITE":  # a read is the second half of a transfer
            self._chip, self._register = self._bus.connect(address), None
        self._after_byte(self._controller.complete_connect, self._chip is not None)

    def _write(self, value: int) -> None:
        if self._register is None:
            self._register = value
        elif self._chip:
            self._chip.write(self._register, value)
            self._register = self._chip.following(self._register)
        self._after_byte(self._controller.complete_write, True)

    def _read(self, acknowledged: bool) -> None:
        value = 0xFF
        if self._chip and self._register is not None:
            value = self._chip.read(self._register)
            self._register = self._chip.following(self._register)
        self._after_byte(self._controller.complete_read, value)

    def _after_byte(self, finish: Any, result: int) -> None:
        self._finish, self._result = finish, result
        self._alarm.schedule(_I2C_BYTE_NS)


def _flashed_code(emulator: Emulator, wiring: Wiring, profile: Profile) -> dict[str, bytes]:
    code = firmware_files(emulator.facts(), wiring, profile)
    main = entry_point(emulator.entry_point, False)
    return {f"lib/{path}": data for path, data in code.items()} | {emulator.entry_point: main}


def _settings(wiring: Wiring, profile: Profile) -> dict[str, bytes]:
    files = {_store.WIRING: wiring_bytes(wiring)}
    if sections := board_sections(profile):
        files[_store.PROFILE] = profile_text(sections).encode()
    return files


def _gpio(pin: int | str) -> int:
    if not isinstance(pin, int) or pin > 29:
        raise SurefootError(f"The emulated Pico has GPIO 0 to 29, by number, and the wiring names {pin!r}.")
    return pin
