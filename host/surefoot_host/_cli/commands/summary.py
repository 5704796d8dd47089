from typing import Annotated, Any

from typer import Option

from surefoot_host._base.errors import SurefootError
from surefoot_host._cli.options import Files, Output, ProfileFile, Report, with_reading_options


@with_reading_options
def command(
    files: Files,
    profile: ProfileFile = None,
    by: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="Average the legs that agree in this column. It may be repeated."),
    ] = None,
    by_terrain: Annotated[bool, Option("--by-terrain", help="Give each terrain its own row.")] = False,
    output: Output = None,
    report: Report = None,
    **reading: Any,
) -> None:
    """Give a study's table: speed, cadence, stride length and more, for each leg of each recording."""
    from surefoot_host._base.files import protect_inputs
    from surefoot_host._recordings.reading import expand
    from surefoot_host._replay.summary import summarised, write_table

    sources = expand(files)
    protect_inputs(output, [*files, *sources, profile], report)
    table, failure = summarised(sources, profile, by or (), by_terrain, report, **reading)
    write_table(table, output)
    if failure:
        raise SurefootError(failure)
