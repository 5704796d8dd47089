"""One sensor as the loop sees it: when to poll it, when its reading was ready, and whether to believe it."""

from surefoot._sample import CHANNELS, IMU
from surefoot_device._board import TICKS_MASK
from surefoot_device._drivers import ChipFault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot import Sample
    from surefoot_device._drivers import Driver
    from surefoot_device._link.telemetry import Telemetry

_LATE_US = 400  # just after a poll that was too early, the next few are safely late
_FIRST_LEAD_US = 60
_REPOLL_US = 500
_RETRY_US = 5000
_RESTART_US = 500_000
_SILENT_PERIODS = 3
_UNPLUGGED_US = 600_000  # an HX711 at 10 samples a second settles for 400 ms
_SLOW_READINGS = 3  # this many late ones in a row are no accident
_PROOF_READINGS = 4  # in a row, before a faulty sensor is believed again
_GARBLED_PROOF_READINGS = 16  # a floating line passes for a word up to half of the time
_RAILED_READINGS = 20
_CLIP_MEMORY_READINGS = 100  # clipping is counted again only after this many readings without


class Sensor:
    """`name` is a channel, or "imu". Every time here is a reading of the board's wrapping clock."""

    def __init__(self, name: str, bit: int, driver: "Driver", entry: "dict[str, Any]") -> None:
        # The core's own string: with one read from a file, setattr searches all names, for 0.1 ms on a Pico.
        self.name = CHANNELS[CHANNELS.index(name)] if name in CHANNELS else name
        self.bit = bit
        self.driver = driver
        self.faults = 0  # `bit` while the sensor is not to be believed
        self.missed = 0  # readings that the loop came too late for
        self.due = 0
        self.stamp = 0  # when the last reading was ready
        self._zero: int = round(entry.get("zero", 0))  # a 24-bit count does not fit a board's floats
        self._scale = float(entry.get("scale", 1))
        self._optional = bool(entry.get("optional"))
        self._period_us = driver.period_us
        self._lead_us = _LATE_US
        self._empty_us = 0  # how long after `stamp` the last poll found nothing
        self._setup: Iterator[int] | None = driver.setup()
        self._fault = ""
        self._doubts = 0  # good readings still needed
        self._garbled = False  # whether those readings may be noise
        self._late_readings = -1  # negative until the first reading, which may take its time
        self._clipped_readings = 0
        self._unclipped_readings = _CLIP_MEMORY_READINGS

    def begin(self, now: int, sample: "Sample", telemetry: "Telemetry") -> None:
        self.due = self.stamp = now
        self._sample = sample
        self._telemetry = telemetry

    def excuse(self, now: int) -> None:
        """The loop was away, so the silence until now was not the sensor's."""
        self.stamp = now
        self._empty_us = 0
        if self._setup is None or (self.due - now) & TICKS_MASK > _RESTART_US:
            self.due = now

    def poll(self, now: int, earliest: int) -> bool:
        """True if the sample holds a new reading. Its `stamp` is then between `earliest` and `now`."""
        try:
            if self._setup is not None:
                self._continue_setup(self._setup, now)
                return False
            reading = self.driver.read()
        except ChipFault as fault:
            self._fail(now, fault.args[0])
            return False
        except OSError:
            self._fail(now, "i2c-error")
            return False
        waited_us = (now - self.stamp) & TICKS_MASK
        if reading is None:
            self._wait_on(now, waited_us)
            return False
        if not self._doubts:
            self._late_readings = 0
        elif not self._regain_trust(now):
            return False
        if waited_us > self._period_us << 1 and not self._empty_us:
            self.missed = (self.missed + waited_us // self._period_us - 1) & TICKS_MASK
        if self.driver.has_clock:
            self._keep_time(now, waited_us, (now - earliest) & TICKS_MASK)
        else:
            self.stamp = now
            self.due = (now + self._period_us) & TICKS_MASK
        self._store(reading)
        return True

    def ride(self, now: int) -> None:
        """Poll along with another sensor, and be due alone only if that one is late next time."""
        if self.poll(now, now):
            self.due = (self.due + (self._period_us >> 1)) & TICKS_MASK

    def withdraw(self) -> None:
        """Take the reading out of the sample, once it has been passed on."""
        sample = self._sample
        if self.bit == IMU:
            sample.acc_x_mps2 = sample.acc_y_mps2 = sample.acc_z_mps2 = None
            sample.gyro_x_dps = sample.gyro_y_dps = sample.gyro_z_dps = None
        else:
            setattr(sample, self.name, None)

    def _keep_time(self, now: int, waited_us: int, free_us: int) -> None:
        """Follow the chip's own clock, so that few polls are wasted and a busy loop blurs no stamp."""
        period_us = self._period_us
        if waited_us > period_us + period_us:
            self._empty_us = 0
            self._lead_us = _LATE_US
            self.stamp = now
            self.due = (now + _REPOLL_US) & TICKS_MASK
            return
        # It was ready a period after the last, unless the polls show otherwise.
        interval_us = self._empty_us if self._empty_us > period_us else period_us
        if interval_us > waited_us:
            interval_us = waited_us
        waited_us -= interval_us
        self.stamp = (now - (waited_us if waited_us < free_us else free_us)) & TICKS_MASK
        if interval_us != period_us:
            period_us += (interval_us - period_us + 4) >> 3
            if 3 * self.driver.period_us < 4 * period_us < 5 * self.driver.period_us:
                self._period_us = period_us
        # Only a poll that is too early shows where the chip's clock is, so each comes earlier until one is.
        if self._empty_us:
            self._empty_us = 0
            self._lead_us = _FIRST_LEAD_US
        elif self._lead_us < period_us >> 2:
            self._lead_us += self._lead_us >> 2 if self._lead_us < _LATE_US else self._lead_us
        self.due = (self.stamp + self._period_us + _LATE_US - self._lead_us) & TICKS_MASK

    def _store(self, reading: "Any") -> None:
        sample = self._sample
        if self.bit == IMU:
            (
                sample.acc_x_mps2,
                sample.acc_y_mps2,
                sample.acc_z_mps2,
                sample.gyro_x_dps,
                sample.gyro_y_dps,
                sample.gyro_z_dps,
            ) = reading
        else:
            setattr(sample, self.name, (reading - self._zero) * self._scale)
        if self.driver.clipped:
            self._note_clipping()
        elif self._unclipped_readings < _CLIP_MEMORY_READINGS:
            self._unclipped_readings += 1
            self._clipped_readings = 0

    def _note_clipping(self) -> None:
        self._sample.clipped |= self.bit
        if self._unclipped_readings == _CLIP_MEMORY_READINGS:
            self._telemetry.fault("imu-clipping" if self.bit == IMU else "bridge-railed", self.name)
        self._unclipped_readings = 0
        if self._clipped_readings < _RAILED_READINGS:
            self._clipped_readings += 1
        else:  # too long for an overload: a wire is broken
            self._doubt()

    def _continue_setup(self, setup: "Iterator[int]", now: int) -> None:
        for wait_us in setup:
            self.due = (now + wait_us) & TICKS_MASK
            return
        self._setup = None
        self._optional = False  # it is there, so from now on it will be missed
        self._period_us = self.driver.period_us
        self._telemetry.about["sensors"][self.name] = self.driver.chip
        self.excuse(now)

    def _wait_on(self, now: int, waited_us: int) -> None:
        self._empty_us = waited_us
        if waited_us < _SILENT_PERIODS * self._period_us:
            self.due = (now + _REPOLL_US) & TICKS_MASK
            return
        self.due = (now + _RETRY_US) & TICKS_MASK
        if self.driver.silence:  # it answers but measures nothing, so it has lost its settings
            self._setup = self.driver.setup()
            self._name(self.driver.silence)
            self._doubt()
        elif waited_us > _UNPLUGGED_US:
            self._fail(now, "%s-unplugged" % self.driver.chip)
        elif self._late_readings >= 0 or self._doubts:
            self._doubt()  # what comes next will tell which fault this is

    def _fail(self, now: int, name: str) -> None:
        self.excuse(now)
        self.due = (now + _RETRY_US) & TICKS_MASK
        if self._setup is not None:
            self._setup = self.driver.setup()
            self.due = (now + _RESTART_US) & TICKS_MASK
        if not self._optional:
            self._name(name)
            self._garbled = name == "hx711-unplugged"
            self._doubt()
            self._late_readings = -1

    def _regain_trust(self, now: int) -> bool:
        """Counts a reading that came while in doubt. False if it is not even fit to be shown."""
        if self._empty_us >= _SILENT_PERIODS * self._period_us:
            self._late_readings = min(self._late_readings + 1, _SLOW_READINGS)
            if self._late_readings == _SLOW_READINGS:
                self._name("%s-slow" % self.driver.chip)
                self._garbled = False
        else:
            if 0 < self._late_readings < _SLOW_READINGS:  # it reset, and has settled
                self._name("%s-glitch" % self.driver.chip)
            self._late_readings = 0
            self._doubts -= 1
            if not self._doubts:
                self.faults = 0
                self._fault = ""
                self._garbled = False
        if self._garbled:
            self.excuse(now)
            self.due = (now + _RETRY_US) & TICKS_MASK
        return not self._garbled

    def _doubt(self) -> None:
        self.faults = self.bit
        self._doubts = _GARBLED_PROOF_READINGS if self._garbled else _PROOF_READINGS

    def _name(self, fault: str) -> None:
        if fault != self._fault:
            self._fault = fault
            self._telemetry.fault(fault, self.name)
