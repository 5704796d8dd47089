from pathlib import Path
from typing import Annotated

from typer import Option

from surefoot_host._cli.options import Port, Seconds


def command(
    port: Port = None,
    seconds: Seconds = None,
    web: Annotated[
        bool, Option("--web", help="Show it in a browser, where you can also record, label and fit.")
    ] = False,
    no_browser: Annotated[
        bool, Option("--no-browser", help="Print the page's address, but do not open it.")
    ] = False,
    share: Annotated[
        bool, Option("--share", help="Let a phone on this network open the page, by a secret address.")
    ] = False,
    folder: Annotated[
        Path | None,
        Option("--folder", metavar="FOLDER", help="Where the page saves walks. By default, surefoot-walks."),
    ] = None,
) -> None:
    """Show a board's signals, slope, phase, terrain and faults, live."""
    from surefoot_host._cli.monitor import monitor

    monitor(port=port, seconds=seconds, web=web, browser=not no_browser, share=share, folder=folder)
