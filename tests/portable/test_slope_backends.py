"""Every back end that this runtime has is held to the same closed forms."""

from checks import assert_near
from surefoot._slope import backend, plain
from surefoot._slope.cutter import Cycle
from surefoot._slope.trace import Trace


def ramps(pivot=0, taps=1):
    """For each back end, the line from -2 at 0 s to 2 at 1 s, sampled unevenly and cut from 0.1 to 0.9 s."""
    trace = Trace(1, 2_000_000, 7_500)
    for tick in range(41):
        time_us = 25_000 * tick + 7_000 * (tick % 3)
        trace.add(time_us, [4 * time_us / 1e6 - 2])
    for kind in {plain.Shape, backend.fastest()}:
        shape = kind(8, pivot, taps)
        shape.resample(trace, 0, Cycle(100_000, 500_000, 900_000, 900_000, ""))
        yield shape


def test_points_lie_evenly_over_the_cycle():
    for taps in (1, 2):
        for shape in ramps(taps=taps):
            shape.divide(2)
            for point, value in enumerate(shape.values()):
                assert_near(value, -0.8 + 1.6 * (point + 0.5) / 64, 2e-4)


def test_a_pivot_spreads_swing_and_stance_apart():
    for shape in ramps(pivot=16):
        shape.divide(1)
        values = shape.values()
        assert_near(values[15], -1.6 * 0.5 / 16, 3e-4)
        assert_near(values[16], 1.6 * 0.5 / 48, 3e-4)
        assert_near(values[63], 1.6 * 47.5 / 48, 3e-4)


def test_normalising_takes_the_swing_to_zero_and_the_peak_to_one():
    for shape in ramps():
        zero, height = shape.normalise(0, 8)
        assert_near(zero, -1.4, 2e-4)
        assert_near(height, 2.975, 2e-4)
        assert_near(shape.values()[63], 1, 2e-4)


def test_departure_from_a_template_and_its_dot_product():
    for shape in ramps():
        shape.divide(1)
        energy = shape.subtract(shape.template([-1.6 + (point + 0.5) / 20 + 0.25 for point in range(64)]))
        assert_near(energy, 64 * 0.25**2, 0.01)
        assert_near(shape.dot(shape.kernel([-3.0] * 48 + [1.0] * 16)), 0.25 * (144 - 16), 0.02)


def test_fast_samples_are_averaged_into_slots():
    trace = Trace(1, 100_000, 7_500)
    for tick in range(8):
        trace.add(2_000 * tick, [tick])
    assert list(trace.times_us[: trace.count]) == [3_000, 11_000]
    assert list(trace.channels[0][: trace.count]) == [1.5, 5.5]
