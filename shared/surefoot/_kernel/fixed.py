"""Arithmetic on numbers with 24 bits of fraction. Arguments and results are at most LARGEST in size."""

from surefoot._kernel.words import const, size, viper

ONE = const(1 << 24)
LARGEST = const((1 << 28) - 1)  # just under 16, so that four may be added up
_FACTOR_LIMIT = const(1 << 14)
QUARTER_TURN = const(1 << 14)


@viper
def times(a: int, b: int) -> int:
    """a b / ONE, from halves of 14 bits."""
    a_high, b_high = a >> 14, b >> 14
    high = a_high * b_high
    if high >= 0xFF0000 or high <= -0xFF0000:
        return LARGEST if high > 0 else 0 - LARGEST
    a, b = a & 0x3FFF, b & 0x3FFF
    return (high << 4) + ((a_high * b + a * b_high + (a * b >> 14) + 512) >> 10)


@viper
def ratio(a: int, b: int) -> int:
    """ONE a / b, by long division. b is positive."""
    if size(a) >> 4 >= b:
        return LARGEST if a > 0 else 0 - LARGEST
    while b >> 21:
        a, b = a >> 1, b >> 1
    quotient = a // b
    for _ in range(3):
        a = a % b << 8
        quotient = (quotient << 8) + a // b
    return quotient


@viper
def rescale(value: int, factor: int, shift: int) -> int:
    """value factor / 2^shift, to 16 bits, for the pair that `as_factor` gives."""
    while size(value) >> 16:
        if not shift:
            return LARGEST if (value ^ factor) >= 0 else 0 - LARGEST
        value, shift = value >> 1, shift - 1
    value = value * factor >> shift
    return value if size(value) < LARGEST else LARGEST if value > 0 else 0 - LARGEST


@viper
def sine(angle: int) -> int:
    """Here 1 is 2^14, as is a quarter turn. The polynomial is good to the last two bits."""
    angle = ((angle + QUARTER_TURN) & 0xFFFF) - QUARTER_TURN
    if angle > QUARTER_TURN:
        angle = 2 * QUARTER_TURN - angle
    square = angle * angle >> 14
    return angle * (25728 - (square * (10520 - (square * 1177 >> 14)) >> 14)) >> 14


def as_factor(scale: float) -> "tuple[int, int]":
    shift = 0
    while abs(scale) < _FACTOR_LIMIT // 2 and shift < 29:
        scale, shift = 2 * scale, shift + 1
    return max(1 - _FACTOR_LIMIT, min(round(scale), _FACTOR_LIMIT - 1)), shift
