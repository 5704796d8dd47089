"""Every back end that this runtime has is held to the same closed forms."""

from checks import assert_near
from surefoot._ground.cycle import Cycle
from surefoot._ground.points import Points
from surefoot._ground.shape import new_points
from surefoot._history import History
from surefoot._kernel.history import NEWEST

UNIT = 5_000


def ramps(pivot=0, taps=1):
    """For each back end, the line from -2 at 0 s to 2 at 1 s, sampled unevenly and cut from 0.1 to 0.9 s."""
    history = History(2, 64)
    history.ring[NEWEST] = 40  # so that the cycle runs across the ring's end
    for tick in range(41):
        time_us = 25_000 * tick + 7_000 * (tick % 3)
        history.add(time_us, [tick, 4 * time_us // 200 - 2 * UNIT])
    for kind in Points, new_points:
        shape = kind(pivot, taps)
        shape.resample(Cycle(history, 100_000, 500_000, 900_000), 1)
        yield shape


def test_points_lie_evenly_over_the_cycle():
    for taps in (1, 2):
        for shape in ramps(taps=taps):
            shape.scale(0, 2 * UNIT)
            for point, value in enumerate(shape.values()):
                assert_near(value, -0.8 + 1.6 * (point + 0.5) / 64, 2e-4)


def test_a_pivot_spreads_swing_and_stance_apart():
    for shape in ramps(pivot=16):
        shape.scale(0, UNIT)
        values = shape.values()
        assert_near(values[15], -1.6 * 0.5 / 16, 3e-4)
        assert_near(values[16], 1.6 * 0.5 / 48, 3e-4)
        assert_near(values[63], 1.6 * 47.5 / 48, 3e-4)


def test_normalising_takes_the_swing_to_zero_and_the_peak_to_one():
    for shape in ramps():
        zero, height = shape.levels(0, 8)
        shape.scale(zero, height)
        assert_near(zero / UNIT, -1.4, 2e-4)
        assert_near(height / UNIT, 2.975, 2e-4)
        assert_near(shape.values()[63], 1, 2e-4)


def test_departure_from_a_template_and_its_dot_product():
    for shape in ramps():
        shape.scale(0, UNIT)
        energy = shape.subtract(shape.template([-1.6 + (point + 0.5) / 20 + 0.25 for point in range(64)]))
        assert_near(energy, 64 * 0.25**2, 0.01)
        assert_near(shape.dot(shape.kernel([-3.0] * 48 + [1.0] * 16)), 0.25 * (144 - 16), 0.02)
