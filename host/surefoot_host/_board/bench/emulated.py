"""The benchmark on the emulated Pico, whose simulated chips measure a simulated wearer."""

from typing import Any

from surefoot_device._presets import preset
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.files import StrPath
from surefoot_host._base.progress import progress
from surefoot_host._board.bench.script import Trial, code_files, figures_in, script
from surefoot_host._board.bench.wearer import EVERYTHING, fitted_profile, hilly_walker
from surefoot_host._firmware.wirings import Wiring
from surefoot_host._simulation.twin.emulated import EmulatedTwin
from surefoot_host._simulation.twin.emulator import Emulator, has_ended, last_words
from surefoot_host._simulation.twin.rp2040 import check_image

_FOLDER = "bench"
_AFTERWARDS_S = 8.0  # about what the stages and the textbook take
_STEP_S = 0.1


def run_emulated(firmware: StrPath, trial: Trial, strain_only: bool, imu_only: bool) -> dict[str, Any]:
    check_image(firmware)
    profile = {} if imu_only else fitted_profile(("strain",) if strain_only else EVERYTHING)
    wiring = _wiring(strain_only, imu_only, trial.logging)
    seconds = trial.seconds

    def files(emulator: Emulator) -> dict[str, bytes]:
        main = script(_FOLDER, trial, drive=True).encode()
        if trial.logging and emulator.is_circuitpython:  # as a user's boot.py would
            main = b"import storage\nstorage.remount('/', readonly=False)" + main
        return code_files(_FOLDER, emulator.facts(), wiring, profile, trial.plain) | {
            emulator.entry_point: main
        }

    output = b""
    with progress("Emulating", seconds + _AFTERWARDS_S) as advance:
        twin = EmulatedTwin(
            firmware, hilly_walker(seconds + _AFTERWARDS_S), profile, wiring=wiring, code=files
        )
        while not has_ended(output[-400:]):
            if twin.time_s > seconds + 10 * _AFTERWARDS_S:
                raise SurefootError("The benchmark did not finish on the emulated Pico.")
            twin.advance(_STEP_S)
            output += twin.read()
            advance(_STEP_S)
    return figures_in(last_words(output))


def _wiring(strain_only: bool, imu_only: bool, logging: bool) -> Wiring:
    wiring = preset("pico")
    if strain_only:
        del wiring["imu"], wiring["i2c"]
    elif imu_only:
        del wiring["channels"]
    elif not logging:  # a flash erase would keep joints waiting
        wiring["channels"]["knee_deg"] = {"chip": "adc", "pin": 26}
        wiring["outputs"] = {"ankle": {"pin": 14}, "brake": {"pin": 16}}
    return wiring
