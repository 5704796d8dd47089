from pathlib import Path
from typing import Annotated

from typer import Argument

from surefoot_host._base.terminal import show, tell


def command(
    folder: Annotated[Path, Argument(metavar="[FOLDER]", help="Where to leave the files.")] = Path(
        "surefoot-demo"
    ),
) -> None:
    """Try everything on a simulated wearer, with no hardware."""
    from surefoot_host._cli.demo import demo

    tell("Walking, fitting, and walking again. This takes up to a minute ...")
    show(demo(folder))
