"""Dead reckoning over an IMU's history, in the axes that the sensor had at the first row.

It starts with no velocity and takes gravity for acceleration. The caller knows when the ankle rests, and so
can take both out again. Time is in ticks of 16 us, and accelerations are the history's counts.
"""

from surefoot._kernel.words import clamp, const, inline, least, ptr16, ptr32, signed16, size, viper

# The first six slots are two fixed axes as the sensor sees them, with 28 bits of fraction.
AXIS_ONE = const(1 << 28)
_VELOCITY = const(6)  # three, along those and the third, in counts times ticks
POSITION = const(9)  # three, in 2^17 counts times ticks squared
ZEROS = const(12)  # six: what each channel reads at rest, twice over for the rates
ROW, MASK, TICKS, _LAST_TICKS, TRAVEL_SLOTS = range(18, 23)

_LONGEST_TICKS = const(4095)  # a gap, which the caller does not trust anyway
_HARDEST = const(24_000)  # 19 g
_WIDEST = const(12_000)  # half an angle of 21 deg, with 16 bits of fraction
_LONGEST_AXIS = const(9 << 23)  # squared, of 2^26


@inline
def _half_angle(travel: ptr32, values: ptr16, at: int, following: int, axis: int, ticks: int) -> int:
    """From one row to the following, in 2^-16 rad."""
    return (
        (signed16(values[at + axis]) + signed16(values[following + axis]) - travel[ZEROS + axis]) * ticks
        + 0x200
        >> 10
    ) * 2399 + 0x1000 >> 13


@viper
def advance(travel: ptr32, values: ptr16, times_us: ptr32, rows: int) -> None:
    """Each product takes a direction cut to 14 bits, and each sum keeps all 28."""
    x1, y1, z1 = travel[0], travel[1], travel[2]
    x2, y2, z2 = travel[3], travel[4], travel[5]
    u, v, w = travel[_VELOCITY], travel[_VELOCITY + 1], travel[_VELOCITY + 2]
    row, ticks = travel[ROW], travel[_LAST_TICKS]
    while rows:
        rows -= 1
        at, span = 6 * row, ticks
        ticks = (times_us[row + 1 & travel[MASK]] >> 4) - (times_us[row] >> 4) & 0x1FFFFFF
        row, ticks = row + 1 & travel[MASK], least(ticks, _LONGEST_TICKS)
        span += ticks  # a row's acceleration acts from halfway since the row before until halfway to the next
        travel[TICKS] += ticks
        ax = signed16(values[at]) - travel[ZEROS]
        ay = signed16(values[at + 1]) - travel[ZEROS + 1]
        az = signed16(values[at + 2]) - travel[ZEROS + 2]
        following = 6 * row
        rx = _half_angle(travel, values, at, following, 3, ticks)
        ry = _half_angle(travel, values, at, following, 4, ticks)
        rz = _half_angle(travel, values, at, following, 5, ticks)
        if (ax + 0x2000 | ay + 0x2000 | az + 0x2000 | rx + 0x2000 | ry + 0x2000 | rz + 0x2000) >> 14:
            ax, ay, az = int(clamp(ax, _HARDEST)), int(clamp(ay, _HARDEST)), int(clamp(az, _HARDEST))
            rx, ry, rz = int(clamp(rx, _WIDEST)), int(clamp(ry, _WIDEST)), int(clamp(rz, _WIDEST))
        a, b, c = x1 >> 14, y1 >> 14, z1 >> 14
        d, e, f = x2 >> 14, y2 >> 14, z2 >> 14
        u += (a * ax + b * ay + c * az + 0x2000 >> 14) * span >> 1
        v += (d * ax + e * ay + f * az + 0x2000 >> 14) * span >> 1
        across = (b * f - c * e >> 14) * ax + (c * d - a * f >> 14) * ay + (a * e - b * d >> 14) * az
        w += (across + 0x2000 >> 14) * span >> 1
        travel[POSITION] += (u + 0x800 >> 12) * ticks + 0x10 >> 5
        travel[POSITION + 1] += (v + 0x800 >> 12) * ticks + 0x10 >> 5
        travel[POSITION + 2] += (w + 0x800 >> 12) * ticks + 0x10 >> 5
        # Turning the components one at a time, there and back, keeps the length to second order.
        x1, x2 = x1 + (b * rz - c * ry >> 2), x2 + (e * rz - f * ry >> 2)
        a, d = x1 >> 14, x2 >> 14
        z1, z2 = z1 + (a * ry - b * rx >> 2), z2 + (d * ry - e * rx >> 2)
        y1, y2 = y1 + ((z1 >> 14) * rx - a * rz >> 1), y2 + ((z2 >> 14) * rx - d * rz >> 1)
        b, e = y1 >> 14, y2 >> 14
        z1, z2 = z1 + (a * ry - b * rx >> 2), z2 + (d * ry - e * rx >> 2)
        x1, x2 = x1 + (b * rz - (z1 >> 14) * ry >> 2), x2 + (e * rz - (z2 >> 14) * ry >> 2)
        # Readings that no leg makes could overflow. All is then zeroed, and shows no gravity.
        wild = ((u >> 29) + 1 | (v >> 29) + 1 | (w >> 29) + 1) >> 1
        if wild or (
            not rows & 3 and (int(_is_wild(travel, x1, y1, z1)) or int(_is_wild(travel, x2, y2, z2)))
        ):
            x1 = y1 = z1 = x2 = y2 = z2 = u = v = w = 0
            travel[POSITION] = travel[POSITION + 1] = travel[POSITION + 2] = 0
    travel[0], travel[1], travel[2] = x1, y1, z1
    travel[3], travel[4], travel[5] = x2, y2, z2
    travel[_VELOCITY], travel[_VELOCITY + 1], travel[_VELOCITY + 2] = u, v, w
    travel[ROW], travel[_LAST_TICKS] = row, ticks


@viper
def _is_wild(travel: ptr32, x: int, y: int, z: int) -> int:
    """Whether this axis has grown, or the position is near its limit."""
    far = size(travel[POSITION]) | size(travel[POSITION + 1]) | size(travel[POSITION + 2])
    length = (x >> 15) * (x >> 15) + (y >> 15) * (y >> 15) + (z >> 15) * (z >> 15)
    return 1 if far >> 29 or length > _LONGEST_AXIS else 0
