"""What a board is given to run, and reading its answer."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from surefoot_device._link import lines
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.profiles import Profile
from surefoot_host._firmware.facts import Facts
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._firmware.tracebacks import readable
from surefoot_host._firmware.wirings import Wiring

_MARK = "figures: "
_LISTENER = ["samples", "state"]  # all that `monitor` asks for
_ON_BOARD = {
    f"bench_{name}": Path(__file__).with_name("on_board") / f"{name}.py"
    for name in ("live", "afterwards", "textbook")
}
_SCRIPT = """
import json, sys
sys.path.insert(0, {folder!r})
import bench_live
def main():
    bytes_before = bench_live.used_bytes()
    loop = bench_live.start({topics!r}, {logging!r}, {drive!r})
    try:
        figures = bench_live.measure(loop, {seconds!r})
        figures["ram_kb"] = (bench_live.used_bytes() - bytes_before) / 1000
        import bench_afterwards
        bench_afterwards.describe(loop, figures)
    finally:
        import bench_afterwards
        bench_afterwards.stop(loop)
    return figures
figures = main()
for name in list(sys.modules):  # or a collection might fall within the textbook's time
    if name.startswith("surefoot_device"):
        del sys.modules[name]
import bench_textbook
figures.update(bench_textbook.measure(bench_live.ticks_us))
print("\\n" + {mark!r} + json.dumps(figures))
"""


@dataclass(frozen=True)
class Trial:
    seconds: float
    plain: bool
    streaming: bool
    logging: bool


def script(folder: str, trial: Trial, drive: bool = False) -> str:
    """Only a simulated wearer's joints may be driven."""
    topics = _LISTENER * trial.streaming
    return _SCRIPT.format(folder=folder, topics=topics, drive=drive, mark=_MARK, **asdict(trial))


def code_files(folder: str, facts: Facts, wiring: Wiring, profile: Profile, plain: bool) -> dict[str, bytes]:
    """What `flash` would copy, and the benchmark, by their paths in `folder`."""
    built = firmware_files(facts, wiring, profile, _ON_BOARD, plain)
    return {f"{folder}/{path}": data for path, data in built.items()}


def figures_in(output: str) -> dict[str, Any]:
    for line in output.splitlines():
        if line.startswith(_MARK):
            return dict(json.loads(line.removeprefix(_MARK)))
    said = "\n".join(line for line in output.splitlines() if not line.startswith(lines.MARK.decode()))
    raise SurefootError(f"The benchmark stopped on the board:\n{readable(said.strip())}")
