"""What decides which build of the firmware a board gets, and whether it can have one."""

import re
from dataclasses import dataclass

LEAST_FREE_BYTES = 15_000  # once all is loaded; with less, a board does little but collect garbage
CIRCUITPYTHON_MPY = 1 << 16 | 6  # version 6, with a bit of our own for CircuitPython's files


@dataclass(frozen=True)
class Facts:
    runtime: str  # "micropython", "circuitpython", or "cpython" for a Linux board or the twin
    machine: str  # such as "Raspberry Pi Pico W with RP2040"
    free_disk_bytes: int
    block_bytes: int
    free_ram_bytes: int | None = None
    mpy_format: int = 0  # MicroPython's `sys.implementation._mpy`, CIRCUITPYTHON_MPY, or 0 for source
    has_ulab: bool = True  # unless known not to
    version: tuple[int, ...] = ()
    has_bluetooth_module: bool = False
    lacks: tuple[str, ...] = ()  # of the built-in modules that the firmware needs

    @property
    def chip(self) -> str:
        """In lower case and without hyphens: "rp2040", "esp32c3"."""
        return self.machine.rpartition(" with ")[2].strip().lower().replace("-", "")

    @property
    def has_radio(self) -> bool:
        """CircuitPython has its `_bleio` on some boards that have no radio."""
        may_have = self.runtime != "circuitpython" or bool(re.match("nrf|esp32(?!s2|p4)", self.chip))
        return may_have and self.has_bluetooth_module


def circuitpython_format(version: tuple[int, ...]) -> int:
    """Versions 9 and 10 run MicroPython's bytecode, `async` apart (py/bc0.h and py/compile.c of both)."""
    return CIRCUITPYTHON_MPY if (9,) <= version < (11,) else 0
