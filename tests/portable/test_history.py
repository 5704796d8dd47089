from surefoot._history import History
from surefoot._kernel.history import CLIPPED, FAULTY, GAP, spoil
from surefoot._sample import CLOCK_MASK


def filled(count, start_us=0):
    history = History(2, 8)
    for tick in range(count):
        history.add((start_us + 10_000 * tick) & CLOCK_MASK, (tick, -tick))
    return history


def test_fast_readings_are_averaged_into_slots():
    history = History(1, 8)
    for tick in range(8):
        history.add(2_000 * tick, [-100 * tick])
    assert list(history.times_us[1:3]) == [3_000, 11_000]
    assert list(history.values[1:3]) == [-150, -550]


def test_a_time_is_found_across_the_rings_end_and_the_clocks():
    start_us = CLOCK_MASK - 145_000
    history = filled(20, start_us)
    for tick in range(12, 20):
        row = history.row_at((start_us + 10_000 * tick + 9_999) & CLOCK_MASK)
        assert history.values[2 * row + 1] == -tick
    assert history.row_at(start_us + 119_999) == -1
    assert history.values[2 * history.row_near(start_us)] == 12


def test_a_flaw_stays_with_its_row_and_the_worst_is_named():
    history = filled(3)
    spoil(history.ring, CLIPPED)
    for time_us in (30_000, 40_000, 200_000, 210_000, 220_000):
        history.add(time_us, (0, 0))
    assert history.flaw(history.row_at(0), history.row_at(20_000)) == 0
    assert history.flaw(history.row_at(0), history.row_at(40_000)) == CLIPPED
    assert (history.flaw_since(0), history.flaw_since(210_000)) == (GAP, 0)
    spoil(history.ring, FAULTY)
    assert history.flaw_since(210_000) == FAULTY
