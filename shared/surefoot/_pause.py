"""How the work on a stride is cut into pieces, on a board that cannot interrupt it."""

from surefoot._types import Callable

URGENT: "list[Callable[[], object]]" = []  # the firmware puts its tick here


def pause() -> None:
    """Lets urgent work go first. Call it at least every 10 ms of a slow board's time."""
    for work in URGENT:
        work()
