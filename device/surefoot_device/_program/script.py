"""Round a user's file: it stops the firmware however the file ends."""

from surefoot_device._firmware import explain
from surefoot_device._program.program import Program

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Script:
    """Use as `with script: exec(script.code(), script.names)`, which takes least of a board's stack."""

    def __init__(self, path: str, leg_class: "Any", program: "Program | None" = None) -> None:
        self._program = leg_class._program = program = program or Program()
        self._path = program.handlers.file = path
        self.names: dict[str, Any] = {"__name__": "__main__", "print": program.say}

    def code(self) -> "Any":
        with open(self._path, "rb") as file:
            return compile(file.read(), self._path, "exec")

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: "BaseException | None", traceback: object) -> bool:
        try:
            self._program.close()
            if error is None or isinstance(error, SystemExit):  # which would restart a board, again and again
                print("surefoot: the program has ended")
                return True
            return explain(error)
        finally:
            self._program.board.hold_outputs()
