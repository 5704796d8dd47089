"""Decision trees that split on one feature, or on a weighted sum of all (Sigurthorsson 2009, 5.2.4)."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any


def vote(model: "dict[str, Any]", scores: "list[int]", shares: "list[float]") -> "Iterator[None]":
    """Appends the shares of the leaf that is reached.

    A split is [feature or weights, threshold, next if at most that, next if above]. A next of 0 or more is
    a split, and -1 - n is leaf n.
    """
    at = 0 if model["splits"] else -1
    while at >= 0:
        test, threshold, low, high = model["splits"][at]
        if isinstance(test, int):
            value = scores[test]
        else:
            value = sum(weight * score for weight, score in zip(test, scores))
            yield
        at = low if value <= threshold else high
    shares.extend(model["leaves"][-1 - at])
