"""The default estimator, over any list of channels: each is resampled to a shape for the model to judge."""

from surefoot._slope import backend
from surefoot._slope.detector import CycleDetector
from surefoot._slope.estimator import Estimator
from surefoot._slope.model import Model

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator
    from typing import Any

    from surefoot._slope.cutter import Cycle
    from surefoot._slope.plain import Shape


class ShapeEstimator(Estimator):
    """Subclasses give `_normalise`. With no model in the section, `shapes` are left for fitting to take."""

    def __init__(
        self,
        section: "dict[str, Any]",
        detector: CycleDetector,
        full_scales: list[int],
        taps: int,
        shape: "type[Shape] | None",
    ) -> None:
        super().__init__(section, detector)
        shape = shape or backend.fastest()
        self.steps_per_sample = shape.STEPS_PER_SAMPLE
        self.shapes = [shape(full_scale, section["pivot"], taps) for full_scale in full_scales]
        self._model = Model(section, shape) if "theta" in section else None

    def _read(self, cycle: "Cycle") -> "Iterator[None]":
        for channel, shape in enumerate(self.shapes):
            shape.resample(self.cutter.trace, channel, cycle)
            yield
            self._normalise(channel, cycle)
            yield

    def _judge(self, cycle: "Cycle") -> "Iterator[None]":
        if self._model:
            yield from self._model.judge(self.shapes, cycle)

    def _normalise(self, channel: int, cycle: "Cycle") -> None:
        raise NotImplementedError
