"""Ground slope from the shape of a stride, after Svensson and Holmberg (2010)."""

from surefoot._profile import ProfileError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from surefoot._slope.published import PublishedEstimator
    from surefoot._slope.strain import StrainEstimator


def make_strain_estimator(section: "dict[str, Any]") -> "StrainEstimator | PublishedEstimator":
    method = section["method"]
    if method == "default":
        from surefoot._slope.strain import StrainEstimator

        return StrainEstimator(section)
    if method in ("paper", "minmax"):
        from surefoot._slope.published import PublishedEstimator

        return PublishedEstimator(section)
    raise ProfileError("its slope uses the method %r, which this Surefoot lacks: upgrade Surefoot" % method)
