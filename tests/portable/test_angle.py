from math import cos, exp, pi, radians, sin

from checks import assert_near, message_of
from kernels import Angle
from surefoot import ProfileError
from surefoot._papers.woo import ComplementaryFilter

G = 9.81


def hold(angle, tilt_deg, seconds, bias_dps=0.0, stance=None, g=G):
    ax, ay = g * sin(radians(tilt_deg)), g * cos(radians(tilt_deg))
    for _ in range(round(seconds * 50)):
        if isinstance(angle, Angle):
            angle.update(20_000, ax, ay, 0.0, 0.001, 0.0, bias_dps)
        else:
            angle.update(20_000, ax, ay, bias_dps, stance)


def test_a_still_shank_gives_its_tilt_once_ready():
    angle = Angle()
    assert angle.angle_deg is None
    hold(angle, 20, 0.2)
    assert (angle.trusted, angle.reason) == (False, "not ready")
    hold(angle, 20, 0.8)
    assert (angle.trusted, angle.reason) == (True, "")
    assert_near(angle.angle_deg, 20, 0.05)


def test_turning_on_a_leaning_leg_leaves_the_angle_alone():
    up = (0.3, 0.8660254, 0.4)
    angle = Angle()
    for step in range(150):
        rate_dps = 90.0 if step > 50 else 0.0
        angle.update(20_000, *([G * part for part in up] + [rate_dps * part for part in up]))
    assert_near(angle.angle_deg, 19.107, 1.0)  # atan(0.3 / 0.866); the gyro's Z alone would add 71 deg


def test_rocking_over_the_ankle_is_followed():
    angle = Angle()
    hold(angle, -20, 1)
    for step in range(1, 200):
        phase = 2 * pi * step / 100
        tilt, rate = -radians(20) * cos(phase), radians(20) * 2 * pi * sin(phase)
        ax = G * sin(tilt) + 0.15 * 4 * pi * pi * tilt
        ay = G * cos(tilt) - 0.15 * rate * rate
        angle.update(10_000, ax, ay, 0.0, 0.001, 0.0, rate * 180 / pi)
        assert_near(angle.angle_deg, tilt * 180 / pi, 1.0)


def test_gyro_bias_is_learnt():
    angle = Angle()
    hold(angle, 10, 6, bias_dps=2.0)
    assert_near(angle.angle_deg, 10, 0.2)


def test_clipping_and_gaps_withdraw_trust_for_a_while():
    angle = Angle()
    hold(angle, 0, 1)
    angle.clip()
    hold(angle, 0, 0.04)
    assert (angle.trusted, angle.reason) == (False, "clipping")
    hold(angle, 0, 0.6)
    assert angle.trusted
    angle.update(5_000_000, G * 0.5, G * 0.8660254, 0.0, 0.0, 0.0, 100.0)
    assert (angle.trusted, angle.reason) == (False, "not ready")
    assert_near(angle.angle_deg, 30, 0.3)


def test_an_accelerometer_that_does_not_read_one_g_is_not_trusted():
    angle = Angle()
    hold(angle, 0, 2, g=15.0)
    assert (angle.trusted, angle.reason) == (False, "uncalibrated")


def test_absurd_readings_leave_nothing_behind():
    angle = Angle()
    hold(angle, 0, 1)
    for _ in range(10):
        angle.update(20_000, 1e30, 0.0, 0.0, 1e30, 0.0, -1e30)
    assert not angle.trusted
    hold(angle, 5, 3)
    assert angle.trusted
    assert_near(angle.angle_deg, 5, 0.3)


def test_published_filters_answer_a_step_as_first_order_filters():
    for section, stance, cutoff_rad_s in (
        ({"method": "fixed", "cutoff_rad_s": 2.0}, None, 2.0),
        ({"method": "paper"}, 1.0, 5.36),
        ({"method": "paper"}, 0.0, 0.03),
        ({"method": "paper"}, 0.5, 2.695),
    ):
        angle = ComplementaryFilter(section)
        hold(angle, 0, 0.1, stance=stance)
        hold(angle, 10, 0.5, stance=stance)
        assert angle.trusted
        assert_near(angle.angle_deg, 10 * (1 - exp(-0.5 * cutoff_rad_s)), 0.01)


def test_one_sensor_alone_shows_its_fault_and_is_never_trusted():
    for method, expected_deg in (("gyro", 12), ("accelerometer", 30)):
        angle = ComplementaryFilter({"method": method})
        hold(angle, 10, 0.02)
        hold(angle, 30, 1, bias_dps=2.0)
        assert_near(angle.angle_deg, expected_deg, 0.01)
        assert not angle.trusted


def test_the_papers_filter_is_not_trusted_without_load_cells():
    angle = ComplementaryFilter({"method": "paper"})
    hold(angle, 0, 0.1)
    assert (angle.trusted, angle.reason) == (False, "no heel and toe load")


def test_an_unknown_method_is_refused():
    assert "upgrade" in message_of(ProfileError, ComplementaryFilter, {"method": "newer"})
