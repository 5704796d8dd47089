from math import pi, sin

from checks import assert_near, message_of
from kernels import ImuMachine
from surefoot import Pipeline, ProfileError
from surefoot._sample import CLOCK_MASK

# A drawn stride of 1.2 s from toe-off: (ms, gyro_z). The heel strikes at 450 ms.
SHAPE = ((0, -110), (280, 330), (450, -140), (490, -70), (550, -130), (680, -40), (950, -60), (1150, -200))
SHAPE += ((1200, -110),)


def rate_at(ms):
    ms %= 1200
    for (start, low), (end, high) in zip(SHAPE, SHAPE[1:]):
        if ms < end:
            return low + (high - low) * (ms - start) / (end - start)


def walk(start_ms, end_ms, step_ms=20):
    return ((step_ms * 1000, 9.8, 0.0, rate_at(ms)) for ms in range(start_ms, end_ms, step_ms))


def still(ms):
    return [(20_000, 9.8, 0.0, 2.0)] * (ms // 20)


def sway(peak_dps, period_ms, cycles, jolt_mps2=0.0, sideways=0.0):
    for ms in range(0, period_ms * cycles, 20):
        wave = sin(2 * pi * ms / period_ms)
        yield 20_000, 9.8 + jolt_mps2 * wave, sideways * wave, -peak_dps * wave


def counts(ax, ay, gx, gz):
    return round(128 * ax), round(128 * ay), 0, round(16 * gx), 0, round(16 * gz)


def lasted_us(marks):
    return (marks.end_us - marks.lift_us) & CLOCK_MASK


def run(*parts, start_us=0):
    machine = ImuMachine(now_us=start_us)
    events, strides, now_us = {}, [], None
    for dt_us, ay, gx, gz in (row for part in parts for row in part):
        now_us = 0 if now_us is None else now_us + dt_us
        machine.update((start_us + now_us) & CLOCK_MASK, counts(0.0, ay, gx, gz))
        if machine.event:
            events.setdefault(machine.event, []).append((now_us - machine.event_ago_us) // 1000)
        if machine.finished:
            strides.append(machine.finished)
            machine.finished = None
    return events, strides, machine


def test_events_fall_where_they_were_drawn_at_any_rate():
    for step_ms in (25, 10, 2):
        events, _, _ = run(walk(100, 1900, step_ms))
        assert_near(events["toe_off"][0], 1200 - 100, 15)
        assert_near(events["midswing"][-1], 1480 - 100, 15)
        assert_near(events["heel_strike"][-1], 1650 - 100, 15)


def test_a_walk_may_be_joined_anywhere():
    for start_ms in range(0, 1200, 100):
        events, _, _ = run(walk(start_ms, 3000))
        for name, drawn_ms in (("toe_off", 1200), ("heel_strike", 450)):
            for ms in events[name]:
                assert_near((start_ms + ms - drawn_ms + 600) % 1200, 600, 60)
        assert_near(start_ms + events["heel_strike"][-2], 1650, 20)


def test_a_stride_has_its_duration_and_five_shares():
    _, strides, _ = run(walk(700, 3800))
    stride = strides[-1]
    shares = {phase: part_us / lasted_us(stride) for phase, part_us in stride.spent_us.items()}
    assert_near(lasted_us(stride), 1_200_000, 20_000)
    assert sorted(shares) == ["initial_swing", "loading_response", "midstance", "preswing", "terminal_swing"]
    assert_near(sum(shares.values()), 1.0, 1e-4)
    assert_near(shares["initial_swing"] + shares["terminal_swing"], 450 / 1200, 0.03)


def test_the_first_and_last_swings_of_a_bout_are_strides():
    events, strides, machine = run(still(500), walk(900, 3100), still(1200))
    assert len(strides) == len(events["toe_off"]) == len(events["heel_strike"]) == 2
    assert len(events["standing"]) == 1
    assert machine.phase == "standing" and not machine.airborne


def test_sitting_down_shuffling_and_side_steps_are_no_strides():
    sitting, shuffle = sway(70, 2000, 1), sway(60, 500, 4, jolt_mps2=3.0)
    side_step = sway(60, 1400, 2, jolt_mps2=3.0, sideways=120.0)
    for motion in (sitting, shuffle, side_step):
        events, strides, _ = run(still(100), motion, still(1200))
        assert not events and not strides


def test_a_slow_weak_walk_counts():
    step = list(sway(60, 1200, 1, jolt_mps2=3.0)) + still(400)
    _, strides, _ = run(still(100), step, step, step, still(1200))
    assert len(strides) == 3


def test_a_quick_small_swing_counts_if_it_lands_and_then_sets_the_bar_for_the_next():
    def step(peak_dps, impact_mps2):
        swing = list(sway(peak_dps, 720, 1, jolt_mps2=2.0))
        return swing + [(20_000, 9.8 + impact_mps2, 0.0, -20.0)] + still(300)

    assert not run(still(100), step(60, 0.0), step(60, 0.0), still(1200))[1]
    assert len(run(still(100), step(60, 9.0), step(40, 0.0), step(60, 0.0), still(1200))[1]) == 3


def test_a_gap_drops_its_stride_and_the_next_is_found():
    _, strides, _ = run(walk(700, 1400), [(600_000, 9.8, 0.0, rate_at(2000))], walk(2020, 3800))
    assert len(strides) == 1
    assert_near(lasted_us(strides[0]), 1_200_000, 20_000)


def test_a_spike_in_the_trough_costs_no_swing():
    events, strides, _ = run(walk(100, 1100), [(20_000, 9.8, 0.0, 0.0)], walk(1120, 2600))
    assert_near(events["toe_off"][-2], 1200 - 100, 100)
    assert len(events["heel_strike"]) == 2 and len(strides) == 1


def test_the_clock_may_wrap():
    _, strides, _ = run(walk(700, 2600), start_us=(1 << 29) - 1_000_000)
    assert_near(lasted_us(strides[0]), 1_200_000, 20_000)


def test_a_swing_that_never_lands_is_given_up():
    _, strides, machine = run(walk(700, 1480), [(20_000, 9.8, 0.0, 300.0)] * 80)
    assert not strides and not machine.airborne


def test_the_published_machine_follows_its_table():
    machine = ImuMachine(paper=True)
    steps = (
        (0.0, 10.0, -30.0, "midstance"),
        (0.0, 9.0, -80.0, "preswing"),  # both fall
        (0.0, 18.0, -200.0, "preswing"),
        (0.0, 15.0, -150.0, "initial_swing"),  # the axial peak has passed and the rate rises
        (-6.0, 8.0, 300.0, "terminal_swing"),  # the norm is near g
        (-9.0, 8.0, 200.0, "terminal_swing"),
        (-1.0, 8.0, 0.0, "terminal_swing"),  # a jump, but zero is not yet crossed
        (15.0, 30.0, -100.0, "loading_response"),
        (0.0, 10.0, -80.0, "loading_response"),
        (0.0, 10.2, -50.0, "midstance"),  # settled
    )
    for step, (ax, ay, gz, phase) in enumerate(steps):
        machine.update(60_000 * step, counts(ax, ay, 0.0, gz))
        assert machine.phase == phase


def test_an_unknown_method_is_refused():
    assert "future" in message_of(ProfileError, Pipeline({"phases": {"method": "future"}})._start_imu)
