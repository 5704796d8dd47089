from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from surefoot_host._base.terminal import show
from surefoot_host._cli.options import Port


def command(
    folder: Annotated[Path, Argument(help="Where to put the recordings.")],
    port: Port = None,
    erase: Annotated[
        bool, Option("--erase", help="Take each log off the board once it is saved. USB only.")
    ] = False,
) -> None:
    """Fetch the walks that a board logged by itself."""
    from surefoot_host._board.live.logs import pull

    for walk in pull(folder, port=port, erase=erase):
        show(walk)
