"""The way that every reading takes: its sensor, then the gait, then the joints.

`parts` is the bundle of every part's arrays. `flash` leaves out the code of those that a board does not have.
"""

from surefoot._kernel import ankle, core, foot, gait, health, history, imu, judge, knee, strain, tracker
from surefoot._kernel.flight import has_stepped, watch_ankle
from surefoot._kernel.imu_phases import follow_imu
from surefoot._kernel.imu_support import infer_load
from surefoot._kernel.load_cells import weigh_load
from surefoot._kernel.machines import ON_THE_GROUND, PLANTED
from surefoot._kernel.paper_phases import follow_paper
from surefoot._kernel.words import Parts, between, clamp, const, earlier, ptr32
from surefoot._sample import CLOCK_MASK, FOOT, IMU, STRAIN

CORE, JUDGE, IMU_GAIT, FOOT_GAIT, STRAIN_GAIT, CALIBRATED, HEALTH, TRACKER, BLOCKS = range(9)
IMU_HISTORY, IMU_TIMES, IMU_VALUES, IMU_FLAWS, STRAIN_HISTORY, STRAIN_TIMES = range(9, 15)
STRAIN_VALUES, STRAIN_FLAWS, GAUGE, DETECTOR, ANKLE, KNEE, SUPPORT, PART_COUNT = range(15, 23)

_NEAR_US = const(12_000)


def step(parts: Parts) -> None:
    """Takes the reading that is in the core's slots."""
    shared = parts[CORE]
    _pass_time(parts, shared, shared[core.DT_US])
    has, faults = shared[core.HAS], shared[core.FAULTS]
    if faults or shared[core.CLIPPED]:
        _note_flaws(parts, faults, shared[core.CLIPPED])
    if has & core.HAS_IMU:
        _take_imu(parts, shared)
    if has & (core.HAS_HEEL | core.HAS_TOE) and not faults & FOOT:
        foot.follow_foot(parts[FOOT_GAIT], shared)
    if has & core.HAS_STRAIN and not faults & STRAIN:
        _take_strain(parts, shared)
        # While the IMU leads, strain alone changes nothing below, and the IMU's next reading is near.
        is_alone = has == core.HAS_STRAIN and not faults
        if is_alone and shared[core.LEADER] == IMU and shared[core.PASSED_US] < _NEAR_US:
            return
    _follow_leader(parts, shared)
    _drive_joints(parts, shared, shared[core.PARTS])
    shared[core.PASSED_US] = 0


def _follow_leader(parts: Parts, shared: ptr32) -> None:
    """The best of the sensors says where the stride is."""
    last = parts[STRAIN_GAIT] if parts[STRAIN_GAIT][gait.SOUND] else parts[FOOT_GAIT]
    leader = parts[IMU_GAIT]
    if not judge.leads(leader, last, parts[JUDGE], shared):
        leader = parts[FOOT_GAIT] if _foot_leads(parts, last, shared) else last
    if shared[core.EVENT]:
        judge.take_event(parts[JUDGE], leader, shared)


def _drive_joints(parts: Parts, shared: ptr32, there: int) -> None:
    if there & core.HAS_ANKLE_PART:
        leader, unsound = shared[core.LEADER], shared[core.FAULTS] | shared[core.UNSOUND]
        conditions = 0 if shared[core.AIRBORNE] and not unsound & leader else ON_THE_GROUND
        if leader == IMU and not shared[core.TRAVELLING]:  # its phases alone prove nothing
            conditions |= PLANTED
        ankle.drive_ankle(parts[ANKLE], shared, conditions)
    if there & core.HAS_KNEE_PART:
        joint = parts[KNEE]
        conditions = knee.follow_knee(joint, shared)
        if there & core.HAS_LOAD_CELLS:
            conditions |= weigh_load(parts[SUPPORT], joint, shared)
        else:
            conditions |= infer_load(parts[SUPPORT], joint, shared)
        knee.drive_knee(joint, shared, conditions)


def _pass_time(parts: Parts, shared: ptr32, dt_us: int) -> None:
    before_us = shared[core.NOW_US]
    shared[core.NOW_US] = now_us = before_us + dt_us & CLOCK_MASK
    shared[core.PASSED_US] += dt_us
    wake_us = shared[core.WAKE_IN_US]
    if wake_us > 0:
        shared[core.WAKE_IN_US] = wake_us - dt_us
        if wake_us <= dt_us:
            core.tell(shared, core.ON_WAKE, shared, 0, 0)
    if (before_us ^ now_us) >> 20:  # about once a second
        _tidy(parts, now_us)


def _note_flaws(parts: Parts, faults: int, clipped: int) -> None:
    if (faults | clipped) & STRAIN:
        history.spoil(parts[STRAIN_HISTORY], history.FAULTY if faults & STRAIN else history.CLIPPED)
    if (faults | clipped) & IMU:
        history.spoil(parts[IMU_HISTORY], history.FAULTY if faults & IMU else history.CLIPPED)
    if clipped & IMU and parts[IMU_GAIT][gait.SENSOR]:
        tracker.note_clipping(parts[TRACKER])


def _take_imu(parts: Parts, shared: ptr32) -> None:
    """The reading is checked, turned into body axes, tracked, kept, and shown to the gait."""
    reading, checks, motion = parts[CALIBRATED], parts[HEALTH], parts[TRACKER]
    phases, now_us, there = parts[IMU_GAIT], shared[core.NOW_US], shared[core.PARTS]
    if motion[tracker.SINCE_US] >= tracker.CORRECT_EVERY_US:  # by the last reading
        tracker.correct(motion, reading, _is_planar(shared))
    if reading[imu.CHANGES]:
        _recalibrate(reading, motion, phases, now_us)
    step_us = dt_us = between(phases[gait.NOW_US], now_us)
    same = health.repeats(checks, shared)
    if same >= 0:
        health.look_into(checks, shared, dt_us, same)
    if (same >= 0 or checks[health.BLAME] or checks[health.FLAW]) and not _weigh_health(parts, shared):
        return
    off_scale = imu.calibrate(reading, shared, imu.ACC_X)
    if off_scale:  # a gyro may be there through a wrong scale, which the alignment must see
        reading[imu.SOUND_BLOCKS] = -1
    if imu.calibrate(reading, shared, imu.RATE_X) or off_scale:  # more than any leg does, so nothing is known
        step_us = tracker.RESTART_US + 1
        history.spoil(parts[IMU_HISTORY], history.CLIPPED)
    if step_us > tracker.GAP_US or motion[tracker.STEP_US] < 0:
        step_us = tracker.bridge(motion, reading, step_us, _is_planar(shared))
    tracker.track(motion, reading, step_us)
    history.keep(parts[IMU_HISTORY], parts[IMU_TIMES], parts[IMU_VALUES], parts[IMU_FLAWS], now_us, reading)
    imu.add_to_block(reading, parts[BLOCKS], shared, dt_us, checks[health.STUCK_AXIS])
    if there & core.HAS_PAPER_PHASES:
        follow_paper(phases, reading, now_us)
    else:
        follow_imu(phases, reading, now_us)
    if there & (core.HAS_ANKLE_PART | core.HAS_KNEE_PART):
        misled = has_stepped(shared, reading[imu.RATE_Z], parts[IMU_HISTORY], parts[IMU_VALUES], dt_us)
        watch_ankle(shared, motion, reading, phases[gait.PHASE], dt_us, misled)
    if shared[core.PARTS] & core.TELLS_READINGS:
        core.tell(shared, core.ON_READING, reading, 0, 6)


def _is_planar(shared: ptr32) -> bool:
    return (shared[core.AXES + imu.RATE_X] | shared[core.AXES + imu.RATE_Y]) == 0


def _recalibrate(reading: ptr32, motion: ptr32, phases: ptr32, now_us: int) -> None:
    afresh = reading[imu.CHANGES] == imu.NEW_START
    for axis in range(3):  # what the offset takes over is no longer the tracker's drift
        taken = reading[imu.NEXT_OFFSET + axis] - reading[imu.OFFSET + axis]
        drift = clamp(motion[tracker.DRIFT + axis] - taken, tracker.LARGEST_DRIFT)
        motion[tracker.DRIFT + axis] = 0 if afresh else drift
    imu.adopt(reading)
    if afresh:  # as after a gap
        motion[tracker.STEP_US] = -1
        phases[gait.NOW_US] = earlier(now_us, gait.GAP_US + 1)


def _weigh_health(parts: Parts, shared: ptr32) -> bool:
    """Acts on what is wrong with the IMU, or no longer is. False if the reading is frozen."""
    checks, motion = parts[HEALTH], parts[TRACKER]
    flaw = checks[health.BLAME] & health.FLAW_MASK
    if checks[health.FROZEN] or checks[health.STUCK_AXIS]:
        flaw = history.FAULTY
    checks[health.FLAW] = flaw
    shared[core.UNSOUND] = shared[core.UNSOUND] | IMU if flaw else shared[core.UNSOUND] & ~IMU
    if flaw:
        history.spoil(parts[IMU_HISTORY], flaw)
        if not checks[health.BLAME] & health.LEARNING:
            motion[tracker.FAULTED] = 1
    elif checks[health.CLIPPED_AXIS]:
        tracker.note_clipping(motion)
        # An accelerometer of 2 or 4 g clips at many a landing, and the estimators allow for that.
        if checks[health.CLIPPED_AXIS] > 3:
            history.spoil(parts[IMU_HISTORY], history.CLIPPED)
    # Phases in the wrong axes are worthless. A faulty sensor's at least say which strides were lost.
    alone = (parts[FOOT_GAIT][gait.SENSOR] | parts[STRAIN_GAIT][gait.SENSOR]) == 0
    askew = checks[health.BLAME] & health.ASKEW != 0
    parts[IMU_GAIT][gait.SOUND] = 1 if not flaw or (alone and not askew) else 0
    return not health.is_frozen(checks)


def _take_strain(parts: Parts, shared: ptr32) -> None:
    gauge, detector = parts[GAUGE], parts[DETECTOR]
    phases, ring = parts[STRAIN_GAIT], parts[STRAIN_HISTORY]
    if not strain.is_live(gauge, phases, shared):
        shared[core.UNSOUND] |= STRAIN
        history.spoil(ring, history.FAULTY)
        return
    shared[core.UNSOUND] &= ~STRAIN
    load, now_us = strain.measure(gauge, detector, ring, shared), shared[core.NOW_US]
    history.keep(ring, parts[STRAIN_TIMES], parts[STRAIN_VALUES], parts[STRAIN_FLAWS], now_us, gauge)
    strain.follow_strain(phases, gauge, detector, ring, now_us, load)


def _foot_leads(parts: Parts, last: ptr32, shared: ptr32) -> bool:
    """If not, the last sensor does, or none."""
    if judge.leads(parts[FOOT_GAIT], last, parts[JUDGE], shared):
        return True
    if not judge.leads(last, last, parts[JUDGE], shared):
        shared[core.LEADER] = shared[core.PHASE] = shared[core.AIRBORNE] = shared[core.EVENT] = 0
        parts[JUDGE][judge.STRUCK_US] = -1
    return False


def _tidy(parts: Parts, now_us: int) -> None:
    """Keeps the clock, which wraps, from lapping old time stamps."""
    judge.forget_old_cycle(parts[JUDGE], now_us)
    _forget_if_silent(parts[FOOT_GAIT], now_us)
    if _forget_if_silent(parts[IMU_GAIT], now_us):
        parts[IMU_HISTORY][history.COUNT] = 0
    if _forget_if_silent(parts[STRAIN_GAIT], now_us):
        parts[STRAIN_HISTORY][history.COUNT] = 0


def _forget_if_silent(phases: ptr32, now_us: int) -> bool:
    if between(phases[gait.NOW_US], now_us) <= gait.LONG_AGO_US:
        return False
    phases[gait.NOW_US] = earlier(now_us, gait.LONG_AGO_US)
    return True
