"""One tick: drain the chips, step the kernel in order of time, and write the joints. It allocates nothing.

So it can run in a hard interrupt, where no collection and no stride's work keeps a joint waiting.
The chips keep their readings meanwhile, so even a tick that does come late loses none.
"""

from surefoot._kernel import ankle, core, knee, step
from surefoot._kernel.words import const, ptr32, slots, viper
from surefoot._sample import KNEE_ANGLE, KNEE_LOAD, MAX_DT_US
from surefoot_device._board import TICKS_MASK
from surefoot_device._stamps import AGE_US, LEFT, STEP_US

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot._kernel.words import Parts
    from surefoot_device._board.protocols import Board
    from surefoot_device._joints import Joints
    from surefoot_device._link.journal import Journal
    from surefoot_device._sensor import Sensor
    from surefoot_device._watch import Watches

# Shorter than any chip's period, so that one without a FIFO is read in time. It also drifts against each
# chip's clock, which shows where between two ticks the readings are made.
TICK_US = const(9150)
STALL_US = const(80_000)  # more than a tick and an ordinary flash erase
_IDLE_US = const(18_000)  # with the sensors silent, the controllers still hear that time passes
_FRESH_US = const(10_000)  # nothing is made up for an ADC, while the IMU is catching up
_UNATTENDED_US = const(1_000_000)  # the stride's half has hung, so what it told the kernel is out of date
_DEEPEST_BYTES = const(5600)  # of a Pico's 8 kB of stack


@viper
def _time_step(shared: ptr32, stamps: ptr32, kernel: ptr32) -> int:
    """Has the next step be at the time of the oldest reading in `stamps`. Returns its age."""
    age_us = stamps[AGE_US]
    stamps[AGE_US] = age_us - stamps[STEP_US]
    stamps[LEFT] -= 1
    dt_us = kernel[AGE_US] - age_us
    if dt_us > 0:
        kernel[AGE_US] = age_us
        shared[core.DT_US] += dt_us
    return age_us


class Tick:
    """Each time here is an age: how long before this tick it was."""

    def __init__(
        self, board: "Board", sensors: "list[Sensor]", watches: "Watches", outputs: "Joints | None"
    ) -> None:
        self.parts: Parts = ()  # the kernel's. With none, the tick does nothing
        self.arrays: list[Any] = []  # that those bundle
        self.journal: Journal | None = None
        self.error: BaseException | None = None  # that has stopped it
        self.stalled_us = 0  # until somebody has reported it
        self.unattended_us = 0  # the loop sets it back to 0
        self.bus_is_taken = False  # while the loop sets a chip up
        self.then: Callable[[], None] | None = None  # for a program's triggers
        self.woke = 0
        self.spared = self._to_spare = 0  # how many calls of `run` do nothing, after each that does
        self._ticks_us: Callable[[], int] = board.ticks_us
        self._stack_use: Callable[[], int] = board.stack_use
        self._clocked = [one for one in sensors if one.driver.depth]
        self._others = self._clocked[1:]
        self._unclocked = [one for one in sensors if not one.driver.depth]
        # Those are read along with the IMU.
        self._pacer = sensors[-1] if self._unclocked and sensors[-1].name == "imu" else None
        self._watches = watches
        self._outputs = outputs
        self._kernel = slots(1)  # the age of its last step
        self._unclocked_age_us = 0

    def run(self, _: object = None) -> None:
        if self._to_spare:
            self._to_spare -= 1
        # Breaking in on very deep calls, it might run out of stack halfway. The next tick then does its work.
        elif self.parts and self._stack_use() < _DEEPEST_BYTES:
            self._to_spare = self.spared
            try:
                self._run(self.parts)
                if self.then is not None:
                    self.then()
            except BaseException as error:  # Ctrl-C too may land here
                self.error, self.parts = error, ()
                if self._outputs is not None:
                    self._outputs.brake_fully()

    def _run(self, parts: "Parts") -> None:
        shared, kernel, clocked = self.arrays[step.CORE], self._kernel, self._clocked
        away_us = (self._ticks_us() - self.woke) & TICKS_MASK
        self.woke = (self.woke + away_us) & TICKS_MASK
        if away_us > STALL_US or self.unattended_us > _UNATTENDED_US:
            away_us = self._stall(parts, away_us)
        else:
            self.unattended_us += away_us
        kernel[AGE_US] += away_us
        left = 0
        for sensor in clocked:
            left += sensor.look(away_us, self.bus_is_taken)
        if self._unclocked:
            self._unclocked_age_us += away_us
        for _ in range(left):
            first = clocked[0]
            stamps = first.stamps
            for sensor in self._others:
                if not stamps[LEFT] or (sensor.stamps[LEFT] and sensor.stamps[AGE_US] > stamps[AGE_US]):
                    first, stamps = sensor, sensor.stamps
            if stamps[LEFT] > 0:  # or it has failed meanwhile
                age_us = _time_step(shared, stamps, kernel)
                if first.take(shared):
                    taken = first.bit | self._convert(shared, age_us) if first is self._pacer else first.bit
                    self._step(parts, shared, taken)
        if self._unclocked and (self._pacer is None or self._unclocked_age_us > _IDLE_US):
            self._step_at(parts, 0, self._convert(shared, 0))
        elif kernel[AGE_US] > _IDLE_US + TICK_US:
            self._step_at(parts, TICK_US, 0)
        outputs = self._outputs
        if outputs is not None and self.unattended_us <= _UNATTENDED_US:
            there = shared[core.PARTS]
            outputs.write(
                self.arrays[step.ANKLE][ankle.ANGLE] if there & core.HAS_ANKLE_PART else outputs.ankle,
                self.arrays[step.KNEE][knee.BRAKE] if there & core.HAS_KNEE_PART else knee.FULL,
            )

    def _convert(self, shared: ptr32, age_us: int) -> int:
        """Reads the chips that have no clock. Returns the bits of those that have a reading for that time."""
        taken, since_us, self._unclocked_age_us = 0, self._unclocked_age_us, 0
        if age_us <= _FRESH_US:
            for sensor in self._unclocked:
                sensor.driver.convert(age_us, since_us)
                if sensor.take(shared):
                    taken |= sensor.bit
        return taken

    def _step_at(self, parts: "Parts", age_us: int, taken: int) -> None:
        if self._kernel[AGE_US] > age_us:
            self.arrays[step.CORE][core.DT_US] += self._kernel[AGE_US] - age_us
            self._kernel[AGE_US] = age_us
        self._step(parts, self.arrays[step.CORE], taken)

    def _step(self, parts: "Parts", shared: ptr32, taken: int) -> None:
        """With the readings that are in the core's slots."""
        shared[core.FAULTS] = self._watches.faults
        step.step(parts)
        if self.journal is not None:
            self.journal.add(parts, shared, taken)
        shared[core.DT_US] = shared[core.HAS] = shared[core.CLIPPED] = 0

    def _stall(self, parts: "Parts", away_us: int) -> int:
        """The knee has been left to itself, so it waits for a new stance. Returns the time still to pass."""
        if self._outputs is not None:
            self._outputs.brake_fully()
        self.stalled_us, faults = max(away_us, self.unattended_us), self._watches.faults
        self._watches.faults |= 0 if self._outputs is None else KNEE_ANGLE | KNEE_LOAD
        self._step(parts, self.arrays[step.CORE], 0)
        while away_us > MAX_DT_US >> 1:  # more than one step can take
            away_us -= MAX_DT_US >> 2
            self.arrays[step.CORE][core.DT_US] = MAX_DT_US >> 2
            self._step(parts, self.arrays[step.CORE], 0)
        self._watches.faults, self._unclocked_age_us = faults, 0
        return away_us
