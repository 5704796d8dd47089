"""Dead reckoning over an IMU's history, in the axes that the sensor had at the first row.

It starts with no velocity and takes gravity for acceleration. The caller knows when the ankle rests, and so
can take both out again. Time is in ticks of 16 us, and accelerations are the history's counts.
"""

from surefoot._kernel.words import const, least, most, ptr16, ptr32, signed16, size, viper

# Each fixed axis has five slots: itself as the sensor sees it, with 28 bits of fraction; the velocity along
# it, in counts times ticks; and the position, in 2^17 counts times ticks squared.
AXIS_SLOTS = const(5)
AXIS_ONE = const(1 << 28)
POSITION = const(4)
ZEROS = const(15)  # six: what each channel reads at rest, twice over for the rates
ROW = const(21)
MASK = const(22)
TICKS = const(23)
_LAST_TICKS = const(24)
_STEPS = const(25)  # for each row: three accelerations, three half angles, and two times
_AT_ONCE = const(8)
TRAVEL_SLOTS = const(_STEPS + 8 * _AT_ONCE)

_LONGEST_TICKS = const(4095)  # a gap, which the caller does not trust anyway
_HARDEST = const(24_000)  # 19 g
_WIDEST = const(12_000)  # half an angle of 21 deg, with 16 bits of fraction
_FURTHEST = const(1 << 29)


@viper
def advance(travel: ptr32, values: ptr16, times_us: ptr32, rows: int) -> None:
    while rows > 0:
        end = _STEPS + 8 * least(rows, _AT_ONCE)
        for step in range(_STEPS, end, 8):
            _prepare(travel, values, times_us, step)
        for axis in range(0, 3 * AXIS_SLOTS, AXIS_SLOTS):
            _follow(travel, axis, end)
        rows -= _AT_ONCE


@viper
def _prepare(travel: ptr32, values: ptr16, times_us: ptr32, step: int) -> None:
    row = travel[ROW]
    following = (row + 1) & travel[MASK]
    travel[ROW] = following
    ticks = ((times_us[following] >> 4) - (times_us[row] >> 4)) & 0x1FFFFFF
    ticks = least(ticks, _LONGEST_TICKS)
    # A row's acceleration acts from halfway since the row before until halfway to the next.
    travel[step + 6] = ticks + travel[_LAST_TICKS]
    travel[step + 7] = ticks
    travel[_LAST_TICKS] = ticks
    travel[TICKS] += ticks
    row *= 6
    following *= 6
    for channel in range(6):
        value = signed16(values[row + channel]) - travel[ZEROS + channel]
        if channel > 2:
            value += signed16(values[following + channel])
            value = (((value * ticks + 0x200) >> 10) * 2399 + 0x1000) >> 13
        largest = _WIDEST if channel > 2 else _HARDEST
        travel[step + channel] = largest if value > largest else most(value, 0 - largest)


@viper
def _follow(travel: ptr32, axis: int, end: int) -> None:
    x = travel[axis]
    y = travel[axis + 1]
    z = travel[axis + 2]
    velocity = travel[axis + 3]
    position = travel[axis + POSITION]
    for step in range(_STEPS, end, 8):
        # Each product takes a direction cut to 14 bits, and each sum keeps all 28.
        b = y >> 14
        c = z >> 14
        felt = (x >> 14) * travel[step] + b * travel[step + 1] + c * travel[step + 2]
        velocity += ((felt + 0x2000) >> 14) * travel[step + 6] >> 1
        position += (((velocity + 0x800) >> 12) * travel[step + 7] + 0x10) >> 5
        # Turning the components one at a time, there and back, keeps the length to second order.
        rx = travel[step + 3]
        ry = travel[step + 4]
        rz = travel[step + 5]
        x += (b * rz - c * ry) >> 2
        a = x >> 14
        z += (a * ry - b * rx) >> 2
        y += ((z >> 14) * rx - a * rz) >> 1
        b = y >> 14
        z += (a * ry - b * rx) >> 2
        x += (b * rz - (z >> 14) * ry) >> 2
        # Readings that no leg makes could overflow. All is then zeroed, and shows no gravity.
        if size(velocity) > _FURTHEST:
            x = y = z = velocity = 0
    length = (x >> 15) * (x >> 15) + (y >> 15) * (y >> 15) + (z >> 15) * (z >> 15)
    if size(position) > _FURTHEST or length > 3 << 25:
        x = y = z = velocity = position = 0
    travel[axis] = x
    travel[axis + 1] = y
    travel[axis + 2] = z
    travel[axis + 3] = velocity
    travel[axis + POSITION] = position
