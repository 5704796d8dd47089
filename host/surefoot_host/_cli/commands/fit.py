from pathlib import Path
from typing import Annotated, Any

from typer import Option

from surefoot_host._base.terminal import show, tell
from surefoot_host._cli.options import Files, with_reading_options


@with_reading_options
def command(
    files: Files,
    output: Annotated[Path, Option("-o", "--output", metavar="PROFILE", help="The profile to write.")],
    method: Annotated[
        list[str] | None,
        Option(
            metavar="[SECTION=]NAME", help="`paper` for the published methods, or one by name: slope=minmax."
        ),
    ] = None,
    base: Annotated[
        Path | None, Option(metavar="PROFILE", help="Adapt this profile to a short level walk.")
    ] = None,
    no_report: Annotated[bool, Option("--no-report", help="Write no HTML report.")] = False,
    harmonics: Annotated[
        int | None,
        Option(metavar="N", help="Describe a stride by 1 to 12 harmonics. Default: 12, or the paper's 8."),
    ] = None,
    **reading: Any,
) -> None:
    """Fit a profile to recordings, and write a report beside it.

    Every section that the columns and labels allow is fitted. Files in one folder are one person's.
    With no labels, the IMU measures the slopes: walk on the level to remove its offset, or over
    hills to teach a strain gauge.
    """
    from surefoot_host._fitting.fit import fit

    result = fit(
        files,
        output,
        method=method or "default",
        base=base,
        report=not no_report,
        harmonics=harmonics,
        **reading,
    )
    show(result.summary)
    for name, why in result.left_out.items():
        tell(f"Left out {name}: {why}")
    tell(f"Wrote {output}" + (f" and {result.report_path}" if result.report_path else ""))
