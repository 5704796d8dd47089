"""Finding the zero, sign and scale of heel and toe sensors, whatever their unit."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from surefoot._assembly import PAPER_SENSITIVITY_PER_N, PAPER_THRESHOLD_N
from surefoot_host._fitting.phases.detection import LOAD_CHANNELS, readings
from surefoot_host._fitting.section import CannotFit, by_person
from surefoot_host._recordings.recording import Floats, Recording

_WINDOW_S = 3.0
_RESTING = 0.15  # of a cell's range
_SHORTEST_SWING = 0.25  # of a stride
# Small sensors catch little of a flat foot's load, so the threshold is as low as a swing's noise allows.
_THRESHOLD_OF_PEAK = (0.08, 0.5)
_THRESHOLD_OF_NOISE = 3.0


def fit_cells(recordings: Sequence[Recording]) -> dict[str, float]:
    """Each cell's threshold and sensitivity, in its own unit. Several people get the median of theirs."""
    people = [_wearers_cells(theirs) for theirs in by_person(recordings).values()]
    zeros, heights = np.sort(people, axis=0)[len(people) // 2]
    section: dict[str, float] = {"find_zero": True}
    for cell, zero, height in zip(("heel", "toe"), zeros, heights, strict=True):
        section[f"{cell}_threshold_n"] = float(f"{zero + height:.10g}")  # counts may ride on any offset
        section[f"{cell}_sensitivity_per_n"] = float(
            f"{PAPER_SENSITIVITY_PER_N * PAPER_THRESHOLD_N / height:.7g}"
        )
    return section


def _wearers_cells(recordings: Sequence[Recording]) -> tuple[Floats, Floats]:
    """The cells' zeros, and how far from them they count as loaded: less than 0 if load lowers them."""
    windows = _walking(recordings)
    signs = _signs(windows)
    # A cell is unloaded for a third of a stride or more.
    quantiles = [np.quantile(window * signs, [0.03, 0.2, 0.3, 0.98], axis=0) for window in windows]
    lowest, zeros, highest_at_rest, peaks = np.median(quantiles, axis=0)
    limits = np.outer(_THRESHOLD_OF_PEAK, peaks - zeros)
    return signs * zeros, signs * np.clip(_THRESHOLD_OF_NOISE * (highest_at_rest - lowest), *limits)


def _signs(windows: list[Floats]) -> Floats:
    """Load raises both cells, unless they rest together at other ends of their ranges, as in a swing."""
    ends = [np.quantile(window, [0.02, 0.98], axis=0) for window in windows]
    heights = np.concatenate(
        [(one - low) / (high - low) for one, (low, high) in zip(windows, ends, strict=True)]
    )
    resting = {
        end: (np.abs(heights - end) < _RESTING).all(axis=1).mean() for end in product((0, 1), repeat=2)
    }
    end = max(resting, key=resting.__getitem__)
    return np.where(end, -1.0, 1.0) if resting[end] > _SHORTEST_SWING else np.ones(2)


def _walking(recordings: Sequence[Recording]) -> list[Floats]:
    """Pieces of a few seconds in which both cells rise and fall far more than their noise."""
    windows = []
    for recording in recordings:
        time_s, cells = readings(recording, LOAD_CHANNELS)
        if len(time_s) >= 20:
            count = min(int((time_s[-1] - time_s[0]) / _WINDOW_S), len(time_s) // 20)
            windows += np.array_split(cells, max(1, count))
    if not windows:
        raise CannotFit(f"{recordings[0].name} has too few rows with both heel_n and toe_n.")
    ranges = np.array([np.ptp(np.quantile(window, [0.02, 0.98], axis=0), axis=0) for window in windows])
    noise = np.array([np.median(np.abs(np.diff(window, 2, axis=0)), axis=0) for window in windows])
    lively = (ranges > 6 * noise) & (ranges > 0.2 * np.quantile(ranges, 0.9, axis=0))
    walking = lively.all(axis=1)
    if not walking.any():
        cell = int(np.argmin(lively.sum(axis=0)))
        raise CannotFit(
            f"{LOAD_CHANNELS[cell]} rises by only {ranges[:, cell].max():.3g} of its units in "
            f"{recordings[0].name}, no more than its noise. Is it connected, and did the wearer walk?"
        )
    return [window for window, walked in zip(windows, walking, strict=True) if walked]
