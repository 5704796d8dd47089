from pathlib import Path
from typing import Annotated, Any

import typer

from surefoot_host._base.errors import SurefootError
from surefoot_host._cli.reading_options import Files, with_reading_options


@with_reading_options
def command(
    files: Files,
    profile: Annotated[
        Path | None,
        typer.Option("--profile", metavar="PROFILE", help="What `fit` wrote. An IMU needs none."),
    ] = None,
    per: Annotated[
        str, typer.Option(metavar="stride|event|sample", help="What each row stands for.")
    ] = "stride",
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="OUT.csv", help="Write here.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also draw the walk, as one page.")
    ] = None,
    live: Annotated[
        bool, typer.Option("--live", help="Find the IMU's axes on the way, as a board must, and not first.")
    ] = False,
    **reading: Any,
) -> None:
    """Run the board's core over recordings, and give CSV."""
    from surefoot_host._base.files import protect_inputs
    from surefoot_host._recordings.reading import expand
    from surefoot_host._replay.results import write_rows
    from surefoot_host._replay.run import replay

    sources = list(expand(files))
    if output:
        protect_inputs(output, [*sources, profile])
        if report and report.resolve() == output.resolve():
            raise SurefootError(f"{output} cannot hold both the CSV and the report. Give two names.")
    write_rows(replay(sources, profile, per=per, report=report, live=live, **reading), per, output)
