from checks import assert_near
from kernels import FootMachine

STEP = ((0.0, 0.0, 400), (600.0, 0.0, 100), (400.0, 400.0, 300), (0.0, 600.0, 200))  # heel, toe, ms


def run(parts, section=None):
    machine, events, strides = FootMachine(section), [], []
    for heel_n, toe_n, ms in parts:
        for _ in range(ms // 10):
            machine.update(10_000, heel_n, toe_n)
            if machine.event:
                events.append(machine.event)
            if machine.finished:
                strides.append(machine.finished)
                machine.finished = None
    return events, strides, machine


def test_membership_is_the_papers_equation_7():
    machine = FootMachine()
    machine.update(0, 200.0, 150.0)
    assert_near(machine.heel, 0.952574, 1e-5)  # (tanh 1.5 + 1) / 2
    assert_near(machine.toe, 0.5, 1e-5)


def test_xi_and_transitions_follow_the_papers_table_3():
    for heel_n, toe_n, xi in (
        (0.0, 0.0, 0.0),
        (150.0, 0.0, 0.0),  # a transition
        (600.0, 0.0, 1.0),
        (1e6, 1e6, 1.0),
        (-1e6, 600.0, 1.0),
        (0.0, 150.0, 0.0),  # likewise
    ):
        machine = FootMachine()
        machine.update(0, heel_n, toe_n)
        assert_near(machine.stance, xi, 0.001)


def test_fitted_thresholds_replace_the_papers():
    machine = FootMachine({"heel_threshold_n": 50.0, "heel_sensitivity_per_n": 0.09})
    machine.update(0, 100.0, 100.0)
    assert machine.heel > 0.99 and machine.toe < 0.1


def test_a_walk_gives_strides_with_four_shares_and_ends_in_standing():
    events, strides, machine = run(STEP[2:] + STEP * 2 + ((300.0, 300.0, 2000),))
    assert events == ["toe_off", "heel_strike"] * 2 + ["standing"]
    assert len(strides) == 2 and machine.phase == "standing"
    assert strides[0].end_us - strides[0].lift_us == 1_000_000
    for phase, share in (("swing", 0.4), ("initial_contact", 0.1), ("midstance", 0.3)):
        assert_near(strides[0].spent_us[phase] / 1e6, share, 0.011)


def test_a_glitch_and_a_raised_foot_are_no_strides():
    stand = (300.0, 300.0, 200)
    assert run((stand, (0.0, 0.0, 10), stand))[0] == []
    _, strides, machine = run((stand, (0.0, 0.0, 100), stand, (0.0, 0.0, 2000)))
    assert not strides and machine.phase == "unloaded" and not machine.airborne


def test_zeros_that_have_drifted_are_found_again():
    drifted = tuple((heel_n + 250, toe_n - 100, ms) for heel_n, toe_n, ms in STEP)
    assert not run(drifted * 8)[1]
    strides = run(drifted * 8, {"find_zero": True})[1]
    assert len(strides) == 5
    assert_near(strides[-1].spent_us["swing"], 400_000, 11_000)


def test_rocking_and_swaying_do_not_move_the_zeros():
    rocking = ((700.0, 0.0, 400), (350.0, 350.0, 200), (0.0, 700.0, 400))
    swaying = ((200.0, 200.0, 500), (600.0, 600.0, 500))
    for parts in (rocking, swaying):
        assert run(parts * 8, {"find_zero": True})[0] == []
