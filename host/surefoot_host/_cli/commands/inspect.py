from pathlib import Path
from typing import Annotated, Any

from typer import Option

from surefoot_host._base.terminal import printable
from surefoot_host._cli.options import Files, with_reading_options


@with_reading_options
def command(
    files: Files,
    plot: Annotated[
        Path | None, Option(metavar="PICTURE", help="Draw the recording into a .png, .svg or .pdf file.")
    ] = None,
    **reading: Any,
) -> None:
    """Show what was understood in recordings: channels, units, rates, gaps, clipping and strides."""
    from surefoot_host._recordings.reading import each, expand
    from surefoot_host._replay.inspection import inspect

    if plot:
        found = iter(inspect(files, plot=plot, **reading))
    else:
        found = each(expand(files), lambda source: inspect(source, **reading))
    for at, inspection in enumerate(found):
        print("\n" * bool(at) + printable(str(inspection)))
