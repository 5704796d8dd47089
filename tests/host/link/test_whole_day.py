"""record, fit, flash and monitor in a row, each over a serial connection as a user would have it."""

import json
import re
import signal
import subprocess
import sys
from dataclasses import replace
from itertools import islice
from pathlib import Path
from statistics import median

import numpy as np

from served_boards import NativeBoard
from surefoot_host._wearer import Leg, simulate_walk

COUNTS_PER_STEP = 25
WIRING = {
    "format": "surefoot-wiring",
    "version": 1,
    "channels": {"strain": {"chip": "adc", "pin": 26, "zero": 32768, "scale": COUNTS_PER_STEP}},
}

# Native MicroPython has no pins. This gives it an ADC that reads a walk, and a clock that runs fast.
ADC_ON_A_FAST_CLOCK = """
import sys, time
class Clock:
    now_us = 0
    def ticks_us(self):
        return self.now_us % 2**30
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


def strain_walk(slope_deg, seed):
    walk = simulate_walk([Leg(40, slope_deg)], rate_hz=200, seed=seed)
    return replace(walk, columns={"strain": walk.columns["strain"]})


def test_record_fit_flash_monitor(cli, serve, tmp_path):
    for seed, slope_deg in enumerate((-5, 0, 5)):
        port = serve(strain_walk(slope_deg, seed), wiring=WIRING)
        options = ["--slope", slope_deg, "--seconds", 30, "--countdown", 0]
        recorded = cli("record", f"walks/{seed}.csv", "--port", port, *options)
        assert recorded.code == 0, recorded.err
    fitted = cli("fit", "walks", "-o", "profile.json", "--no-report")
    assert fitted.code == 0, fitted.err

    Path("wiring.json").write_text(json.dumps(WIRING))
    unseen = strain_walk(3, seed=9).columns["strain"]
    (tmp_path / "board").mkdir()
    np.rint(unseen / COUNTS_PER_STEP + 32768).astype("<u2").tofile(tmp_path / "board" / "walk.bin")
    with NativeBoard(tmp_path / "board", boot=ADC_ON_A_FAST_CLOCK, heap_kb=512) as board:
        flashed = cli("flash", "profile.json", "--wiring", "wiring.json", "--port", board.port)
        assert flashed.code == 0, flashed.err
        command = [sys.executable, "-m", "surefoot_host", "monitor", "--port", board.port, "--seconds", "60"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as monitor:
            found = filter(None, (re.search(r" s  slope (\S+) deg", line) for line in monitor.stdout))
            slopes_deg = [float(match[1]) for match in islice(found, 15)]
            monitor.send_signal(signal.SIGINT)
            _, errors = monitor.communicate()
    assert (monitor.returncode, len(slopes_deg)) == (0, 15), errors
    assert abs(median(slopes_deg) - 3) < 1
