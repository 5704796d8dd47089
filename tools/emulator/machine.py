"""The state of the compiled processor, and the memory and registers that it can reach by itself."""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

njit: Any = numba.njit  # its annotations leave `_nrt` out

WORD = 0xFFFFFFFF
SP, LR, PC = 13, 14, 15
CYCLES_PER_US = 125
ROM_END = 0x4000
FLASH, FLASH_END = 0x10000000, 0x11000000
RAM, RAM_END = 0x20000000, 0x20042000
REMEMBERED = 8  # peripheral registers
CALL_DEPTH = 128
UNREACHABLE = -1  # in place of a value that only rp2040py can read

_TIMER_HIGH, _TIMER_LOW = 0x40054024, 0x40054028
_SIO = 0xD0000000
_DIVIDER, _QUOTIENT, _REMAINDER, _DIVIDER_STATUS = (_SIO + at for at in (0x60, 0x70, 0x74, 0x78))
_READY, _DIRTY = 1, 2
_SPIN_LOCKS, _SPIN_LOCKS_END = _SIO + 0x100, _SIO + 0x180

_NUMBERS = (
    *("negative", "zero", "carry", "overflow", "masked", "exception"),  # as in rp2040py's core
    "interrupt_pending",
    "event_sent",
    "cycle",  # since power came on
    "stop_cycle",
    "writable_from",
    "writable_to",
    *("dividend", "divisor", "quotient", "remainder", "divider_status", "spin_locks"),
    "timer_read",  # by the latest instruction
    "timer_read_cycle",
    "wanted_address",  # what the latest instruction could not read
    "remembered",  # how many registers
    *("profiling", "depth", "charged_cycle"),
)
STATE = np.dtype(
    [
        *((name, np.int64) for name in _NUMBERS),
        ("addresses", np.int64, REMEMBERED),
        ("values", np.int64, REMEMBERED),
        ("function_types", np.int64, 3),
        ("generator_type", np.int64),
        ("callers", np.int64, CALL_DEPTH),
        ("caller_stacks", np.int64, CALL_DEPTH),
    ]
)


class Machine(NamedTuple):
    state: Any  # one STATE
    registers: Any  # these and the memories are rp2040py's own
    ram: Any
    flash: Any
    rom: Any
    profile: Any  # see calls.py


_Function = TypeVar("_Function", bound=Callable[..., Any])


def inlined(function: _Function) -> _Function:
    """Nothing compiled allocates, and counting references to the arrays would take most of the time."""
    return cast(_Function, njit(forceinline=True, _nrt=False)(function))


def compiled(function: _Function) -> _Function:
    return cast(_Function, njit(_nrt=False)(function))


@inlined
def signed(value: int, bits: int) -> int:
    sign = 1 << (bits - 1)
    return ((value & (2 * sign - 1)) ^ sign) - sign


@inlined
def register(machine: Machine, number: int) -> int:
    return np.int64(machine.registers[number & 15])  # type: ignore[return-value]


@inlined
def peek(memory: Any, offset: int, size: int) -> int:
    at, one = np.uint64(offset), np.uint64(1)  # a signed index would be checked for counting from the end
    value: Any = np.uint32(memory[at])
    if size > 1:
        value = np.uint32(value | np.uint32(memory[at + one]) << 8)
    if size > 2:
        value = np.uint32(value | np.uint32(memory[at + one + one]) << 16)
        value = np.uint32(value | np.uint32(memory[at + one + one + one]) << 24)
    return np.int64(value)  # type: ignore[return-value]


@inlined
def poke(memory: Any, offset: int, size: int, value: int) -> None:
    for byte in range(size):
        memory[np.uint64(offset) + np.uint64(byte)] = value >> 8 * byte


@inlined
def read_memory(machine: Machine, address: int, size: int) -> int:
    if RAM <= address < RAM_END:
        return peek(machine.ram, address - RAM, size)
    if FLASH <= address < FLASH_END:
        return peek(machine.flash, address - FLASH, size)
    if address < ROM_END:
        return peek(machine.rom, address, size)
    return UNREACHABLE


@inlined
def access_cycles(address: int) -> int:
    """rp2040py's, for reading a peripheral."""
    return 1 if address >> 28 == 0xD else 4 if address >> 28 == 4 else 2


@compiled
def read_peripheral(state: Any, address: int) -> int:
    if address in (_TIMER_LOW, _TIMER_HIGH):
        state.timer_read = address == _TIMER_LOW
        now_us: int = state.cycle // CYCLES_PER_US
        return now_us & WORD if address == _TIMER_LOW else now_us >> 32
    value: int = UNREACHABLE
    if address == _SIO:  # which core this is
        value = 0
    elif _SPIN_LOCKS <= address < _SPIN_LOCKS_END:
        lock = 1 << (address - _SPIN_LOCKS) // 4
        value = lock & ~state.spin_locks
        state.spin_locks |= lock
    elif _DIVIDER <= address < _QUOTIENT:
        value = state.divisor if address & 4 else state.dividend
    elif address == _QUOTIENT:
        value = state.quotient
        state.divider_status &= ~_DIRTY
    elif address == _REMAINDER:
        value = state.remainder
    elif address == _DIVIDER_STATUS:
        value = state.divider_status
    else:
        state.wanted_address = address
        for index in range(state.remembered):
            if state.addresses[index] == address:
                value, state.wanted_address = state.values[index], 0
    return value


@compiled
def write_peripheral(state: Any, address: int, value: int) -> bool:
    if _SPIN_LOCKS <= address < _SPIN_LOCKS_END:
        state.spin_locks &= ~(1 << (address - _SPIN_LOCKS) // 4)
        return True
    if not _DIVIDER <= address <= _REMAINDER:
        return False
    state.divider_status = _READY | _DIRTY
    if address == _QUOTIENT:
        state.quotient = value
    elif address == _REMAINDER:
        state.remainder = value
    else:
        if address & 4:
            state.divisor = value
        else:
            state.dividend = value
        _divide(state, bool(address & 8))
    return True


@inlined
def _divide(state: Any, with_sign: bool) -> None:
    dividend, divisor = state.dividend, state.divisor
    if with_sign:
        dividend, divisor = signed(dividend, 32), signed(divisor, 32)
    quotient = abs(dividend) // abs(divisor) if divisor else -1
    if (dividend < 0) != (divisor < 0):
        quotient = -quotient
    state.quotient, state.remainder = quotient & WORD, (dividend - quotient * divisor) & WORD
