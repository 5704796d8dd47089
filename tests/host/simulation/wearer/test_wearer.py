import operator
from dataclasses import replace
from itertools import accumulate

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from surefoot._sample import IMU_CHANNELS
from surefoot_host import SurefootError
from surefoot_host._simulation.wearer import Leg, Walker, Wearer, simulate_walk

STEADY = Wearer(variation=0)


def test_seeds_repeat_walks_and_tell_strides_and_people_apart():
    def strain(seed, person):
        return simulate_walk([Leg(5)], seed=seed, wearer=Wearer(person)).columns["strain"]

    assert np.array_equal(strain(1, 1), strain(1, 1))
    assert not np.array_equal(strain(1, 1), strain(2, 1))
    assert not np.array_equal(strain(1, 1), strain(1, 2))


def test_strain_rises_at_heel_strike_and_falls_far_at_push_off():
    walker = Walker([Leg(10)])
    walk, strike_s = walker.recording(), walker.heel_strikes_s[2]
    unloaded = np.median(walk.between(strike_s - 0.3, strike_s).columns["strain"])
    rise = walk.between(strike_s, strike_s + 0.2).columns["strain"].max() - unloaded
    fall = unloaded - walk.between(strike_s + 0.4, strike_s + 0.7).columns["strain"].min()
    assert fall > 3 * rise > 60_000


def test_the_orthosis_feels_slope_less_heel_less_ankle():
    def mean_nm(slope_deg, heel_deg, ankle_deg):
        walker = Walker([Leg(10, slope_deg, heel_deg=heel_deg)], wearer=STEADY)
        walker.ankle_deg = ankle_deg
        return np.mean([row["moment_nm"] for row in iter(walker.step, None)])

    level_nm = mean_nm(0, 0, 0)
    assert mean_nm(5, 0, 0) > level_nm + 5
    assert mean_nm(5, 3, 2) == pytest.approx(level_nm, abs=0.1)


def test_the_imu_agrees_with_the_motion():
    walk = simulate_walk([Leg(4, speed_mps=0), Leg(10), Leg(4, speed_mps=0)], rate_hz=500)
    still, moving = walk.between(0, 3).columns, walk.between(6, 9).columns
    tilt_deg = np.degrees(np.arctan2(still["acc_x_mps2"].mean(), still["acc_y_mps2"].mean()))
    assert tilt_deg == pytest.approx(still["ref_angle_deg"].mean(), abs=0.1)
    assert np.corrcoef(np.gradient(moving["ref_angle_deg"]), moving["gyro_z_dps"])[0, 1] > 0.99


@pytest.mark.parametrize("seed", range(3))
def test_any_change_of_ground_stays_within_what_a_leg_can_do(seed):
    kinds = [
        *(Leg(3, speed_mps=speed_mps) for speed_mps in (0, 0.1, 0.5, 1.5)),
        *(Leg(3, slope_deg) for slope_deg in (-10, 10)),
        *(Leg(3, terrain=terrain) for terrain in ("stairs_up", "stairs_down")),
    ]
    legs = [leg for first in kinds for second in kinds for leg in (first, second)]
    walk = simulate_walk(legs, seed=seed, wearer=Wearer(seed))
    assert np.abs(walk.columns["gyro_z_dps"]).max() < 700
    assert np.abs(walk.columns["acc_x_mps2"]).max() < 80
    assert np.array_equal(np.isnan(walk.columns["slope_deg"]), np.char.startswith(walk.terrain, "stairs"))


def test_standing_and_shuffling_keep_the_foot_loaded():
    walker = Walker([Leg(5, speed_mps=0), Leg(10, speed_mps=0.1)])
    assert walker.heel_strikes_s == []
    assert walker.recording().columns["force_n"].min() > 40


def test_an_impossible_route_is_refused():
    with pytest.raises(SurefootError, match="not a terrain"):
        Leg(5, terrain="ice")
    with pytest.raises(SurefootError, match="speed"):
        Leg(5, speed_mps=-1)
    with pytest.raises(SurefootError, match="At 1 m/s, choose a movement from walk_back"):
        Leg(5, movement="sit")
    with pytest.raises(SurefootError, match="too short"):
        Walker([Leg(3), Leg(2, speed_mps=0, movement="sit"), Leg(3)])
    with pytest.raises(SurefootError, match="past the start"):
        Walker([Leg(1), Leg(4, movement="walk_back")])


def dead_reckoning(walk):
    """Forward, up and right in metres, the last speed, and the turn to the left. It starts standing."""
    acc, gyro = (np.column_stack([walk.columns[name] for name in IMU_CHANNELS[at : at + 3]]) for at in (0, 3))
    step_s = walk.time_s[1]
    turns = Rotation.from_rotvec((gyro[1:] + gyro[:-1]) / 2 * step_s, degrees=True)
    attitudes = Rotation.concatenate(list(accumulate(turns, operator.mul, initial=Rotation.identity())))
    level = Rotation.align_vectors([0, 1, 0], attitudes.apply(acc)[walk.time_s < 1].mean(axis=0))[0]
    velocity = np.cumsum((level * attitudes).apply(acc) - [0, 9.81, 0], axis=0) * step_s
    return (
        velocity.sum(axis=0) * step_s,
        np.linalg.norm(velocity[-1]),
        attitudes[-1].as_rotvec(degrees=True)[1],
    )


@pytest.mark.parametrize(
    ("movement", "duration_s", "moved_m", "turned_deg"),
    [
        ("step_back", 1.9, (-0.4, 0, 0), 0),
        ("step_aside", 1.8, (0, 0, 0.3), 0),
        ("turn", 1.5, (0.1, 0, -0.1), 85),
        ("shift_weight", 2.4, (0, 0, 0), 0),
    ],
)
def test_the_imu_retraces_a_movement_from_rest_to_rest(movement, duration_s, moved_m, turned_deg):
    still = Leg(1, speed_mps=0)
    legs = [still, Leg(duration_s, speed_mps=0, movement=movement), replace(still, duration_s=0.2)]
    position_m, speed_mps, turn_deg = dead_reckoning(simulate_walk(legs, rate_hz=200))
    assert position_m == pytest.approx(moved_m, abs=0.15)
    assert speed_mps < 0.1
    assert turn_deg == pytest.approx(turned_deg, rel=0.3, abs=2)


def test_sitting_bends_the_knee_and_unloads_it():
    walker = Walker([Leg(3), Leg(9, speed_mps=0, movement="sit"), Leg(3)])
    bent = walker.recording().columns["knee_deg"] > 62
    assert bent.sum() > 300 and walker.load_n[bent].min() == 0
    assert walker.load_n[bent].max() > 0.6 * walker.load_n.max()  # in rising


def test_walking_back_retraces_the_route_and_then_goes_on():
    back, plain = Walker([Leg(6), Leg(6, movement="walk_back"), Leg(5, 4)]), Walker([Leg(6), Leg(5, 4)])
    columns = back.recording().columns
    there, home = slice(400, 501), slice(800, 699, -1)
    assert back.load_n[home] == pytest.approx(back.load_n[there], abs=0.1)
    assert columns["gyro_z_dps"][home].mean() == pytest.approx(-columns["gyro_z_dps"][there].mean(), abs=2)
    assert back.load_n[1300:] == pytest.approx(plain.load_n[700:], abs=0.1)
    assert back.heel_strikes_s[-1] == pytest.approx(plain.heel_strikes_s[-1] + 6)


def test_a_stumble_lands_early_and_hard_on_a_bent_knee_and_a_limp_is_uneven():
    plain, stumble, limp = (Walker([Leg(20, movement=name)]) for name in (None, "stumble", "limp"))
    knee_deg = np.interp(stumble.heel_strikes_s, stumble.time_s, stumble.recording().columns["knee_deg"])
    assert np.median(knee_deg) > 25
    assert np.mean(stumble.load_n == 0) < 0.85 * np.mean(plain.load_n == 0)
    assert stumble.load_n.max() > 1.25 * plain.load_n.max()
    assert np.diff(limp.toe_offs_s).std() > 3 * np.diff(plain.toe_offs_s).std()
