"""Runs a fitted terrain section, a little on each sample so that no sample is late."""

from array import array

from surefoot._profile import ProfileError
from surefoot._terrain import UNKNOWN
from surefoot._terrain.swings import BEGUN, HISTORY_TICKS, LANDED, Swings

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any

    Features = Callable[[Swings, bool, bool, list[int]], Iterator[None]]
    Vote = Callable[[dict[str, Any], list[int], list[float]], Iterator[None]]

SCORE_UNIT = 16  # a score is a feature's distance from its mean, in sixteenths of its spread
MAX_SCORE = 16 * SCORE_UNIT
_SCORES_PER_PAUSE = 22
_ODD_RUN = 2  # after this many unknown swings with no pause, the next is taken to be more of the same
_PIECE_US = 8_000  # one piece of work for each such interval, so that answers are as prompt at 40 Hz


def features_named(name: str) -> "Features":
    if name == "motion":
        from surefoot._terrain.motion import features
    elif name == "thesis":
        from surefoot._terrain.thesis import features
    else:
        raise ProfileError("its terrain features, %r, are new to this Surefoot: upgrade it" % name)
    return features


def vote_named(name: str) -> "Vote":
    if name == "network":
        from surefoot._terrain.network import vote
    elif name == "neighbours":
        from surefoot._terrain.neighbours import vote
    elif name == "tree":
        from surefoot._terrain.tree import vote
    else:
        raise ProfileError("its terrain classifier, %r, is new to this Surefoot: upgrade it" % name)
    return vote


def _packed(value: "Any") -> "Any":
    """A copy with its lists of small integers as arrays, in about a third of the memory."""
    if isinstance(value, dict):
        return {key: _packed(item) for key, item in value.items()}
    if not isinstance(value, list):
        return value
    if all(isinstance(item, int) and abs(item) < 0x8000 for item in value):
        return array("h", value)
    return [_packed(item) for item in value]


class Judge:
    """One fitted model. When `weigh` has run out, `choice` indexes the likeliest terrain."""

    def __init__(self, classifier: str, model: "dict[str, Any]") -> None:
        self._vote = vote_named(classifier)
        self._model = _packed(model)
        self.choice = 0
        self.confidence = 0.0
        self.familiar = False  # whether the swing is like the fitted ones of that terrain

    def weigh(self, features: "list[int]") -> "Iterator[None]":
        model = self._model
        scores = []
        for value, mean, spread in zip(features, model["means"], model["spreads"]):
            score = (value - mean) * SCORE_UNIT // spread
            scores.append(MAX_SCORE if score > MAX_SCORE else -MAX_SCORE if score < -MAX_SCORE else score)
            if len(scores) == _SCORES_PER_PAUSE:
                yield
        if len(scores) > _SCORES_PER_PAUSE:
            yield
        shares: list[float] = []
        yield from self._vote(model, scores, shares)
        top = max(shares)
        self.choice = shares.index(top)
        self.confidence = top / sum(shares)
        if len(scores) > _SCORES_PER_PAUSE:
            yield
        distance = 0
        for score, centre in zip(scores, model["centres"][self.choice]):
            score -= centre
            distance += score * score
        self.familiar = distance <= model["limits"][self.choice]


class TerrainClassifier:
    """Holds the last answers. Each swing is judged alone, so that no first stair is smoothed away."""

    def __init__(self, section: "dict[str, Any]") -> None:
        self.terrain: str | None = None
        self.confidence: float | None = None
        self.early: str | None = None
        self.early_confidence: float | None = None
        self._terrains: list[str] = section["terrains"]
        self._features = features_named(section["features"])
        self._sensor_axes: bool = section["sensor_axes"]
        self._least_jolt: int = section["least_jolt"]
        self._odd_swings = 0
        self._early_judge = Judge(section["classifier"], section["early"])
        self._final_judge = Judge(section["classifier"], section["final"])
        self._swings = Swings()
        self._work: Iterator[None] | None = None
        self._answered: str | None = None

    def update(
        self, dt_us: int, ax: float, ay: float, az: float, gx: float, gy: float, gz: float
    ) -> "str | None":
        """Takes body axes in m/s2 and deg/s. Returns "terrain_early" or "terrain" when that is new."""
        moment = self._swings.update(dt_us, ax, ay, gz)
        if moment and (answered := self._start(moment)):
            return answered
        if self._work is None:
            return None
        for _ in self._work:
            dt_us -= _PIECE_US
            if dt_us < _PIECE_US:
                return None
        self._work = None
        return self._answered

    def _start(self, moment: int) -> "str | None":
        overdue = self._work
        if moment not in (BEGUN, LANDED):
            self._work = None
            self._odd_swings += 1
            self.terrain, self.confidence = UNKNOWN, 0.0
            return "terrain"
        self._work = self._judge(moment == LANDED)
        if overdue is None:
            return None
        next(self._work)  # takes its copy of the history
        for _ in overdue:  # only after a twitch much shorter than a swing, or with many neighbours
            pass
        return self._answered

    def _judge(self, landed: bool) -> "Iterator[None]":
        if landed:
            walking = self._swings.jolt() >= self._least_jolt
        else:
            walking = self._odd_swings < _ODD_RUN or self._swings.cycle_ticks >= HISTORY_TICKS
        features: list[int] = []
        yield from self._features(self._swings, landed, self._sensor_axes, features)
        judge = self._final_judge if landed else self._early_judge
        yield from judge.weigh(features)
        known = walking and judge.familiar
        answer = (self._terrains[judge.choice], judge.confidence) if known else (UNKNOWN, 0.0)
        if landed:
            self._odd_swings = 0 if known else self._odd_swings + 1
            self.terrain, self.confidence = answer
        else:
            self.early, self.early_confidence = answer
        self._answered = "terrain" if landed else "terrain_early"
