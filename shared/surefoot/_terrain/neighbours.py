"""k nearest neighbours with a weight for each feature (Sigurthorsson 2009)."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

_STRIDES_PER_PAUSE = 4


def vote(model: "dict[str, Any]", scores: "list[int]", shares: "list[float]") -> "Iterator[None]":
    """Appends each terrain's votes to `shares`. Of two strides equally near, the earlier is nearer."""
    weights = model["weights"]
    nearest: list[tuple[int, int]] = []
    seen = 0
    for terrain, stored in enumerate(model["strides"]):  # a flat list for each terrain, to save memory
        shares.append(0)
        for at in range(0, len(stored), len(scores)):
            distance = 0
            for weight, score in zip(weights, scores):
                gap = stored[at] - score
                distance += weight * gap * gap
                at += 1
            if len(nearest) < model["k"] or distance < nearest[-1][0]:
                nearest.append((distance, terrain))
                nearest.sort()
                del nearest[model["k"] :]
            seen += 1
            if seen % _STRIDES_PER_PAUSE == 0:
                yield
    for _, terrain in nearest:
        shares[terrain] += 1
