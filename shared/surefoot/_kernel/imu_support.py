"""The knee machine's conditions from the IMU, for a knee with no load cells.

As with the load cells, each release is earned by a stance and spent once.
"""

from surefoot._kernel import core as shared
from surefoot._kernel.gait import INITIAL_SWING, PRESWING, TERMINAL_SWING
from surefoot._kernel.knee import ANGLE, REVOKED, SILENT_US
from surefoot._kernel.machines import CONTACT, FAULT, FULL_LOAD, PLANTED, PUSH_OFF, UNLOADED
from surefoot._kernel.words import const, ptr32, viper
from surefoot._sample import IMU

IMU_AGE_US, _STANCE_ANGLE, SUPPORT_SLOTS = range(3)

# The IMU's preswing begins under full load, so the release also waits for a straight knee to start bending.
_STRAIGHT = const(3000)
_BEND = const(800)


@viper
def infer_load(support: ptr32, knee: ptr32, core: ptr32) -> int:
    if core[shared.HAS] & shared.HAS_IMU:
        support[IMU_AGE_US] = 0
    elif support[IMU_AGE_US] < SILENT_US:
        support[IMU_AGE_US] += core[shared.PASSED_US]
    if support[IMU_AGE_US] >= SILENT_US or (core[shared.FAULTS] | core[shared.UNSOUND]) & IMU:
        return FAULT
    if core[shared.LEADER] != IMU or not core[shared.WALKING]:
        return FAULT
    phase = core[shared.PHASE]
    if phase < PRESWING:
        # Only a knee that has straightened was stood on. One on a bicycle or a chair stays bent.
        knee[REVOKED] = 0 if knee[ANGLE] < _STRAIGHT else knee[REVOKED] | PUSH_OFF
        support[_STANCE_ANGLE] = knee[ANGLE]
        return FULL_LOAD | CONTACT
    if not core[shared.TRAVELLING]:  # whatever the phase, the wearer may be standing on it
        return PLANTED | CONTACT
    if phase == INITIAL_SWING:
        return 0 if knee[REVOKED] & UNLOADED else UNLOADED
    if phase == TERMINAL_SWING:
        return 0  # too late to start a swing
    if knee[REVOKED] & PUSH_OFF or knee[ANGLE] < support[_STANCE_ANGLE] + _BEND:
        return CONTACT
    return CONTACT | PUSH_OFF
