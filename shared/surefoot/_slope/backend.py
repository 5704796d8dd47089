"""The one seam between the slope estimator and its array code."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot._slope.plain import Shape

POINTS = 64


def fastest() -> "type[Shape]":
    """Viper where the board can compile it, else ulab or numpy where there is one, else plain Python."""
    if sys.implementation.name == "micropython":
        try:
            from surefoot._slope.fixed_viper import Shape as FixedShape

            return FixedShape  # type: ignore[return-value]
        except (ImportError, SyntaxError, ValueError):  # absent, no viper in this build, or another processor
            pass
    try:
        if sys.implementation.name != "cpython":
            __import__("ulab")  # asked first, so that a board without it does not compile the module
        from surefoot._slope.arrays import Shape as ArrayShape

        return ArrayShape  # type: ignore[return-value]
    except ImportError:
        from surefoot._slope.plain import Shape

        return Shape
