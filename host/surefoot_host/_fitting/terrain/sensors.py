"""`sensors`: which channels carry the signal, and which few are enough to tell terrains apart."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Unpack

import numpy as np

from surefoot._sample import CHANNELS, SAGITTAL_CHANNELS
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.progress import progress
from surefoot_host._fitting.mounting.fit import fit_mounting
from surefoot_host._fitting.mounting.turning import to_body_axes
from surefoot_host._fitting.section import CannotFit, NothingToFit, Settings
from surefoot_host._fitting.terrain.examples import Examples, collect, labelled, two_or_more_terrains
from surefoot_host._fitting.terrain.fit import without_rare
from surefoot_host._fitting.terrain.validation import Protocol, balanced_accuracy, protocol_for
from surefoot_host._recordings.reading import Files, ReadOptions, read_recordings
from surefoot_host._recordings.recording import Floats, Recording

ENOUGH_VARIANCE = 0.95
_LEAD_IN_S = 0.45
_SPANS = 10
_MOST_TRIPLES = 20  # all those of six channels; with more, only the best pairs are extended


@dataclass(frozen=True)
class Sensors:
    channels: list[str]
    variance_shares: list[float]  # of each principal component, largest first
    loadings: list[list[float]]  # for each component, a weight for each channel
    accuracies: dict[tuple[str, ...], float]  # balanced, by set of channels; empty without labels
    summary: str  # as the command prints it


def sensors(files: Files, **options: Unpack[ReadOptions]) -> Sensors:
    """Principal components of the channels that all files hold, and the terrain accuracy of small sets."""
    recordings = read_recordings(files, **options)
    channels, signals = _varying_channels(recordings)
    variances, vectors = np.linalg.eigh(np.corrcoef(signals))
    shares, loadings = np.maximum(variances[::-1], 0) / len(channels), vectors.T[::-1]
    loadings *= np.sign([row[np.argmax(np.abs(row))] for row in loadings])[:, None]
    lines = _component_lines(channels, shares, loadings)
    try:
        protocol, accuracies = _accuracies(recordings, channels)
        lines += _accuracy_lines(protocol, accuracies)
    except (NothingToFit, CannotFit) as problem:
        accuracies = {}
        lines += ["", f"No accuracies: {problem}"]
    return Sensors(channels, shares.tolist(), loadings.tolist(), accuracies, "\n".join(lines))


def _varying_channels(recordings: Sequence[Recording]) -> tuple[list[str], Floats]:
    signals = {}
    for name in CHANNELS:
        holders = [recording for recording in recordings if recording.has(name)]
        if len(holders) == len(recordings) and all(np.isfinite(each.columns[name]).any() for each in holders):
            signal = np.concatenate([each.at(name, each.time_s) for each in holders])
            if np.ptp(signal) > 0:
                signals[name] = signal
            else:
                warn(f"{name} never changes, so it is left out.")
        elif holders:
            warn(f"{name} is not in every file, so it is left out.")
    if len(signals) < 2:
        raise SurefootError(
            f"{recordings[0].name}: comparing channels takes two that vary in every file, and there is "
            f"{' '.join(signals) or 'none'}. `surefoot inspect` shows what was read."
        )
    return list(signals), np.array(list(signals.values()))


def _accuracies(
    recordings: Sequence[Recording], channels: list[str]
) -> tuple[str, dict[tuple[str, ...], float]]:
    recordings = labelled(recordings)
    walked = two_or_more_terrains(recordings)
    turned = to_body_axes(recordings, fit_mounting(recordings, Settings()).section)
    examples, rare = without_rare(collect(turned, "thesis", True), walked)
    for warning in rare:
        warn(warning)
    protocol = protocol_for(examples)
    shapes = {name: _shape(recordings, examples, name) for name in channels}
    found: dict[tuple[str, ...], float] = {}

    def measure(sets: Sequence[tuple[str, ...]]) -> None:
        with progress("Trying sets of channels", len(sets)) as advance:
            for names in sets:
                found[names] = _accuracy(np.hstack([shapes[name] for name in names]), examples, protocol)
                advance(1)

    measure([*combinations(channels, 1), *combinations(channels, 2)])
    triples = sorted(
        combinations(channels, 3), key=lambda names: -max(map(found.__getitem__, combinations(names, 2)))
    )
    measure([names for at, names in enumerate(triples) if at < _MOST_TRIPLES or names == SAGITTAL_CHANNELS])
    measure([tuple(channels)])
    return protocol.description, found


def _shape(recordings: Sequence[Recording], examples: Examples, name: str) -> Floats:
    """One channel's mean over each of several spans of every swing: the same treatment for all channels."""
    fractions = (np.arange(4 * _SPANS) + 0.5) / (4 * _SPANS)
    starts_s = examples.begun_s - _LEAD_IN_S
    times_s = starts_s[:, None] + np.outer(examples.landed_s - starts_s, fractions)
    values = np.concatenate(
        [each.at(name, times_s[examples.recording == at]) for at, each in enumerate(recordings)]
    )
    means = values.reshape(len(values), _SPANS, 4).mean(axis=2)
    return np.asarray((means - means.mean(axis=0)) / (means.std() or 1))


def _accuracy(values: Floats, examples: Examples, protocol: Protocol) -> float:
    from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

    truth, answers = [], []
    for fitted, scored in protocol.folds:
        names, terrains = np.unique(examples.terrain[fitted], return_inverse=True)
        priors = np.full(len(names), 1 / len(names))
        model = LinearDiscriminantAnalysis(solver="lsqr", shrinkage=0.02, priors=priors)
        answers.append(names[model.fit(values[fitted], terrains).predict(values[scored])])
        truth.append(examples.terrain[scored])
    return balanced_accuracy(np.concatenate(truth), np.concatenate(answers))


def _component_lines(channels: list[str], shares: Floats, loadings: Floats) -> list[str]:
    def line(label: str, values: Floats, form: str) -> str:
        return f"{label:<14}" + "".join(f"{value:>8{form}}" for value in values)

    needed = int(np.searchsorted(np.cumsum(shares), ENOUGH_VARIANCE)) + 1
    return [
        f"Principal components of the standardised channels: {needed} of them explain "
        f"{ENOUGH_VARIANCE:.0%} of the variance.",
        line("component", np.arange(1.0, len(shares) + 1), ".0f"),
        line("variance", shares, ".1%"),
        line("cumulative", np.cumsum(shares), ".1%"),
        *(line(name, loadings[:, at], ".2f") for at, name in enumerate(channels)),
    ]


def _accuracy_lines(protocol: str, accuracies: dict[tuple[str, ...], float]) -> list[str]:
    ranked = sorted(accuracies, key=lambda names: (len(names), -accuracies[names]))
    return [
        "",
        f"Balanced terrain accuracy of a linear classifier, scored on {protocol}.",
        "Swings are always found with the gyro. The best of many sets scores a little high by luck.",
        *(f"{accuracies[names]:>7.1%}  {', '.join(names)}" for names in ranked),
    ]
