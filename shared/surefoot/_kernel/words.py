"""The few words that the kernel is written in.

No value ever reaches 2^30 in size, since a 32-bit board would allocate it, or in machine code wrap round.
Assigning to more than three names at once allocates too.
A function that takes and gives only these types is kernel code. For a laptop or a Cortex-M, all of it is
compiled. Other processors get just the `@viper` functions, and MicroPython's viper knows
only `int` and the pointers, may pass a pointer only to its like, and needs `int()` round a call's result.
"""

import sys
from array import array

from surefoot._sample import CLOCK_MASK, const
from surefoot._types import Any, Parts, Same, ptr8, ptr16, ptr32

__all__ = ["Parts", "const", "inline", "ptr8", "ptr16", "ptr32", "viper"]


def viper(function: Same) -> Same:
    return function


def inline(function: Same) -> Same:
    """`flash` writes the function's one expression in place of each call."""
    return function


def bundle(arrays: "list[Any]") -> Parts:
    """Many arrays as one argument, which only the kernel can index. The caller must keep the arrays."""
    return tuple(arrays)


def slots(count: int) -> ptr32:
    """Zeroed state. CircuitPython has no machine code, and indexes a list sooner than an array."""
    return [0] * count if sys.implementation.name == "circuitpython" else array("i", bytes(4 * count))


@inline
def size(value: int) -> int:
    return value if value > 0 else 0 - value


@inline
def least(one: int, other: int) -> int:
    return one if one < other else other


@inline
def most(one: int, other: int) -> int:
    return one if one > other else other


@inline
def between(earlier_us: int, later_us: int) -> int:
    """The time from one reading of the clock to another."""
    return (later_us - earlier_us) & CLOCK_MASK


@inline
def earlier(time_us: int, by_us: int) -> int:
    return (time_us - by_us) & CLOCK_MASK


@inline
def signed16(value: int) -> int:
    """Machine code reads an array of 16 bits without its sign."""
    return ((value + 0x8000) & 0xFFFF) - 0x8000


@viper
def clamp(value: int, limit: int) -> int:
    return limit if value > limit else value if value > 0 - limit else 0 - limit
