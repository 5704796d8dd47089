"""Real recordings, fitted here and flashed by mpremote, give the laptop's slopes on real MicroPython."""

from dataclasses import replace

import pytest

import walks
from replays import SCRIPT, parse_results, samples_text
from runtimes import run_script
from served_boards import emulated_pico
from surefoot_device._presets import preset
from surefoot_host import flash, replay
from surefoot_host._base.profiles import profile_text
from surefoot_host._board.ports.repl import open_repl
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import firmware_files

SHOW_BACK_END = "\nimport sys\nprint(any('ulab' in name for name in sys.modules))"


@pytest.fixture(scope="module")
def new_walks():
    """On slopes and at a rate that the fit has not seen."""
    return [walks.walk(slope_deg, 18, seed=7, rate_hz=50) for slope_deg in (-3, 1, 4)]


def differences_deg(strides, walk, profile):
    rows = list(replay([walk], profile))
    assert [stride.slope_trusted for stride in strides] == [bool(row["slope_trusted"]) for row in rows]
    assert [stride.slope_deg is None for stride in strides] == [row["slope_deg"] is None for row in rows]
    pairs = zip(strides, rows, strict=True)
    return [abs(stride.slope_deg - row["slope_deg"]) for stride, row in pairs if stride.slope_deg is not None]


def assert_within(differences, tolerance_deg, label):
    print(f"{label}: {len(differences)} strides, at most {max(differences):.5f} deg from the laptop")
    assert len(differences) >= 30
    assert max(differences) <= tolerance_deg


@pytest.mark.parametrize("back_end", ["viper", "plain", "ulab"])
def test_flashed_code_gives_the_laptops_slopes(tmp_path, profile, new_walks, back_end):
    """The WebAssembly build has no REPL, so it gets the files for a native one that claims ulab."""
    runtime = "ulab" if back_end == "ulab" else "native"
    mpy_format = int(run_script("native", "import sys; print(sys.implementation._mpy)"))
    facts = Facts("micropython", "a board", 0, 0, mpy_format=mpy_format, has_ulab=back_end == "ulab")
    built = firmware_files(facts, preset("pico"), profile, plain=back_end == "plain")
    if back_end == "ulab":  # which cannot load machine code
        facts = replace(facts, mpy_format=mpy_format & 0x3FF)
        built = firmware_files(facts, preset("pico"), profile)
    assert any(data[2] >> 2 for data in built.values()) == (back_end == "viper")
    for path, data in built.items():
        (tmp_path / path).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / path).write_bytes(data)
    differences = []
    for walk in new_walks:
        files = {"profile.json": profile_text(profile), "samples.txt": samples_text(walk)}
        output = run_script(runtime, SCRIPT + SHOW_BACK_END, files=files, imports=[tmp_path])
        results, _, used_ulab = output.strip().rpartition("\n")
        assert used_ulab == str(back_end == "ulab")
        differences += differences_deg(parse_results(results).strides, walk, profile)
    assert_within(differences, 0.01, f"{runtime}, {back_end}")


def test_the_emulated_pico_gives_the_laptops_slopes(pico_firmware, profile, new_walks):
    differences = []
    with emulated_pico(pico_firmware) as pico:
        assert flash(profile, port=pico.port).wiring == "preset pico"
        with open_repl(pico.port) as repl:  # which has to stop the firmware and its watchdog
            for walk in new_walks:
                repl.write("samples.txt", samples_text(walk).encode())
                strides = parse_results(repl.run(SCRIPT)).strides
                differences += differences_deg(strides, walk, profile)
    assert_within(differences, 0.05, "emulated Pico")
