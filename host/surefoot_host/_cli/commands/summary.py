from pathlib import Path
from typing import Annotated, Any

import typer

from surefoot_host._base.errors import SurefootError
from surefoot_host._cli.reading_options import Files, with_reading_options


@with_reading_options
def command(
    files: Files,
    profile: Annotated[
        Path | None, typer.Option("--profile", metavar="PROFILE", help="What `fit` wrote. An IMU needs none.")
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="COLUMN", help="Average the legs that agree in this column. It may be repeated."
        ),
    ] = None,
    by_terrain: Annotated[bool, typer.Option("--by-terrain", help="Give each terrain its own row.")] = False,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="TABLE.csv", help="Write here.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Also draw the study, as one page.")
    ] = None,
    **reading: Any,
) -> None:
    """Give a study's table: speed, cadence, stride length and more, for each leg of each recording."""
    from surefoot_host._base.files import protect_inputs
    from surefoot_host._recordings.reading import expand
    from surefoot_host._replay.summary import summarised, write_table

    sources = expand(files)
    if output:
        protect_inputs(output, [*files, *sources, profile])
        if report and report.resolve() == output.resolve():
            raise SurefootError(f"{output} cannot hold both the table and the report. Give two names.")
    table, failure = summarised(sources, profile, by or (), by_terrain, report, **reading)
    write_table(table, output)
    if failure:
        raise SurefootError(failure)
