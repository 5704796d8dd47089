from checks import assert_near
from surefoot._control import ankle as law
from surefoot._kernel import core, gait
from surefoot._kernel.ankle import ANGLE, PER_DEG, drive_ankle
from surefoot._kernel.machines import ON_THE_GROUND
from surefoot._kernel.words import slots


class Ankle(law.Ankle):
    def update(self, dt_us, airborne, event):
        shared = slots(32)
        shared[core.PASSED_US], shared[core.EVENT] = dt_us, gait.MIDSWING if event else 0
        drive_ankle(self.slots, shared, 0 if airborne else ON_THE_GROUND)
        self.ankle_deg = self.slots[ANGLE] / PER_DEG


LAW = {
    "gain": 0.5,
    "noise_deg": 50,
    "dead_band_deg": 0.5,
    "min_deg": -10,
    "max_deg": 15,
    "rate_dps": 60,
    "toe_lift_deg": 0,
}


def make(**changes):
    section = dict(LAW)
    section.update(changes)
    return Ankle(section)


def spend(ankle, duration_ms, airborne):
    for _ in range(duration_ms // 20):
        ankle.update(20_000, airborne, None)


def stride(ankle, error_deg):
    ankle.stride(error_deg)
    spend(ankle, 440, True)
    spend(ankle, 40, False)
    return ankle.ankle_deg


def test_the_published_law_removes_the_whole_error_in_one_stride():
    ankle = make(gain=1, dead_band_deg=0, rate_dps=1e6)
    beta_deg = 90
    for error_deg in (4.7, -0.2, -7.0):
        beta_deg -= error_deg
        assert_near(90 - stride(ankle, error_deg), beta_deg, 1e-4)


def test_the_default_halves_the_error_and_rests_in_its_dead_band():
    ankle = make()
    for expected_deg in (2.5, 3.75, 4.375, 4.6875, 4.6875):
        assert_near(stride(ankle, 5 - ankle.stance_deg()), expected_deg, 1e-4)


def test_what_is_too_large_for_noise_is_corrected_in_full():
    assert_near(stride(make(noise_deg=2), -5), -4, 1e-4)


def test_it_takes_over_a_joint_where_it_is_and_within_its_reach():
    ankle = make()
    ankle.take_over(4, -5, 6)
    assert stride(ankle, None) == 4
    assert stride(ankle, 20) == 6


def test_it_moves_only_in_the_air_and_no_faster_than_its_limit():
    ankle = make()
    ankle.stride(20)
    spend(ankle, 200, False)
    spend(ankle, 200, None)
    assert ankle.ankle_deg == 0
    spend(ankle, 100, True)
    assert_near(ankle.ankle_deg, 6, 1e-3)
    spend(ankle, 200, False)
    assert_near(ankle.ankle_deg, 6, 1e-3)


def test_an_error_is_relative_to_the_stance_that_it_was_measured_in():
    ankle = make()
    ankle.stride(20)
    spend(ankle, 100, True)  # lands at 6 deg, short of 10
    spend(ankle, 100, False)
    spend(ankle, 40, True)  # moves on before the estimate comes
    assert_near(stride(ankle, -2), 5, 1e-3)


def test_it_holds_on_untrusted_and_senseless_errors():
    ankle = make()
    stride(ankle, 4)
    for error_deg in (None, float("nan"), float("inf"), -1e6):
        assert stride(ankle, error_deg) == 2


def test_an_error_found_untrusted_during_the_swing_is_withdrawn():
    ankle = make()
    ankle.stride(8)
    spend(ankle, 40, True)
    assert stride(ankle, None) == 0


def test_it_stays_in_range_without_winding_up():
    ankle = make()
    for _ in range(5):
        stride(ankle, -30)
    assert ankle.ankle_deg == -10
    assert stride(ankle, 4) == -8


def test_it_holds_through_a_gap_and_in_a_swing_that_never_ends():
    ankle = make()
    ankle.stride(8)
    ankle.update(500_000, True, None)
    assert ankle.ankle_deg == 0
    spend(ankle, 1000, True)
    ankle.stride(-8)
    spend(ankle, 200, True)
    assert ankle.ankle_deg == 4


def test_the_toe_is_lifted_until_midswing():
    ankle = make(toe_lift_deg=5)
    spend(ankle, 160, True)
    assert ankle.ankle_deg == 5
    ankle.update(20_000, True, "midswing")
    assert_near(ankle.ankle_deg, 3.8, 1e-3)
    spend(ankle, 80, True)
    assert ankle.ankle_deg == 0


def test_landing_on_a_lifted_toe_does_not_creep():
    ankle = make(toe_lift_deg=5)
    spend(ankle, 160, True)
    spend(ankle, 100, False)
    assert stride(ankle, None) == 0  # and with no midswing event, too
