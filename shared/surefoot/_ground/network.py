"""Layers of weighted sums with rectifiers between them, in integers. One layer is logistic regression."""

from math import exp

from surefoot._pause import pause
from surefoot._types import Section


def vote(model: Section, scores: "list[int]") -> "list[float]":
    """Each terrain's share of the vote."""
    inputs = sums = scores
    for layer in model["layers"]:
        sums = []
        for weights, total in zip(layer["weights"], layer["biases"]):
            for at in range(len(inputs)):
                total += weights[at] * inputs[at]
            sums.append(total)
            pause()
        inputs = [total if total > 0 else 0 for total in sums]
    top = max(sums)
    return [exp(max((total - top) / model["unit"], -30)) for total in sums]
