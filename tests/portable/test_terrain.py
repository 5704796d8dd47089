import gc

from checks import assert_near, message_of
from surefoot import Pipeline, ProfileError, Sample

# A drawn stride of 1.2 s from midstance: (ms, gyro_z). The toe leaves at 500 ms and the heel strikes at 950.
SHAPE = ((0, -40), (250, -60), (450, -200), (500, -110), (780, 330), (950, -140), (990, -70), (1050, -130))
SHAPE += ((1200, -40),)
LEVEL, STAIR = 1.0, 0.6  # how briskly the shank turns

# Each tells the two apart by the first of the thesis's features: the gyro's range, 530 or 320 deg/s.
MODELS = {
    "tree": {"splits": [[0, 0, -2, -1]], "leaves": [[90, 10], [20, 80]]},
    "neighbours": {"k": 1, "weights": [1] * 6, "strides": [[16, 0, 0, 0, 0, 0], [-16, 0, 0, 0, 0, 0]]},
    "network": {"unit": 16, "layers": [{"weights": [[2, 0, 0, 0, 0, 0], [0] * 6], "biases": [0, 0]}]},
}


def pipeline_with(classifier="tree", **changes):
    model = {"means": [420] + [0] * 5, "spreads": [100] + [30_000] * 5, "centres": [[0] * 6] * 2}
    model.update(MODELS.get(classifier, {}), limits=[60 * 60] * 2)
    section = {"terrains": ["level", "stairs_up"], "features": "thesis", "sensor_axes": True}
    section.update(classifier=classifier, least_jolt=250, early=model, final=model)
    section.update(changes)
    pipeline = Pipeline({"terrain": section})
    pipeline._analysis.measures_geometry = (
        False  # a drawn stride goes nowhere, which geometry would not call a walk
    )
    return pipeline


def stride(vigour, step_ms=25, impact_mps2=12.0):
    for ms in range(0, 1200, step_ms):
        for (start, low), (end, high) in zip(SHAPE, SHAPE[1:]):
            if start <= ms < end:
                rate_dps = vigour * (low + (high - low) * (ms - start) / (end - start))
        yield step_ms, 9.8 + impact_mps2 * (950 <= ms < 975), rate_dps


def still(ms):
    return [(25, 9.8, 0.0)] * (ms // 25)


def run(pipeline, *parts):
    """The strides, and when each kind of event became known."""
    strides, known_ms, now_ms = [], {}, 0
    sample = Sample(acc_x_mps2=0.0)
    for part in parts:
        for step_ms, acc_y_mps2, sample.gyro_z_dps in part:
            noise = sample.acc_x_mps2 = 0.001 - sample.acc_x_mps2  # an axis that never changes is stuck
            sample.acc_y_mps2 = acc_y_mps2 + noise
            sample.dt_us = step_ms * 1000
            finished = pipeline.update(sample)
            if finished:
                strides.append(finished)
            for event in pipeline.events:
                known_ms.setdefault(event.name, []).append(now_ms)
            now_ms += step_ms
    return strides + pipeline.finish(), known_ms


def check_the_first_stair(classifier):
    strides, _ = run(pipeline_with(classifier), stride(LEVEL), stride(STAIR), stride(STAIR), still(1300))
    assert [each.terrain for each in strides] == ["level", "stairs_up", "stairs_up"]
    assert all(0.5 < each.terrain_confidence <= 1 for each in strides)


def test_each_classifier_names_the_first_stair():
    for classifier in MODELS:
        check_the_first_stair(classifier)
        gc.collect()  # or CircuitPython builds the next pipeline among the remains of this one


def test_the_confidence_is_the_share_of_the_vote():
    strides, _ = run(pipeline_with(), stride(LEVEL), stride(STAIR), still(1300))
    assert_near(strides[0].terrain_confidence, 0.9, 1e-4)
    assert_near(strides[1].terrain_confidence, 0.8, 1e-4)


def test_one_answer_comes_well_before_the_landing_and_one_after_it_at_any_rate():
    for step_ms in (25, 10, 4):
        pipeline = pipeline_with()
        _, known_ms = run(pipeline, stride(LEVEL, step_ms), stride(LEVEL, step_ms))
        assert len(known_ms["terrain_early"]) == len(known_ms["terrain"]) == 2
        assert 500 < known_ms["terrain_early"][1] - 1200 < 950 - 100
        assert 950 < known_ms["terrain"][1] - 1200 < 1200
        assert pipeline.terrain_early == "level"


def test_a_swing_far_from_those_fitted_is_unknown():
    strides, _ = run(pipeline_with(), stride(LEVEL), stride(2.5), still(1300))
    assert [each.terrain for each in strides] == ["level", "unknown"]
    assert strides[1].terrain_confidence == 0


def test_a_leg_that_never_lands_loses_both_answers_until_it_rests():
    dangling = [stride(LEVEL, impact_mps2=0.0) for _ in range(3)]
    strides, _ = run(pipeline_with(), *(dangling + [still(1300), stride(LEVEL), still(1300)]))
    assert [each.terrain for each in strides] == ["unknown"] * 3 + ["level"]
    assert [each.terrain_early == "unknown" for each in strides] == [False, False, True, False]


def test_a_shank_that_turns_forward_in_stance_as_on_stairs_has_not_swung_again():
    dip, forward = [(25, 9.8, -100.0)] * 2, [(25, 9.8, 70.0)] * 10
    _, known_ms = run(pipeline_with(), list(stride(STAIR))[:39], dip, still(100), forward, stride(STAIR))
    assert len(known_ms["terrain"]) == 2


def test_standing_gives_no_answer():
    pipeline = pipeline_with()
    assert run(pipeline, still(1500)) == ([], {})
    assert pipeline.terrain is None and pipeline.terrain_early is None


def test_a_gap_or_an_absurd_reading_in_a_swing_spoils_that_stride_only():
    for spoiler in ((200, 9.8, 100.0), (25, 1e9, 100.0)):
        spoilt = list(stride(LEVEL))
        spoilt[34] = spoiler
        strides, _ = run(pipeline_with(), spoilt, stride(LEVEL), still(1300))
        assert [each.terrain for each in strides] == ["unknown", "level"]


def test_a_model_from_a_newer_surefoot_is_refused():
    assert "upgrade" in message_of(ProfileError, pipeline_with, "forest")
    assert "upgrade" in message_of(ProfileError, lambda: pipeline_with(features="wavelets"))
