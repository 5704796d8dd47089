"""`record`: one labelled walk, or the published protocol."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._base.terminal import tell
from surefoot_host._board.live import scenes
from surefoot_host._board.live.prompts import status_line, wait_until_ready
from surefoot_host._board.live.session import Session, channels_of, connect
from surefoot_host._board.live.walk_file import Labels, Walk, WalkFile, refuse_existing
from surefoot_host._board.ports.finding import TWIN_FOLDER
from surefoot_host._board.ports.transport import LinkLost, is_twin
from surefoot_host._firmware.messages import Printed
from surefoot_host._recordings.recording import TERRAINS, Recording

PROTOCOL_SLOPES_DEG = (0.0, 2.9, 4.7, -2.9, -4.7)
PROTOCOL_SPEEDS_MPS = (0.5, 1.0)
PROTOCOL_SECONDS = 90.0
COUNTDOWN_S = 10.0  # about the ten steps that the protocol allows for settling
_LONGEST_S = 86_400
_LONGEST_SIMULATED_S = 3600

Numbers = float | Sequence[float] | None


@dataclass(frozen=True)
class Plan:
    path: Path
    slope_deg: float | None
    speed_mps: float | None
    terrain: str | None
    seconds: float | None
    countdown_s: float

    @property
    def labels(self) -> Labels:
        labels = {"slope_deg": self.slope_deg, "speed_mps": self.speed_mps, "terrain": self.terrain}
        return {name: value for name, value in labels.items() if value is not None}


def record(
    output: StrPath | None = None,
    *,
    port: str | None = None,
    slope_deg: Numbers = None,
    speed_mps: Numbers = None,
    terrain: str | None = None,
    seconds: float | None = None,
    countdown_s: float | None = None,
    protocol: bool = False,
    on_board: bool = False,
) -> list[Walk]:
    """Record a walk to the CSV file `output`, for `seconds` or until Ctrl-C.

    With `protocol`, `output` is a folder that gets one walk for each slope and speed.
    With `on_board`, the board logs the walk by itself, and `pull` fetches it later.
    """
    if countdown_s is None:  # a replayed recording has nothing to wait for
        countdown_s = 0 if is_twin(port) and port != "twin" else COUNTDOWN_S
    slopes = _checked(slope_deg, "--slope", -45, 45, "degrees, uphill positive")
    speeds = _checked(speed_mps, "--speed", 0, 5, "metres a second")
    longest_s = _LONGEST_SIMULATED_S if port == "twin" else _LONGEST_S
    _checked(seconds, "--seconds", 1, longest_s, "seconds")
    _checked(countdown_s, "--countdown", 0, 600, "seconds")
    if terrain not in (None, *TERRAINS):
        raise SurefootError(f"{terrain!r} is not a terrain; choose from {', '.join(TERRAINS)}.")
    if on_board == (output is not None) or (on_board and protocol):
        raise SurefootError(
            "name a file to write, or a folder with --protocol, or neither with --on-board, "
            "as in: surefoot record walks/up.csv --slope 4.7"
        )
    path = Path(output or "")
    if protocol:
        plans = _protocol(path, slopes, speeds, terrain, seconds or PROTOCOL_SECONDS, countdown_s)
        return _record_all(plans, port)
    if len(slopes) > 1 or len(speeds) > 1:
        raise SurefootError("one walk has one slope and one speed; for several, add --protocol.")
    plan = Plan(path, next(iter(slopes), None), next(iter(speeds), None), terrain, seconds, countdown_s)
    if on_board:
        _log_on_board(plan, port)
        return []
    refuse_existing(path)
    if path.suffix.lower() in (".gz", ".xlsx"):
        raise SurefootError(f"{path}: recordings are written as plain CSV, so end the name with .csv.")
    walk, _ = _record_one(plan, port)
    return [walk] if walk else []


def _checked(numbers: Numbers, option: str, lowest: float, highest: float, unit: str) -> list[float]:
    given = [] if numbers is None else list(numbers) if isinstance(numbers, Sequence) else [numbers]
    for number in given:
        if not lowest <= number <= highest:
            raise SurefootError(f"{option} must be from {lowest:g} to {highest:g} ({unit}), not {number:g}.")
    return list(dict.fromkeys(map(float, given)))


def _protocol(
    folder: Path,
    slopes: list[float],
    speeds: list[float],
    terrain: str | None,
    seconds: float,
    countdown_s: float,
) -> list[Plan]:
    if folder.suffix.lower() == ".csv" or (folder.exists() and not folder.is_dir()):
        raise SurefootError(f"--protocol writes several files, so it needs a folder and not {folder}.")
    return [
        Plan(folder / f"slope{slope:+g}_speed{speed:g}.csv", slope, speed, terrain, seconds, countdown_s)
        for slope in slopes or PROTOCOL_SLOPES_DEG
        for speed in speeds or PROTOCOL_SPEEDS_MPS
    ]


def _record_all(plans: list[Plan], port: str | None) -> list[Walk]:
    walks = []
    for number, plan in enumerate(plans, 1):
        title = f"Walk {number} of {len(plans)}"
        if plan.path.exists():
            tell(f"{title}: {plan.path} is there already. Delete it to walk it again.")
            continue
        grade = 100 * math.tan(math.radians(plan.slope_deg or 0))
        task = f"{plan.slope_deg:+g} deg ({grade:+.1f}%) at {plan.speed_mps:g} m/s for {plan.seconds:g} s"
        try:
            wait_until_ready(f"{title}: {task}.", port)
            walk, interrupted = _record_one(plan, port)
        except KeyboardInterrupt:
            walk, interrupted = None, True
        walks += [walk] if walk else []
        if interrupted:
            tell("Stopped. The same command goes on with the walks that are missing.")
            break
    return walks


def _record_one(plan: Plan, port: str | None) -> tuple[Walk | None, bool]:
    """The walk, and whether Ctrl-C ended it."""
    with connect(port, ["samples"], partial(_scene, plan)) as session:
        _count_down(session, plan.countdown_s)
        file = WalkFile(plan.path, channels_of(session.hello), plan.labels, is_twin(port))
        interrupted = False
        try:
            _follow(session, file, plan.seconds)
        except KeyboardInterrupt:
            interrupted = True
        except LinkLost as error:
            kept = f"\n{plan.path} keeps the {file.seconds:.1f} s that came." if file.seconds else ""
            raise LinkLost(f"{error}{kept}") from error
        finally:
            walk = file.close()
    if walk is None and not interrupted:
        raise SurefootError("no sensor gave a reading, so nothing was saved. Run `surefoot doctor`.")
    if walk is not None and not walk.strides and walk.seconds > 8 and plan.speed_mps != 0:
        warn(f"{walk.path}: no strides were seen. If someone was walking, run `surefoot doctor`.")
    return walk, interrupted


def _scene(plan: Plan) -> Recording:
    speed_mps = 1.0 if plan.speed_mps is None else plan.speed_mps
    seconds = plan.countdown_s + (plan.seconds or PROTOCOL_SECONDS)
    slope_deg = plan.slope_deg
    if slope_deg is None:
        slope_deg = {"slope_up": 5.0, "slope_down": -5.0}.get(plan.terrain or "", 0.0)
    return scenes.walking(seconds, slope_deg, speed_mps, plan.terrain, plan.path.name)


def _count_down(session: Session, seconds: float) -> None:
    end_s = session.transport.now_s() + seconds
    with status_line() as show:
        for _ in session.listen(seconds):
            show(f"Start walking. Recording begins in {math.ceil(end_s - session.transport.now_s())} s")


def _follow(session: Session, file: WalkFile, seconds: float | None) -> None:
    lost_before = session.decoder.lost
    start_s = session.transport.now_s()
    with status_line() as show:
        for messages in session.listen(seconds):
            file.add(messages, session.decoder.lost - lost_before)
            for printed in (one for one in messages if isinstance(one, Printed)):
                tell(f"> {printed.text}")
            if seconds is not None and file.seconds >= seconds:
                return
            passed_s = session.transport.now_s() - start_s
            clock = f"{passed_s:.0f} s" if seconds is None else f"{max(seconds - passed_s, 0):.0f} s to go"
            trouble = ["NO SIGNAL"] if session.is_quiet else list(file.faults)
            show(
                ", ".join([f"Recording: {clock}", f"{file.strides.count} strides", *trouble])
                + ". Ctrl-C stops."
            )


def _log_on_board(plan: Plan, port: str | None) -> None:
    if is_twin(port):
        TWIN_FOLDER.mkdir(exist_ok=True)
    with connect(port, [], partial(_scene, plan)) as session:
        _count_down(session, plan.countdown_s)
        answer = session.order("start", labels=plan.labels, seconds=math.ceil(plan.seconds or 0))
        tell(
            f"The board is writing log {answer['number']}. Keep it powered; `surefoot pull` fetches the log."
        )
        if is_twin(port):  # it exists only while it is being listened to
            for _ in session.listen(None):
                pass
