"""The vector arithmetic that every IMU reading needs, behind one seam."""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot._vectors.plain import Rotation, Strapdown


def fastest() -> "tuple[type[Rotation], type[Strapdown]]":
    """Viper where the board can run it, else plain Python. Six numbers are too few for ulab to win."""
    if sys.implementation.name == "micropython":
        try:
            from surefoot._vectors.fixed_viper import Rotation as FixedRotation
            from surefoot._vectors.fixed_viper import Strapdown as FixedStrapdown

            return FixedRotation, FixedStrapdown  # type: ignore[return-value]
        except (ImportError, SyntaxError, ValueError):  # absent, no viper in this build, or another processor
            pass
    from surefoot._vectors import plain

    return plain.Rotation, plain.Strapdown
