"""Terrain from a shank IMU: one answer as the swing begins, and one after the foot has landed."""

LEVEL_BELOW_DEG = 3.0
UNKNOWN = "unknown"


def terrain_of_slope(slope_deg: float) -> str:
    if abs(slope_deg) < LEVEL_BELOW_DEG:
        return "level"
    return "slope_up" if slope_deg > 0 else "slope_down"


def reconcile(terrain: "str | None", trusted_slope_deg: "float | None") -> "tuple[str | None, str]":
    """A stride's terrain given its slope, and why that slope must not be trusted ("" if it may be).

    A slope model has never met stairs, so stairs win. `unknown` is kept: a slope cannot say what the
    odd movement was.
    """
    if terrain in ("stairs_up", "stairs_down"):
        return terrain, "stairs"
    if trusted_slope_deg is None or terrain == UNKNOWN:
        return terrain, ""
    return terrain_of_slope(trusted_slope_deg), ""
