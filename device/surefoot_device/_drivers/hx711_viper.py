"""Shifting in an HX711 word through the RP2040's own registers. hx711.py has the plain version.

CircuitPython cannot compile this file, so nothing else may be put in it.
"""

import micropython
from machine import disable_irq, enable_irq
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr32: Any = None
    uint: Any = None

# Words of the single-cycle I/O block.
_GPIO_IN = const(1)
_GPIO_OUT_SET = const(5)
_GPIO_OUT_CLEAR = const(6)
_HOLD_TURNS = const(6)  # about 1 us at 125 MHz, where the chip needs 0.2


@micropython.viper
def shift_in(data_mask: int, clock_mask: int) -> int:
    sio = ptr32(uint(0xD) << 28)
    if sio[_GPIO_IN] & data_mask:
        return -1  # NOT_READY
    word = 0
    for _group in range(5):
        state = disable_irq()  # for some 10 us at a time: masking a whole word has crashed boards
        for _ in range(5):
            sio[_GPIO_OUT_SET] = clock_mask
            turns = _HOLD_TURNS
            while turns:
                turns -= 1
            sio[_GPIO_OUT_CLEAR] = clock_mask
            turns = _HOLD_TURNS
            while turns:
                turns -= 1
            word <<= 1
            if sio[_GPIO_IN] & data_mask:
                word |= 1
        enable_irq(state)
    for _ in range(8):  # TRAILER_LOOKS
        if not sio[_GPIO_IN] & data_mask:
            return -2  # NO_TRAILER
    return word >> 1
