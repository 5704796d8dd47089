import os
import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from surefoot_device._presets import PRESETS
from surefoot_host._base.errors import SurefootError
from surefoot_host._base.terminal import show

if TYPE_CHECKING:
    from surefoot_host._board.install.flashing import Flashed


def command(
    profile: Annotated[
        Path | None, Argument(help="From `surefoot fit`. Without it, the board keeps the one it has.")
    ] = None,
    port: Annotated[
        str | None, Option(help="A serial port, a CircuitPython drive, or `twin`. Default: find it.")
    ] = None,
    wiring: Annotated[
        str | None,
        Option(
            metavar="FILE|PRESET",
            help=f"A wiring file, or one of {', '.join(PRESETS)}. Default: keep the board's.",
        ),
    ] = None,
    new_key: Annotated[
        bool, Option("--new-key", help="Change the Bluetooth key, which shuts other computers out.")
    ] = False,
    without: Annotated[
        list[str] | None,
        Option(metavar="MODEL", help="Save memory: leave out slope.imu, slope.strain or terrain. Repeat it."),
    ] = None,
    program: Annotated[
        str | None,
        Option(
            metavar="FILE.py|off", help="Your own program, to run at power-up. Default: keep the board's."
        ),
    ] = None,
    log: Annotated[
        str | None,
        Option(metavar="strides|samples|off", help="What the board logs by itself, from every power-up."),
    ] = None,
) -> None:
    """Install the firmware, the wiring and a profile on a board, and check them there."""
    from surefoot_host._board.install.flashing import flash

    done = flash(
        profile, port=port, wiring=wiring, new_key=new_key, without=without or (), program=program, log=log
    )
    lines = [
        f"Flashed {done.port} ({done.board}).",
        f"Files copied and verified: {len(done.copied) + (profile is not None)}",
        f"Wiring: {done.wiring}",
        f"Profile: {profile or ('unchanged' if done.has_profile else 'none')}"
        + "".join(f", without {model}" for model in without or ()),
    ]
    if done.has_program or program:
        lines.append(f"Program: {(program or 'unchanged') if done.has_program else 'none'}")
    lines.append(f"Log: {done.log}, from every power-up" if done.log else "Log: off")
    if done.known_errors_deg:
        count, worst_deg = len(done.known_errors_deg), max(done.known_errors_deg)
        by = "the board" if done.checked_on_board else "this computer, since a folder cannot run code"
        lines.append(f"Known strides: {count} reproduced within {worst_deg:.4f} deg, by {by}")
    if done.backups:
        lines.append(f"What was in the way is kept on the board as: {', '.join(done.backups)}")
    if done.key_file:
        lines.append(f"Bluetooth asks for a key, which this computer keeps in {done.key_file}")
    show("\n".join(lines))
    if done.stopped_by:
        raise SurefootError(f"the files are in place, but the firmware does not start: {done.stopped_by}")
    show(f"\n{_next_steps(done, port)}")


def _next_steps(done: "Flashed", port: str | None) -> str:
    on = "" if port is None or os.path.isdir(port) else f" --port {shlex.quote(port)}"
    steps = ["Press the board's reset button. Its memory has not been checked yet."] * done.needs_reset
    steps.append(f"Lay the sensors still, and run `surefoot doctor{on}`.")
    if done.has_profile:
        steps.append(f"Walk, and watch with `surefoot monitor{on}`.")
    elif done.has_imu:
        steps.append(
            f"Strap the IMU to the shank, any way round. Walk, and watch with `surefoot monitor{on}`."
        )
    else:
        steps.append(f"Without an IMU, a slope needs a profile: `surefoot record{on}`, then `surefoot fit`.")
    if done.log:
        steps.append(f"Or walk with only a power bank, and then run `surefoot pull walks{on}`.")
    return "\n".join(["Next:", *(f"  {number}. {step}" for number, step in enumerate(steps, 1))])
