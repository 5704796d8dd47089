"""Native MicroPython has no pins. This gives it an ADC that reads a walk, and a clock that runs fast."""

import json

import numpy as np

from served_boards import NativeBoard

COUNTS_PER_STEP = 25
WIRING = {
    "format": "surefoot-wiring",
    "version": 1,
    "channels": {"strain": {"chip": "adc", "pin": 26, "zero": 32768, "scale": COUNTS_PER_STEP}},
}

_ADC_ON_A_FAST_CLOCK = """
import sys, time
class Clock:
    now_us = 0
    def ticks_us(self):
        self.now_us += WORK_US
        return self.now_us % 2**30
    def ticks_diff(self, later, earlier):
        return (later - earlier) % 2**30
    def sleep_us(self, duration_us, sleep_us=time.sleep_us):
        self.now_us += duration_us
        sleep_us(duration_us // 20)
class Machine:
    Pin = int
    def __init__(self):
        self.walk = open("walk.bin", "rb").read()
    def ADC(self, pin):
        return self
    def read_u16(self):
        at = sys.modules["time"].now_us // 5000 * 2 % len(self.walk)
        return self.walk[at] | self.walk[at + 1] << 8
sys.modules["time"], sys.modules["machine"] = Clock(), Machine()
"""


def board_wearing(folder, strain, work_us=0):
    """`strain` is at 200 Hz. Each look at the clock takes `work_us`."""
    folder.mkdir()
    (folder / "wiring.json").write_text(json.dumps(WIRING))
    np.rint(strain / COUNTS_PER_STEP + 32768).astype("<u2").tofile(folder / "walk.bin")
    return NativeBoard(folder, boot=f"WORK_US = {work_us}{_ADC_ON_A_FAST_CLOCK}", heap_kb=512)
