"""Geometry on legs whose motion has a closed form."""

from math import cos, radians, sin

from checks import assert_near
from surefoot._calibration.calibration import Calibration
from surefoot._estimate import Estimate
from surefoot._ground.geometry import Geometry
from surefoot._ground.reckoning import reckon
from surefoot._history import History
from surefoot._kernel.history import COUNT
from surefoot._sample import CLOCK_MASK
from walking import PERIOD_S, dangle, foot, pedal, shank, strides


def measured(pose, count=2, geometry=None, **sensor):
    geometry = geometry or Geometry(Calibration({}, {}))
    estimates = []
    for history, marks in strides(pose, count, **sensor):
        estimates.append(Estimate())
        geometry.measure(history, marks, estimates[-1])
    return estimates


def levelled():
    """As after a level walk, so that no unseen offset hides the rest of the error."""
    return Geometry(Calibration({}, {"offset_deg": 0.0, "edition": 2}))


def test_the_first_stride_has_its_slope_length_rise_and_speed():
    for slope_deg, terrain in (-8, "slope_down"), (0, "level"), (8, "slope_up"):
        (stride,) = measured(shank(slope_deg), 1)
        assert (stride.reason, stride.terrain) == ("", terrain)
        assert_near(stride.slope_deg, slope_deg, 0.8)
        assert_near(stride.stride_m, 1.2, 0.02)
        assert_near(stride.rise_m, 1.2 * sin(radians(slope_deg)), 0.017)
        assert_near(stride.speed_mps, 1.2 / PERIOD_S, 0.02)


def test_the_lever_is_learned_however_the_sensor_leans():
    for lean_deg in -35, 35:
        geometry = Geometry(Calibration({}, {}))
        last = measured(shank(5, lever_m=(0.03, 0.28)), 3, geometry, lean_deg=lean_deg)[-1]
        assert_near(sum(one * one for one in geometry.calibration.lever_m()) ** 0.5, 0.28, 0.02)
        assert_near(last.slope_deg, 5, 0.8)
        assert geometry.calibration.foot_votes < 0


def test_a_walk_that_is_tipped_whole_reads_all_of_the_change():
    def tipped(angle):
        def pose(strides):
            x, y, pitch = shank(lever_m=(0.03, 0.28))(strides)
            return x * cos(angle) - y * sin(angle), x * sin(angle) + y * cos(angle), pitch + angle

        return measured(pose, 3)[-1].slope_deg

    assert_near(tipped(radians(7)) - tipped(radians(-7)), 14, 0.3)


def test_a_lift_that_starts_is_no_slope():
    geometry = Geometry(Calibration({}, {}))
    measured(shank(), 3, geometry)
    history, marks = next(strides(shank(), 1))
    for row in range(history.row_at(marks.lift_us + 200_000), history.newest()):
        history.values[6 * row + 1] += 128  # 1 m/s2 more, from the middle of the swing
    stride = Estimate()
    geometry.measure(history, marks, stride)
    assert abs(stride.slope_deg) > 5 and stride.reason == "uncertain"


def test_a_stance_of_four_swings_counts_whole_in_the_speed():
    history, marks = next(strides(shank(), 1))
    for name, later_us in ("last_strike_us", -1), ("lift_us", 1), ("strike_us", -1), ("end_us", 1):
        setattr(marks, name, (getattr(marks, name) + 120_000 * later_us) & CLOCK_MASK)
    stride = Estimate()
    Geometry(Calibration({}, {})).measure(history, marks, stride)
    assert_near(stride.speed_mps, 1.2 / PERIOD_S, 0.03)


def test_40_hz_is_enough_and_states_a_larger_error():
    slow, quick = (measured(shank(-5), 2, levelled(), rate_hz=rate_hz)[-1] for rate_hz in (40, 100))
    assert_near(slow.slope_deg, -5, 0.7)
    assert slow.error_deg > quick.error_deg


def test_an_accelerometer_that_clips_states_a_larger_error():
    whole, clipped = (measured(shank(), range_mps2=most)[-1] for most in (200, 24))
    assert clipped.error_deg > 1.5 * whole.error_deg
    assert abs(clipped.slope_deg) < 2 * clipped.error_deg


def test_the_gyros_offset_is_learned():
    last = measured(shank(), 4, bias_dps=5.0)[-1]
    assert_near(last.stride_m, 1.2, 0.04)  # it would be 0.11 m short
    assert_near(last.slope_deg, 0, 1.2)


def test_a_sensor_on_the_foot_is_recognised():
    geometry = Geometry(Calibration({}, {}))
    last = measured(foot(-8), 2, geometry, lean_deg=-30)[-1]
    assert geometry.calibration.foot_votes > 0
    assert_near(last.slope_deg, -8, 0.3)
    assert_near(last.stride_m, 1.2, 0.02)


def test_stairs_are_told_from_a_steep_ramp_by_their_short_run():
    assert measured(foot(-30, 0.67), 1)[0].terrain == "stairs_down"
    assert measured(foot(16, 0.6), 1)[0].terrain == "stairs_up"
    assert measured(foot(16, 1.3), 1)[0].terrain == "slope_up"


def test_nothing_is_claimed_on_a_bicycle_or_a_chair():
    for pose in pedal, dangle:
        for stride in measured(pose, 3):
            assert (stride.reason, stride.slope_deg, stride.terrain) == ("no_stance", None, None)


def test_walking_is_believed_again_at_its_second_stride_after_a_ride():
    geometry = Geometry(Calibration({}, {}))
    measured(pedal, 3, geometry)
    assert [stride.reason for stride in measured(shank(), 2, geometry)] == ["no_stance", ""]


def test_a_wrong_lever_does_not_shut_out_walking_for_good():
    geometry = Geometry(Calibration({}, {}))
    geometry.calibration.lever.metres = (0.0, -2.0, 0.0)
    estimates = measured(shank(), 4, geometry)
    assert estimates[0].reason == "no_stance" and not estimates[-1].reason
    assert_near(estimates[-1].slope_deg, 0, 0.7)


def test_an_uncalibrated_accelerometer_gives_no_slope_until_it_is_fitted_or_after_it_has_moved():
    offset = {"acc_offset": (-3.0, 5.0)}
    assert measured(shank(5), 1, **offset)[0].reason == "uncalibrated"
    geometry = Geometry(
        Calibration({}, {"acc_offset_mps2": [-3.0, 5.0, 0.0], "offset_deg": 2.0, "edition": 2})
    )
    assert_near(measured(shank(5), 1, geometry, **offset)[0].slope_deg, 3, 0.8)
    geometry.calibration.turn(geometry.calibration.rotation)
    assert measured(shank(5), 1, geometry, **offset)[0].reason == "uncalibrated"


def test_a_stance_that_is_not_in_the_history_is_not_guessed():
    for history, marks in strides(shank(), 1):
        history.ring[COUNT] = 125  # from the end of the stance before
        estimate = Estimate()
        Geometry(Calibration({}, {})).measure(history, marks, estimate)
        assert (estimate.reason, estimate.slope_deg) == ("cut_short", None)


def test_dead_reckoning_turns_and_travels_as_the_closed_form_does():
    history = History(6)
    for row in range(101):  # a third of a turn about the diagonal, pushed along it, with offsets
        history.add(10_000 * row, (128 * 3, 128 * 2, 128 * 2, 1109, 1109, 1109 - 32))
    rows = [(history.newest() - back) & history.mask for back in (100, 70, 0)]
    pose = reckon(history, rows, (0.0, 0.0, -2.0), (1.0, 0.0, 0.0))[-1]
    for got, want in zip(pose, (1, 1, 1, 1, 0, 1, 0, 0, 0, 1, 1, 0, 0)):
        assert_near(got, want, 0.003)


def test_the_ankles_lift_is_measured_above_the_line_from_stance_to_stance():
    for slope_deg in -8, 0, 8:
        assert_near(measured(shank(slope_deg))[-1].lift_m, 0.1, 0.012)


def test_an_offset_of_the_first_edition_is_removed_but_does_not_narrow_the_error():
    old, new = (
        measured(shank(5), 3, Geometry(Calibration({}, {"offset_deg": 2.0, "edition": edition})))[-1]
        for edition in (None, 2)
    )
    assert_near(old.slope_deg, new.slope_deg, 1e-6)
    assert new.error_deg < 1.2 and old.error_deg >= 1.55
