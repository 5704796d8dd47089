"""The code as `flash` compiles it."""

from functools import partial

import pytest

from runtimes import REPOSITORY, run_script
from surefoot_device._presets import preset
from surefoot_host._board.install.testing import run_module
from surefoot_host._firmware.building import build
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import firmware_files, script_files
from surefoot_host._firmware.sources import all_modules

TESTS = {path.stem: path for path in (REPOSITORY / "tests" / "portable").glob("*.py")}
PICO, PICO_2, ESP32, ESP32_C3 = 0x1306, 0x1F06, 0x2B06, 0x2F06
BYTECODE, ARMV6M, XTENSAWIN, RV32IMC = 0, 4, 10, 11


@pytest.mark.parametrize(
    ("mpy_format", "plain", "processor"),
    [
        (PICO, False, ARMV6M),
        (PICO_2, False, ARMV6M),
        (ESP32, False, XTENSAWIN),
        (ESP32_C3, False, RV32IMC),
        (PICO, True, BYTECODE),
        (PICO - 0x100, False, BYTECODE),  # an older sub-version
        (0x2706, False, BYTECODE),  # an ESP8266
    ],
)
def test_machine_code_goes_to_a_known_processor(tmp_path, mpy_format, plain, processor):
    (tmp_path / "fast.py").write_text("from surefoot._kernel.fixed import times\ndef f(): return times(1, 2)")
    modules = {
        f"surefoot.{name}": all_modules()[f"surefoot.{name}"]
        for name in ("_kernel.fixed", "_kernel.words", "_sample")
    }
    modules["fast"] = tmp_path / "fast.py"
    built = build(modules, ["fast"], mpy_format, plain=plain)
    assert max(data[2] >> 2 & 15 for data in built.values()) == processor


@pytest.mark.parametrize("mpy_format", [PICO, ESP32, ESP32_C3])
def test_the_firmware_compiles_to_machine_code_for_each_processor(mpy_format):
    facts = Facts("micropython", "a board", 0, 0, mpy_format=mpy_format)
    built = firmware_files(facts, preset("pico"), {})
    assert all(path.endswith(".mpy") for path in built)
    assert {data[2] >> 2 & 15 for data in built.values()} == {
        BYTECODE,
        4 if mpy_format == PICO else mpy_format >> 10,
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("built")
    mpy_format = int(run_script("native", "import sys; print(sys.implementation._mpy)"))
    for path, data in script_files(TESTS, mpy_format).items():
        assert path.endswith(".mpy")
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(data)
    return folder


@pytest.mark.parametrize("module", sorted(name for name in TESTS if name.startswith("test_")))
def test_the_portable_tests_pass_on_the_compiled_code(built, module):
    outcomes = run_module(module, partial(run_script, "native", imports=[built], heap_kb=256))
    assert not "\n".join(f"{one.name}\n{one.failure}" for one in outcomes if one.failure)
