from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from surefoot_host._cli.options import Output, with_reading_options


@with_reading_options
def command(
    video: Annotated[Path, Argument(metavar="VIDEO", help="The shank, filmed from the side.")],
    recording: Annotated[
        Path | None,
        Option(metavar="FILE", help="Give this recording with the angle added, lined up in time."),
    ] = None,
    colour: Annotated[
        list[str] | None,
        Option(
            metavar="NAME",
            help="red (the default), orange, yellow, green, blue or pink. Twice: upper, then lower.",
        ),
    ] = None,
    facing: Annotated[
        str | None,
        Option(metavar="left|right", help="The way the wearer faces, if the walk does not show it."),
    ] = None,
    offset: Annotated[
        float | None, Option(metavar="SECONDS", help="The recording's time at the first frame, if known.")
    ] = None,
    output: Output = None,
    **reading: Any,
) -> None:
    """Get the reference shank angle from a video of two coloured markers."""
    from surefoot_host._base.terminal import tell
    from surefoot_host._recordings.video import track, write_csv

    result = track(
        video, output, recording=recording, colours=colour or "red", facing=facing, offset_s=offset, **reading
    )
    if output is None:
        write_csv(result, None)
    for note in result.notes:
        tell(note)
