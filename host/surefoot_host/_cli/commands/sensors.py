from typing import Any

from surefoot_host._cli.options import Files, with_reading_options


@with_reading_options
def command(files: Files, **reading: Any) -> None:
    """Show which channels you need: principal components, and terrain accuracy by set."""
    from surefoot_host._fitting.terrain.sensors import sensors

    print(sensors(files, **reading).summary)
