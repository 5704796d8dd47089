"""The kernel cannot overflow, and gives the same numbers however it is run."""

import os
import subprocess
import sys

from runtimes import REPOSITORY

OVERFLOW = "from tools.core.check_overflow import *; check_every_sum({spoil}); print(run({spells}, 0))"
SAME = """
import hashlib, numpy as np
from surefoot import Pipeline
from surefoot_host import Recording, load_profile
from surefoot_host._base import compiled
from surefoot_host._recordings.feeding import feed
from tools.core.check_overflow import FIXTURES, samples

wild = [one for one in samples(24, 3)]
names = [name for name in vars(wild[0]) if name not in ("dt_us", "faults", "clipped")]
columns = {{name: np.array([getattr(one, name) for one in wild], dtype=float) for name in names}}
columns = {{name: np.nan_to_num(values, nan=1.0).clip(-1e30, 1e30) for name, values in columns.items()}}
wild[0].dt_us = 0
for at, one in enumerate(wild):
    vars(one).update({{name: float(values[at]) for name, values in columns.items()}})
pipeline, seen = Pipeline(load_profile(FIXTURES / "profile-v2.json")), []
if {in_blocks}:
    compiled.expect_readings(10_000)
    assert compiled.block.step.step.__self__.engine
    recording = Recording("", np.cumsum([one.dt_us for one in wild]) / 1e6, columns)
    strides = (stride for _, _, stride in feed(pipeline, [recording], every_row=True))
else:
    strides = map(pipeline.update, wild)
for stride in strides:
    shown = [getattr(pipeline, name) for name in ("phase", "gait_pct", "angle_deg", "ankle_deg", "brake")]
    seen.append((shown, stride and (stride.slope_deg, stride.reason, stride.terrain)))
print(len(seen), sum(bool(one[1]) for one in seen) > 3, hashlib.md5(repr(seen).encode()).hexdigest())
"""


def python(code, plain):
    """In a process of its own, since both the checks and the compiler change the kernel for good."""
    environment = os.environ | {"SUREFOOT_PLAIN": "1" * plain}
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=REPOSITORY, env=environment, capture_output=True, text=True)


def test_no_sum_overflows_in_walks_or_wild_readings():
    done = python(OVERFLOW.format(spoil="", spells=32), plain=True)
    assert done.returncode == 0, done.stderr
    assert int(done.stdout) > 30


def test_the_check_catches_a_looser_bound():
    spoil = ("_WILDEST = const(90_000)", "_WILDEST = const(900_000)")
    assert "OverflowError" in python(OVERFLOW.format(spoil=spoil, spells=32), plain=True).stderr


def test_machine_code_in_blocks_gives_the_very_numbers_of_plain_python_row_by_row():
    by_rows, in_blocks = (python(SAME.format(in_blocks=fast), plain=not fast) for fast in (False, True))
    assert by_rows.stdout.startswith("960 True"), by_rows.stderr
    assert in_blocks.stdout == by_rows.stdout, in_blocks.stderr
