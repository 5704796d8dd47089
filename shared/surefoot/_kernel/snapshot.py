"""What the kernel knows at one instant, copied out so that it can be put into words later."""

from surefoot._kernel import ankle, core, gait, imu, judge, knee, step, tracker
from surefoot._kernel.words import Parts, between, const, ptr32
from surefoot._sample import IMU

PHASE = const(0)
CYCLE_SHARE = const(1)  # or -1
ANGLE_IS = const(2)  # 0 unknown, 1 known, or 2 trusted
GRAVITY = const(3)  # two
LAG = const(5)  # how far the leg has turned beyond that, in counts times 16 us
ANKLE_ANGLE, KNEE_STATE, BRAKE, SNAPSHOT_SLOTS = range(6, 10)

_SENSOR_DELAY_US = const(2500)  # of a typical IMU's own low-pass filter


def take_snapshot(parts: Parts, out: ptr32, at: int) -> None:
    shared, motion = parts[step.CORE], parts[step.TRACKER]
    now_us, phases = shared[core.NOW_US], parts[step.IMU_GAIT]
    out[at + PHASE], out[at + ANGLE_IS] = shared[core.PHASE], 0
    out[at + CYCLE_SHARE] = judge.share_of_cycle(parts[step.JUDGE], now_us)
    if phases[gait.SENSOR] and between(phases[gait.NOW_US], now_us) <= judge.SILENT_US:
        doubted = motion[tracker.DOUBT] or (shared[core.FAULTS] | shared[core.UNSOUND]) & IMU
        out[at + ANGLE_IS] = 1 if doubted else 2
        out[at + GRAVITY], out[at + GRAVITY + 1] = motion[tracker.GRAVITY], motion[tracker.GRAVITY + 1]
        # Holding each rate over its whole interval runs half an interval ahead.
        rate = parts[step.CALIBRATED][imu.RATE_Z] - (parts[step.CALIBRATED][imu.OFFSET + 2] >> 8)
        out[at + LAG] = rate * ((_SENSOR_DELAY_US - (motion[tracker.STEP_US] >> 1)) >> 4)
    if shared[core.PARTS] & core.HAS_ANKLE_PART:
        out[at + ANKLE_ANGLE] = parts[step.ANKLE][ankle.ANGLE]
    if shared[core.PARTS] & core.HAS_KNEE_PART:
        out[at + KNEE_STATE], out[at + BRAKE] = parts[step.KNEE][knee.STATE], parts[step.KNEE][knee.BRAKE]
