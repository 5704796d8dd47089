"""Single parts of the kernel, with readings in their plain units."""

from surefoot import Pipeline, Sample
from surefoot._kernel import core, gait, imu, step, tracker
from surefoot._kernel.imu_phases import follow_imu
from surefoot._kernel.paper_phases import follow_paper
from surefoot._kernel.words import slots
from surefoot._marks import Marks
from surefoot._readings import fill_in
from surefoot._results import EVENTS, PHASES
from surefoot._sample import CLOCK_MASK, IMU

UPRIGHT = {"rotation": [[1, 0, 0], [0, 1, 0], [0, 0, 1]]}


class Machine:
    """A machine of phases. After each reading, `event` and `finished` say what it made known."""

    def __init__(self, values):
        self.slots = values

    def read(self):
        values = self.slots
        self.phase, self.airborne = PHASES[values[gait.PHASE]], bool(values[gait.AIRBORNE])
        self.event, self.finished = EVENTS[values[gait.EVENT]], None
        self.event_ago_us = (values[gait.NOW_US] - values[gait.EVENT_AT_US]) & CLOCK_MASK
        ended = values[gait.ENDED : gait.ENDED + gait.MARK_SLOTS]
        if self.event in ("toe_off", "standing") and ended[gait.LIFT_US] >= 0:
            self.finished = Marks(ended[gait.LIFT_US])
            self.finished.complete(ended, values[gait.EVENT_AT_US], self.event == "standing")


class ImuMachine(Machine):
    def __init__(self, paper=False, now_us=0):
        super().__init__(slots(gait.GAIT_SLOTS))
        self._follow, self._reading = follow_paper if paper else follow_imu, slots(imu.IMU_SLOTS)
        gait.prepare(self.slots, IMU, gait.MIDSTANCE if paper else gait.STANDING, now_us)

    def update(self, now_us, counts):
        for axis, count in enumerate(counts):
            self._reading[axis] = count
        self._follow(self.slots, self._reading, now_us)
        self.read()


class FootMachine(Machine):
    def __init__(self, section=None):
        self._pipeline = Pipeline({"phases": section or {}})
        super().__init__(self._pipeline._arrays[step.FOOT_GAIT])

    def update(self, dt_us, heel_n, toe_n):
        from surefoot._kernel import foot

        fill_in(self._pipeline, Sample(dt_us, heel_n=heel_n, toe_n=toe_n))
        shared = self._pipeline._core
        shared[core.NOW_US] += dt_us
        foot.follow_foot(self.slots, shared)
        self.heel, self.toe, self.stance = (
            self.slots[slot] / (1 << 24) for slot in (foot.LOADED, foot.LOADED + 1, foot.STANCE)
        )
        self.read()


class Angle:
    """The tracker alone, with nothing to check its sensor's health."""

    REASONS = {
        tracker.NOT_READY: "not ready",
        tracker.CLIPPING: "clipping",
        tracker.UNCALIBRATED: "uncalibrated",
        0: "",
    }

    def __init__(self):
        self._pipeline, self._sample = Pipeline({"mounting": UPRIGHT}), Sample()
        self._motion = self._pipeline._start_imu().calibration.tracker
        self._steps = 0
        self.angle_deg = None

    def clip(self):
        tracker.note_clipping(self._motion)

    def update(self, dt_us, ax, ay, az, gx, gy, gz):
        self._steps += 1
        sample, pipeline = self._sample, self._pipeline
        noise = 0.0005 * (self._steps % 3 - 1)  # under one count, and enough to be no repeat
        sample.dt_us, sample.acc_x_mps2, sample.acc_y_mps2, sample.acc_z_mps2 = (
            dt_us,
            ax + noise,
            ay + noise,
            az + noise,
        )
        sample.gyro_x_dps, sample.gyro_y_dps, sample.gyro_z_dps = gx + noise, gy + noise, gz + noise
        fill_in(pipeline, sample)
        step.step(pipeline._parts)
        pipeline._refresh()
        self.angle_deg, self.trusted = pipeline.angle_deg, pipeline.angle_trusted
        self.reason = self.REASONS.get(self._motion[tracker.DOUBT])
