from typer import Exit

from surefoot_host._base.terminal import show
from surefoot_host._cli.options import Port


def command(port: Port = None) -> None:
    """Check a board and its sensors, which should be lying still."""
    from surefoot_host._board.live.checkup import doctor

    checkup = doctor(port=port)
    show(checkup)
    if checkup.problems:
        raise Exit(1)
