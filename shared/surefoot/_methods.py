"""The code that a profile's method names call for. Only what is named is imported."""

from surefoot._profile import unknown_method
from surefoot._sample import const

TYPE_CHECKING = const(False)
if TYPE_CHECKING:
    from typing import Any

    from surefoot._ground.cycle import CycleModel
    from surefoot._sensors.strain import Strain

    Section = dict[str, Any]


def terrain_methods(section: "Section") -> "tuple[Any, Any]":
    """The functions that describe a swing and that vote on it."""
    features, classifier = section["features"], section["classifier"]
    if features == "tracked":
        from surefoot._ground.features import describe
    elif features == "motion":
        from surefoot._ground.features_v1 import AveragedUp

        describe = AveragedUp().describe  # type: ignore[assignment]
    elif features == "thesis":
        from surefoot._papers.sigurthorsson_terrain import six_features as describe  # type: ignore[assignment]
    else:
        raise unknown_method("terrain", features)
    if classifier == "network":
        from surefoot._ground.network import vote
    elif classifier == "neighbours":
        from surefoot._papers.sigurthorsson_terrain import neighbours as vote
    elif classifier == "tree":
        from surefoot._papers.sigurthorsson_terrain import tree as vote
    else:
        raise unknown_method("terrain", classifier)
    return describe, vote


def make_strain_model(section: "Section", strain: "Strain") -> "CycleModel":
    if section["method"] == "default":
        from surefoot._ground.shape import StrainShape

        return StrainShape(section, strain)
    if section["method"] not in ("paper", "minmax"):
        raise unknown_method("slope", section["method"])
    from surefoot._papers.svensson import PublishedSlope

    return PublishedSlope(section, strain)
