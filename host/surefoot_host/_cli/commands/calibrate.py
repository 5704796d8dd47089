import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surefoot_host._base.terminal import show, tell
from surefoot_host._cli.options import Port


def command(
    channel: Annotated[str, Argument(help="A channel of the wiring, such as heel_n or knee_deg.")],
    at: Annotated[
        list[str],
        Option(metavar="VALUE", help="A known value in the channel's unit, or a mass as 5kg. Repeat it."),
    ],
    port: Port = None,
    wiring: Annotated[Path, Option(metavar="FILE", help="The wiring file to update or create.")] = Path(
        "wiring.json"
    ),
) -> None:
    """Find a sensor's zero and scale from known weights or angles."""
    from surefoot_host._board.live.calibration import calibrate

    show(calibrate(channel, at, port=port, wiring=wiring))
    tell(f"Saved in {wiring}. Put it on the board with `surefoot flash --wiring {shlex.quote(str(wiring))}`.")
