"""The default model: ridge regression on Fourier coefficients.

No one setting is picked. Every candidate is fitted, and they are averaged by how well each did on people,
or stretches of walking, that it had not seen: with so few to test on, the winner is largely luck.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import product
from typing import Any, Self

import numpy as np

from surefoot_host._fitting.section import rounded
from surefoot_host._fitting.slope.spread import (
    MODE_HARMONICS,
    MODES,
    Spread,
    channel_limits,
    folds,
    ordinary,
    project,
    strangest,
    waves,
)
from surefoot_host._fitting.slope.strides import MAX_HARMONICS, Strides
from surefoot_host._recordings.recording import Floats

_ORDER = np.r_[0, 1 : MAX_HARMONICS + 1, 1 : MAX_HARMONICS + 1]  # the harmonic of each entry of x
_PENALTIES = np.logspace(-6, -1, 11)  # as shares of the cycles' whole variance
_KNEES = (3, 9)  # the harmonic past which the penalty grows with the fourth power
_SIDEWAYS = (1.0, 0.1)  # the leeway of a six-channel IMU's channels that are out of the leg's plane
_SIDEWAYS_CHANNELS = [2, 3, 4]
_BETWEEN_PEOPLE = (0.0, 1.0)  # how much it counts that people's mean cycles differ
_SHARPNESS = 30  # a candidate's share of the average goes as its RMSE to the minus this
_BLUR_POINTS2 = 0.5
_SHIFT_POINTS = 0.15
_CARRIED = 0.3  # of body weight


@dataclass(frozen=True)
class RidgeModel:
    spread: Spread
    strangest: float
    channel_limits: Floats  # of each channel's own squared departure; empty if there is but one
    harmonics: int
    weights: Floats
    usual_slope_deg: float

    def predict(self, strides: Strides) -> Floats:
        return self.usual_slope_deg + self.change_deg(strides.values - self.spread.usual)

    def change_deg(self, departures: Floats) -> Floats:
        return project(departures, self.harmonics) @ self.weights

    def entries(self) -> dict[str, Any]:
        """The model as the core reads it, with theta and the modes as weights of the paper's x."""
        channels = len(self.spread.usual)
        modes = self.spread.modes.reshape(MODES, channels, -1) * waves(MODE_HARMONICS)[1]
        return {
            "usual_slope_deg": rounded(self.usual_slope_deg),
            "theta": rounded(self.weights.reshape(channels, -1) * waves(self.harmonics)[1]),
            "usual_cycle": rounded(self.spread.usual.round(5)),
            "modes": rounded(modes.round(4)),
            "mode_variances": rounded(self.spread.variances),
            "rest_variance": rounded(self.spread.rest_variance),
            "strangest": rounded(self.strangest),
            "channel_limits": rounded(self.channel_limits),
        }

    @classmethod
    def from_entries(cls, section: dict[str, Any]) -> Self:
        theta, modes = np.array(section["theta"]), np.array(section["modes"]) / waves(MODE_HARMONICS)[1]
        variances = np.array(section["mode_variances"])
        spread = Spread(
            np.array(section["usual_cycle"]), modes.reshape(MODES, -1), variances, section["rest_variance"]
        )
        harmonics = theta.shape[1] // 2
        return cls(
            spread,
            section["strangest"],
            np.array(section["channel_limits"]),
            harmonics,
            (theta / waves(harmonics)[1]).ravel(),
            section["usual_slope_deg"],
        )


def train(strides: Strides, harmonics: int = MAX_HARMONICS) -> RidgeModel:
    strides = strides[ordinary(strides)]
    (errors,) = cross_validate(strides, [harmonics])
    shares = (errors.min() / errors) ** _SHARPNESS
    size_change = _CARRIED / 2 * strides.keeps_size
    return RidgeModel(
        Spread.of(strides.values, size_change),
        strangest(strides, size_change),
        channel_limits(strides),
        harmonics,
        _candidates(_moments(strides, strides.of_many_people), harmonics) @ (shares / shares.sum()),
        float(strides.slope_deg.mean()),
    )


def cross_validate(strides: Strides, counts: Sequence[int] = (MAX_HARMONICS,)) -> Floats:
    """Each candidate's RMSE on left-out folds, in a row for each count of harmonics.

    A person counts both as new, and as zeroed on the level.
    """
    fold, for_strangers = folds(strides), strides.of_many_people
    errors = []
    for number in np.unique(fold):
        seen, unseen = strides[fold != number], strides[fold == number]
        departures, moments = unseen.values - seen.values.mean(axis=0), _moments(seen, for_strangers)
        changes_deg = np.hstack(
            [project(departures, count) @ _candidates(moments, count) for count in counts]
        )
        errors.append(changes_deg + (seen.slope_deg.mean() - unseen.slope_deg)[:, None])
        if for_strangers:
            errors.append(_from_level(errors[-1], unseen))
    return np.asarray(np.sqrt(np.mean(np.concatenate(errors) ** 2, axis=0) + 1e-12)).reshape(len(counts), -1)


def _moments(strides: Strides, for_strangers: bool) -> list[Floats]:
    """Sums of products of all the coefficients and the slope, for each weight of _BETWEEN_PEOPLE."""
    table = np.column_stack([project(strides.values, MAX_HARMONICS), strides.slope_deg])
    table -= table.mean(axis=0)
    # What a slope does to a stride is learned from each person against their own level walk, so that
    # the differences between people do not shrink the answer toward the middle.
    within = _from_level(table, strides) if for_strangers else table
    ignored = np.pad(project(_to_ignore(strides), MAX_HARMONICS), ((0, 0), (0, 1)))
    moments = within.T @ within + len(strides) * ignored.T @ ignored
    if not for_strangers:
        return [moments]
    between = _person_means(table, strides)
    return [moments + weight * (between.T @ between) for weight in _BETWEEN_PEOPLE]


def _candidates(moments: list[Floats], harmonics: int) -> Floats:
    """The weights that each setting gives, one to a column."""
    channels = len(moments[0]) // len(_ORDER)
    used = np.append(np.tile(harmonics >= _ORDER, channels), True)
    return np.hstack(
        [
            _solve(each[np.ix_(used, used)], leeway)
            for each, leeway in product(moments, _leeways(channels, harmonics))
        ]
    )


def _from_level(rows: Floats, strides: Strides) -> Floats:
    """Each row, less the mean row of its person's most nearly level strides."""
    rows = rows.copy()
    for person in np.unique(strides.person):
        own = strides.person == person
        steepness_deg = np.abs(strides.slope_deg[own])
        rows[own] -= rows[own][steepness_deg <= np.quantile(steepness_deg, 0.1) + 0.5].mean(axis=0)
    return rows


def _person_means(rows: Floats, strides: Strides) -> Floats:
    """One row for each person, weighed by their number of strides."""
    people = [rows[strides.person == person] for person in np.unique(strides.person)]
    return np.array([own.sum(axis=0) / np.sqrt(len(own)) for own in people])


@cache
def _leeways(count: int, harmonics: int) -> list[Floats]:
    """How large each weight of `count` channels may grow for one penalty: less for noisy, high harmonics."""
    order = _ORDER[harmonics >= _ORDER]
    sideways = np.isin(np.arange(count), _SIDEWAYS_CHANNELS)
    return [
        np.outer(np.where(sideways, leeway, 1), 1 / np.hypot(1, (order / knee) ** 2)).ravel()
        for knee, leeway in product(_KNEES, _SIDEWAYS if count == 6 else [1.0])
    ]


def _to_ignore(strides: Strides) -> Floats:
    """Changes of a cycle that must not change the slope.

    At another sample rate, straight lines between the samples blur the cycle and move its start a little.
    A carried weight makes all of it larger, unless it has been divided by its peak.
    """
    usual = strides.values.mean(axis=0)
    before, after = np.roll(usual, 1, axis=1), np.roll(usual, -1, axis=1)
    blurred, moved = _BLUR_POINTS2 / 2 * (before + after - 2 * usual), _SHIFT_POINTS / 2 * (after - before)
    return np.array([blurred, moved, _CARRIED * strides.keeps_size * usual])


def _solve(moments: Floats, leeway: Floats) -> Floats:
    """The ridge weights for every penalty, one to a column. The last row of `moments` is the slope's."""
    scaled = moments * np.outer(scales := np.append(leeway, 1), scales)
    penalties = _PENALTIES * max(np.trace(scaled[:-1, :-1]), 1e-6)
    if len(leeway) <= len(_ORDER):  # one channel's is not worth importing scipy for
        shifted = scaled[:-1, :-1] + penalties[:, None, None] * np.eye(len(leeway))
        return np.asarray(leeway[:, None] * np.linalg.solve(shifted, scaled[-1, :-1]).T)
    from scipy.linalg import lapack

    # One rotation makes it tridiagonal for every penalty, with the slope's sums all in the first row.
    turn, diagonal, beside, sizes, _ = lapack.dsytrd(scaled[::-1, ::-1], lower=1, lwork=32 * len(scaled))
    sums = np.zeros((len(penalties), len(leeway)))
    sums[:, 0], beside[0] = beside[0], 0  # the penalties' systems are then solved as one
    diagonals = (diagonal[1:] + penalties[:, None]).ravel()
    turned = lapack.dptsv(diagonals, np.tile(beside, len(penalties))[1:], sums.ravel())[2].reshape(sums.shape)
    return np.asarray(
        leeway[:, None] * lapack.dormqr("L", "N", turn[1:, :-1], sizes, turned.T, len(sums))[0][::-1]
    )
