"""The controllers' state machines, as tables. The safety proof and the docs' diagrams read these very tables.

A table's rows are `(state, reasons, obstacles, next state)`. A row fits if it has no reasons or any
holds, and no obstacle does. The first that fits is taken, so safety comes first. State 0 is the safe one.
"""

from surefoot._kernel.words import const, ptr32, slots
from surefoot._types import Sequence

# Conditions, one bit each.
FAULT = const(1)  # a sensor is faulty, silent or implausible, or samples were missed
TIMEOUT = const(2)  # the state has lasted too long
FULL_LOAD = const(4)  # the leg carries the wearer
CONTACT = const(8)  # the foot bears on the ground
UNLOADED = const(16)  # the foot has left the ground, after a real stance
PUSH_OFF = const(32)  # the wearer has rolled over the toe, and the load is leaving
FLEXING, EXTENDING = 64, 128
DESCENDING = const(256)  # stairs or a slope, going down
ON_THE_GROUND = const(512)  # by the phase, or unknown
LIFT_WANTED = const(1024)  # toe lift is on, and midswing is still to come
PLANTED = const(2048)  # the IMU does not see the ankle travel, whatever its phase says

STANCE_FLEXION, STANCE_EXTENSION, PRESWING, SWING_FLEXION, SWING_EXTENSION = range(5)

HOLDING, LIFTING, ADJUSTING = range(3)

TABLE = const(
    32
)  # where a joint's slots hold its table, which is in the order of the states, and ends with one too high


def knee_table() -> "Sequence[Sequence[int]]":
    """Sigurthorsson 2009, table 4. The load cells or the IMU supply the conditions."""
    unsafe = FAULT | FULL_LOAD | PLANTED
    return (
        (STANCE_FLEXION, UNLOADED, unsafe | CONTACT, SWING_FLEXION),
        (STANCE_FLEXION, PUSH_OFF, unsafe | DESCENDING, PRESWING),
        (STANCE_FLEXION, EXTENDING, FAULT, STANCE_EXTENSION),
        (STANCE_EXTENSION, FAULT, 0, STANCE_FLEXION),
        (STANCE_EXTENSION, UNLOADED, unsafe | CONTACT, SWING_FLEXION),
        (STANCE_EXTENSION, PUSH_OFF, unsafe | DESCENDING, PRESWING),
        (STANCE_EXTENSION, FLEXING, 0, STANCE_FLEXION),
        (PRESWING, unsafe | TIMEOUT, 0, STANCE_FLEXION),
        (PRESWING, UNLOADED, CONTACT, SWING_FLEXION),
        (PRESWING, DESCENDING | EXTENDING, 0, STANCE_FLEXION),
        (SWING_FLEXION, unsafe | TIMEOUT | CONTACT, 0, STANCE_FLEXION),
        (SWING_FLEXION, EXTENDING, 0, SWING_EXTENSION),
        (SWING_EXTENSION, unsafe | TIMEOUT | CONTACT, 0, STANCE_FLEXION),
    )


def ankle_table() -> "Sequence[Sequence[int]]":
    unsafe = FAULT | TIMEOUT | PLANTED | ON_THE_GROUND
    return (
        (HOLDING, LIFT_WANTED, unsafe, LIFTING),
        (HOLDING, 0, unsafe, ADJUSTING),
        (LIFTING, unsafe, 0, HOLDING),
        (LIFTING, 0, LIFT_WANTED, ADJUSTING),
        (ADJUSTING, unsafe, 0, HOLDING),
    )


def joint_slots(table: "Sequence[Sequence[int]]") -> "ptr32":
    joint, at = slots(TABLE + 4 * len(table) + 1), TABLE
    for state in range(SWING_EXTENSION + 1):
        for row in table:
            for word in row if row[0] == state else ():
                joint[at], at = word, at + 1
    joint[at] = SWING_EXTENSION + 1
    return joint


def next_state(joint: ptr32, state: int, conditions: int) -> int:
    at = TABLE
    while joint[at] <= state:
        if (
            joint[at] == state
            and (conditions & joint[at + 1] or not joint[at + 1])
            and not conditions & joint[at + 2]
        ):
            return joint[at + 3]
        at += 4
    return state
