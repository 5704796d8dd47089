"""What the board's code calls, allocates and loads, which unlike time is the same in every run.

Each budget is a little above today's count. Before raising one, run `bench` on the emulated Pico.
"""

import json
import sys
from collections import Counter
from contextlib import closing

import pytest

from replays import samples_text
from runtimes import run_script
from surefoot._sample import IMU_CHANNELS
from surefoot_device._presets import preset
from surefoot_host._base.profiles import board_sections
from surefoot_host._board.bench.wearer import EVERYTHING, fitted_profile, hilly_walker
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._recordings.recording import Recording
from surefoot_host._simulation.twin import LiveTwin

PICO = Facts("micropython", "a Pico", 0, 0, mpy_format=0x1306)
SCRIPT = """
import gc, json, micropython
from surefoot import Pipeline, Sample
from surefoot._kernel import step
from surefoot._readings import fill_in

def main():
    with open("profile.json") as file:
        pipeline, sample = Pipeline(json.load(file)), Sample()
    with open("samples.txt") as file:
        names, _ = json.loads(file.readline())
        rows = [json.loads(line) for line in file]
    garbage = strides = 0
    for row in rows:
        for name, value in zip(names, row):
            setattr(sample, name, value)
        fill_in(pipeline, sample)
        micropython.heap_lock()
        step.step(pipeline._parts)
        micropython.heap_unlock()
        gc.disable()
        before = gc.mem_alloc()
        strides += pipeline._catch_up() is not None
        garbage += gc.mem_alloc() - before
        gc.enable()
        if gc.mem_free() < 600_000:
            gc.collect()
    print(json.dumps([garbage / len(rows), strides]))

main()
"""
# Calls a second, with each @inline counted; native MicroPython's bytes for each reading; and bytes of .mpy.
BUDGETS = {
    "imu": {"kernel": 7100, "tick": 1020, "the rest": 790, "garbage": 1100, "code": 58_500},
    "everything": {"kernel": 16_200, "tick": 2620, "the rest": 1290, "garbage": 1280, "code": 74_500},
}


@pytest.fixture(scope="module", params=BUDGETS)
def case(request):
    channels = IMU_CHANNELS if request.param == "imu" else EVERYTHING
    profile = {} if request.param == "imu" else board_sections(fitted_profile(channels))
    walk = hilly_walker(10).recording()
    walk = Recording("", walk.time_s[::2], {name: walk.columns[name][::2] for name in channels})
    return BUDGETS[request.param], profile, walk


def assert_within(counts, budgets):
    """One that is far too loose guards nothing."""
    assert all(0.8 * budgets[name] < count <= budgets[name] for name, count in counts.items()), counts


def calls_in(work):
    calls, ticking = Counter(), []

    def note(frame, event, _):
        code = frame.f_code
        if code.co_name == "run" and code.co_filename.endswith("_tick.py") and event in ("call", "return"):
            ticking[:] = [True] * (event == "call")
        module = frame.f_globals.get("__name__", "")
        if event == "call" and module.partition(".")[0] in ("surefoot", "surefoot_device"):
            calls["kernel" if "._kernel." in module else "tick" if ticking else "the rest"] += 1

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return calls


def test_a_second_of_walking_takes_few_calls(case, monkeypatch):
    budgets, profile, walk = case
    monkeypatch.setenv("SUREFOOT_PLAIN", "1")
    for module in [one for name, one in sys.modules.items() if name.startswith("surefoot")]:
        for name, value in list(vars(module).items()):
            if hasattr(getattr(value, "__self__", None), "engine"):  # machine code hides its calls
                monkeypatch.setattr(module, name, value.__self__.plain)
    with closing(LiveTwin(walk, profile)) as board:
        board.advance(4)
        calls = calls_in(lambda: board.advance(6))
    assert not board.loop.telemetry.faults
    assert_within({name: calls[name] / 6 for name in ("kernel", "tick", "the rest")}, budgets)


def test_the_kernel_allocates_nothing_and_the_strides_half_little(case):
    budgets, profile, walk = case
    files = {"profile.json": json.dumps(profile), "samples.txt": samples_text(walk)}
    garbage_bytes, strides = json.loads(run_script("native", SCRIPT, files=files, heap_kb=3000))
    assert strides >= 7
    assert_within({"garbage": garbage_bytes}, budgets)


def test_a_pico_gets_little_code(case):
    budgets, profile, _ = case
    wiring = preset("pico") | ({} if profile else {"channels": {}})
    sizes = sorted(map(len, firmware_files(PICO, wiring, profile).values()))
    assert_within({"code": sum(sizes[-4:])}, budgets)  # all that is always loaded is joined into these
