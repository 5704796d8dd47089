"""All that is not the tick: the stride's half, the chips' set-up and the link."""

from surefoot._kernel import core
from surefoot._pause import URGENT
from surefoot._sample import CLOCK_MASK, FOOT, IMU, const
from surefoot_device._board import TICKS_MASK, free_bytes
from surefoot_device._tick import STALL_US, TICK_US

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable

    from surefoot import Pipeline, Stride
    from surefoot._kernel.words import ptr32
    from surefoot_device._board.protocols import Board
    from surefoot_device._guard import Guard
    from surefoot_device._joints import Joints
    from surefoot_device._link.telemetry import Telemetry
    from surefoot_device._sensor import Sensor
    from surefoot_device._tick import Tick
    from surefoot_device._watch import Watches

_POLLED_US = const(9000)  # CircuitPython's clock counts whole milliseconds
_RARE_POLL_US = const(21_000)
_SHALLOW_BYTES = const(3000)  # of stack: from any deeper, the link would leave a tick no room
_IDLE_PASS_US = const(25_000)
_RAREST_PASS_US = const(64_000)
_RAREST_COLLECTION_US = const(6_000_000)
_NEVER_US = const(0x3FFFFFFF)
_STRIDE_BYTES = const(30_000)
_US_PER_FREE_BYTE = const(30)  # a little more than the work on strides uses up


class Loop:
    """Call `start`, and then `step` again and again. Where nothing can interrupt, it runs the ticks too."""

    def __init__(
        self,
        board: "Board",
        tick: "Tick",
        watches: "Watches",
        telemetry: "Telemetry",
        outputs: "Joints | None",
        guard: "Guard",
    ) -> None:
        self.sensors: list[Sensor] = telemetry.sensors
        self.tick = tick
        self.telemetry = telemetry
        self.outputs = outputs
        self.guard = guard
        # Whether the ticks are its own to run. A hook may allocate, or use our I2C bus, so no interrupt
        # may call it or break in on it.
        self.polled = outputs is not None and outputs.hook is not None
        # Whether nothing waits for the readings, so that fewer ticks will do while none is recorded.
        self.unhurried = outputs is None and [one.name for one in self.sensors] == ["imu"]
        self.tick_us = self.beat_us = TICK_US  # a program may quicken the interrupt's beat
        self._polled_us = _POLLED_US
        self._board = board
        self._watches = watches
        self._ticks_us: Callable[[], int] = board.ticks_us
        self._attended = self._due = board.ticks_us()
        self._seen_us = 0  # on the kernel's clock: how far the uptime has come
        self._tickless_us = self._uncollected_us = self._collect_us = 0
        self._attending = False

    def use(self, pipeline: "Pipeline") -> None:
        self.pipeline, self._seen_us = pipeline, 0
        for sensor in self.sensors:
            self._connect(sensor)
        self.telemetry.state = pipeline
        self.tick.arrays, self.tick.parts = pipeline._arrays, pipeline._parts

    def start(self) -> None:
        self._board.collect_garbage()
        self.telemetry.about["free_bytes"] = free = free_bytes()
        # Where each stride's work fills the heap anyway, a planned collection would only be one more.
        self._collect_us = _US_PER_FREE_BYTE * free if free and free > _STRIDE_BYTES else _NEVER_US
        self.tick.woke = self._ticks_us()
        # In bytecode, an IMU and fitted models leave time for only every other tick.
        is_full = (
            self._board.runtime == "circuitpython" and self.pipeline._imu and self.pipeline._analysis.models
        )
        if is_full and all(one.driver.depth > 1 or one.name == "knee_deg" for one in self.sensors):
            self._polled_us = _RARE_POLL_US
        if not self.polled:
            self.polled = not self._board.start_ticks(self.beat_us, self.tick.run)
        if self._board.wants_pauses():
            URGENT.append(self._attend_if_due)

    def close(self) -> None:
        self._board.stop_ticks()
        URGENT.clear()
        self.tick.parts = ()
        try:
            self._catch_up(self.pipeline._core)
        finally:
            self.guard.close()

    # MicroPython searches its heap for the frame of any call with over eleven values, which can take 0.7 ms.
    # So what runs on every pass is in small functions.

    def step(self) -> None:
        wait_us = (self._due - self._ticks_us()) & TICKS_MASK
        if wait_us <= _RAREST_PASS_US:
            self._board.sleep_us(wait_us)
        self._attend()
        if self.pipeline._busy or self.tick.error is not None:
            self._work()
        if self._uncollected_us > _RAREST_COLLECTION_US and self._collect_us < _NEVER_US:
            self._collect()

    def _work(self) -> None:
        try:
            if self.tick.error is not None:
                raise self.tick.error
            # A stride's many small numbers then fill the gaps, after which the heap is quick to search.
            if self._uncollected_us > self._collect_us and self.pipeline._analysis.has_stride(self._seen_us):
                self._collect()
            stride: Stride | None = self.pipeline._work()
        except Exception as error:
            self._start_afresh(error)
            return
        self._send_events()
        if stride is not None:
            self.telemetry.note_stride(stride)

    def _collect(self) -> None:
        if self.polled:  # just after a tick, it keeps the joints waiting least
            self.tick.run()
        self._uncollected_us = 0
        self._board.collect_garbage()

    def _attend_if_due(self) -> None:
        if self._attending or not (self.polled or self.telemetry.busy):  # then nothing waits for it
            return
        if (self._due - self._ticks_us()) & TICKS_MASK <= _RAREST_PASS_US:
            return
        if self._board.stack_use() < _SHALLOW_BYTES:
            self._attend()
        elif self.polled:  # the tick alone needs less stack, and cannot wait
            self._due = (self._ticks_us() + self.tick_us) & TICKS_MASK
            self.tick.run()

    def _attend(self) -> None:
        """The quick part, which also breaks in on the stride's work."""
        self._attending = True
        away_us = self._plan_next_pass(self._ticks_us())
        if self.polled:
            self.tick.run()
        self._check_the_tick(away_us)
        if self._watches.needy:
            self._tend_sensors(away_us)
        self._catch_up(self.pipeline._core)
        self.telemetry.serve()
        self._attending = False

    def _plan_next_pass(self, now: int) -> int:
        """Returns the time since the last."""
        away_us, self._attended = (now - self._attended) & TICKS_MASK, now
        period_us = self._set_pace()
        if (now - self._due) & TICKS_MASK < period_us >> 1:  # on time, so the passes keep their beat
            now = self._due
        self._due = (now + period_us) & TICKS_MASK
        if self._uncollected_us <= _RAREST_COLLECTION_US:
            self._uncollected_us += away_us if away_us < _RAREST_COLLECTION_US else _RAREST_COLLECTION_US
        return away_us

    def _set_pace(self) -> int:
        """Of the ticks. Returns that of the passes."""
        slow = self.unhurried and self.tick.journal is None
        self.tick_us, self.tick.spared = (
            4 * TICK_US if slow else self._polled_us if self.polled else self.beat_us,
            3 if slow and not self.polled else 0,
        )
        if self.telemetry.busy and (slow or not self.polled):
            return self.beat_us
        return self.tick_us if self.polled else _RAREST_PASS_US if slow else _IDLE_PASS_US

    def _check_the_tick(self, away_us: int) -> None:
        """Each half keeps watch over the other, and the watchdog is fed only while both run."""
        tick = self.tick
        if tick.unattended_us:
            tick.unattended_us = self._tickless_us = 0
            self.guard.feed()
        elif self._tickless_us <= STALL_US:
            self._tickless_us += min(away_us, 2 * self.tick_us)
            tick.stalled_us = self._tickless_us if self._tickless_us > STALL_US else tick.stalled_us
        if tick.stalled_us:
            stalled_us, tick.stalled_us = tick.stalled_us, 0
            self.guard.after_stall(stalled_us)

    def _tend_sensors(self, away_us: int) -> None:
        self._watches.needy, self.tick.bus_is_taken = False, True
        try:
            for sensor in self.sensors:
                if sensor.watch.tend(away_us, self.telemetry):
                    self._connect(sensor)
                    if self.tick.error is None:
                        self.tick.parts = self.pipeline._parts
                    sensor.watch.down = 0
        finally:
            self.tick.bus_is_taken = False

    def _connect(self, sensor: "Sensor") -> None:
        if sensor.driver.chip and sensor.watch.bit & (IMU | FOOT) & ~self.pipeline._sensors:
            self.tick.parts = ()  # importing rebuilds tables that the tick reads, and takes a while
            if self.outputs is not None:
                self.outputs.brake_fully()
            self.pipeline._expect(sensor.watch.bit)
        sensor.connect(self.pipeline._scales)

    def _catch_up(self, shared: "ptr32") -> None:
        """With the kernel, as far as it has come by now."""
        self.pipeline._now_us = now_us = shared[core.NOW_US]
        if shared[core.READ] != shared[core.WRITTEN] or self.pipeline._network is not None:
            self._take_notices(now_us)
        if self.tick.journal is not None:
            self._seen_us = self.tick.journal.pass_on(self._seen_us, now_us, self.telemetry)
        self.tick.journal = self.telemetry.journal
        self.telemetry.pass_time((now_us - self._seen_us) & CLOCK_MASK)
        self._seen_us = now_us
        self._send_events()

    def _take_notices(self, now_us: int) -> None:
        try:
            self.pipeline._take_notices(now_us)
        except Exception as error:
            self.tick.error = error
            self.tick.parts = ()

    def _send_events(self) -> None:
        pipeline = self.pipeline
        if pipeline.events:
            events, pipeline.events = pipeline.events, []
            self.telemetry.note_events(events)
        if pipeline.faults is not self.telemetry.found:
            self.guard.report(pipeline.faults)

    def _start_afresh(self, error: Exception) -> None:
        """Whatever broke the core has left it in an unknown state."""
        self.tick.parts, self.tick.arrays = (), []
        if self.tick.journal is not None:
            self.tick.journal.clear()
        self.pipeline._forget()  # to make room
        self.pipeline = self.telemetry.state = self.guard.after_error(error)
        self._board.collect_garbage()
        self.tick.error, self._attending = None, False
        self.use(self.guard.reload() or self.pipeline)
