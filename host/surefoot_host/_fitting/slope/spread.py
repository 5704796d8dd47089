"""How fitted cycles vary, and from that, how strange a cycle may be and still be trusted.

The work is done on Fourier coefficients scaled so that their waves have unit length, which makes
distances between coefficients equal distances between cycles.
"""

from dataclasses import dataclass
from functools import cache
from typing import Self

import numpy as np

from surefoot._ground import fourier
from surefoot._kernel.shape import POINTS
from surefoot_host._fitting.slope.strides import Ints, Mask, Strides
from surefoot_host._recordings.recording import Floats

MODES = 4
MODE_HARMONICS = 6
_REST_WEIGHT = 6  # all that the modes miss counts as much as this many of them
_FOLDS = 5
_FEWEST_TO_COMPARE = 10
_CHANNEL_SLACK = 3
_QUIETEST_CHANNEL = 0.1  # 5 deg/s or 0.3 m/s2 RMS: below that, a departure means nothing


@cache
def waves(harmonics: int) -> tuple[Floats, Floats]:
    """The basis, one unit-length wave to a row in the order of x, and the waves' true lengths."""
    rows = np.array([fourier.reconstruct(x, POINTS) for x in np.eye(2 * harmonics + 1).tolist()])
    lengths = np.linalg.norm(rows, axis=1)
    return rows / lengths[:, None], lengths


def project(cycles: Floats, harmonics: int) -> Floats:
    """(strides, channels, POINTS) to (strides, every channel's coefficients)."""
    basis = waves(harmonics)[0]
    return (cycles.reshape(-1, POINTS) @ basis.T).reshape(len(cycles), cycles.shape[1] * len(basis))


@dataclass(frozen=True)
class Spread:
    """How the fitted cycles vary about their mean."""

    usual: Floats
    modes: Floats
    variances: Floats
    rest_variance: float

    @classmethod
    def of(cls, cycles: Floats, size_change: float = 0.0) -> Self:
        """`size_change` is the share by which a whole cycle may grow or shrink and still be usual."""
        if size_change:
            cycles = np.concatenate([cycles * (1 - size_change), cycles * (1 + size_change)])
        usual = cycles.mean(axis=0)
        x = project(cycles - usual, MODE_HARMONICS)
        variances, vectors = np.linalg.eigh(x.T @ x / len(x))
        variances, modes = variances[::-1][:MODES], vectors.T[::-1][:MODES]
        # The floor, under 1% of a cycle's height, stands for the noise that no real sensor is without.
        rest = max(((cycles - usual) ** 2).sum() / len(x) - variances.sum(), 2e-3)
        return cls(usual, modes, np.maximum(variances, rest / _REST_WEIGHT), float(rest / _REST_WEIGHT))

    def strangeness(self, cycles: Floats) -> Floats:
        departure = cycles - self.usual
        along = (project(departure, MODE_HARMONICS) @ self.modes.T) ** 2
        rest = (departure**2).sum(axis=(1, 2)) - along.sum(axis=1)
        return np.asarray(along @ (1 / self.variances) + rest / self.rest_variance)

    def unexplained(self, cycle: Floats) -> Floats:
        """The part of a cycle's departure from the usual that lies along none of the modes."""
        departure = cycle - self.usual
        x = project(departure[None], MODE_HARMONICS) @ self.modes.T @ self.modes
        return np.asarray(departure - x.reshape(len(cycle), -1) @ waves(MODE_HARMONICS)[0])


def ordinary(strides: Strides) -> Mask:
    """The strides that are near the others of their person, once the oddest no longer widen the spread."""
    keep = np.ones(len(strides), dtype=bool)
    for person in np.unique(strides.person):
        own = strides.person == person
        cycles = strides.values[own]
        if len(cycles) < _FEWEST_TO_COMPARE:
            continue
        distance = ((cycles - np.median(cycles, axis=0)) ** 2).sum(axis=(1, 2))
        near = distance <= 9 * np.median(distance)
        for _ in range(2):
            distance = Spread.of(cycles[near]).strangeness(cycles)
            near = distance <= 5 * np.median(distance)
        keep[own] = near
    return keep


def folds(strides: Strides) -> Ints:
    """Whole people, or else whole runs of strides, since neighbours are too alike to test on."""
    if strides.of_many_people:
        return np.unique(strides.person, return_inverse=True)[1] % 10
    by_stretch = np.minimum(strides.position / np.max(strides.position) * _FOLDS, _FOLDS - 1).astype(int)
    return by_stretch if len(np.unique(by_stretch)) > 2 else np.arange(len(strides)) * _FOLDS // len(strides)


def strangest(strides: Strides, size_change: float) -> float:
    """The limit of trust: well past what strides score when they are left out of the fit."""
    fold = folds(strides)
    scores = [
        Spread.of(strides.values[fold != at], size_change).strangeness(strides.values[fold == at])
        for at in np.unique(fold)
    ]
    median, high = np.quantile(np.concatenate(scores), [0.5, 0.9])
    return float(max(3 * MODES, min(6 * median, 2.5 * high)))


def channel_limits(strides: Strides) -> Floats:
    """Summed with the noisy accelerations, even a gyro at half its scale would pass."""
    if strides.values.shape[1] == 1:
        return np.empty(0)
    fold = folds(strides)
    departures = [
        strides.values[fold == at] - strides.values[fold != at].mean(axis=0) for at in np.unique(fold)
    ]
    high = np.quantile((np.concatenate(departures) ** 2).sum(axis=2), 0.9, axis=0)
    return np.asarray(_CHANNEL_SLACK * np.maximum(high, _QUIETEST_CHANNEL))
