from typing import Annotated

from typer import Option

from surefoot_host._base.terminal import printable
from surefoot_host._cli.options import Firmware


def command(
    port: Annotated[
        str | None, Option(metavar="PORT", help="A flashed board. By default, the one on USB.")
    ] = None,
    firmware: Firmware = None,
    seconds: Annotated[float, Option(help="How long to walk.")] = 20,
    strain_only: Annotated[
        bool, Option("--strain-only", help="With --firmware: one HX711, in place of everything.")
    ] = False,
    imu_only: Annotated[bool, Option("--imu-only", help="With --firmware: one IMU and no profile.")] = False,
    plain: Annotated[bool, Option("--plain", help="Use no viper, ulab or machine code.")] = False,
    streaming: Annotated[
        bool, Option("--streaming", help="Send every sample, as `monitor` and `record` ask.")
    ] = False,
    logging: Annotated[
        bool, Option("--logging", help="Log every sample on the board, and erase that log afterwards.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Measure whether a board keeps up."""
    import json

    from surefoot_host._board.bench import bench
    from surefoot_host._board.bench.summary import table

    figures = bench(
        port=port,
        firmware=firmware,
        seconds=seconds,
        strain_only=strain_only,
        plain=plain,
        streaming=streaming,
        imu_only=imu_only,
        logging=logging,
    )
    print(json.dumps(figures, indent=2) if as_json else printable(table(figures)))
