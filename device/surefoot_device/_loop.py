"""The sampling loop: poll whichever sensor is due, and pass each reading through the core."""

from surefoot import Pipeline, Sample
from surefoot._sample import IMU
from surefoot_device._board import TICKS_MASK, free_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot_device._board import Board
    from surefoot_device._link.telemetry import Telemetry
    from surefoot_device._outputs import Outputs
    from surefoot_device._sensor import Sensor

_HALF_TICKS = TICKS_MASK >> 1
_IDLE_US = 20_000  # with every sensor silent, the controllers still hear this often that time passes
_STALL_US = 50_000
# Garbage is collected in a pause, before the heap fills at a moment of its own choosing. Counting it
# takes a Pico 7 ms, so it is estimated, in bytes for each sample.
_IMU_GARBAGE, _OTHER_GARBAGE, _STREAM_GARBAGE = 1500, 250, 400
_MOST_GARBAGE = 100_000
_LONG_TURN_US = 5000  # what an IMU's reading may take; any other takes half
_MARGIN_US = 700


class Loop:
    def __init__(
        self,
        board: "Board",
        sensors: "list[Sensor]",
        pipeline: "Pipeline",
        new_pipeline: "Callable[[], Pipeline]",
        telemetry: "Telemetry",
        outputs: "Outputs | None",
    ) -> None:
        self.sensors = sensors
        self.pipeline = pipeline
        self.telemetry = telemetry
        self.outputs = outputs
        self._board = board
        self._ticks_us = board.ticks_us
        self._new_pipeline = new_pipeline
        self._feed: Callable[[], object] | None = None
        self._watchdog_ms = 0
        self._sample = Sample()
        self._riders = [sensor for sensor in sensors if not sensor.driver.has_clock]
        board.collect_garbage()  # the first takes longer than any other
        self._collect()
        room = min(free_bytes() or _MOST_GARBAGE, _MOST_GARBAGE)
        self._collect_at, self._overdue = room * 3 // 4, room * 9 // 10
        self._stamp = self._polled = board.ticks_us()  # of the last sample, and of the last step
        for sensor in sensors:
            sensor.begin(self._stamp, self._sample, telemetry)

    def watch(self, timeout_ms: int) -> None:
        self._watchdog_ms = timeout_ms
        self._feed = self._board.start_watchdog(timeout_ms)

    def step(self) -> None:
        """Sleep until a sensor is due, 20 ms at most, and poll it."""
        now = self._ticks_us()
        wait_us = _IDLE_US
        first = None
        for sensor in self.sensors:
            left_us = (sensor.due - now) & TICKS_MASK
            if left_us > _HALF_TICKS:
                left_us = left_us - TICKS_MASK - 1
            if left_us < wait_us:
                wait_us = left_us
                first = sensor
        if wait_us > 0:
            if self._garbage > self._collect_at and (self._garbage > self._overdue or self._can_pause(now)):
                self._collect()
                return
            self._board.sleep_us(wait_us)
            now = self._ticks_us()
        away_us = (now - self._polled) & TICKS_MASK
        self._polled = now
        if away_us > _STALL_US:
            self._report_stall(now, away_us)
        elif first is not None and first.poll(now, self._stamp):
            self._take_reading(first, now)
        elif (now - self._stamp) & TICKS_MASK >= _IDLE_US:
            self._pass_on(now, 0)

    def close(self) -> None:
        try:
            if self.outputs is not None:
                self.outputs.safe()
        finally:
            self._board.stop_watchdog()
        self.telemetry.flush()

    def _collect(self) -> None:
        start = self._ticks_us()
        self._board.collect_garbage()
        self._pause_us = (self._ticks_us() - start) & TICKS_MASK
        self._garbage = 0

    def _can_pause(self, now: int) -> bool:
        """Whether, after a collection, each chip would be read before its next reading replaces this one."""
        for sensor in self.sensors:
            if sensor.driver.has_clock:
                left_us = (sensor.due - now) & TICKS_MASK
                spare_us = left_us + sensor.driver.period_us - self._pause_us - _MARGIN_US
                for other in self.sensors:
                    if other.driver.has_clock and (other.due - now) & TICKS_MASK < left_us:
                        spare_us -= _LONG_TURN_US if other.bit == IMU else _LONG_TURN_US >> 1
                if spare_us < 0:
                    return False
        return True

    def _take_reading(self, sensor: "Sensor", now: int) -> None:
        """A converter with no clock of its own is read with the IMU, which saves a pass through the core."""
        riders = self._riders if sensor.bit == IMU else ()
        for rider in riders:
            rider.ride(now)
        self._pass_on(sensor.stamp, 0)
        sensor.withdraw()
        for rider in riders:
            rider.withdraw()

    def _pass_on(self, stamp: int, faults: int) -> None:
        sample = self._sample
        sample.dt_us = (stamp - self._stamp) & TICKS_MASK
        self._stamp = stamp
        for sensor in self.sensors:
            faults |= sensor.faults
        sample.faults = faults
        try:
            stride = self.pipeline.update(sample)
            if self.outputs is not None:
                self.outputs.write(self.pipeline.ankle_deg, self.pipeline.brake)
        except Exception as error:
            stride = None
            self._start_afresh(error)
        self.telemetry.update(sample, self.pipeline, stride)
        sample.clipped = 0
        if self._garbage <= self._overdue:
            self._garbage += _OTHER_GARBAGE if sample.gyro_z_dps is None else _IMU_GARBAGE
            self._garbage += _STREAM_GARBAGE * self.telemetry.listeners
        if self._feed is not None:
            self._feed()

    def _report_stall(self, now: int, away_us: int) -> None:
        faults = 0
        for sensor in self.sensors:
            faults |= sensor.bit
            sensor.excuse(now)
        self._pass_on(now, faults)
        self.telemetry.fault("stall", "%d ms" % (away_us // 1000))
        self._polled = self._ticks_us()  # or a slow report would count as the next stall

    def _start_afresh(self, error: Exception) -> None:
        """Whatever broke the core has left it in an unknown state, and someone is still walking."""
        if self.outputs is not None:
            self.outputs.safe()
        self.telemetry.fault("software-error", "%s: %s" % (type(error).__name__, error))
        self.pipeline = Pipeline()  # there may be no room for two fitted ones, and this commands nothing
        self._board.stop_watchdog()  # loading takes a Pico up to 4 s, and a reset would let go of the joints
        try:
            self.pipeline = self._new_pipeline()
        except MemoryError:
            self.telemetry.fault("software-error", "no memory to load the profile again: restart the board")
        if self._watchdog_ms:
            self.watch(self._watchdog_ms)
