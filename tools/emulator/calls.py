"""Charges each cycle to the Python function that is running, by watching the interpreter's own calls.

MicroPython calls a function through a pointer in its type, with the function as the first argument.
It resumes a generator likewise. Either has ended once the stack has shrunk past that call.
"""

from tools.emulator.machine import CALL_DEPTH, RAM, RAM_END, SP, Machine, inlined, peek, register

BLOCK = 16  # bytes; the heap's objects start at multiples of it
ROWS = (RAM_END - RAM) // BLOCK  # a profile has one for each place where a function might be
CYCLES, WAITING_CYCLES, CALLS = COLUMNS = range(3)
_FUNCTION_IN_GENERATOR = 8


@inlined
def running(machine: Machine) -> int:
    """The profile's row. It is 0 outside any function."""
    row: int = machine.state.callers[machine.state.depth]
    return row


@inlined
def _charge(machine: Machine) -> None:
    state = machine.state
    machine.profile[running(machine), CYCLES] += state.cycle - state.charged_cycle
    state.charged_cycle = state.cycle


@inlined
def note_call(machine: Machine, through_pointer: bool) -> None:
    state, argument = machine.state, register(machine, 0)
    if not RAM <= argument < RAM_END or argument % BLOCK or state.depth == CALL_DEPTH - 1:
        return
    kind, kinds = peek(machine.ram, argument - RAM, 4), state.function_types
    if kind == state.generator_type:
        argument = peek(machine.ram, argument - RAM + _FUNCTION_IN_GENERATOR, 4)
    elif not (through_pointer and kind in (kinds[0], kinds[1], kinds[2])):
        return
    row = (argument - RAM) // BLOCK
    if 0 < row < ROWS and row != running(machine):  # one call passes through several helpers
        _charge(machine)
        state.depth += 1
        state.callers[state.depth], state.caller_stacks[state.depth] = row, register(machine, SP)
        machine.profile[row, CALLS] += 1


@inlined
def note_return(machine: Machine) -> None:
    state = machine.state
    while state.depth and register(machine, SP) >= state.caller_stacks[state.depth]:
        _charge(machine)
        state.depth -= 1
