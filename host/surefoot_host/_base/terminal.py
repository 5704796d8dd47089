"""Results go to standard output, and all else that the user is told to standard error."""

import re
import sys

_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """File names and labels may hold escape codes, which a terminal would obey."""
    return _CONTROL_CHARACTERS.sub("?", text)


def show(result: object) -> None:
    print(printable(str(result)))


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr)
