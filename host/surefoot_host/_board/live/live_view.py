"""`monitor` without --web: live values on a terminal, and one line per stride or fault anywhere else."""

import math
import sys
from collections import defaultdict, deque
from contextlib import suppress
from typing import TYPE_CHECKING

from surefoot import Stride
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.terminal import printable
from surefoot_host._board.live import scenes
from surefoot_host._board.live.session import Session, channels_of, connect
from surefoot_host._firmware.messages import (
    Fault,
    Message,
    Printed,
    Reading,
    Report,
    Restart,
    State,
    StrideSeen,
)

if TYPE_CHECKING:
    from rich.text import Text

Line = StrideSeen | Fault | Printed | Restart

_BARS = "▁▂▃▄▅▆▇█"
_TRACE_S = 4.0
_STALE_READING_S = 0.6
_STALE_STRIDE_S = 4.0
_NOT_DRAWN = ("acc_z_mps2", "gyro_x_dps", "gyro_y_dps")


def show_in_terminal(port: str | None, seconds: float | None) -> list[Stride]:
    view = View()
    live = sys.stdout.isatty()
    with connect(port, ["samples", "state"] if live else [], scenes.hill) as session:
        for problem in session.hello.get("problems", []):
            warn(f"the board reports: {problem}")
        if not session.hello.get("profile") and "gyro_z_dps" not in channels_of(session.hello):
            warn("the board has no IMU and no profile, so it gives no slope. See `surefoot flash PROFILE`.")
        session.decoder.passes_text = True
        with suppress(KeyboardInterrupt):
            (_draw if live else _print_lines)(session, view, seconds)
        if session.decoder.lost:
            warn(f"{session.decoder.lost} of the board's lines were lost on the way.")
    return [seen.stride for seen in view.strides]


def _print_lines(session: Session, view: "View", seconds: float | None) -> None:
    for messages in session.listen(seconds):
        for message in messages:
            view.add(message)
            if isinstance(message, Line):
                print(printable(describe(message)), flush=True)


def _draw(session: Session, view: "View", seconds: float | None) -> None:
    from rich.live import Live

    with Live(auto_refresh=False) as screen:
        try:
            for messages in session.listen(seconds):
                for message in messages:
                    view.add(message)
                if messages or session.is_quiet:
                    screen.update(view.page(session, screen.console.width), refresh=True)
        except SurefootError:
            screen.update("")  # the last values must not be left looking current
            raise


def describe(message: Line) -> str:
    clock = f"{message.time_s:7.1f} s  "
    if isinstance(message, Restart):
        return clock + "the board restarted"
    if isinstance(message, Printed):
        return clock + "> " + message.text
    if isinstance(message, Fault):
        return clock + f"fault {message.name} (x{message.count}) {message.detail}".rstrip()
    stride = message.stride
    parts = []
    if stride.slope_trusted and stride.slope_deg is not None:
        error = "" if stride.slope_error_deg is None else f" (error {stride.slope_error_deg:.1f})"
        parts.append(f"slope {stride.slope_deg:+.1f} deg{error}")
        if stride.slope_smooth_deg is not None:
            parts.append(f"smoothed {stride.slope_smooth_deg:+.1f}")
    else:
        parts.append("no trusted slope" + (f" ({stride.reason})" if stride.reason else ""))
    speed = "" if stride.speed_mps is None else f"{stride.speed_mps:.2f} m/s"
    ankle = "" if stride.ankle_deg is None else f"ankle {stride.ankle_deg:+.1f} deg"
    return clock + ", ".join(filter(None, [*parts, stride.terrain, speed, ankle]))


class View:
    def __init__(self) -> None:
        self.strides: list[StrideSeen] = []
        self._recent: deque[Line] = deque(maxlen=6)
        self._traces: dict[str, deque[tuple[float, float]]] = defaultdict(lambda: deque(maxlen=2000))
        self._state = State()
        self._faults: dict[str, int] = {}
        self._now_s = 0.0

    def add(self, message: Message) -> None:
        if isinstance(message, Restart):
            self._traces.clear()
            self._state, self._faults, self._now_s = State(), {}, 0.0
        self._now_s = max(self._now_s, message.time_s)
        if isinstance(message, Reading):
            self._state = message.state or self._state
            for name, value in message.values.items():
                if math.isfinite(value):
                    self._traces[name].append((message.time_s, value))
        elif isinstance(message, Report):
            self._faults = message.content.get("faults", self._faults)
        elif isinstance(message, Line):
            self._recent.append(message)
            if isinstance(message, StrideSeen):
                self.strides.append(message)

    def page(self, session: Session, width: int) -> "Text":
        from rich.text import Text

        title = f"{session.transport.name}  {session.hello.get('runtime', '')}  up {self._now_s:.0f} s"
        lines = [(f"{title}  (Ctrl-C stops)", "dim"), ("", "")]
        if session.is_quiet:
            lines.append((f"NO SIGNAL for {session.silence_s:.0f} s", "bold red"))
        else:
            lines += [*self._decisions(), ("", "")]
            drawn = [name for name in channels_of(session.hello) if name not in _NOT_DRAWN]
            lines += [self._signal(name, min(width - 26, 80)) for name in drawn]
        trouble = [f"{name} x{count}" for name, count in self._faults.items()]
        trouble += [f"{session.decoder.lost} lines lost"] if session.decoder.lost else []
        lines += [("", ""), (f"{'faults':<12}{', '.join(trouble) or 'none'}", "red" if trouble else "")]
        lines += [("", ""), *((describe(message), "dim") for message in self._recent)]
        return Text("\n", no_wrap=True).join(Text(printable(line), style) for line, style in lines)

    def _decisions(self) -> list[tuple[str, str]]:
        state = self._state
        angle = None if state.angle_deg is None else f"{state.angle_deg:+.1f} deg"
        values = {
            "terrain": state.terrain,
            "phase": state.phase,
            "shank": angle and angle + ("" if state.angle_trusted else " (not trusted)"),
            "ankle": None if state.ankle_deg is None else f"{state.ankle_deg:+.1f} deg",
            "knee": None if state.brake is None else f"{state.knee_state}, brake {state.brake:.0%}",
        }
        return [self._slope(), *((f"{name:<12}{value}", "") for name, value in values.items() if value)]

    def _slope(self) -> tuple[str, str]:
        last = self.strides[-1] if self.strides else None
        if last is None or not 0 <= self._now_s - last.time_s < _STALE_STRIDE_S:
            return f"{'slope':<12}waiting for a stride", "yellow"
        stride = last.stride
        if not stride.slope_trusted or stride.slope_smooth_deg is None:
            return f"{'slope':<12}not trusted: {stride.reason or 'no estimate'}", "yellow"
        return f"{'slope':<12}{stride.slope_smooth_deg:+.1f} deg", "bold green"

    def _signal(self, name: str, width: int) -> tuple[str, str]:
        trace = self._traces[name]
        if not trace or self._now_s - trace[-1][0] > _STALE_READING_S:
            return f"{name:<12}no readings", "red"
        start_s = trace[-1][0] - _TRACE_S
        columns = {math.ceil((time_s - start_s) / _TRACE_S * width): value for time_s, value in trace}
        shown = [columns.get(column) for column in range(1, width + 1)]
        known = [value for value in shown if value is not None] or [0.0]
        low, span = min(known), max(known) - min(known) or 1.0
        bars = (" " if value is None else _BARS[round((value - low) / span * 7)] for value in shown)
        return f"{name:<12}{trace[-1][1]:>11.1f}  {''.join(bars)}", ""
