from checks import assert_near
from surefoot._estimate import Estimate
from surefoot._ground.verdict import Verdict
from surefoot._marks import Marks
from surefoot._sample import STRAIN


def estimate(slope_deg, error_deg=1.0, reason=""):
    one = Estimate(reason)
    one.slope_deg, one.error_deg = slope_deg, error_deg
    return one


def decide(*fitted, terrain=None):
    marks = Marks(0)
    marks.end_us = 1_000_000
    marks.landed.terrain = terrain
    return Verdict().decide(marks, None, list(fitted), 1_100_000)


def test_two_sensors_are_weighed_by_their_variances():
    stride = decide(estimate(0), estimate(5, 2))
    assert_near(stride.slope_deg, 1, 1e-4)
    assert_near(stride.slope_error_deg, 0.8**0.5, 1e-4)


def test_one_sensor_carries_on_when_the_other_fails():
    stride = decide(estimate(None, 1, "sensor_fault"), estimate(3))
    assert (stride.slope_deg, stride.slope_trusted, stride.reason) == (3, True, "")


def test_sensors_that_disagree_are_not_trusted():
    stride = decide(estimate(-4), estimate(5))
    assert (stride.slope_trusted, stride.reason) == (False, "sensors_disagree")


def test_a_trusted_slope_names_the_terrain_except_on_stairs():
    for classified, slope_deg, terrain, reason in (
        ("level", 5.0, "slope_up", ""),
        ("slope_up", 1.0, "level", ""),
        ("level", -5.0, "slope_down", ""),
        ("unknown", 5.0, "unknown", ""),
        ("stairs_down", -5.0, "stairs_down", "stairs"),
    ):
        stride = decide(estimate(slope_deg), terrain=classified)
        assert (stride.terrain, stride.reason) == (terrain, reason)
    assert decide(estimate(0, 1, "unlike_fit"), terrain="slope_up").terrain == "slope_up"


def measured(slope_deg, terrain="level", error_deg=0.8, reason=""):
    one = estimate(slope_deg, error_deg, reason)
    one.terrain = terrain
    return one


def verdicts(strides, knows_stairs=False):
    """Each of `strides` is geometry's estimate, the models' estimates and the classifier's terrain."""
    verdict, found = Verdict(), []
    verdict.knows_stairs = knows_stairs
    for geometry, fitted, terrain in strides:
        marks = Marks(0)
        marks.end_us, marks.landed.terrain = 1_000_000, terrain
        found.append(verdict.decide(marks, geometry, fitted, 1_100_000))
    return found, verdict


def from_strain(slope_deg):
    one = estimate(slope_deg)
    one.sensor = STRAIN
    return one


def test_with_no_model_geometry_answers():
    (ramp, stairs), _ = verdicts([(measured(6, "slope_up"), [], None), (measured(30, "stairs_up"), [], None)])
    assert (ramp.slope_deg, ramp.slope_error_deg, ramp.slope_trusted, ramp.terrain) == (
        6,
        0.8,
        True,
        "slope_up",
    )
    assert (stairs.slope_trusted, stairs.reason, stairs.terrain) == (False, "stairs", "stairs_up")


def test_a_model_that_geometry_bears_out_keeps_its_own_answer():
    strides, _ = verdicts([(measured(4.0), [estimate(5.0)], None) for _ in range(12)])
    assert {(one.slope_deg, one.slope_trusted, one.terrain) for one in strides} == {(5.0, True, "slope_up")}


def test_a_model_that_is_steadily_off_loses_trust_until_it_is_right_again():
    off, blind = (measured(0), [estimate(3.3)], None), (measured(None, None, 0, "gap"), [estimate(3.3)], None)
    right = (measured(0), [estimate(0.2)], None)
    strides, _ = verdicts(
        [(one[0], [estimate(one[1][0].slope_deg)], None) for one in [off] * 6 + [blind] + [right] * 6]
    )
    assert {one.reason for one in strides[1:7]} == {"model_disagrees"}
    assert strides[-1].slope_trusted


def test_one_stride_far_from_geometry_is_not_trusted_but_strain_may_see_a_heel():
    assert verdicts([(measured(0), [estimate(5.0)], None)])[0][0].reason == "model_disagrees"
    assert all(
        one.slope_trusted for one in verdicts([(measured(0), [from_strain(4)], None) for _ in range(9)])[0]
    )


def test_geometry_stands_in_for_a_model_only_if_it_is_nearly_as_good():
    for error_deg, reason in ((1.2, ""), (3.0, "unlike_fit")):
        (stride,), _ = verdicts([(measured(1, "level", error_deg), [estimate(12, 0.7, "unlike_fit")], None)])
        assert (stride.reason, stride.slope_deg) == (reason, 12 if reason else 1)


def test_a_model_far_rougher_than_geometry_gives_way_to_it():
    (stride,), _ = verdicts([(measured(0.5), [estimate(3.0, 5.0)], None)])
    assert (stride.slope_deg, stride.slope_error_deg, stride.slope_trusted) == (0.5, 0.8, True)


def test_a_classifier_that_keeps_seeing_stairs_on_the_level_is_dropped():
    strides, verdict = verdicts([(measured(0), [], "stairs_up") for _ in range(5)], knows_stairs=True)
    assert [(one.terrain, one.slope_trusted) for one in strides[::4]] == [("unknown", False), ("level", True)]
    assert not verdict.believes_classifier


def test_so_is_one_that_knows_none_of_the_strides():
    strides, _ = verdicts([(measured(0), [], "unknown") for _ in range(12)])
    assert [one.terrain for one in strides[::11]] == ["unknown", "level"]


def test_pedalling_overrules_every_model_and_one_doubtful_stance_does_not():
    walked, pedalled = measured(0), measured(None, None, 0, "no_stance")
    strides, verdict = verdicts([(one, [estimate(0.5)], "level") for one in (walked, pedalled, pedalled)])
    assert [(one.terrain, one.reason) for one in strides[1:]] == [("level", ""), ("unknown", "no_stance")]
    assert not verdict.walking
    assert not verdicts([(pedalled, [], None)])[1].walking
