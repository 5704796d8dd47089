"""Joining what each stage learns about a stride, each at its own moment, into one Stride."""

from surefoot._results import Stride
from surefoot._sample import MAX_DT_US

TYPE_CHECKING = False
if TYPE_CHECKING:
    from surefoot._slope.fusion import Estimate

_SAME_US = 350_000  # two stages that place a toe-off this close mean the same one
_PATIENCE_US = 300_000


class Draft:
    """A stride that still waits for some of its parts."""

    def __init__(self, stride: Stride) -> None:
        self.stride = stride
        self.estimates: list[Estimate] = []
        self.sources = 0  # the stages heard from, as bits
        self.timed_by_phases = False
        self.waited_us = 0


class Assembler:
    """The phase machine's bounds come first; a slope's cycle joins them if it covers the same stride."""

    def __init__(self) -> None:
        self.draft: Draft | None = None
        self._ready: Draft | None = None
        self._covered_ago_us = MAX_DT_US  # strides up to here have been handed out

    def age(self, dt_us: int) -> None:
        """Let time pass. Due before each `add` and `take`."""
        self._covered_ago_us = min(self._covered_ago_us + dt_us, MAX_DT_US)
        for draft in (self.draft, self._ready):
            if draft is not None:
                draft.stride.start_ago_us += dt_us
                draft.stride.end_ago_us += dt_us
                draft.waited_us += dt_us

    def add(self, source: int, part: Stride, estimate: "Estimate | None" = None) -> None:
        """`part` is the phase machine's stride, or the bounds of the cycle behind `estimate`."""
        draft = self.draft
        if (
            draft
            and not draft.sources & source
            and abs(part.start_ago_us - draft.stride.start_ago_us) < _SAME_US
        ):
            same_end = abs(part.end_ago_us - draft.stride.end_ago_us) < _SAME_US
            if estimate is None:
                draft.stride = part
                for early in draft.estimates:
                    if not same_end:
                        _disown(early)
            elif not same_end:
                _disown(estimate)
        elif part.start_ago_us - _SAME_US > (draft.stride.end_ago_us if draft else self._covered_ago_us):
            if not (draft and estimate is None and part.start_ago_us - _SAME_US <= self._covered_ago_us):
                return  # it overlaps a stride that is already accounted for
            draft.stride = part  # the other stages began a cycle in the middle of this stride
            for early in draft.estimates:
                _disown(early)
        else:
            if draft:
                self._ready = self._close(draft)
            draft = self.draft = Draft(part)
        draft.sources |= source
        if estimate is None:
            draft.timed_by_phases = True
        else:
            draft.estimates.append(estimate)

    @property
    def waiting(self) -> bool:
        return self.draft is not None or self._ready is not None

    def take(self, expected: int, working: bool, mid_stride: bool) -> Draft | None:
        """The next stride that is complete: all `expected` stages have spoken, or none is still `working`."""
        draft = self._ready
        if draft:
            self._ready = None
            return draft
        draft = self.draft
        if not draft or (expected & ~draft.sources and (working or draft.waited_us < _PATIENCE_US)):
            return None
        self.draft = None
        if mid_stride and not draft.timed_by_phases and all(estimate.reason for estimate in draft.estimates):
            return None  # a false start, which must not displace the phase machine's stride
        return self._close(draft)

    def _close(self, draft: Draft) -> Draft:
        self._covered_ago_us = draft.stride.end_ago_us
        return draft


def _disown(estimate: "Estimate") -> None:
    estimate.slope_deg = None
    estimate.reason = estimate.reason or "sensors_disagree"
