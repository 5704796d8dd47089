"""The sampling loop: poll whichever sensor is due, and pass each reading through the core."""

from surefoot import Sample
from surefoot_device._board import TICKS_MASK

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot import Pipeline
    from surefoot_device._board import Board
    from surefoot_device._link.telemetry import Telemetry
    from surefoot_device._outputs import Outputs
    from surefoot_device._sensor import Sensor

_HALF_TICKS = TICKS_MASK >> 1
_IDLE_US = 20_000  # with every sensor silent, the controllers still hear this often that time passes
_STALL_US = 50_000
_COLLECT_EVERY_US = 250_000  # often enough that the heap never fills at a moment of its own choosing
_COLLECT_NEEDS_US = 4000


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
        self._empty = Sample()
        self._uncollected_us = 0
        board.collect_garbage()
        self._stamp = self._polled = board.ticks_us()  # of the last sample, and of the last step
        for sensor in sensors:
            sensor.begin(self._stamp, telemetry)

    def watch(self, timeout_ms: int) -> None:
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
            if self._uncollected_us > _COLLECT_EVERY_US and wait_us > _COLLECT_NEEDS_US:
                self._uncollected_us = 0
                self._board.collect_garbage()
                return
            self._board.sleep_us(wait_us)
            now = self._ticks_us()
        away_us = (now - self._polled) & TICKS_MASK
        self._polled = now
        if away_us > _STALL_US:
            self._report_stall(now, away_us)
        elif first is not None and first.poll(now, self._stamp):
            self._pass_on(first.sample, first.stamp, 0)
        elif (now - self._stamp) & TICKS_MASK >= _IDLE_US:
            self._pass_on(self._empty, now, 0)

    def close(self) -> None:
        try:
            if self.outputs is not None:
                self.outputs.safe()
        finally:
            self._board.stop_watchdog()
        self.telemetry.flush()

    def _pass_on(self, sample: Sample, stamp: int, faults: int) -> None:
        sample.dt_us = dt_us = (stamp - self._stamp) & TICKS_MASK
        self._stamp = stamp
        for sensor in self.sensors:
            faults |= sensor.faults
        sample.faults = faults
        pipeline = self.pipeline
        try:
            stride = pipeline.update(sample)
            if self.outputs is not None:
                self.outputs.write(pipeline.ankle_deg, pipeline.brake)
        except Exception as error:
            stride = None
            self._start_afresh(error)
        self.telemetry.update(sample, self.pipeline, stride)
        if self._uncollected_us <= _COLLECT_EVERY_US:
            self._uncollected_us += dt_us
        if self._feed is not None:
            self._feed()

    def _report_stall(self, now: int, away_us: int) -> None:
        faults = 0
        for sensor in self.sensors:
            faults |= sensor.bit
            sensor.excuse(now)
        self._pass_on(self._empty, now, faults)
        self.telemetry.fault("stall", "%d ms" % (away_us // 1000))
        self._polled = self._ticks_us()  # or a slow report would count as the next stall

    def _start_afresh(self, error: Exception) -> None:
        """Whatever broke the core has left it in an unknown state, and someone is still walking."""
        if self.outputs is not None:
            self.outputs.safe()
        self.telemetry.fault("software-error", "%s: %s" % (type(error).__name__, error))
        try:
            self.pipeline = self._new_pipeline()
        except MemoryError:  # no room for two, so the old one gets another chance
            pass
