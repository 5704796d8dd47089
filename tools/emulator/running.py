"""Runs instructions until something else must happen, and skips the laps of a loop that only waits.

Such a loop reads the timer, and leaves the registers and the stack as they were unless the time has
changed. Its laps are tried out at later times to find the last one that goes round again, and the
clock moves on by whole laps. So the loop ends on the very cycle that it would have.
"""

from typing import Any

from tools.emulator.calls import WAITING_CYCLES, running
from tools.emulator.machine import (
    PC,
    RAM,
    RAM_END,
    SP,
    Machine,
    compiled,
    inlined,
    njit,
    peek,
    poke,
    register,
)
from tools.emulator.thumb import DECLINED, step

_LONGEST_LAP = 250  # cycles
_FEWEST_LAPS = 8  # that are worth the trials
_STACK_WORDS = 48  # around the stack pointer, which are all that a trial may write to
_FLAGS_AT = 16 + _STACK_WORDS
SNAPSHOTS = (3, _FLAGS_AT + 6)


@compiled
def _run_to_timer(machine: Machine, stop_cycle: int) -> bool:
    """Whether it stopped because the timer was read."""
    state = machine.state
    state.timer_read = 0
    while state.cycle < stop_cycle and step(machine) != DECLINED:
        if state.timer_read:
            return True
    return False


@compiled
def _save(machine: Machine, snapshot: Any) -> None:
    state = machine.state
    for number in range(16):
        snapshot[number] = register(machine, number)
    for word in range(_STACK_WORDS):
        snapshot[16 + word] = peek(machine.ram, state.writable_from - RAM + 4 * word, 4)
    flags = (state.negative, state.zero, state.carry, state.overflow, state.masked, state.spin_locks)
    for index, flag in enumerate(flags):
        snapshot[_FLAGS_AT + index] = flag


@compiled
def _restore(machine: Machine, snapshot: Any) -> None:
    state = machine.state
    for number in range(16):
        machine.registers[number] = snapshot[number]
    for word in range(_STACK_WORDS):
        poke(machine.ram, state.writable_from - RAM + 4 * word, 4, snapshot[16 + word])
    state.negative, state.zero, state.carry, state.overflow, state.masked, state.spin_locks = snapshot[
        _FLAGS_AT:
    ]


@compiled
def _try_lap(machine: Machine, cycle: int) -> int:
    """The cycles until the timer is next read, by the same instruction; or 0."""
    place, stack = register(machine, PC), register(machine, SP)
    machine.state.cycle = cycle
    came_round = _run_to_timer(machine, cycle + _LONGEST_LAP)
    same_place = register(machine, PC) == place and register(machine, SP) == stack
    return machine.state.cycle - cycle if came_round and same_place else 0


@inlined
def _idle_lap(machine: Machine, cycle: int, first: Any, second: Any) -> int:
    """The cycles of a lap that changes nothing while the time stands still; or 0."""
    if not (_try_lap(machine, cycle) and _try_lap(machine, cycle)):
        return 0
    _save(machine, first)
    lap = _try_lap(machine, cycle)
    _save(machine, second)
    for index in range(len(first)):
        if first[index] != second[index]:
            return 0
    return lap


@inlined
def _laps_to_skip(machine: Machine, cycle: int, lap: int, start: Any) -> int:
    fewest, most = 0, (machine.state.stop_cycle - cycle) // lap - 2
    laps = most  # most waits outlast the next event
    while fewest < most:
        _restore(machine, start)
        # The first lap reads the time, and the second acts on it.
        if _try_lap(machine, cycle + laps * lap) == lap and _try_lap(machine, machine.state.cycle) == lap:
            fewest = laps
        else:
            most = laps - 1
        laps = (fewest + most + 1) // 2
    return fewest


@inlined
def _skip_waiting(machine: Machine, snapshots: Any) -> None:
    state, window = machine.state, register(machine, SP) - 2 * _STACK_WORDS
    if not RAM < window < RAM_END - 4 * _STACK_WORDS:
        return
    cycle, profiling, event_sent = state.cycle, state.profiling, state.event_sent
    state.writable_from, state.writable_to, state.profiling = window, window + 4 * _STACK_WORDS, 0
    _save(machine, snapshots[0])
    lap = _idle_lap(machine, cycle, snapshots[1], snapshots[2])
    skipped = lap and lap * _laps_to_skip(machine, cycle, lap, snapshots[0])
    _restore(machine, snapshots[0])
    state.writable_from, state.writable_to, state.wanted_address = RAM, RAM_END, 0
    state.cycle, state.profiling, state.event_sent = cycle + skipped, profiling, event_sent
    machine.profile[running(machine), WAITING_CYCLES] += skipped


def _run(states: Any, registers: Any, ram: Any, flash: Any, rom: Any, profile: Any, snapshots: Any) -> None:
    machine = Machine(states[0], registers, ram, flash, rom, profile)
    state = machine.state
    state.wanted_address, tried = 0, False
    while _run_to_timer(machine, state.stop_cycle):
        since = state.cycle - state.timer_read_cycle
        if since > _LONGEST_LAP:
            tried = False
        elif not tried and state.stop_cycle - state.cycle > _FEWEST_LAPS * since:
            _skip_waiting(machine, snapshots)
            tried = True
        state.timer_read_cycle = state.cycle


# numba notices changes to this file only. After changing another, delete __pycache__.
run = njit(cache=True, _nrt=False)(_run)
