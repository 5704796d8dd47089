from typing import Annotated, Any

from typer import Option

from surefoot_host._cli.options import Files, Output, ProfileFile, Report, with_reading_options


@with_reading_options
def command(
    files: Files,
    profile: ProfileFile = None,
    per: Annotated[str, Option(metavar="stride|event|sample", help="What each row stands for.")] = "stride",
    output: Output = None,
    report: Report = None,
    live: Annotated[
        bool, Option("--live", help="Find the IMU's axes on the way, as a board must, and not first.")
    ] = False,
    **reading: Any,
) -> None:
    """Run the board's core over recordings, and give CSV."""
    from surefoot_host._base.files import protect_inputs
    from surefoot_host._recordings.reading import expand
    from surefoot_host._replay.results import write_rows
    from surefoot_host._replay.run import replay

    sources = list(expand(files))
    protect_inputs(output, [*sources, profile], report)
    write_rows(replay(sources, profile, per=per, report=report, live=live, **reading), per, output)
