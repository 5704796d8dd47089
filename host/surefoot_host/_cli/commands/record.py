from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surefoot_host._base.terminal import show
from surefoot_host._cli.options import Port, Seconds


def command(
    output: Annotated[
        Path | None, Argument(help="The CSV file to write or, with --protocol, the folder.")
    ] = None,
    port: Port = None,
    slope: Annotated[
        list[float] | None, Option(metavar="DEG", help="The ground's slope, uphill positive.")
    ] = None,
    speed: Annotated[list[float] | None, Option(metavar="MPS", help="The speed in m/s.")] = None,
    terrain: Annotated[
        str | None, Option(metavar="NAME", help="level, stairs_up, stairs_down, slope_up or slope_down.")
    ] = None,
    seconds: Seconds = None,
    countdown: Annotated[
        float | None, Option(metavar="S", help="Time to get into stride first. By default, 10.")
    ] = None,
    protocol: Annotated[
        bool,
        Option(
            "--protocol",
            help="Guide a walk of 90 s at each of five slopes and two speeds. "
            "Repeat --slope and --speed to choose your own.",
        ),
    ] = False,
    on_board: Annotated[
        bool, Option("--on-board", help="Log on the board, away from the laptop, for `pull` to fetch.")
    ] = False,
) -> None:
    """Record labelled walks from a board."""
    from surefoot_host._board.live.recorder import record

    walks = record(
        output,
        port=port,
        slope_deg=slope,
        speed_mps=speed,
        terrain=terrain,
        seconds=seconds,
        countdown_s=countdown,
        protocol=protocol,
        on_board=on_board,
    )
    for walk in walks:
        show(walk)
