from typing import Annotated

from typer import Exit, Option

from surefoot_host._base.terminal import show
from surefoot_host._cli.options import Firmware


def command(
    port: Annotated[
        str | None, Option(help="The board's serial port, or `auto`. Default: this computer's Python.")
    ] = None,
    firmware: Firmware = None,
) -> None:
    """Run the portable tests here, or on a board."""
    from surefoot_host._board.install.testing import run_tests

    outcomes = run_tests(port=port, firmware=firmware)
    failed = [outcome for outcome in outcomes if outcome.failure]
    for outcome in failed:
        show(f"FAILED {outcome.name}\n{outcome.failure.rstrip()}\n")
    print(f"{len(outcomes) - len(failed)} passed, {len(failed)} failed")
    raise Exit(bool(failed))
