"""Hold `flash`'s estimate of memory against what the firmware takes on the emulated Pico.

python -m tools.firmware.evaluate_memory FIRMWARE.uf2...
"""

import re
import sys

from surefoot_host._base.profiles import Profile
from surefoot_host._board.bench.emulated import _wiring
from surefoot_host._board.bench.wearer import EVERYTHING, fitted_profile, hilly_walker
from surefoot_host._board.install.memory import loaded_bytes
from surefoot_host._firmware.wirings import Wiring
from surefoot_host._simulation.twin.emulated import EmulatedTwin, _flashed_code
from surefoot_host._simulation.twin.emulator import Emulator
from tools.emulator import fast


def estimated_and_taken(firmware: str, wiring: Wiring, profile: Profile) -> tuple[int, int]:
    found = []

    def code(emulator: Emulator) -> dict[str, bytes]:
        facts, files = emulator.facts(), _flashed_code(emulator, wiring, profile)
        found.extend([loaded_bytes(facts.runtime, files, profile), facts.free_ram_bytes or 0])
        return files

    twin = EmulatedTwin(firmware, hilly_walker(5), profile, wiring=wiring, code=code)
    twin.advance(0.3)
    return found[0], found[1] - int(re.findall(rb'free_bytes": (\d+)', twin.read())[0])


if __name__ == "__main__":
    fast.install()
    for name, wiring, profile in (
        ("strain only", _wiring(True, False, False), fitted_profile(("strain",))),
        ("IMU alone", _wiring(False, True, False), {}),
        ("everything", _wiring(False, False, False), fitted_profile(EVERYTHING)),
    ):
        for firmware in sys.argv[1:]:
            estimated, taken = estimated_and_taken(firmware, wiring, profile)
            print(f"{name}: estimated {estimated / 1000:.0f} kB, took {taken / 1000:.0f} ({firmware})")
