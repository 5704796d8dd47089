"""The face of the firmware for a user's program. Its work is in `_program`, which loads only if used."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from surefoot_device._program.program import Program


class Leg:
    """The board, with the wiring and the profile that `surefoot flash` left on it. See docs/program.md.

    Beside `run`, it has `on`, `at`, `step`, `run_async` and `close`, and the state of a `Pipeline`,
    such as `phase` and `gait_pct`, where None means unknown.
    `imu` has `acceleration` in m/s2 and `gyro` in rad/s. `channels` has a function for each name.
    """

    _program: "Program | None" = None  # whoever runs a file puts one here

    def __init__(self, imu: "Any" = None, channels: "dict[str, Callable[[], float]] | None" = None) -> None:
        if imu is not None or channels:
            self.bring(imu, channels or {})

    def run(self) -> None:
        """Until Ctrl-C."""
        from surefoot_device._firmware import run_on

        run_on(None, self._program)

    def __getattr__(self, name: str) -> "Any":
        if self._program is None:
            from surefoot_device._program.program import Program

            self._program = Program()
        return self._program.find(name)
