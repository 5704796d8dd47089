"""Layers of weighted sums with rectifiers between them, in integers. One layer is logistic regression."""

from math import exp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_PRODUCTS_PER_PAUSE = 60


def vote(model: "dict[str, Any]", scores: "list[int]", shares: "list[float]") -> "Iterator[None]":
    """Appends each terrain's share of the vote to `shares`, pausing between pieces of work."""
    inputs = sums = scores
    products = 0
    for layer in model["layers"]:
        sums = []
        for weights, total in zip(layer["weights"], layer["biases"]):
            products += len(inputs)
            if products > _PRODUCTS_PER_PAUSE:
                products = len(inputs)
                yield
            for weight, value in zip(weights, inputs):
                total += weight * value
            sums.append(total)
        inputs = [total if total > 0 else 0 for total in sums]
    top = max(sums)
    for total in sums:
        shares.append(exp(max((total - top) / model["unit"], -30)))
