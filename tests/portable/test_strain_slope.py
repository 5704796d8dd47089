from math import pi, sin

from checks import assert_near
from strain_gait import ARCH_DEG, PERIOD_S, load, run, section, toe_off_s
from surefoot._sample import IMU, STRAIN


def reasons(strides):
    return [stride.reason for stride in strides]


def test_every_stride_is_cut_between_samples_and_gets_its_slope():
    strides = run(load, 5.3)
    assert reasons(strides) == [""] * 3
    for number, stride in enumerate(strides):
        assert_near(stride.end_s, toe_off_s(number + 1), 0.001)
        assert_near(stride.slope_deg, ARCH_DEG, 0.02)
        assert_near(stride.slope_smooth_deg, ARCH_DEG, 0.02)
        assert stride.slope_trusted


def test_gain_offset_sign_and_rate_do_not_matter():
    for zero, push_off, rate_hz in ((1.8, -0.7, 40), (-4_000_000, 300_000, 80), (0, 1e-4, 250)):
        profile = {"slope": {"strain": section(zero, push_off)}}
        (stride,) = run(lambda t, a=zero, b=push_off: a + b * load(t), 2.9, rate_hz, profile)
        assert stride.slope_trusted
        assert_near(stride.slope_deg, ARCH_DEG, 0.02)


def test_a_carried_weight_and_a_drifted_zero_cancel():
    stride = run(lambda t: 0.08 + 1.3 * load(t), 5.3)[-1]
    assert stride.slope_trusted
    assert_near(stride.slope_deg, ARCH_DEG, 0.02)


def test_a_zero_that_has_jumped_is_found_again():
    for jump in (-40, -0.6, 0.4, 40):
        strides = run(lambda t, jump=jump: jump + load(t), 7.7)
        assert strides[-1].slope_trusted
        for stride in strides:
            assert not stride.slope_trusted or abs(stride.slope_deg - ARCH_DEG) < 0.05


def test_the_wobble_at_heel_lift_starts_no_cycle():
    def wobbling(t):
        return load(t) - (0.5 if 0.70 < t % PERIOD_S < 0.76 else 0)

    assert [round(stride.end_s / PERIOD_S) for stride in run(wobbling, 4.1)] == [2, 3]


def test_standing_and_shuffling_give_no_trusted_stride():
    assert run(lambda t: 0.5 + 0.1 * sin(2 * t), 6) == []
    assert set(reasons(run(lambda t: load(3 * t), 3))) == {"too_short"}


def test_a_spike_spoils_its_own_stride_and_no_more_than_the_next():
    strides = run(lambda t: 500 if 1.99 < t < 2.01 else load(t), 6.5)
    assert [stride.slope_trusted for stride in strides] in (
        [False, True, True, True],
        [False, False, True, True],
    )


def test_a_stop_ends_the_stride_as_too_long():
    assert reasons(run(lambda t: load(t) if t < 3 else 0.5 + t / 100, 5)) == ["", "too_long"]


def test_a_gap_spoils_its_own_stride_only():
    strides = run(lambda t: None if 2.7 < t < 2.8 else load(t), 5.3)
    assert reasons(strides) == ["", "gap", ""]
    assert strides[1].slope_deg is None
    assert_near(strides[1].slope_smooth_deg, ARCH_DEG, 0.02)


def test_a_flat_top_is_clipping():
    assert reasons(run(lambda t: min(load(t), 0.8), 2.9)) == ["clipped"]


def test_a_stride_of_another_shape_or_size_is_unlike_the_fit():
    assert reasons(run(lambda t: load(t) ** 0.3, 2.9)) == ["unlike_fit"]
    assert reasons(run(lambda t: 2.5 * load(t), 2.9)) == ["unlike_fit"]


def test_an_answer_far_outside_the_fitted_slopes_is_not_trusted():
    narrow = section()
    narrow["range_deg"] = [-2, 2]
    assert reasons(run(load, 2.9, profile={"slope": {"strain": narrow}})) == ["out_of_range"]


def test_only_its_own_sensors_fault_spoils_a_stride():
    def spoil(t, sample):
        sample.faults = STRAIN if 2.7 < t < 2.75 else IMU

    assert reasons(run(load, 5.3, spoil=spoil)) == ["", "sensor_fault", ""]


def test_the_smoothed_slope_is_forgotten_after_three_untrusted_strides():
    strides = run(lambda t: load(t) if t < 2.5 else min(load(t), 0.8), 6.5)
    assert [stride.slope_smooth_deg is None for stride in strides] == [False, False, False, True]


def test_the_published_methods_use_raw_whole_samples():
    def paper(method, theta):
        fitted = section(1.8, -1.0)
        fitted.update({"method": method, "slot_us": 10_000, "theta": theta})
        if method == "paper":
            fitted["harmonics"] = 1
        return run(lambda t: 1.8 - load(t + 0.001), 2.9, profile={"slope": {"strain": fitted}})[0].slope_deg

    assert_near(paper("paper", [1, 0, 0]), 1.8 - 1.2 / pi, 0.002)
    assert_near(paper("minmax", [2, 1, 0]), 2 * 1.8 + 0.8, 0.002)


def test_a_familiar_stride_among_strange_ones_is_not_trusted():
    def signal(time_s):
        squarer = int(time_s / 1.2) in (2, 5, 6, 7, 9)
        return load(time_s) ** (0.3 if squarer else 1)

    # The first is stride 1. Strides 8, 10 and 11 are as usual, but come too soon after strange ones.
    assert [int(stride.slope_trusted) for stride in run(signal, 16.5)] == [1, 0, 1, 1, 0, 0, 0, 0, 0, 0, 0, 1]
