"""Both controllers moving simulated joints."""

from contextlib import closing

import numpy as np
import pytest

from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.twin.rows import rows_of
from surefoot_host._simulation.wearer import Leg, Walker, Wearer
from tools.fitting.evaluate_control import (
    ORTHOSIS,
    closed_loop,
    simulated_swings,
    strain_profile,
    strides_to_settle,
    wedge,
)
from tools.fitting.simulated_shank import PACES

WEARER = Wearer(seed=0)


@pytest.fixture(scope="module")
def profile():
    return strain_profile(WEARER, duration_s=45)


@pytest.mark.parametrize("change", [Leg(9, slope_deg=5), Leg(9, slope_deg=-5), Leg(9, heel_deg=3)])
def test_the_ankle_settles_within_four_strides(profile, change):
    angles_deg = closed_loop(profile, "default", WEARER, change, seed=100)
    assert abs(angles_deg[0]) < 1.5
    assert strides_to_settle(angles_deg, change.slope_deg - change.heel_deg) <= 4


def test_on_steady_ground_the_ankle_moves_under_half_as_much_as_published(profile):
    ours, published = (
        np.abs(np.diff(closed_loop(profile, law, WEARER, Leg(60), seed=100))).mean()
        for law in ("default", "paper")
    )
    assert ours < published / 2


def test_a_wedge_that_matches_the_slope_cancels_the_error(profile):
    assert wedge(WEARER, profile, 2.9, 0).mean() == pytest.approx(2.9, abs=1)
    assert wedge(WEARER, profile, 2.9, 2.9).mean() == pytest.approx(0, abs=1)


@pytest.mark.parametrize("pace", PACES)
def test_the_knee_peaks_at_60_deg_and_ends_just_short_of_its_stop(pace):
    swings = simulated_swings("default", [pace] * 20)
    assert not any(swing.impact_dps for swing in swings)
    assert all(57 <= swing.peak_deg <= 63 and swing.end_deg < 5 for swing in swings[5:])


def test_fixed_constants_miss_the_peak_at_other_paces():
    slow, fast = (simulated_swings("paper", [pace] * 6)[-1].peak_deg for pace in ("slow", "fast"))
    assert slow < 57 and fast > 63


def uphill_twin(profile, **servo):
    walker = Walker([Leg(25, slope_deg=5)], seed=100, wearer=WEARER)
    wiring = ORTHOSIS | {"outputs": {"ankle": {"pin": 14, **servo}, "brake": {"pin": 16}}}
    return walker, LiveTwin(walker, profile, wiring=wiring)


def test_a_servo_of_short_reach_does_not_falsify_the_slope(profile):
    _, board = uphill_twin(profile, max_deg=2)
    with closing(board):
        rows = [row for row in rows_of(board, board.signals.recording) if row["slope_trusted"]]
    assert max(row["ankle_deg"] for row in rows) == pytest.approx(2)
    assert np.mean([row["slope_deg"] for row in rows]) == pytest.approx(5, abs=1)


def test_an_exception_in_the_core_leaves_the_ankle_where_it_is(profile):
    walker, board = uphill_twin(profile)
    with closing(board):
        board.advance(walker.heel_strikes_s[10] + 0.2 - board.time_s)
        held_deg, broken = walker.ankle_deg, board.loop.pipeline
        broken._work, broken._busy = lambda: 1 / 0, True
        board.advance(0.2)
        assert board.loop.pipeline is not broken
        assert walker.ankle_deg == held_deg > 3
