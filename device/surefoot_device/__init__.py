"""Surefoot's firmware: reads the sensors, runs the core, drives the joints and reports."""

__all__ = ["run"]


def run() -> None:
    """Run until Ctrl-C, with the wiring and the profile that `surefoot flash` left on the board."""
    from surefoot_device._board import open_board
    from surefoot_device._firmware import run_on

    run_on(open_board())
