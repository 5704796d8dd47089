"""record, fit, flash and monitor in a row, each over a serial connection as a user would have it."""

import json
import os
import re
import signal
import subprocess
import sys
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from statistics import median

from adc_board import WIRING, board_wearing
from surefoot_host._simulation.wearer import Leg, simulate_walk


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
    with board_wearing(tmp_path / "board", strain_walk(3, seed=9).columns["strain"]) as board:
        flashed = cli("flash", "profile.json", "--wiring", "wiring.json", "--port", board.port)
        assert flashed.code == 0, flashed.err
        command = [sys.executable, "-m", "surefoot_host", "monitor", "--port", board.port, "--seconds", "60"]
        # A job started in the background hands down a deafness to Ctrl-C.
        hearing = partial(signal.signal, signal.SIGINT, signal.SIG_DFL) if os.name == "posix" else None
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        with subprocess.Popen(command, preexec_fn=hearing, **pipes) as monitor:
            found = filter(None, (re.search(r" s  slope (\S+) deg", line) for line in monitor.stdout))
            slopes_deg = [float(match[1]) for match in islice(found, 15)]
            monitor.send_signal(signal.SIGINT)
            _, errors = monitor.communicate()
    assert (monitor.returncode, len(slopes_deg)) == (0, 15), errors
    assert abs(median(slopes_deg) - 3) < 1
