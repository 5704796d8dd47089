"""The `surefoot` command. Each subcommand is a thin wrapper, and imports what is heavy only when run."""

import atexit
import gc
import io
import os
import pkgutil
import sys
import warnings
from importlib import import_module
from typing import Annotated

import typer

from surefoot import ProfileError, __version__
from surefoot_host._base.errors import SurefootError, SurefootWarning
from surefoot_host._base.terminal import tell
from surefoot_host._cli import commands


def _show_version(asked: bool) -> None:
    if asked:
        print(f"surefoot {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Ground slope, gait phase, shank angle and terrain for a prosthesis or orthosis.

    Start with `surefoot demo`. With an IMU: flash, monitor. To fit: record, fit, flash PROFILE.
    """


def build_app() -> typer.Typer:
    # Rich's help pages would triple the time that --help takes.
    app = typer.Typer(
        rich_markup_mode=None, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
    )
    app.callback()(_root)
    for module in pkgutil.iter_modules(commands.__path__):
        app.command(module.name)(import_module(f"{commands.__name__}.{module.name}").command)
    return app


def main(args: list[str] | None = None) -> None:
    # Our matrices are small, so more threads only wait for each other. numpy reads this when it is imported.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # with Python's own, a fit spends a second searching its libraries for garbage
    atexit.register(gc.freeze)  # nor need they be searched on the way out
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name may not fit the terminal's code page
        sys.stdout.reconfigure(errors="replace", encoding="utf-8" if sys.stdout.encoding == "ascii" else None)
    with warnings.catch_warnings():
        warnings.simplefilter("always", SurefootWarning)
        warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
        try:
            build_app()(args, prog_name="surefoot")
        except BrokenPipeError:  # the reader, such as `head`, has all that it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        except (SurefootError, ProfileError, OSError) as error:
            tell(f"error: {error}")
            sys.exit(1)
