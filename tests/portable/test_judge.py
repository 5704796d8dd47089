"""Which sensor says where the strides are, and how far through its cycle the leg is."""

from checks import assert_near
from strain_gait import ARCH_DEG, load, section
from surefoot import Pipeline, Sample
from test_phases import rate_at


def walk(seconds, imu_lasts_s=99, late_s=0.0, pipeline=None):
    """Strain and an IMU on one leg, whose toe leaves every 1.2 s. Yields the time, pipeline and stride."""
    pipeline = pipeline or Pipeline({"slope": {"strain": section()}})
    for ms in range(600, int(seconds * 1000), 20):
        sample = Sample(20_000, strain=load(ms / 1000 - late_s))
        if ms < imu_lasts_s * 1000:
            sample.acc_x_mps2, sample.acc_y_mps2, sample.gyro_z_dps = (
                ms % 7 / 50,
                9.8 + ms % 11 / 50,
                rate_at(ms),
            )
        yield ms, pipeline, pipeline.update(sample)


def strides_of(*args):
    return [(ms - one.start_ago_us // 1000, one) for ms, _, one in walk(*args) if one]


def test_the_imu_times_the_stride_and_strain_finds_its_own_landmark_in_it():
    for late_s in (-0.1, 0.2):
        strides = strides_of(5.4, 99, late_s)
        assert len(strides) == 3
        for number, (start_ms, stride) in enumerate(strides):
            assert_near(start_ms, 1200 * (number + 1), 20)
            assert_near(stride.slope_deg, ARCH_DEG, 0.02)


def test_a_cycle_that_is_not_where_the_stride_is_gives_it_no_slope():
    assert [stride.slope_deg for _, stride in strides_of(4.2, 99, 0.6)] == [None, None]


def test_strain_takes_over_from_a_silent_imu_and_no_stride_is_lost_or_doubled():
    pipeline = Pipeline({"slope": {"strain": section()}})
    pipeline._analysis.measures_geometry = False  # the drawn IMU has phases, but no ankle that rests
    strides = strides_of(6.4, 2.9, 0.0, pipeline)
    assert [round(start_ms / 1200) for start_ms, _ in strides] == [1, 2, 3, 4]
    assert [stride.phase_shares is None for _, stride in strides] == [False, True, True, True]
    assert all(stride.slope_trusted for _, stride in strides)


def test_an_imu_that_is_not_worn_costs_the_strain_no_stride():
    pipeline, strides = Pipeline({"slope": {"strain": section()}}), []
    for ms in range(0, 5300, 20):
        still = {"acc_x_mps2": ms % 7 / 50, "acc_y_mps2": 9.8 + ms % 11 / 50, "gyro_z_dps": ms % 13 / 20}
        strides.append(pipeline.update(Sample(20_000, strain=load(ms / 1000), **still)))
    assert [stride.slope_trusted for stride in strides if stride] == [True] * 3


def test_the_clock_may_wrap_anywhere():
    for before_us in (1_700_000, 1_850_000, 2_300_000):
        pipeline = Pipeline({"slope": {"strain": section()}})
        for _ in range(9):
            pipeline.update(Sample(((1 << 29) - before_us) // 9))
        strides, pipeline = strides_of(4.2, 99, 0.0, pipeline), None  # a board has no room for two
        assert len(strides) == 2
        for _, stride in strides:
            assert_near(stride.start_ago_us - stride.end_ago_us, 1_200_000, 20_000)
            assert_near(stride.slope_deg, ARCH_DEG, 0.02)


def test_gait_pct_runs_from_heel_strike_to_heel_strike_and_is_unknown_without_them():
    for ms, pipeline, _ in walk(5.6, 5):
        if ms < 1650 or ms > 5300:
            assert pipeline.gait_pct is None
        elif 2900 < ms < 5000:
            assert_near((pipeline.gait_pct - (ms - 450) / 12 + 50) % 100, 50, 2.6)
