from checks import assert_near
from knees import STRIDE, Rig
from surefoot._kernel import core, knee, step
from surefoot._kernel.imu_support import infer_load
from surefoot._papers.sigurthorsson_brake import BrakeNetwork
from surefoot._results import KNEE_STATES, PHASES
from surefoot._sample import IMU, KNEE_ANGLE, KNEE_LOAD

STATES = [step[0] for step in STRIDE]
SAFE = ["stance_flexion"]


def test_a_stride_passes_through_all_five_states_with_either_kind_of_cell():
    for source in ("force", "cells"):
        rig = Rig(source=source).reach("swing_extension")
        assert rig.run(1, 250, 0) == SAFE


def test_one_loaded_sample_ends_any_free_state():
    for state in STATES[2:]:
        rig = Rig().reach(state)
        assert rig.run(1, 360, 0) == SAFE
        assert rig.knee.brake >= 0.3


def test_a_fault_gives_the_full_brake_at_once_from_any_state():
    for state in STATES:
        for faults, force_n in ((KNEE_LOAD, 0), (KNEE_ANGLE, 0), (0, float("nan")), (0, -5000), (0, 5000)):
            rig = Rig().reach(state)
            rig.sample.faults = faults
            assert rig.run(1, force_n, 0) == SAFE and rig.knee.brake == 1


def test_a_silent_sensor_a_wild_angle_and_a_gap_are_faults():
    for name, value, count in (("knee_deg", None, 6), ("knee_deg", 400, 1), ("dt_us", 70_000, 1)):
        rig = Rig().reach("swing_flexion")
        setattr(rig.sample, name, value)
        assert rig.run(count, 0, 0)[-1:] == SAFE and rig.knee.brake == 1
    for force_n, moment_nm in ((None, 0), (0, None)):
        rig = Rig().reach("swing_flexion")
        assert rig.run(5, force_n, moment_nm) == ["swing_flexion"]
        assert rig.run(1, force_n, moment_nm) == SAFE and rig.knee.brake == 1


def test_a_cell_stuck_at_zero_frees_the_knee_only_once():
    rig = Rig().reach("swing_flexion")
    assert rig.run(150, 0, 0) == ["swing_flexion", "stance_flexion"]


def test_one_low_reading_does_not_free_the_knee_however_long_it_is_held():
    rig = Rig().reach("stance_extension")
    assert rig.run(1, 0, 0) + rig.run(4, None, None) + rig.run(1, 800, 0) == ["stance_extension"] * 3


def test_the_bounce_at_heel_strike_is_not_a_swing():
    rig = Rig().reach("swing_extension")
    assert rig.run(3, 450, 0) + rig.run(5, 50, 0) == SAFE * 2


def test_noise_at_the_release_threshold_gives_one_preswing_at_most():
    rig = Rig().reach("stance_extension")
    seen = []
    for _ in range(20):
        seen += rig.run(3, 290, 40) + rig.run(1, 360, 40)
    assert seen.count("preswing") == 1


def test_no_preswing_going_down_and_more_brake():
    for terrain in ("stairs_down", "slope_down"):
        rig = Rig()
        rig.terrain = terrain
        rig.run(20, 800, 80)
        assert rig.run(10, 250, 40) == SAFE
        assert_near(rig.knee.brake, 0.45, 1e-3)
        assert rig.run(3, 0, 0)[-1] == "swing_flexion"


def test_no_preswing_on_a_bent_knee_or_without_rolling_over_the_toe():
    for moment_nm, knee_deg in ((80, 40), (20, 2)):
        rig = Rig()
        rig.run(10, 800, 0, knee_deg)
        rig.run(20, 800, moment_nm)
        assert rig.run(10, 250, moment_nm) == SAFE


def test_extending_or_lingering_ends_preswing():
    assert Rig().reach("preswing").run(6, 250, 40, -3) == ["preswing", "stance_flexion"]
    assert Rig().reach("preswing").run(60, 250, 40) == ["preswing", "stance_flexion"]


def test_the_brake_laws():
    rig = Rig()
    rig.run(30, 800, 0, 14)  # 40 deg/s
    assert_near(rig.knee.brake, 0.3 + 0.01 * 40, 0.02)
    assert Rig().reach("preswing").knee.brake == 0
    # The smoothing trails a ramp by one sample, here 3 deg.
    assert_near(Rig().reach("swing_flexion").knee.brake, (61 - 7.5) / 60 * 0.6, 0.02)
    assert_near(Rig().reach("swing_extension").knee.brake, (61 - 7) * 0.01, 0.02)


def test_a_high_peak_raises_the_flexion_constant_up_to_its_bound():
    rig = Rig(peak_deg=45)
    constants = []
    for _ in range(3):
        rig.reach("swing_extension").run(1, 800, 0)
        constants.append(rig.knee._knee.c_i)
    assert 0.6 < constants[0] < 1.2
    assert_near(constants[2], 1.2, 1e-4)


def test_the_imu_drives_the_same_states_without_load_cells():
    pipeline = Rig(source="imu").knee
    shared, joint, support = pipeline._core, pipeline._arrays[step.KNEE], pipeline._arrays[step.SUPPORT]
    shared[core.PASSED_US], shared[core.HAS] = 10_000, core.HAS_IMU | core.HAS_KNEE
    shared[core.LEADER], shared[core.WALKING], shared[core.KNEE_CDEG] = IMU, 1, 200

    def run(count, end_deg):
        for done in range(count):
            shared[core.KNEE_CDEG] += (100 * end_deg - shared[core.KNEE_CDEG]) // (count - done)
            knee.drive_knee(
                joint, shared, knee.follow_knee(joint, shared) | infer_load(support, joint, shared)
            )
        return KNEE_STATES[joint[knee.STATE]]

    for phase, end_deg, state in (
        ("midstance", 4, "stance_flexion"),
        ("preswing", 5, "stance_flexion"),  # the knee has not begun to bend
        ("preswing", 25, "preswing"),
        ("initial_swing", 60, "swing_flexion"),
        ("terminal_swing", 5, "swing_extension"),
    ):
        shared[core.PHASE], shared[core.TRAVELLING] = PHASES.index(phase), phase != "midstance"
        assert run(8, end_deg) == state
    shared[core.FAULTS] = IMU
    assert run(1, 5) == SAFE[0] and joint[knee.BRAKE] == knee.FULL
    shared[core.FAULTS] = shared[core.TRAVELLING] = 0
    for phase, end_deg in ("midstance", 4), ("preswing", 25), ("initial_swing", 60):  # on a planted foot
        shared[core.PHASE] = PHASES.index(phase)
        assert run(8, end_deg) in ("stance_flexion", "stance_extension")


def network(output_bias, high=1000):
    return {
        "inputs": ["force", "knee_deg"],
        "low": [-100, 0],
        "high": [high, 90],
        "weights": [[0.001, 0.01], [-1.0, 0.0]],
        "biases": [-0.1, 0.0],
        "output_weights": [2.0, 1.0],
        "output_bias": output_bias,
        "full_brake_nm": 40,
    }


def test_the_network_computes_tanh_units():
    # 2 tanh(0.5) + tanh(-400) + 3
    assert_near(BrakeNetwork(network(3)).predict([400, None, 20]), 2 * 0.46211716 - 1 + 3, 1e-4)


def test_the_network_moves_the_brake_only_within_each_states_limits():
    for state, least, most in zip(STATES, (0, 0, 0, -0.03, 0), (0.2, 0.2, 0, 0.03, 0.03)):
        law = Rig(stance_per_dps=0).reach(state).knee.brake
        assert_near(Rig(stance_per_dps=0, network=network(0)).reach(state).knee.brake, law + least, 1e-3)
        assert_near(Rig(stance_per_dps=0, network=network(900)).reach(state).knee.brake, law + most, 1e-3)


def test_the_network_is_ignored_outside_its_range():
    found = Rig(stance_per_dps=0, network=network(900, high=700)).reach("stance_flexion").knee
    assert found._network.torque_nm is None
    assert_near(found.brake, 0.3, 1e-3)
