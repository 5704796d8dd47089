"""Shares the work between the compiled processor and rp2040py, which keeps the peripherals."""

from typing import Any

import numpy as np

from surefoot_host._simulation.twin.rp2040 import Rp2040
from tools.emulator import calls
from tools.emulator.machine import RAM, RAM_END, REMEMBERED, STATE
from tools.emulator.running import SNAPSHOTS, run

_I2C = (0x40044000, 0x40048000)
# Registers that are polled. Each keeps its value until something is written or an event is due.
_STEADY = {
    *(base + offset for base in _I2C for offset in (0x34, 0x70, 0x74, 0x78)),  # interrupts, status, levels
    0x4004C000,  # the ADC's status
}
_CLEARED_BY_READING = {base + offset for base in _I2C for offset in (0x54, 0x80)}  # why a transfer failed
_NEGATIVE, _ZERO, _CARRY, _OVERFLOW, _MASKED, _EXCEPTION, _PENDING, _EVENT, _CYCLE, _STOP = range(10)
_WANTED, _COUNT, _ADDRESSES, _VALUES = (
    STATE.fields[name][1] // 8  # type: ignore[index]
    for name in ("wanted_address", "remembered", "addresses", "values")
)


class CompiledProcessor:
    def __init__(self, pico: Rp2040) -> None:
        self._pico, mcu = pico, pico.mcu
        states = np.zeros(1, STATE)
        self.state: Any = states[0]
        self.state["writable_from"], self.state["writable_to"] = RAM, RAM_END
        self.profile = np.zeros((calls.ROWS, len(calls.COLUMNS)), np.int64)
        self._numbers = states.view(np.int64).data  # many times quicker to reach than the record's fields
        buffers: Any = (mcu.sram, mcu.flash, mcu.bootrom)
        memories = (np.frombuffer(buffer, np.uint8) for buffer in buffers)
        snapshots = np.zeros(SNAPSHOTS, np.int64)
        self._arguments = (states, np.asarray(mcu.core.registers), *memories, self.profile, snapshots)

    def notice_pio(self) -> None:
        """It never runs past PIO's next step anyway."""

    def run_until(self, end_cycle: int) -> None:
        pico, numbers = self._pico, self._numbers
        core = pico.mcu.core
        numbers[_COUNT] = 0
        while (cycle := pico.cycle) < end_cycle:
            allowed = pico.cycles_to_next_event(end_cycle - cycle)
            if core.waiting:
                self.profile[self.state["callers"][self.state["depth"]], calls.WAITING_CYCLES] += allowed
                pico.elapse(allowed)
            elif core.interrupts_updated:
                core.check_for_interrupts()
            else:
                taken = self._run_compiled(core, cycle, cycle + allowed) - cycle
                pico.elapse(taken)
                if taken < allowed:
                    pico.elapse(core.execute_instruction())
            numbers[_COUNT] = 0

    def _run_compiled(self, core: Any, cycle: int, stop_cycle: int) -> int:
        """The cycle at which it stopped."""
        numbers = self._numbers
        numbers[_NEGATIVE], numbers[_ZERO], numbers[_CARRY] = core.n, core.z, core.c
        numbers[_OVERFLOW], numbers[_MASKED], numbers[_EXCEPTION] = core.v, core.pm, core.ipsr
        numbers[_PENDING] = (
            core.pending_interrupts & core.enabled_interrupts or core.pending_pend_sv or core.pending_systick
        )
        numbers[_EVENT], numbers[_CYCLE], numbers[_STOP] = core.event_registered, cycle, stop_cycle
        run(*self._arguments)
        while self._remember(numbers[_WANTED]):
            run(*self._arguments)
        core.n, core.z, core.c, core.v, core.pm = numbers[:_EXCEPTION]
        core.event_registered = numbers[_EVENT]
        return numbers[_CYCLE]

    def _remember(self, address: int) -> bool:
        """Lets the compiled processor poll a register by itself, if that is safe."""
        numbers, mcu = self._numbers, self._pico.mcu
        count = numbers[_COUNT]
        steady = address in _STEADY or (
            address in _CLEARED_BY_READING and not any(i2c.abort_source for i2c in mcu.i2c)
        )
        if not steady or count == REMEMBERED:
            return False
        numbers[_ADDRESSES + count], numbers[_VALUES + count] = address, mcu.read_uint32(address)
        numbers[_COUNT] = count + 1
        return True
