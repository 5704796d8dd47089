"""The core's two halves as one: a sample goes to the kernel, and its notices to the stride's half."""

from surefoot._assembly import Assembly
from surefoot._faults import STRAIN_FROZEN
from surefoot._ground.verdict import STAIRS
from surefoot._kernel import core, gait, knee, step
from surefoot._kernel.snapshot import SNAPSHOT_SLOTS, take_snapshot
from surefoot._kernel.words import ptr32, slots
from surefoot._marks import Marks
from surefoot._results import EVENTS, Event, Stride
from surefoot._sample import CLOCK_MASK, IMU, STRAIN, Sample, const
from surefoot._types import Any, Sequence

_STALE_US = const(10_000_000)  # this long after the last stride, slope and terrain are no longer known


class Pipeline(Assembly):
    """Call `update` with each sample, then read the attributes. None means unknown.

    Set `ankle_driven` if a real ankle follows `ankle_deg`: strain then measures the slope less that angle.
    """

    def __init__(self, profile: "dict[str, Any] | None" = None, ankle_driven: bool = False) -> None:
        super().__init__(profile, ankle_driven)
        self.events: list[Event] = []  # made known by the last sample
        self.faults: dict[str, str] = {}  # what is wrong with the sensors now, each with its channel or ""
        self._snapshot = slots(SNAPSHOT_SLOTS)
        self._now_us = 0  # as far as the notices have been taken
        self._stride_at_us = -1
        self._busy = False  # whether `_work` has something to do
        self._ended: Sequence[int] = ()  # the marks of the stride that the next event ends
        self._under_way = Marks(-1)
        self._blocks: Sequence[int] = ()  # the notice of those that wait to be looked at

    def update(self, sample: Sample) -> "Stride | None":
        """Returns each stride once it is complete, which is soon after the toe-off that ends it."""
        from surefoot._readings import fill_in  # which the firmware never needs

        fill_in(self, sample)
        step.step(self._parts)
        if self.events:
            self.events = []
        stride = self._catch_up()
        self._refresh()
        return stride

    def finish(self) -> "list[Stride]":
        """At the end of a recording: the strides that had ended but were still being worked on."""
        phases = self._arrays[step.IMU_GAIT]
        values = phases[gait.MARKS : gait.MARKS + gait.MARK_SLOTS]
        if self._core[core.LEADER] == IMU and min(values[gait.LIFT_US], values[gait.STRIKE_US]) >= 0:
            marks = self._completed(values, IMU, phases[gait.NOW_US], True)
            marks.cut_short, phases[gait.MARKS + gait.LIFT_US] = True, -1
            self._analysis.add_last(marks)
        self._analysis.stop_waiting()
        return [stride for stride in [self._work() for _ in range(len(self._analysis.strides))] if stride]

    def _catch_up(self) -> "Stride | None":
        self._take_notices(self._core[core.NOW_US])
        if self._network is not None:
            joint = self._arrays[step.KNEE]
            joint[knee.BRAKE] = knee.heed_network(joint)
        return self._work() if self._busy else None

    def _refresh(self) -> None:
        """Brings the attributes up to date."""
        take_snapshot(self._parts, self._snapshot, 0)
        self._show(self._snapshot)

    def _show(self, values: ptr32, at: int = 0) -> None:
        Assembly._show(self, values, at)
        if self._filter is not None and self.angle_deg is not None:
            sound = not (self._core[core.FAULTS] | self._core[core.UNSOUND]) & IMU
            self.angle_deg, self.angle_trusted = self._filter.angle_deg, self._filter.trusted and sound

    def _take_notices(self, now_us: int) -> None:
        """Those up to this time. It is quick, and may break in on `_work`."""
        self._now_us = now_us
        ring, at = self._core, self._core[core.READ]
        while at != ring[core.WRITTEN]:
            notice = [0] * (3 + ring[core.NOTICES + (at + 2 & core.RING_MASK)])
            for index in range(len(notice)):
                notice[index] = ring[core.NOTICES + (at + index & core.RING_MASK)]
            if 0 < notice[1] - now_us & CLOCK_MASK < _STALE_US:  # the kernel has broken in meanwhile
                break
            ring[core.READ] = at = at + len(notice) & core.RING_MASK
            self._take_notice(notice[0], notice[1], notice[3:])
        if self._network is not None and self._knee is not None:
            self._network.advise(self._arrays, self._knee)

    def _take_notice(self, kind: int, time_us: int, notice: "list[int]") -> None:
        if kind == core.ON_EVENT:
            self._take_event(*notice)
        elif kind == core.ON_STRIDE:
            self._ended = notice
        elif kind == core.ON_BLOCKS:
            self._blocks = notice
        elif kind == core.ON_HEALTH:
            self._name_faults(False)
        elif kind == core.ON_LANDING and self._knee is not None:
            if self._analysis.underfoot not in STAIRS:  # which need another swing
                self._knee.adapt(notice[0] / 100, notice[1] / 100)
        elif kind == core.ON_READING and self._filter is not None:
            self._filter.follow(self._arrays, time_us, notice)
            return
        self._busy = True

    def _take_event(self, sensor: int, event: int, at_us: int) -> None:
        if sensor != STRAIN or event == gait.TOE_OFF:  # strain is sure of nothing else
            self.events.append(Event(EVENTS[event], (self._now_us - at_us) & CLOCK_MASK))
        if self._ended and event in (gait.TOE_OFF, gait.CAME_TO_STAND):
            self._analysis.add_stride(self._completed(self._ended, sensor, at_us, event != gait.TOE_OFF))
        self._ended = ()
        if event == gait.TOE_OFF and sensor == IMU and self._analysis.classifier is not None:
            self._under_way = Marks(at_us)
            self._analysis.classifier.start(self._under_way)

    def _completed(self, values: "Sequence[int]", sensor: int, end_us: int, stood: bool) -> Marks:
        marks = self._under_way  # which has the classifier's answers
        if marks.lift_us != values[gait.LIFT_US] or sensor != IMU:
            marks = Marks(values[gait.LIFT_US], -1, sensor)
        marks.complete(values, end_us, stood)
        if self._ankle is not None:
            marks.ankle_deg = self._ankle.stance_deg()
        return marks

    def _name_faults(self, news: bool) -> None:
        """Each change makes a new dict."""
        faults = self._imu.faults() if self._imu else {}
        if self._strain is not None and self._strain.is_frozen():
            faults[STRAIN_FROZEN] = "strain"
        if news or faults != self.faults:
            self.faults = faults

    def _work(self) -> "Stride | None":
        """The stride's half: all that takes its time. It gives one stride at most."""
        self._busy = False
        analysis, imu, stride = self._analysis, self._imu, None
        answer = analysis.follow_swing()
        if answer is not None:
            self.events.append(Event(answer[0], 0))
            if answer[0] == "terrain_early":
                self.terrain_early = answer[1]
            self._tell_the_kernel()
        if analysis.has_stride(self._now_us):
            marks, measured, fitted = analysis.measure_stride()
            stride = self._conclude(analysis.decide(marks, measured, fitted, self._now_us))
        elif self._stride_at_us >= 0 and (self._now_us - self._stride_at_us) & CLOCK_MASK >= _STALE_US:
            self._stride_at_us = -1
            self.slope_deg = self.terrain = self.terrain_early = None
            analysis.verdict.forget()
        if self._blocks and imu is not None and stride is None:
            notice, self._blocks, turns = self._blocks, (), imu.calibration.turns
            imu.alignment.look(imu.blocks, notice)
            self._name_faults(imu.calibration.turns != turns)  # a turn is news, even with no doubt before it
        self._tell_the_kernel()
        return stride

    def _conclude(self, stride: Stride) -> Stride:
        self.slope_deg, self.terrain = stride.slope_smooth_deg, stride.terrain
        self._stride_at_us = self._now_us
        if self._ankle is not None:
            slope_deg, held_deg = stride.slope_deg if stride.slope_trusted else None, self._ankle.stance_deg()
            stride.ankle_deg = self._ankle.stride(None if slope_deg is None else slope_deg - held_deg)
        return stride

    def _tell_the_kernel(self) -> None:
        analysis, values = self._analysis, self._core
        # On the other leg a stance looks like a swing, so the first stride has to bear the axes out.
        borne_out = self._imu is not None and self._imu.alignment.mounting.credit > 0
        values[core.WALKING] = int(borne_out and analysis.verdict.walking)
        values[core.DESCENDING] = int(analysis.underfoot in ("stairs_down", "slope_down"))
        wake_us = 1 if self._blocks else analysis.waits_us()
        if not wake_us and self._stride_at_us >= 0:
            wake_us = max(1, _STALE_US - ((self._now_us - self._stride_at_us) & CLOCK_MASK))
        values[core.WAKE_IN_US] = wake_us
