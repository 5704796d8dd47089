"""The latest of what the board has said, for any number of pages to read at their own pace."""

import secrets
import threading
import time
from collections import deque
from collections.abc import Iterable
from itertools import takewhile
from typing import Any, TypeVar

from surefoot import Stride, _sample
from surefoot_host._board.live.session import ASK_AGAIN_S, channels_of
from surefoot_host._firmware.messages import Fault, Message, Reading, Report, Restart, State, StrideSeen
from surefoot_host._replay.results import stride_row
from surefoot_host._reports.ground import Ground, rounded
from surefoot_host._reports.words import fault_words, spaced

KEPT_STRIDES = 600
_KEPT_READINGS = 3000  # more than the page's ten seconds
_KEPT_FAULTS = 30
_RESTART_GAP_S = 10.0  # so that nothing from before a restart looks fresh
_SENSORS = {
    _sample.STRAIN: "The strain gauge",
    _sample.IMU: "The IMU",
    _sample.FOOT: "A heel or toe cell",
    _sample.KNEE_LOAD: "A load cell",
    _sample.KNEE_ANGLE: "The knee's angle sensor",
}
_Item = TypeVar("_Item")


class Feed:
    """Times are on the board's clock, carried on across its restarts. Each item has a rising number."""

    def __init__(self) -> None:
        self.true_slope_deg: float | None = None  # under the twin's wearer, for practice at labelling
        self._lock = threading.Lock()
        self._run = secrets.token_hex(4)  # tells a page that its numbers are from an earlier run
        self._number = 0
        self._readings: deque[tuple[int, tuple[float, Reading]]] = deque(maxlen=_KEPT_READINGS)
        self._strides: deque[tuple[int, tuple[Stride, dict[str, Any]]]] = deque(maxlen=KEPT_STRIDES)
        self._faults: dict[str, dict[str, Any]] = {}
        self._ongoing: list[str] = []  # the faults that have not ended
        self._ground = Ground()
        self._board: dict[str, Any] = {}
        self._profile: dict[str, Any] = {}  # the board's
        self._outage = ""
        self._heard_s = time.monotonic()
        self._now_s = self._origin_s = 0.0
        self._lost_lines = 0

    def meet(self, name: str, hello: dict[str, Any], simulated: bool) -> None:
        with self._lock:
            self._outage = ""
            self._board = {"name": name, "simulated": simulated}
            self._hear_hello(hello)

    def lose(self, why: str) -> None:
        self._outage = why

    def carry_on(self) -> None:
        """After a restart of the board's clock."""
        self._origin_s = self._now_s + _RESTART_GAP_S

    def on_board(self) -> dict[str, Any]:
        return {"on_board": None if self._outage else self._profile}

    def add(self, messages: Iterable[Message], lost_lines: int) -> None:
        with self._lock:
            for message in messages:
                self._heard_s = time.monotonic()
                self._add(message)
            if lost_lines > self._lost_lines:
                self._lost_lines = lost_lines
                self._note_fault("lost", self._now_s)

    def strides(self) -> list[Stride]:
        return [stride for _, (stride, _) in self._strides]

    def news(self, run: str, after: int) -> dict[str, Any]:
        """All that a page lacks, if it has seen this run up to the number `after`."""
        after = after if run == self._run else 0
        with self._lock:
            readings, strides = _newer(self._readings, after), _newer(self._strides, after)
            is_quiet = time.monotonic() - self._heard_s > ASK_AGAIN_S
            faulty = self._readings[-1][1][1].faults if self._readings else 0
            news = {
                "run": self._run,
                "number": self._number,
                "now_s": self._now_s,
                "board": self._board,
                "outage": self._outage or "No signal from the board." * is_quiet,
                "faulty": [fault_words(name) for name in self._ongoing]
                or [f"{sensor} is faulty now" for bit, sensor in _SENSORS.items() if faulty & bit],
                "faults": list(self._faults.values()),
                "true_slope_deg": rounded(self.true_slope_deg),
                "up_m": self._ground.up_m,
                "down_m": self._ground.down_m,
            }
        signals: dict[str, list[tuple[float, float | None]]] = {}
        for time_s, reading in readings:
            for name, value in reading.values.items():
                signals.setdefault(name, []).append((round(time_s, 3), rounded(value, 2)))
        states = [_drawn_state(time_s, reading.state) for time_s, reading in readings if reading.state]
        return news | {"signals": signals, "states": states, "strides": [drawn for _, drawn in strides]}

    def _add(self, message: Message) -> None:
        if isinstance(message, Restart):
            self.carry_on()
        time_s = self._origin_s + message.time_s
        self._now_s = max(self._now_s, time_s)
        self._number += 1
        if isinstance(message, Reading):
            self._readings.append((self._number, (time_s, message)))
        elif isinstance(message, StrideSeen):
            drawn = self._ground.add(stride_row("", time_s, message.stride)) | {"known_s": time_s}
            self._strides.append((self._number, (message.stride, drawn)))
        elif isinstance(message, Fault):
            self._note_fault(message.name, time_s, message.count, message.detail)
        elif isinstance(message, Restart):
            self._note_fault("restart", time_s)
        elif isinstance(message, Report) and message.kind == "hello":
            self._hear_hello(message.content)
        elif isinstance(message, Report) and message.kind == "status":
            self._ongoing = [str(name) for name in message.content.get("now", [])]

    def _hear_hello(self, hello: dict[str, Any]) -> None:
        problems = [str(problem) for problem in hello.get("problems", [])]
        self._board = self._board | {"channels": channels_of(hello), "problems": problems}
        self._profile = {"has_profile": bool(hello.get("profile")), "checksum": hello.get("checksum")}
        for name, count in hello.get("faults", {}).items():
            if name not in self._faults:
                self._note_fault(name, None, count)

    def _note_fault(self, name: str, at_s: float | None, count: int = 0, detail: str = "") -> None:
        """The latest goes last. `at_s` is None for one from before anyone was watching.

        A `count` of 0 means one more than before.
        """
        earlier = self._faults.pop(name, {"count": 0})
        fault = {"name": name, "words": fault_words(name), "detail": detail, "at_s": at_s}
        self._faults[name] = fault | {"count": count or earlier["count"] + 1}
        if len(self._faults) > _KEPT_FAULTS:
            del self._faults[next(iter(self._faults))]


def _newer(items: deque[tuple[int, _Item]], after: int) -> list[_Item]:
    return [item for _, item in takewhile(lambda pair: pair[0] > after, reversed(items))][::-1]


def _drawn_state(time_s: float, state: State) -> dict[str, Any]:
    numbers = {
        name: rounded(getattr(state, name), 2) for name in ("angle_deg", "gait_pct", "ankle_deg", "brake")
    }
    return numbers | {
        "time_s": time_s,
        "angle_trusted": state.angle_trusted,
        "phase": state.phase and spaced(state.phase),
        "in_swing": state.phase in ("initial_swing", "terminal_swing", "swing"),
    }
