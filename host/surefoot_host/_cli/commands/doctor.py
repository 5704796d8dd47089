import typer

from surefoot_host._cli.port_option import Port
from surefoot_host._cli.terminal import printable


def command(port: Port = None) -> None:
    """Check a board and its sensors, which should be lying still."""
    from surefoot_host._link.checkup import doctor

    checkup = doctor(port=port)
    print(printable(str(checkup)))
    if checkup.problems:
        raise typer.Exit(1)
