from pathlib import Path
from typing import Annotated, Any

from typer import Option

from surefoot_host._cli.options import Files, Firmware, Output, ProfileFile, with_reading_options


@with_reading_options
def command(
    files: Files,
    profile: ProfileFile = None,
    per: Annotated[str, Option(metavar="stride|event|sample|pin", help="What gets a row.")] = "stride",
    output: Output = None,
    fault: Annotated[
        list[str] | None,
        Option(
            metavar="KIND@START_S[+LENGTH_S]",
            help="Inject a fault: hx711-unplugged, hx711-low, hx711-floating, hx711-glitch, hx711-slow, "
            "bridge-railed, i2c-error, i2c-stuck, imu-reset, imu-clipping, imu-frozen, imu-axis-stuck, "
            "imu-gyro-scale, imu-gyro-offset, nau7802-reset, stall, halts, usb-blocked, usb-suspended, "
            "ble-disconnected, ble-out-of-range or tick-wrap.",
        ),
    ] = None,
    wiring: Annotated[
        str | None,
        Option(metavar="FILE|PRESET", help="The chips to simulate. Default: one for each channel."),
    ] = None,
    firmware: Firmware = None,
    program: Annotated[
        Path | None, Option(metavar="FILE.py", help="Run your own program. --per pin shows what it switches.")
    ] = None,
    **reading: Any,
) -> None:
    """Run the firmware on simulated chips, over recordings."""
    from surefoot_host._base.files import protect_inputs
    from surefoot_host._recordings.reading import expand
    from surefoot_host._replay.results import write_rows
    from surefoot_host._simulation.twin import twin

    sources = list(expand(files))
    protect_inputs(output, [*sources, profile, wiring, firmware, program])
    rows = twin(
        sources,
        profile,
        per=per,
        faults=fault or (),
        wiring=wiring,
        firmware=firmware,
        program=program,
        **reading,
    )
    write_rows(rows, per, output)
