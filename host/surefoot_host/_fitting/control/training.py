"""Training the brake network, with the thesis's search over subsets of the sensors."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, combinations
from typing import Any

import numpy as np

from surefoot._kernel import knee, step
from surefoot._kernel.machines import FAULT
from surefoot._papers.sigurthorsson_brake import INPUTS, BrakeNetwork, inputs
from surefoot_host._base.progress import progress
from surefoot_host._fitting.control.trace import knee_through
from surefoot_host._fitting.section import rounded
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._reports.blocks import Block, Panel, Plot, SectionFit, Series, Table

TARGET = "knee_torque_nm"
_UNITS = 15
_TRAINED_SHARE = 0.6
_SEARCH_SHARE = 0.75  # of the training rows; the rest of them rank the subsets
_FEWEST_ROWS = 300
_LEAST_CORRELATION = 0.75  # the thesis's figure without the knee angle
_RANGE_MARGIN = 0.05
_SENSORS = {name: (name,) for name in INPUTS if name != "knee_dps"} | {"knee_deg": ("knee_deg", "knee_dps")}


@dataclass(frozen=True)
class Model:
    """A trained network, with the scaling of its inputs and output folded into the weights."""

    inputs: list[str]
    weights: Floats  # a row for each unit
    biases: Floats
    output_weights: Floats
    output_bias: float

    def predict(self, table: Floats) -> Floats:
        hidden = np.tanh(_columns(table, self.inputs) @ self.weights.T + self.biases)
        return np.asarray(hidden @ self.output_weights + self.output_bias)


def add_network(fit: SectionFit, recordings: Sequence[Recording]) -> SectionFit:
    """`fit` with a network, if one trained on the first 60% of each walk holds up on the rest."""
    tables = [input_table(recording, fit.section) for recording in recordings]
    train, test = _split(tables, _TRAINED_SHARE)
    sensors = [name for name, inputs in _SENSORS.items() if _varies(_columns(np.vstack(train), inputs))]
    train, test = _complete(train, sensors), _complete(test, sensors)
    training, testing = np.vstack(train), np.vstack(test)
    if min(len(training), len(testing)) < _FEWEST_ROWS or not sensors or not _varies(training[:, -1:]):
        return _without_network(fit, f"{TARGET} is constant, or has too few rows beside the sensors")
    ranking = search(train, sensors)
    model = train_model(training, ranking[0][1], rows=9000, steps=500)
    network = _section(model, training)
    predicted_nm = model.predict(testing)
    score = correlation(predicted_nm, testing[:, -1])
    if score < _LEAST_CORRELATION:
        return _without_network(fit, f"its correlation with {TARGET} was only {score:.2f}")
    figures = {"correlation": rounded(score), "sensors": list(ranking[0][1])}
    figures |= _core_against_trainer(network, testing, predicted_nm)
    return replace(
        fit,
        section=fit.section | {"network": network},
        validation=fit.validation | {"network": figures | {"basis": "the last 40% of each walk, held out"}},
        verdict=f"{fit.verdict} The brake network's correlation with {TARGET} is {score:.3f} (held out).",
        blocks=lambda: chain(fit.blocks(), _blocks(ranking, predicted_nm, testing[:, -1])),
    )


def input_table(recording: Recording, section: dict[str, Any]) -> Floats:
    """A row for each sample: INPUTS as the core computes them, then the target. NaN where unknown."""
    rows = []
    for pipeline in knee_through(recording, section):
        assert pipeline._knee is not None
        faulty = pipeline._arrays[step.KNEE][knee.CONDITIONS] & FAULT
        rows.append([None] * len(INPUTS) if faulty else inputs(pipeline._arrays, pipeline._knee))
    return np.column_stack([np.array(rows, dtype=float).reshape(-1, len(INPUTS)), recording.columns[TARGET]])


def search(train: list[Floats], sensors: list[str]) -> list[tuple[float, tuple[str, ...]]]:
    """Every subset with its correlation, best first. The held-out rows have no say in the choice."""
    early, late = (np.vstack(part) for part in _split(train, _SEARCH_SHARE))
    subsets = [subset for size in range(len(sensors)) for subset in combinations(sensors, size + 1)]
    ranking = []
    with progress("Trying sensors for the brake network", len(subsets)) as advance:
        for subset in subsets:
            model = train_model(early, subset, rows=1500, steps=120)
            ranking.append((correlation(model.predict(late), late[:, -1]), subset))
            advance(1)
    return sorted(ranking, key=lambda entry: -entry[0])


def train_model(table: Floats, sensors: Sequence[str], *, rows: int, steps: int) -> Model:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPRegressor

    inputs = [name for sensor in sensors for name in _SENSORS[sensor]]
    table = table[np.random.default_rng(0).permutation(len(table))[:rows]]
    x, y = _columns(table, inputs), table[:, -1]
    mean, spread = x.mean(axis=0), np.maximum(x.std(axis=0), 1e-9)
    net = MLPRegressor(
        hidden_layer_sizes=(_UNITS,),
        activation="tanh",
        solver="lbfgs",
        alpha=0.05,
        max_iter=steps,
        random_state=0,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)  # the step limit is the stopping rule
        net.fit((x - mean) / spread, (y - y.mean()) / max(y.std(), 1e-9))
    weights = net.coefs_[0].T / spread
    output_bias = float(net.intercepts_[1][0] * y.std() + y.mean())
    return Model(
        inputs, weights, net.intercepts_[0] - weights @ mean, net.coefs_[1][:, 0] * y.std(), output_bias
    )


def correlation(first: Floats, second: Floats) -> float:
    return float(np.corrcoef(first, second)[0, 1]) if np.ptp(first) and np.ptp(second) else 0.0


def _section(model: Model, training: Floats) -> dict[str, Any]:
    x = _columns(training, model.inputs)
    margin = _RANGE_MARGIN * np.ptp(x, axis=0)
    return {
        "inputs": model.inputs,
        "low": rounded(x.min(axis=0) - margin),
        "high": rounded(x.max(axis=0) + margin),
        "weights": rounded(model.weights),
        "biases": rounded(model.biases),
        "output_weights": rounded(model.output_weights),
        "output_bias": rounded(model.output_bias),
        "full_brake_nm": rounded(np.abs(training[:, -1]).max()),
    }


def _core_against_trainer(network: dict[str, Any], table: Floats, predicted_nm: Floats) -> dict[str, Any]:
    core = BrakeNetwork(network)
    step = 1 + len(table) // 10_000
    core_nm = np.array([core.predict(row) for row in table[::step].tolist()], dtype=float)
    used = np.isfinite(core_nm)
    return {
        "in_range_share": rounded(used.mean()),
        "core_difference_nm": rounded(np.abs(core_nm - predicted_nm[::step])[used].max(initial=0.0)),
    }


def _without_network(fit: SectionFit, reason: str) -> SectionFit:
    return replace(fit, warnings=[*fit.warnings, f"The brake network was left out: {reason}."])


def _split(tables: list[Floats], share: float) -> tuple[list[Floats], list[Floats]]:
    return [t[: int(share * len(t))] for t in tables], [t[int(share * len(t)) :] for t in tables]


def _columns(table: Floats, inputs: Sequence[str]) -> Floats:
    return table[:, [INPUTS.index(name) for name in inputs]]


def _varies(columns: Floats) -> bool:
    known = columns[np.isfinite(columns).all(axis=1)]
    return len(known) > len(columns) / 10 and bool(np.ptp(known, axis=0).all())


def _complete(tables: list[Floats], sensors: list[str]) -> list[Floats]:
    return [t[np.isfinite(_columns(t, sensors)).all(axis=1) & np.isfinite(t[:, -1])] for t in tables]


def _blocks(
    ranking: list[tuple[float, tuple[str, ...]]], predicted_nm: Floats, measured_nm: Floats
) -> Iterator[Block]:
    shown = ranking[:5] + [entry for entry in ranking[5:] if "knee_deg" not in entry[1]][:1]
    yield Table(
        "Sensors for the brake network",
        ["Sensors", "Correlation"],
        [[", ".join(sensors), f"{score:.3f}"] for score, sensors in shown],
        f"The best of {len(ranking)} subsets, and the best without the knee angle, after brief training. "
        "They were ranked within the first 60% of each walk.",
    )
    rows = np.arange(min(len(measured_nm), 1200))
    series = [Series(rows, measured_nm[rows], "-", TARGET), Series(rows, predicted_nm[rows], "-", "network")]
    panel = Panel(series, "Held-out sample", "Torque (Nm)")
    yield Plot("Brake network on held-out data", [panel], "Before the state machine's limits are applied.")
