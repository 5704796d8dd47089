"""The one verdict on a fit: whether its profile is worth using, for what, and what to do next.

The live page shows it too, so its advice names no column or option.
"""

from collections.abc import Iterator, Mapping, Sequence

from surefoot._sample import SAGITTAL_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.section import by_person
from surefoot_host._recordings.recording import Recording
from surefoot_host._reports.blocks import SectionFit, Verdict
from surefoot_host._reports.markup import is_simulated

_HILLS = "record 30 s each of level ground, uphill and downhill"
_IMU_S, _STRAIN_S = 15, 25  # of walking, for the fewest strides that geometry and a slope model take
_OTHER_USES = {"terrain": "the terrain", "angle": "the shank's angle", "knee": "the knee"}
_JUDGED = ("Slope", "Terrain", "Mounting", "Shank", "Knee")  # geometry's warnings are the doubts themselves


def judge(
    profile: Profile, fits: Mapping[str, SectionFit], doubts: Sequence[str], recordings: Sequence[Recording]
) -> Verdict:
    """`doubts` are about the labels. `profile` also has what was kept of a base."""
    uses = list(_slope_uses(profile))
    gives_slope = bool(uses)
    has_imu = any(one.has(*SAGITTAL_CHANNELS) for one in recordings)
    has_strain = any(one.has("strain") for one in recordings)
    uses += [words for name, words in _OTHER_USES.items() if name in fits]
    if "phases" in fits and any(one.has("heel_n", "toe_n") for one in recordings):
        uses.append("the gait's phases")
    useless = [one.title for one in fits.values() if one.section.get("useless")]
    advice = [f"{title} is no better than a guess: check the labels and the strap." for title in useless]
    advice += doubts
    if not gives_slope and (has_imu or has_strain):
        advice.append(_lack(recordings, "geometry" in fits, has_imu))
    if not uses:
        return Verdict("useless", "This profile is not worth using.", advice)
    if warned := [one.title for one in fits.values() if _matters(one)]:
        advice.append(f"Read the report's warnings on: {', '.join(warned)}.")
    grade = "doubt" if advice else "good"
    if has_strain and gives_slope and "strain" not in profile.get("slope", {}):
        advice.append(f"For a slope from the strain gauge too, {_HILLS}.")
    if is_simulated(text for one in recordings for text in one.notes):
        advice.append("Its walks were simulated, so it suits only the twin.")
    headline = f"This profile is worth using{', with care' * (grade == 'doubt')}."
    return Verdict(grade, headline, [f"It is for {'; '.join(uses)}.", *advice])


def _slope_uses(profile: Profile) -> Iterator[str]:
    models = {name: model for name, model in profile.get("slope", {}).items() if not model.get("useless")}
    for name, model in models.items():
        sensor = "the IMU" if name == "imu" else "the strain gauge"
        yield f"the slope from {sensor}, to about {model['rmse_deg']:.1f} deg"
    if "imu" not in models and {"offset_deg", "acc_offset_mps2"} & set(profile.get("geometry", {})):
        yield "the slope from the IMU, with the sensor's offset removed"


def _matters(fit: SectionFit) -> bool:
    return bool(fit.warnings) and not fit.section.get("useless") and fit.title.startswith(_JUDGED)


def _lack(recordings: Sequence[Recording], has_geometry: bool, has_imu: bool) -> str:
    """Why it does nothing for the slope, and the cure."""
    seconds = sum(float(one.time_s[-1] - one.time_s[0]) for one in recordings)
    cure = f"record {_IMU_S} s on level ground, or a minute over hills"
    cure = cure if has_imu else f"{_HILLS}, and label each with its slope"
    if len(by_person(recordings)) > 1:
        return "It has no slope model, which takes labelled walks on two slopes or more."
    if has_geometry:
        return f"It adds nothing to the slope that the IMU gives by itself. To improve on that, {cure}."
    if seconds < (_IMU_S if has_imu else _STRAIN_S):
        return f"The walk is too short for a slope, at {seconds:.0f} s: {cure}."
    if has_imu:
        return f"The IMU measured too few strides: check its strap, and {cure}."
    return f"It gives no slope: {cure}."
