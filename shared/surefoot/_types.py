"""Names for annotations alone. A board has no `typing`, and never evaluates them."""

__all__ = ["Any", "Callable", "Iterable", "Iterator", "Sequence"]  # and all that is defined here

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable, Iterator, MutableSequence, Sequence
    from typing import Any, TypeVar

    Same = TypeVar("Same")
    Section = dict[str, Any]  # of a profile
    Vector = Sequence[float]
    Frame = Sequence[Vector]  # forward, up and right
    Poses = Sequence[Sequence[float]]  # as `reckon` gives them
    ptr8 = MutableSequence[int]
    ptr16 = MutableSequence[int]
    ptr32 = MutableSequence[int]
    Parts = tuple[Any, ...]  # the kernel's arrays
else:
    Any = Callable = Frame = Iterable = Iterator = Parts = Same = Section = Sequence = Vector = None
    Poses = ptr8 = ptr16 = ptr32 = None
