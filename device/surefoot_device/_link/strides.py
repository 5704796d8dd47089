"""The body of a `stride` line, which a person can read."""

from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from surefoot import Stride

# The name on the line, and the attribute of Stride.
STRIDE_NUMBERS = (
    ("slope", "slope_deg"),
    ("error", "slope_error_deg"),
    ("smooth", "slope_smooth_deg"),
    ("length", "stride_m"),
    ("rise", "rise_m"),
    ("speed", "speed_mps"),
    ("ankle", "ankle_deg"),
)
STRIDE_WORDS = (("terrain", "terrain"), ("early", "terrain_early"))
STRIDE_DETAILS = (
    ("confidence", "terrain_confidence"),
    ("early_confidence", "terrain_early_confidence"),
    ("stance", "stance_pct"),
    ("swing", "swing_s"),
    ("lift", "lift_m"),
    ("turn", "turn_deg"),
)
SHARE_PREFIX = "share_"


def stride_text(stride: "Stride", detailed: bool) -> str:
    parts = []
    for name, attribute in STRIDE_NUMBERS + STRIDE_DETAILS if detailed else STRIDE_NUMBERS:
        value = getattr(stride, attribute)
        if value is not None:
            parts.append(("%s=%.6f" if detailed else "%s=%.2f") % (name, value))
    for name, attribute in STRIDE_WORDS:
        value = getattr(stride, attribute)
        if value is not None:
            parts.append("%s=%s" % (name, value))
    if detailed and stride.phase_shares:
        for name, value in stride.phase_shares.items():
            parts.append("%s%s=%.6f" % (SHARE_PREFIX, name, value))
    parts.append("trusted=%d ago_us=%d,%d" % (stride.slope_trusted, stride.start_ago_us, stride.end_ago_us))
    if stride.reason:
        parts.append("reason=" + " ".join(stride.reason.split()))
    return " ".join(parts)
