"""Whether to believe a sensor: names its faults, sets its chip up again, and waits for proof.

The tick calls `fail`, `hear` and `hear_nothing`, which allocate nothing. `tend` does the rest, later.
"""

from surefoot._sample import IMU, const
from surefoot_device._drivers import ChipFault

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Iterator

    from surefoot_device._board.protocols import Bus
    from surefoot_device._drivers.protocols import Driver
    from surefoot_device._link.telemetry import Telemetry

_RESTART_US = const(250_000)
_UNPLUGGED_US = const(600_000)  # an HX711 at 10 samples a second settles for 400 ms
_SLOW_READINGS = const(3)  # this many late ones in a row are no accident
_PROOF_READINGS = const(4)  # in a row, before a faulty sensor is believed again
_GARBLED_PROOF_READINGS = const(16)  # a floating line passes for a word now and then
_RAILED_READINGS = const(20)
_CLIP_MEMORY_READINGS = const(100)  # clipping is counted again only after this many readings without

# Why a chip is down.
_SETTING_UP = const(1)
_FAILED = const(2)
_SILENT = const(3)


class Watches:
    """What all the watches share: the bits of the sensors in doubt, and whether any needs tending."""

    def __init__(self) -> None:
        self.watches: list[Watch] = []
        self.faults = 0
        self.needy = True


class Watch:
    """An `optional` sensor is not missed until it has given readings. `bus` is freed after an error."""

    def __init__(
        self, name: str, bit: int, driver: "Driver", optional: bool, peers: Watches, bus: "Bus | None"
    ) -> None:
        self.bit = bit
        self.faults = 0  # `bit` while the sensor is not to be believed
        self.wary = True  # whether `hear` wants every reading, and not only the clipped
        self.down = _SETTING_UP  # the tick leaves the chip alone meanwhile
        self._name = name
        self._driver = driver
        self._optional = optional
        self._peers = peers
        self._bus = bus
        self._setup: Iterator[int] = driver.setup()
        self._wait_us = 0
        self._fault = ""  # the last that was reported
        self._news = ""  # the end of the name of one that waits to be
        self._clipped = self._believed = self._heard = False  # likewise
        self._doubts = 0  # good readings still needed
        self._garbled = False  # whether those readings may be noise
        self._late = False  # whether the next reading comes after a silence
        self._late_readings = -1  # negative until the first reading, which may take its time
        self._clipped_readings = self._clip_memory = 0
        peers.watches.append(self)

    def fail(self) -> None:
        self.down, self._peers.needy = _FAILED, True
        self._garbled = self._driver.fault == "hx711-unplugged"
        self._late_readings = -1
        self._doubt()

    def hear_nothing(self, quiet_us: int) -> None:
        self._late = not self._driver.silence
        if self._driver.silence:  # it answers but measures nothing, so it has lost its settings
            self.down, self._peers.needy = _SILENT, True
        elif quiet_us > _UNPLUGGED_US:
            if self._late_readings >= 0 or not self._doubts:
                self._tell("-unplugged")
            self._late_readings = -1
        if self._late_readings >= 0 or self._fault or self._news or self.down:
            self._doubt()  # what comes next will tell which fault this is

    def hear(self, clipped: bool) -> bool:
        """Weighs a reading. False if it is not even fit to be shown."""
        late, self._late = self._late, False
        if self._doubts:
            self._regain_trust(late)
            if self._garbled:
                return False
        else:
            self._late_readings = 0
        if not self._heard:
            self._heard, self._optional, self._peers.needy = True, False, True
        if clipped:
            if not self._clip_memory:
                self._clipped = self._peers.needy = True
            self._clip_memory = _CLIP_MEMORY_READINGS
            if self._clipped_readings < _RAILED_READINGS:
                self._clipped_readings += 1
            else:  # too long for an overload: a wire is broken
                self._doubt()
        elif self._clip_memory:
            self._clip_memory -= 1
            self._clipped_readings = 0
        self.wary = self._doubts + self._clip_memory > 0
        return True

    def tend(self, away_us: int, telemetry: "Telemetry") -> bool:
        """Reports, and goes on with the set-up. True when that is done: then set `down` to 0."""
        driver = self._driver
        if self._heard:
            telemetry.about["sensors"][self._name] = driver.chip
        if self._clipped:
            self._clipped = False
            telemetry.fault("imu-clipping" if self.bit == IMU else "bridge-railed", self._name)
        news, self._news = self._news, ""
        if news:
            self._report(telemetry, "%s%s" % (driver.chip, news))
        if self._believed:
            self._believed, self._fault = False, ""
        if self.down == _SILENT:
            self._begin(driver.setup(), 0)
            self._report(telemetry, driver.silence)
        elif self.down == _FAILED:  # it may only have lost its place. If that is no cure, it starts anew
            self._begin(driver.resume(), 0)
            self._name_failure(telemetry, driver.fault)
        if not self.down:
            return False
        self._peers.needy = True
        self._wait_us -= away_us
        try:
            while self._wait_us <= 0:
                self._wait_us = next(self._setup)
        except StopIteration:
            return True
        except OSError as error:
            self._begin(driver.setup(), _RESTART_US)
            self._name_failure(telemetry, error.args[0] if isinstance(error, ChipFault) else "")
            self._late_readings = -1
            self._doubt()
        return False

    def _begin(self, setup: "Iterator[int]", wait_us: int) -> None:
        self._setup, self._wait_us, self.down = setup, wait_us, _SETTING_UP

    def _name_failure(self, telemetry: "Telemetry", fault: str) -> None:
        self._driver.fault = ""
        name, _, detail = fault.partition(" ")
        self._report(
            telemetry, name or ("i2c-stuck" if self._bus and self._bus.recover() else "i2c-error"), detail
        )

    def _regain_trust(self, late: bool) -> None:
        if late:
            if self._late_readings < _SLOW_READINGS:
                self._late_readings += 1
                if self._late_readings == _SLOW_READINGS:
                    self._tell("-slow")
            if self._late_readings == _SLOW_READINGS:
                self._garbled = self._optional = False
                self._doubt()
            return
        if 0 < self._late_readings < _SLOW_READINGS:  # it reset, and has settled
            self._tell("-glitch")
        self._late_readings = 0
        self._doubts -= 1
        if not self._doubts:
            self._flag(0)
            self._garbled, self._believed, self._peers.needy = False, True, True

    def _tell(self, news: str) -> None:
        self._news, self._peers.needy = news, True

    def _doubt(self) -> None:
        self._flag(0 if self._optional else self.bit)
        self.wary = True
        self._doubts = _GARBLED_PROOF_READINGS if self._garbled else _PROOF_READINGS

    def _flag(self, faults: int) -> None:
        self.faults = faults
        for peer in self._peers.watches:
            faults |= peer.faults
        self._peers.faults = faults

    def _report(self, telemetry: "Telemetry", fault: str, detail: str = "") -> None:
        # What is absent may be optional. What is there and does not work is always worth a word.
        absent = fault in ("imu-missing", "hx711-unplugged", "i2c-error")
        if fault != self._fault and not (absent and self._optional):
            self._fault = fault
            telemetry.fault(fault, self._name + " " + detail)
