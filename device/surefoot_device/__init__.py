"""Surefoot's firmware: reads the sensors, runs the core, drives the joints and reports."""

from surefoot_device._leg import Leg

__all__ = ["Leg", "run"]


def run(program: "str | None" = None) -> None:
    """Run until Ctrl-C. `program` is a file that uses `Leg`, which is then stopped however the file ends."""
    if program is None:
        Leg().run()
    else:
        from surefoot_device._program.script import Script

        script = Script(program, Leg)
        with script:
            exec(script.code(), script.names)
