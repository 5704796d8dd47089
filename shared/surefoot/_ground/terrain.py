"""A fitted terrain classifier: one answer as the swing begins, and one after the foot has landed."""

from array import array

from surefoot._estimate import Estimate
from surefoot._ground.swing import CYCLE_TICKS, Swing
from surefoot._ground.verdict import UNKNOWN
from surefoot._kernel.ticks import TICK_US
from surefoot._marks import Marks
from surefoot._sample import CLOCK_MASK, const
from surefoot._sensors.imu import Imu
from surefoot._types import Any, Callable, Section

SCORE_UNIT = 16  # a score is a feature's distance from its mean, in sixteenths of its spread
MAX_SCORE = 16 * SCORE_UNIT
_ODD_RUN = const(2)  # after this many unknown swings with no pause, the next is taken to be more of the same
_LEAD_TICKS = {"tracked": 18, "motion": 44, "thesis": CYCLE_TICKS}  # how far before a swing they reach


def _packed(value: Any) -> Any:
    """A copy with its lists of small integers as arrays, in about a third of the memory."""
    if isinstance(value, dict):
        return {key: _packed(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if all(isinstance(item, int) and abs(item) < 0x8000 for item in value):
        return array("h", value)
    return [_packed(item) for item in value]


class Model:
    """One fitted model. After `weigh`, `choice` indexes the likeliest terrain."""

    def __init__(self, vote: "Callable[[Section, list[int]], list[float]]", model: Section) -> None:
        self._vote = vote
        self._model = _packed(model)
        self.choice, self.confidence = 0, 0.0
        self.familiar = False  # whether the swing is like the fitted ones of that terrain

    def weigh(self, features: "list[int]") -> None:
        model, scores = self._model, []
        means, spreads = model["means"], model["spreads"]
        for at in range(len(means)):  # zip would allocate for each
            score = (features[at] - means[at]) * SCORE_UNIT // spreads[at]
            scores.append(MAX_SCORE if score > MAX_SCORE else -MAX_SCORE if score < -MAX_SCORE else score)
        shares = self._vote(model, scores)
        top = max(shares)
        self.choice = shares.index(top)
        self.confidence = top / sum(shares)
        distance, centre = 0, model["centres"][self.choice]
        for at in range(len(scores)):
            score = scores[at] - centre[at]
            distance += score * score
        self.familiar = distance <= model["limits"][self.choice]


class Classifier:
    """Each swing is judged alone, so that no first stair is smoothed away."""

    def __init__(self, section: Section, imu: Imu, describe: "Callable[..., list[int]]", vote: Any) -> None:
        self.terrains: list[str] = section["terrains"]
        self._imu, self._describe, self._lead_ticks = imu, describe, _LEAD_TICKS[section["features"]]
        self._sensor_axes: bool = section["sensor_axes"]
        self._least_jolt: int = section["least_jolt"]
        self._early, self._final = Model(vote, section["early"]), Model(vote, section["final"])
        self._odd_swings, self._begun_us = 0, -CYCLE_TICKS * TICK_US
        self.swing: Swing | None = None  # the one being followed

    def start(self, marks: Marks) -> None:
        self.marks, self.swing = marks, Swing(self._imu, marks.lift_us, self._lead_ticks)

    def follow(self) -> "Estimate | None":
        """Reads on. When it has filled in `marks.early`, and later `marks.landed`, it returns that."""
        swing, marks = self.swing, self.marks
        assert swing is not None
        early = not swing.begun
        if not (swing.has_begun() if early else swing.has_landed()) and not swing.lost:
            return None
        if not early or swing.lost:
            self.swing = None
        if early:
            if swing.lost:
                return None
            since_us = (swing.begun_us - self._begun_us) & CLOCK_MASK
            swing.cycle_ticks = max(1, min((since_us + (TICK_US >> 1)) // TICK_US, CYCLE_TICKS))
            self._begun_us = swing.begun_us
            self._answer(swing, marks.early)
            return marks.early
        marks.landed.terrain, marks.landed.confidence = UNKNOWN, 0.0
        if not swing.lost:
            self._answer(swing, marks.landed)
        self._odd_swings = min(self._odd_swings + 1, _ODD_RUN) if marks.landed.terrain == UNKNOWN else 0
        return marks.landed

    def _answer(self, swing: Swing, estimate: Estimate) -> None:
        if swing.ended:
            model, walking = self._final, swing.jolt() >= self._least_jolt
        else:
            model, walking = self._early, self._odd_swings < _ODD_RUN or swing.cycle_ticks == CYCLE_TICKS
        model.weigh(self._describe(swing, self._sensor_axes))
        answer = self.terrains[model.choice], model.confidence
        estimate.terrain, estimate.confidence = answer if walking and model.familiar else (UNKNOWN, 0.0)
