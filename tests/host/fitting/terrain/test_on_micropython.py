"""Real MicroPython gives the host's terrain, in the memory allowed. `-s` prints the bytes."""

import json

import pytest

from replays import SCRIPT, parse_results, replay_on, samples_text
from runtimes import run_script
from surefoot_host import fit
from surefoot_host._base.profiles import profile_text
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._fitting.section import Settings
from surefoot_host._fitting.terrain.fit import fit_terrain
from walks import IMU
from walks import walk as simulated

pytestmark = pytest.mark.filterwarnings("ignore::surefoot_host.SurefootWarning")

ALLOWED_BYTES = 16_000
METHODS = ("default", "paper", "tree", "oblique")
MEMORY = """
import gc, json
from surefoot import Pipeline, Sample

def build(text):
    pipeline = Pipeline(json.loads(text))
    pipeline.update(Sample(acc_x_mps2=0.0, acc_y_mps2=9.8, gyro_z_dps=0.0))
    return pipeline

def held(text):
    kept = [build(text)]  # the first also loads the code
    gc.collect()
    before = gc.mem_alloc()
    kept += [build(text) for _ in range(2)]
    gc.collect()
    return (gc.mem_alloc() - before) // 2

with open("terrain.json") as file:
    print(held(file.read()) - held("{}"))
"""


@pytest.fixture(scope="module")
def profiles(people):
    return {name: {"terrain": fit_terrain(people[1:], Settings(name)).section} for name in METHODS}


def answers(results):
    # A faster back end hands a stride over a few rows sooner, so strides are known by their length.
    return [
        (each.start_ago_us - each.end_ago_us, each.terrain_early, each.terrain) for each in results.strides
    ]


@pytest.mark.parametrize("method", METHODS)
def test_the_hosts_answers_on_stairs(people, profiles, method):
    piece = people[0].between(0, 42)
    expected = answers(replay_on("host", piece, profiles[method]))
    pairs = list(zip(answers(replay_on("native", piece, profiles[method])), expected, strict=True))
    assert all(got[::2] == host[::2] for got, host in pairs)
    # Doubt about the last stride withholds the next early answer, if the verdict has come by then.
    unlike = [(got[1], host[1]) for got, host in pairs if got != host]
    assert len(unlike) <= 1 and all("unknown" in pair for pair in unlike)
    assert {answer[2] for answer in expected} >= {"level", "stairs_up", "stairs_down"}


@pytest.mark.parametrize("runtime", ["native", "ulab"])
def test_the_hosts_answers_on_slopes(runtime):
    walks = [simulated(slope_deg, 45, seed=slope_deg, rate_hz=50, channels=IMU) for slope_deg in (0, 8)]
    profile = fit([walk.between(0, 35) for walk in walks]).profile
    for walk, terrain in zip(walks, ("level", "slope_up"), strict=True):
        expected = answers(replay_on("host", walk.between(35, 45), profile))
        assert answers(replay_on(runtime, walk.between(35, 45), profile)) == expected
        assert expected[-1][2] == terrain


@pytest.mark.parametrize("method", METHODS)
def test_the_model_fits_its_allowance_even_with_64_bit_words(profiles, method):
    held = int(
        run_script("native", MEMORY, files={"terrain.json": json.dumps(profiles[method])}, heap_kb=512)
    )
    print(f"{method}: {held} bytes")
    assert 1000 < held < ALLOWED_BYTES


def test_the_emulated_pico_gives_the_hosts_answers_and_holds_the_model(pico_firmware, people, profiles):
    from surefoot_host._simulation.twin.emulator import Emulator

    piece, profile = people[0].between(7, 17), profiles["default"]
    pico = Emulator(pico_firmware)
    code = firmware_files(pico.facts(), {"imu": {}}, profile)
    texts = {"terrain.json": json.dumps(profile), "profile.json": profile_text(profile)}
    texts["samples.txt"] = samples_text(piece)
    pico.install(code | {name: text.encode() for name, text in texts.items()})
    held = int(pico.execute(MEMORY))
    print(f"Pico: {held} bytes")
    assert 1000 < held < ALLOWED_BYTES
    assert answers(parse_results(pico.execute(SCRIPT))) == answers(replay_on("host", piece, profile))
