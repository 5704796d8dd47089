"""`surefoot flash`: carrying out a plan in an order that is safe to interrupt anywhere."""

import os
import re
import time
from collections.abc import Collection
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path

from surefoot_device import _store
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.files import StrPath
from surefoot_host._base.profiles import Profile, as_profile
from surefoot_host._board.install.known_strides import board_errors_deg, tried_here
from surefoot_host._board.install.on_board import trial
from surefoot_host._board.install.plan import (
    CHECKS_DRAFT,
    LOGS,
    MODELS,
    PROFILE_DRAFT,
    NoRoom,
    Plan,
    Wishes,
    make_plan,
)
from surefoot_host._board.install.targets import (
    Board,
    Folder,
    Target,
    copy_verified,
    fingerprints,
    open_board,
    remove,
)
from surefoot_host._board.ports.finding import TWIN, TWIN_FOLDER, find_port_or_drive, port_of_drive
from surefoot_host._board.ports.keys import keep_key, keys_path
from surefoot_host._board.ports.repl import BoardLost, BoardRaised
from surefoot_host._firmware.building import processor_of
from surefoot_host._firmware.facts import LEAST_FREE_BYTES
from surefoot_host._firmware.programs import program_in, read_program
from surefoot_host._firmware.tracebacks import keep_maps
from surefoot_host._firmware.wirings import cautions, logged, read_wiring
from surefoot_host._fitting.slope.validation import warn_of_doubts

_STARTING_S = 90.0  # boot.py may be slow, and a board that was given source must compile it
REBOOT_S = 3.0
_TRIAL_S = 2.0  # for which a program is watched, once it has started


@dataclass(frozen=True)
class Flashed:
    port: str
    board: str
    wiring: str  # which one the board has now
    has_profile: bool
    copied: tuple[str, ...]  # code and wiring that the board did not have already
    backups: tuple[str, ...]  # the names under which files that were in the way are kept
    known_errors_deg: tuple[float, ...]  # of the profile's known strides
    checked_on_board: bool  # a drive cannot run code, so this computer stands in for it
    has_imu: bool = True  # whether the wiring looks for one
    key_file: str | None = None  # where this computer keeps the board's Bluetooth key
    needs_reset: bool = False  # the board's port was not found, so it has not been started
    stopped_by: str = ""  # why the firmware did not start
    has_program: bool = False
    log: str = ""  # what it logs from every power-up: "strides" or "samples"


def flash(
    profile: Profile | StrPath | None = None,
    *,
    port: StrPath | None = None,
    wiring: StrPath | None = None,
    new_key: bool = False,
    without: Collection[str] = (),
    program: StrPath | None = None,
    log: str | None = None,
) -> Flashed:
    """Install the firmware on a board, with `profile` and `wiring` (a file or a preset) if given.

    `port` is a serial port, a CircuitPython drive or another folder, or "twin". Without `profile` or
    `wiring`, the board keeps the one it has. It keeps its Bluetooth key too, unless `new_key` is set.
    `without` names fitted models that are to stay off the board: "slope.imu", "slope.strain" or "terrain".
    `program` is a file that uses `Leg`, or "off". `log` is "strides", "samples" or "off", from every
    power-up. Without either, the board keeps what it has.
    """
    if log is not None and log not in LOGS:
        raise SurefootError(f"--log {log}: choose from {', '.join(LOGS)}.")
    if without and profile is None:
        raise SurefootError("--without needs the profile to leave them out of: name it too.")
    wishes = Wishes(
        None if profile is None else tried_here(_without(as_profile(profile), without)),
        None if wiring is None else read_wiring(wiring),
        new_key,
        program=None if program is None else b"" if program == "off" else read_program(program),
        log=log,
    )
    warn_of_doubts(wishes.profile or {})
    where = find_port_or_drive() if port is None else os.fspath(port)
    if where == TWIN:
        TWIN_FOLDER.mkdir(exist_ok=True)
        return replace(_flash_folder(TWIN_FOLDER, where, wishes), stopped_by=_try_on_twin())
    if not os.path.isdir(where):
        return _flash_through(where, None, wishes)
    if console := port_of_drive(Path(where)):
        try:
            return _flash_through(console, Path(where), wishes)
        except BoardLost as error:
            warn(f"{error} Going on with the drive alone.")
    return _flash_folder(Path(where), where, wishes)


def _without(profile: Profile, models: Collection[str]) -> Profile:
    if unknown := sorted(set(models) - set(MODELS)):
        raise SurefootError(f"--without {unknown[0]}: choose from {', '.join(MODELS)}.")
    if not models:
        return profile
    slope = {name: model for name, model in profile.get("slope", {}).items() if f"slope.{name}" not in models}
    checks = [
        check
        for check in profile.get("checks", ())
        if ("strain" if "strain" in check.get("readings", ()) else "imu") in slope
    ]
    kept = {name: section for name, section in profile.items() if name not in (*models, "slope")}
    return kept | {"checks": checks} | ({"slope": slope} if slope else {})


def _try_on_twin() -> str:
    """Why the twin's program does not start, if it has one."""
    if not program_in(TWIN_FOLDER):
        return ""
    from surefoot_host._board.live import scenes
    from surefoot_host._board.ports.twin_port import TwinTransport

    try:
        with closing(TwinTransport("", scenes.standing)) as twin:
            said = b""
            while twin.now_s() < _TRIAL_S:
                said += twin.read()
    except SurefootError as error:
        return str(error)
    return _failure_in(said.decode(errors="replace"))


def _flash_folder(path: Path, port: str, wishes: Wishes) -> Flashed:
    folder = Folder(path)
    return _flash(folder, port, make_plan(folder, wishes))


def _flash_through(port: str, drive: Path | None, wishes: Wishes) -> Flashed:
    with open_board(port, drive) as board:
        try:
            return _flash_and_start(board, wishes)
        except BoardLost:
            # Another program's watchdog outlives Ctrl-C, and resets the board once.
            warn("the board stopped answering; trying once more.")
    time.sleep(REBOOT_S)
    try:
        with open_board(port, drive) as board:
            return _flash_and_start(board, wishes)
    except BoardLost as error:
        raise BoardLost(f"the flash did not finish: {error}") from error


def _flash_and_start(board: Board, wishes: Wishes) -> Flashed:
    try:
        try:
            return _flash_once(board, wishes)
        except NoRoom:
            if not processor_of(board.facts.mpy_format):
                raise
        board.stop()
        flashed = _flash_once(board, replace(wishes, plain=True))
    except BoardLost:
        raise
    except SurefootError:
        board.stop()
        board.restart()  # with what it had before, or to say that the flash is unfinished
        raise
    warn("the board has no room for machine code, so it got bytecode, which is several times slower.")
    return flashed


def _flash_once(board: Board, wishes: Wishes) -> Flashed:
    plan = make_plan(board, wishes)
    flashed = _flash(board, board.repl.port, plan)
    board.restart()
    return replace(flashed, stopped_by=_watch_start(board, plan))


def _watch_start(board: Board, plan: Plan) -> str:
    """Only the real start shows whether the memory lasts, and whether the board takes the wiring's pins."""
    patience_s = 3 * REBOOT_S if plan.runs_own_program else _STARTING_S  # which need not say anything
    said = board.repl.listen(rb"SF\d \d|>>> |Code done running|type release", patience_s)
    if started := bool(re.search(r"SF\d \d", said)):
        if not plan.has_program:
            return ""
        said = board.repl.listen(rb">>> |Code done running|type release", _TRIAL_S)
    if "MemoryError" in said:
        raise NoRoom(f"all was copied, but the board runs out of memory as it starts. {plan.less_memory}")
    if refusal := re.search(r"surefoot: (.* cannot be used: [^\r\n]*)", said):
        raise SurefootError(f"all was copied, but the board does not start. Its {refusal[1]}.")
    if (failure := _failure_in(said)) or started or plan.runs_own_program:
        return failure
    return f"it said {said.strip()[-200:] or 'nothing'}"


def _failure_in(said: str) -> str:
    found = re.search(
        r"(?s)(Traceback.*?\n\w*(Error|Exception)\b|surefoot: (?!stopped by))[^\r\n\x1b]*", said
    )
    found = found or re.search(r"surefoot: stopped by[^\r\n]*", said)  # while it holds the joints
    return found[0].replace("\r", "") if found else ""


def _flash(target: Target, port: str, plan: Plan) -> Flashed:
    for caution in cautions(plan.wiring):
        warn(caution)
    if plan.key:  # first, so that no board has a key that nobody knows
        keep_key(plan.key, f"{plan.wiring['bluetooth']}, {target.facts.machine}, {time.strftime('%Y-%m-%d')}")
    keep_maps(plan.changes)
    copy_verified(target, plan.backups)
    if plan.changes or plan.removals:
        target.write(_store.UNFINISHED, b"")
        remove(target, plan.removals)
        copy_verified(target, plan.changes)
    remove(target, [CHECKS_DRAFT])  # of a flash that was interrupted
    copy_verified(target, plan.drafts)
    try:
        errors_deg = _try_and_commit(target, plan)
    except BoardLost:
        raise
    except SurefootError as error:
        remove(target, [PROFILE_DRAFT, CHECKS_DRAFT])
        stopped = fingerprints(target, [_store.UNFINISHED])
        state = "will not run until a flash succeeds" if stopped else "keeps the profile that it had"
        kind = NoRoom if isinstance(error, NoRoom) else SurefootError
        raise kind(f"{error} The board {state}.") from error
    remove(target, [PROFILE_DRAFT, CHECKS_DRAFT, _store.UNFINISHED])
    return Flashed(
        port=port,
        board=target.facts.machine,
        wiring=plan.wiring_name,
        has_profile=plan.has_profile,
        copied=tuple(plan.changes),
        backups=tuple(plan.backups),
        known_errors_deg=errors_deg,
        checked_on_board=isinstance(target, Board),
        has_imu="imu" in plan.wiring or not plan.wiring,
        key_file=str(keys_path()) if plan.key else None,
        has_program=plan.has_program,
        log=logged(plan.wiring),
        needs_reset=isinstance(target, Folder) and target.facts.runtime == "circuitpython",
    )


def _try_and_commit(target: Target, plan: Plan) -> tuple[float, ...]:
    errors_deg: list[float] = []
    try:
        target.reset()
        firmware = plan.firmware if isinstance(target, Board) else []
        draft = PROFILE_DRAFT if plan.drafts else None
        free_bytes = target.run(
            trial, "try_loading", draft, firmware, plan.starts_radio, "imu" in plan.wiring
        )
        if free_bytes is not None and free_bytes < LEAST_FREE_BYTES:
            raise NoRoom(
                f"the board would have only {free_bytes // 1000} kB of memory free. {plan.less_memory}"
            )
        for path, expected_deg in plan.known_deg.items():
            target.reset()
            got_deg = target.run(trial, "try_known_strides", PROFILE_DRAFT, path)
            errors_deg += board_errors_deg(expected_deg, got_deg)
        if plan.drafts:
            target.reset()
            target.call(trial, "commit_profile", PROFILE_DRAFT)
    except BoardRaised as error:
        if re.search("MemoryError|native code|mpy arch", error.traceback):
            raise NoRoom(f"the board ran out of memory. {plan.less_memory}") from error
        raise SurefootError(f"the firmware failed on the board:\n{error.traceback}\n") from error
    return tuple(errors_deg)
