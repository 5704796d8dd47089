"""The code that a profile's sections and method names call for. Only what is named is imported."""

from surefoot._kernel import core, step
from surefoot._profile import unknown_method
from surefoot._types import Any, Section


def add_fitted(into: Any, profile: Section, ankle_driven: bool) -> None:
    """To an Assembly."""
    slope, analysis = profile.get("slope", {}), into._analysis
    if "strain" in slope:
        from surefoot._sensors.strain import Strain

        into._strain = strain = Strain(into._arrays, slope["strain"])
        into._scales["strain"] = (core.STRAIN_VALUE, strain.origin, strain.per_unit * strain.finer)
        analysis.models.append(make_strain_model(slope["strain"], strain))
        analysis.models[0].adds_ankle = ankle_driven
    if "imu" in slope:
        from surefoot._ground.shape import ImuShape

        analysis.models.append(ImuShape(slope["imu"], into._start_imu().history))
    if "terrain" in profile:
        from surefoot._ground.terrain import Classifier

        section = profile["terrain"]
        analysis.classifier = Classifier(section, into._start_imu(), *terrain_methods(section))
    if "ankle" in profile:
        from surefoot._control.ankle import Ankle

        into._ankle, into.ankle_deg = Ankle(profile["ankle"]), 0.0
        into._arrays[step.ANKLE] = into._ankle.slots
        into._core[core.PARTS] |= core.HAS_ANKLE_PART
    if "knee" in profile:
        from surefoot._control.knee import Knee

        into._knee = Knee(into._arrays, profile["knee"])
        into._scales.update(into._knee.scales)
        into.knee_state, into.brake = "stance_flexion", 1.0
        if "network" in profile["knee"]:
            from surefoot._papers.sigurthorsson_brake import BrakeNetwork

            into._network = BrakeNetwork(profile["knee"]["network"])


def terrain_methods(section: Section) -> "tuple[Any, Any]":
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


def make_strain_model(section: Section, strain: Any) -> Any:
    if section["method"] == "default":
        from surefoot._ground.shape import StrainShape

        return StrainShape(section, strain)
    if section["method"] not in ("paper", "minmax"):
        raise unknown_method("slope", section["method"])
    from surefoot._papers.svensson import PublishedSlope

    return PublishedSlope(section, strain)
