"""The fixed-point back end, in viper. plain.py says what each method does.

Both jobs are sums of products, so each is a table of them over one array of registers. Accelerations and
velocities have 16 bits of fraction, rates 12 and factors 20. Every register is clamped to 2^24, which
bounds all else; tests/shared/test_fixed_point.py runs the worst cases with checked integers.
"""

from array import array
from math import atan2

import micropython
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any

    ptr8 = Any
    ptr32 = Any

_LIMIT = const(0x1000000)
_BIAS = const(0x2000000)  # added to all that is stored, since 64-bit viper reads arrays as unsigned
_FACTOR = const(0x100000)
_SET = const(0)
_ADD = const(1)
_SUB = const(2)

# Registers 0 to 5 take the reading. For the rotation, 6 to 11 are the result and 12 to 20 the matrix.
_AX, _AY, _AZ, _GX, _GY, _GZ = 0, 1, 2, 3, 4, 5
_X, _Y, _Z, _VX, _VY, _VZ, _BX, _BY, _BZ = 6, 7, 8, 9, 10, 11, 12, 13, 14
_RX, _RY, _RZ, _HALF_RX, _HALF_RY, _HALF_RZ = 15, 16, 17, 18, 19, 20
_DT_US, _DT_S, _TURN, _S_PER_US, _TURN_PER_US, _HALF, _ONE = 21, 22, 23, 24, 25, 26, 27

# Each row is an operation, its target and two factors.
# fmt: off
_STEP = bytes((
    _SET, _DT_S, _DT_US, _S_PER_US,  _SET, _TURN, _DT_US, _TURN_PER_US,
    _SET, _RX, _GX, _TURN,  _SUB, _RX, _BX, _TURN,  _SET, _HALF_RX, _RX, _HALF,
    _SET, _RY, _GY, _TURN,  _SUB, _RY, _BY, _TURN,  _SET, _HALF_RY, _RY, _HALF,
    _SET, _RZ, _GZ, _TURN,  _SUB, _RZ, _BZ, _TURN,  _SET, _HALF_RZ, _RZ, _HALF,
    _ADD, _X, _Y, _HALF_RZ,  _SUB, _X, _Z, _HALF_RY,
    _ADD, _Z, _X, _HALF_RY,  _SUB, _Z, _Y, _HALF_RX,
    _ADD, _Y, _Z, _RX,       _SUB, _Y, _X, _RZ,
    _ADD, _Z, _X, _HALF_RY,  _SUB, _Z, _Y, _HALF_RX,
    _ADD, _X, _Y, _HALF_RZ,  _SUB, _X, _Z, _HALF_RY,
    _ADD, _VX, _VY, _RZ,  _SUB, _VX, _VZ, _RY,  _ADD, _VX, _AX, _DT_S,
    _ADD, _VZ, _VX, _RY,  _SUB, _VZ, _VY, _RX,  _ADD, _VZ, _AZ, _DT_S,
    _ADD, _VY, _VZ, _RX,  _SUB, _VY, _VX, _RZ,  _ADD, _VY, _AY, _DT_S,
))
_TAKE_GRAVITY_AND_BIAS = bytes((
    _SET, _X, _AX, _ONE,   _SET, _Y, _AY, _ONE,   _SET, _Z, _AZ, _ONE,
    _SET, _BX, _GX, _ONE,  _SET, _BY, _GY, _ONE,  _SET, _BZ, _GZ, _ONE,
))
_TAKE_VELOCITY = bytes((_SET, _VX, _AX, _ONE,  _SET, _VY, _AY, _ONE,  _SET, _VZ, _AZ, _ONE))
# fmt: on
_ROTATE = bytes(
    code
    for axis in range(6)
    for term in range(3)
    for code in (_ADD if term else _SET, 6 + axis, axis // 3 * 3 + term, 12 + axis % 3 * 3 + term)
)
_UNIT, _RATE_UNIT = 1 / 0x10000, 1 / 0x1000
_STATE_UNITS = (_UNIT,) * 6 + (_RATE_UNIT,) * 3


@micropython.viper
def _run(registers: ptr32, floats: ptr32, table: ptr8, size: int):  # type: ignore[no-untyped-def]
    at = 0
    while at < 6:
        bits = floats[at]  # reading a float's own bits spares a conversion, and its garbage
        shift = (134 if at < 3 else 138) - ((bits >> 23) & 0xFF)
        value = 0
        if shift < 0:
            value = _LIMIT
        elif shift < 25:
            value = (((bits & 0x7FFFFF) | 0x800000) + ((1 << shift) >> 1)) >> shift
        registers[at] = _BIAS - value if (bits >> 31) & 1 else _BIAS + value
        at += 1
    at = 0
    while at < size:
        a = registers[table[at + 2]] - _BIAS
        b = registers[table[at + 3]] - _BIAS
        # (a * b) >> 20, from halves of 12 bits: 2^25 for the low parts, then 2^28 for the high one.
        value = (a >> 12) * (b & 0xFFF) + (a & 0xFFF) * (b >> 12) + (((a & 0xFFF) * (b & 0xFFF)) >> 12)
        value = (((a >> 12) * (b >> 12)) << 4) + ((value + 0x80) >> 8)
        if table[at] == _SUB:
            value = 0 - value
        if table[at] != _SET:
            value += registers[table[at + 1]] - _BIAS
        if value > _LIMIT:
            value = _LIMIT
        elif value < 0 - _LIMIT:
            value = 0 - _LIMIT
        registers[table[at + 1]] = _BIAS + value
        at += 4


def _factor(value: float) -> int:
    return int(_BIAS + round(max(-16, min(16, value)) * _FACTOR))


class Rotation:
    def __init__(self, rows: "Sequence[Sequence[float]]") -> None:
        self._floats = array("f", bytes(24))
        self._registers = array("i", [_BIAS] * 12 + [_factor(term) for row in rows for term in row])
        self._turned = [0.0] * 6

    def turn(self, ax: float, ay: float, az: float, gx: float, gy: float, gz: float) -> "Sequence[float]":
        floats, registers, turned = self._floats, self._registers, self._turned
        floats[0], floats[1], floats[2] = ax, ay, az
        floats[3], floats[4], floats[5] = gx, gy, gz
        _run(registers, floats, _ROTATE, 72)
        turned[0] = _UNIT * (registers[6] - _BIAS)
        turned[1] = _UNIT * (registers[7] - _BIAS)
        turned[2] = _UNIT * (registers[8] - _BIAS)
        turned[3] = _RATE_UNIT * (registers[9] - _BIAS)
        turned[4] = _RATE_UNIT * (registers[10] - _BIAS)
        turned[5] = _RATE_UNIT * (registers[11] - _BIAS)
        return turned


class Strapdown:
    def __init__(self) -> None:
        self._floats = array("f", bytes(24))
        factors = (1e-6 * _FACTOR, 0.017453293e-6 * _FACTOR * _FACTOR * _RATE_UNIT, 0.5, 1.0)
        self._registers = array("i", [_BIAS] * _S_PER_US + [_factor(one) for one in factors])
        self._size = len(_STEP)

    def get(self) -> "Sequence[float]":
        registers = self._registers
        return [_STATE_UNITS[at] * (registers[_X + at] - _BIAS) for at in range(9)]

    def set(self, state: "Sequence[float]") -> None:
        floats = self._floats
        floats[0], floats[1], floats[2], vx, vy, vz, floats[3], floats[4], floats[5] = state
        _run(self._registers, floats, _TAKE_GRAVITY_AND_BIAS, 24)
        floats[0], floats[1], floats[2] = vx, vy, vz
        _run(self._registers, floats, _TAKE_VELOCITY, 12)

    def step(self, dt_us: int, ax: float, ay: float, az: float, gx: float, gy: float, gz: float) -> float:
        floats, registers = self._floats, self._registers
        floats[0], floats[1], floats[2] = ax, ay, az
        floats[3], floats[4], floats[5] = gx, gy, gz
        registers[_DT_US] = _BIAS + (dt_us if dt_us < _LIMIT else _LIMIT)
        _run(registers, floats, _STEP, self._size)
        return atan2(registers[_X] - _BIAS, registers[_Y] - _BIAS)
