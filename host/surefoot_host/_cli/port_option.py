"""The --port option of the commands that listen to a board."""

from typing import Annotated

import typer

Port = Annotated[
    str | None,
    typer.Option(
        metavar="PORT",
        help="A serial port or pyserial URL, ble[:NAME], or twin[:RECORDING] for a simulated board. "
        "By default, the one board on USB.",
    ),
]
