"""The terrain part of the report."""

from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from surefoot._ground.verdict import UNKNOWN
from surefoot_host._fitting.terrain.examples import Examples, Ints, Names
from surefoot_host._fitting.terrain.features import Feature, features_of, min_spreads
from surefoot_host._fitting.terrain.training import Method, evenly, train, univariate_tree
from surefoot_host._fitting.terrain.validation import balanced_accuracy
from surefoot_host._reports.blocks import COLOURS, Block, Panel, Plot, Series, Table, Text

RULE_LEAVES = 6
_POINTS_PER_TERRAIN = 200
_GRID = 90


def terrain_blocks(
    method: Method, sensor_axes: bool, fitted: Examples, held_out: Examples, answers: dict[str, Names]
) -> Iterator[Block]:
    names, terrains = np.unique(fitted.terrain, return_inverse=True)
    features = features_of(method.features, True, sensor_axes)
    yield Text(f"Method: {method.description}. The saved model is fitted to all {len(terrains)} swings.")
    yield _confusion("Terrain after landing", names, held_out.terrain, answers["final"])
    yield _confusion("Terrain early in the swing", names, held_out.terrain, answers["early"])
    if len(np.unique(held_out.person)) > 1:
        yield _people(held_out, answers)
    yield Plot(
        "The features that part the terrains best",
        list(_pairs(method, features, fitted.final, names, terrains)),
        "Points are fitted swings. The shading shows the decisions of the same kind of classifier given only "
        "those two features; the saved model uses them all.",
    )
    yield Text("A small tree fitted to the same swings, to read. The board does not run it.")
    model, _ = univariate_tree(fitted.final, terrains, RULE_LEAVES)
    yield Text("\n".join(_rules(model, features, names, 0 if model["splits"] else -1)), preformatted=True)


def _confusion(title: str, names: Names, truth: Names, answers: Names) -> Table:
    columns = [*names.tolist(), UNKNOWN]
    rows = []
    for name in np.unique(truth).tolist():
        given = answers[truth == name]
        rows.append(
            [name, *(str(np.sum(given == column)) for column in columns), f"{np.mean(given == name):.1%}"]
        )
    caption = "Confusion matrix of held-out swings: rows are labels, columns are answers."
    return Table(title, ["walked", *columns, "right"], rows, caption)


def _people(held_out: Examples, answers: dict[str, Names]) -> Table:
    rows = []
    for person in np.unique(held_out.person):
        own = held_out.person == person
        shares = [balanced_accuracy(held_out.terrain[own], answers[when][own]) for when in ("final", "early")]
        rows.append([Path(person).name, str(own.sum()), *(f"{share:.1%}" for share in shares)])
    return Table("Balanced accuracy by person", ["person", "swings", "after landing", "early"], rows)


def _rules(model: dict[str, Any], features: list[Feature], names: Names, at: int) -> list[str]:
    if at < 0:
        shares = model["leaves"][-1 - at]
        return [f"{names[np.argmax(shares)]} ({max(shares)}%)"]
    index, threshold, low, high = model["splits"][at]
    then, otherwise = (["    " + line for line in _rules(model, features, names, to)] for to in (low, high))
    return [f"if {features[index].name} <= {threshold} {features[index].unit}:", *then, "else:", *otherwise]


def _best_pairs(values: Ints, terrains: Ints) -> list[tuple[int, int]]:
    """The pairs among three features. Each best parts two terrains, the two most alike first."""
    groups = [values[terrains == terrain] for terrain in np.unique(terrains)]
    gaps = [
        (one.mean(axis=0) - other.mean(axis=0)) ** 2 / (one.var(axis=0) + other.var(axis=0) + 1)
        for one, other in combinations(groups, 2)
    ]
    ranks = np.argsort(-np.array(sorted(gaps, key=np.max)), axis=1)
    return list(combinations(list(dict.fromkeys(ranks.T.ravel().tolist()))[:3], 2))


def _pairs(
    method: Method, features: list[Feature], values: Ints, names: Names, terrains: Ints
) -> Iterator[Panel]:
    keep = evenly(terrains, _POINTS_PER_TERRAIN)
    values, terrains = values[keep], terrains[keep]
    for pair in _best_pairs(values, terrains):
        points = values[:, pair]
        _, predict = train(method, points, terrains, min_spreads([features[index] for index in pair]))
        xs, ys = np.linspace(points.min(axis=0) - 10, points.max(axis=0) + 10, _GRID + 1).T
        middles = np.meshgrid((xs[1:] + xs[:-1]) / 2, (ys[1:] + ys[:-1]) / 2)
        decisions = predict(np.rint(middles).reshape(2, -1).T.astype(np.int64)).reshape(_GRID, _GRID)
        series = []
        for terrain, name in enumerate(names):
            # A rectangle for each run of its cells in a row.
            rows, edges = np.nonzero(np.diff(decisions == terrain, prepend=False, append=False))
            x = xs[edges.reshape(-1, 2)[:, [0, 1, 1, 0, 0]]] + [0, 0, 0, 0, np.nan]
            series.append(Series(x, ys[rows[::2, None] + [0, 0, 1, 1, 0]], "area", colour=COLOURS[terrain]))
            x, y = points[terrains == terrain].T
            series.append(Series(x, y, "o^vsD"[terrain], name, COLOURS[terrain]))
        x_label, y_label = (str(features[index]) for index in pair)
        yield Panel(series, x_label, y_label, x_range=(xs[0], xs[-1]), y_range=(ys[0], ys[-1]))
