"""The flags that several commands share."""

import functools
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from surefoot_host._base.errors import SurefootError

Files = Annotated[
    list[str], Argument(metavar="FILE...", help="Recordings, folders of them, wildcards or manifests.")
]
_PORTS = "A serial port or pyserial URL, ble[:NAME], or twin[:RECORDING] for a simulated board."
Port = Annotated[str | None, Option(metavar="PORT", help=f"{_PORTS} By default, the one board on USB.")]
ProfileFile = Annotated[
    Path | None, Option("--profile", metavar="PROFILE", help="What `fit` wrote. An IMU needs none.")
]
Output = Annotated[Path | None, Option("-o", "--output", metavar="OUT.csv", help="Write here.")]
Report = Annotated[Path | None, Option(metavar="FILE.html", help="Also draw it, as one page.")]
Seconds = Annotated[float | None, Option(metavar="S", help="How long. By default, until Ctrl-C.")]
_EMULATE = "Run on an emulated Pico, with this MicroPython or CircuitPython. Slow."
Firmware = Annotated[Path | None, Option(metavar="PICO.uf2", help=_EMULATE)]


def _options(
    sensor: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Which of a file's IMUs is on the shank. Repeat it for the other leg."),
    ] = None,
    column: Annotated[
        list[str] | None,
        Option(metavar="CHANNEL=NAME", help="Read a channel from this column or number; -NAME negates it."),
    ] = None,
    unit: Annotated[
        list[str] | None,
        Option(metavar="CHANNEL=UNIT", help="The unit in the file: time=ms, acc=g, gyro=rad/s."),
    ] = None,
    label: Annotated[
        list[str] | None,
        Option(
            metavar="[FILE:]LABEL=VALUE", help="Label every file, or some: slope_deg=0, up.csv:slope_deg=5."
        ),
    ] = None,
    rate: Annotated[
        float | None, Option(metavar="HZ", help="Rows a second, in place of a time column.")
    ] = None,
    decimal: Annotated[
        str | None, Option(metavar="MARK", help="The decimal mark, . or , where the file leaves it open.")
    ] = None,
) -> dict[str, Any]:
    given = {
        "columns": _pairs("--column", column, "strain=force_n", str.partition),
        "units": _pairs("--unit", unit, "acc=g", str.partition),
        "labels": _pairs("--label", label, "slope_deg=5", str.rpartition),
        "rate_hz": rate,
        "decimal": decimal,
        "sensor": sensor or None,
    }
    return {name: value for name, value in given.items() if value is not None}


def _pairs(
    flag: str, texts: list[str] | None, example: str, split: Callable[[str, str], tuple[str, str, str]]
) -> dict[str, str] | None:
    pairs: dict[str, str] = {}
    for text in texts or ():
        key, _, value = (part.strip() for part in split(text, "="))
        if not key or not value:
            raise SurefootError(f"{flag} {text}: write a name, = and a value, as in {flag} {example}.")
        if pairs.setdefault(key, value) != value:
            raise SurefootError(f"{flag} gives {key} twice, as {pairs[key]} and as {value}.")
    return pairs or None


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Gives a command the reading flags, which reach its `**reading` as a ReadOptions."""
    flags = inspect.signature(_options).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.kind is not p.VAR_KEYWORD]
    parameters = own + [flag.replace(kind=flag.KEYWORD_ONLY) for flag in flags.values()]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = _options(**{name: arguments.pop(name) for name in flags})
        command(**arguments, **reading)

    wrapper.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return wrapper
