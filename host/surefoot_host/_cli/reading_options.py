"""The flags of every command that reads recordings."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from surefoot_host._base.errors import SurefootError

Files = Annotated[
    list[str], typer.Argument(metavar="FILE...", help="Recordings, folders of them, wildcards or manifests.")
]


def _options(
    sensor: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Which of a file's IMUs is on the shank. Repeat it for the other leg."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANNEL=NAME", help="Read a channel from this column or number; -NAME negates it."
        ),
    ] = None,
    unit: Annotated[
        list[str] | None,
        typer.Option(metavar="CHANNEL=UNIT", help="The unit in the file: time=ms, acc=g, gyro=rad/s."),
    ] = None,
    label: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[FILE:]LABEL=VALUE", help="Label every file, or some: slope_deg=0, up.csv:slope_deg=5."
        ),
    ] = None,
    rate: Annotated[
        float | None, typer.Option(metavar="HZ", help="Rows a second, in place of a time column.")
    ] = None,
    decimal: Annotated[
        str | None,
        typer.Option(metavar="MARK", help="The decimal mark, . or , where the file leaves it open."),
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
