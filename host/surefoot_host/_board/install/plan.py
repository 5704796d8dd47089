"""Deciding what a flash will change. Nothing here writes to the board."""

import itertools
import json
import secrets
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePosixPath

from surefoot import ProfileError, parse_profile
from surefoot_device import _store
from surefoot_device._link.ble_key import KEY_BYTES, parse_key
from surefoot_device._presets import preset, preset_for, suited_preset
from surefoot_device._store import WiringError
from surefoot_host._base.errors import SurefootError, warn
from surefoot_host._base.profiles import Profile
from surefoot_host._board.install import memory
from surefoot_host._board.install.on_board import files, trial
from surefoot_host._board.install.suitability import check_runtime, check_wiring_suits
from surefoot_host._board.install.targets import (
    INSTALLED_TRIAL,
    Target,
    check_disk,
    fingerprint,
    fingerprints,
)
from surefoot_host._firmware import programs, settings, sources
from surefoot_host._firmware.selection import firmware_files
from surefoot_host._firmware.wirings import Wiring, checked_wiring, resolved, wired_pins, wiring_bytes

PROFILE_DRAFT = "profile.part"
CHECKS_DRAFT = "checks.part"  # a folder
MODELS = ("slope.imu", "terrain", "slope.strain")  # with an IMU, the geometry stands in for each
LOGS = ("strides", "samples", "off")
_LEDS: dict[str | None, int | str] = {"pico": 25, "pico-2": 25, "pico-w": "LED", "pico-2-w": "LED"}
_LIBRARIES = [f"lib/{package}" for package in sources.PACKAGES]
_SHADOWS = [package + ending for package in sources.PACKAGES for ending in ("", ".py", ".mpy")]
_ENTRY_POINTS = {"micropython": "main.py", "circuitpython": "code.py"}


class NoRoom(SurefootError):
    """In the board's memory."""


@dataclass(frozen=True)
class Wishes:
    profile: Profile | None = None
    wiring: Wiring | None = None  # as it is written
    new_key: bool = False
    plain: bool = False  # no machine code
    program: bytes | None = None  # empty to take the board's away
    log: str | None = None  # one of LOGS


@dataclass
class Plan:
    wiring: Wiring = field(default_factory=dict)  # once the plan is carried out
    wiring_name: str = "as given"  # for the user
    key: bytes | None = field(default=None, repr=False)
    models: list[str] = field(default_factory=list)  # of MODELS
    has_profile: bool = False  # once the plan is carried out
    backups: dict[str, bytes] = field(default_factory=dict)  # the user's files, under new names
    removals: list[str] = field(default_factory=list)
    changes: dict[str, bytes] = field(default_factory=dict)  # code and wiring that differ from the board's
    has_program: bool = False  # from --program, now or earlier
    runs_own_program: bool = False  # the user's, in place of ours
    starts_radio: bool = False  # in the trial, which CircuitPython's radio does not need
    firmware: list[str] = field(default_factory=list)  # the modules that stay in memory beside the core
    known_deg: dict[str, list[float]] = field(default_factory=dict)  # the slopes of each draft of strides
    drafts: dict[str, bytes] = field(default_factory=dict)  # the new profile and its known strides

    @property
    def less_memory(self) -> str:
        """What the user can do about it."""
        without = " ".join(f"--without {model}" for model in self.models[:2])
        ways = [f"leave fitted models out, as in `{without}`, "] * bool(without)
        ways += ["take Bluetooth out of the wiring, "] * bool(self.wiring.get("bluetooth"))
        return f"You can {''.join(ways)}{'or ' * bool(ways)}use a board with more memory."


def make_plan(target: Target, wishes: Wishes) -> Plan:
    planner = _Planner(target)
    try:
        return planner.make(wishes)
    except NoRoom:
        if not planner.radio_is_presets:
            raise
    plan = _Planner(target).make(replace(wishes, wiring=planner.written_wiring | {"bluetooth": None}))
    plan.wiring_name += ", without Bluetooth, for which there is no memory"
    return plan


class _Planner:
    def __init__(self, target: Target) -> None:
        self._target = target
        self._facts = target.facts
        self._plan = Plan()
        self._free_ram_bytes = self._facts.free_ram_bytes
        self._gets_code = self._facts.runtime in _ENTRY_POINTS  # Linux and the twin run the installed package
        self.written_wiring: Wiring = {}
        self.radio_is_presets = False  # and not asked for
        check_runtime(self._facts)
        own = [_store.PROFILE, _store.SPARE_PROFILE, _store.WIRING, _store.KEY, "code.txt"]
        own += [programs.PROGRAM, settings.NAME]
        self._present = fingerprints(target, [*own, *_ENTRY_POINTS.values()])

    def make(self, wishes: Wishes) -> Plan:
        plan, profile = self._plan, wishes.profile
        if profile is not None:
            self._settle_drafts(profile)
            self._check_ram(profile, {})  # before anything slow
        plan.wiring = wiring = self._settle_log(self._settle_wiring(wishes.wiring), wishes.log)
        check_wiring_suits(self._facts, wiring)
        installed = self._installed_profile(replaced=profile is not None)
        profile = installed if profile is None else profile
        plan.has_profile = profile is not None
        self._settle_program(wishes.program)
        if self._gets_code:
            self._settle_radio(wiring, wishes.new_key)
            self._settle_code(wiring, profile or {}, wishes.plain)
            if self._facts.runtime == "circuitpython":
                self._settle_settings()
            self._settle_entry_point(_ENTRY_POINTS[self._facts.runtime])
        if wishes.new_key and plan.key is None:
            raise SurefootError(
                '--new-key needs a board whose wiring has "bluetooth" and "version": 2. Nothing was changed.'
            )
        if _store.WIRING in plan.changes:
            # Last, because the old one tells the firmware how to rest the joints.
            plan.changes[_store.WIRING] = plan.changes.pop(_store.WIRING)
        self._check_disk()
        return plan

    def _settle_drafts(self, profile: Profile) -> None:
        self._plan.drafts[PROFILE_DRAFT] = memory.board_text(profile)
        # A file for each, so that a board holds one at a time.
        for number, check in enumerate(profile.get("checks", ())):
            path = f"{CHECKS_DRAFT}/{number}"
            self._plan.drafts[path] = json.dumps(check, separators=(",", ":")).encode()
            self._plan.known_deg[path] = check["slopes_deg"]

    def _settle_wiring(self, wiring: Wiring | None) -> Wiring:
        old = self._read(_store.WIRING)
        if wiring is None and old is not None:
            self._plan.wiring_name = "the board's own"
            try:
                return checked_wiring(old.decode())  # UTF-8 only, like the firmware
            except (WiringError, UnicodeError) as error:
                raise SurefootError(
                    f"the board's {_store.WIRING} cannot be used: {error}. Replace it with --wiring."
                ) from error
        if wiring is None and not self._gets_code:
            self._plan.wiring_name = "the default"
            return {}
        self.written_wiring = wiring or {"preset": self._nearest_preset()}
        wiring = resolved(self.written_wiring, self._preset)
        self.radio_is_presets = "bluetooth" in wiring.keys() - self.written_wiring.keys()
        return self._to_write(wiring)

    def _settle_log(self, wiring: Wiring, log: str | None) -> Wiring:
        """A board that logs by itself also gets its LED, since nothing else can tell the wearer how it is."""
        if log is None or (log == "off" and not wiring.get("log")):
            return wiring
        wiring = {key: value for key, value in (wiring or preset()).items() if key != "log"}
        if log != "off":
            wiring["log"] = log
            led = _LEDS.get(preset_for(self._facts.machine))
            if led and "led" not in self.written_wiring and led not in wired_pins(wiring):
                wiring.setdefault("led", led)
            if self._facts.runtime == "circuitpython":
                warn("CircuitPython can log only if a boot.py lets it write to its drive: see docs/start.md.")
        return self._to_write(wiring)

    def _to_write(self, wiring: Wiring) -> Wiring:
        old = self._read(_store.WIRING)
        self._plan.changes.pop(_store.WIRING, None)
        if old != wiring_bytes(wiring):
            self._plan.changes[_store.WIRING] = wiring_bytes(wiring)
            if old is not None:  # it may hold a calibration that exists nowhere else
                self._back_up(_store.WIRING, old)
        return wiring

    def _settle_program(self, program: bytes | None) -> None:
        plan, old = self._plan, self._read(programs.PROGRAM)
        name = _ENTRY_POINTS.get(self._facts.runtime)
        had = old is not None and (name is None or self._read(name) == programs.entry_point(name, True))
        plan.has_program = had if program is None else bool(program)
        if program and program != old:
            plan.changes[programs.PROGRAM] = program
            if old is not None and not had:
                self._back_up(programs.PROGRAM, old)
        elif had and not plan.has_program:
            plan.removals.append(programs.PROGRAM)

    def _nearest_preset(self) -> str:
        name = preset_for(self._facts.machine)
        if name is None:
            # The original ESP32's pins lead to the flash chip on some of its successors, or to nothing.
            name = "esp32-c3" if self._facts.chip.startswith("esp32") else "pico"
            warn(f"no preset is made for this board, so it gets `{name}`. Give your pins with --wiring FILE.")
        return name

    def _preset(self, name: str) -> Wiring:
        wiring = suited_preset(name, self._facts.runtime, self._facts.has_radio)
        lost_radio = "bluetooth" in preset(name) and "bluetooth" not in wiring
        changed = " with your changes" * bool(self.written_wiring.keys() - {"preset", "bluetooth"})
        self._plan.wiring_name = (
            f"preset {name}{changed}" + ", without Bluetooth, which is missing here" * lost_radio
        )
        return wiring

    def _settle_radio(self, wiring: Wiring, new_key: bool) -> None:
        if not wiring.get("bluetooth"):
            return
        if not self._facts.has_radio:
            warn('this board\'s Python has no Bluetooth, so take "bluetooth" out of its wiring.')
        elif self._facts.runtime == "micropython":
            self._plan.starts_radio = True
            self._free_ram_bytes = self._target.run(files, "free_ram_beside_radio")
        if _store.needs_key(wiring):
            self._plan.key = None if new_key else parse_key(self._read(_store.KEY) or b"")
            if self._plan.key is None:
                self._plan.key = secrets.token_bytes(KEY_BYTES)
                self._plan.changes[_store.KEY] = self._plan.key.hex().encode()

    def _installed_profile(self, replaced: bool) -> Profile | None:
        main = self._read(_store.PROFILE)
        profile = _whole_profile(main) or _whole_profile(self._read(_store.SPARE_PROFILE))
        if profile is None and main is not None:
            self._back_up(_store.PROFILE, main)
            if not replaced:
                self._plan.removals.append(_store.PROFILE)
                warn(
                    f"the board's {_store.PROFILE} is damaged or foreign, so the board will run without one."
                )
        return profile

    def _settle_code(self, wiring: Wiring, profile: Profile, plain: bool) -> None:
        if shadows := fingerprints(self._target, _SHADOWS):
            name = min(shadows).partition("/")[0]
            raise SurefootError(
                f"`{name}` on the board would be imported in place of lib/: rename or remove it."
            )
        built = firmware_files(self._facts, wiring, profile, {INSTALLED_TRIAL: Path(trial.__file__)}, plain)
        self._check_ram(profile, built)
        self._plan.firmware = [name for name in memory.staying(built) if name.startswith("surefoot_device.")]
        # The firmware first, since it rests the joints and says that a flash is unfinished.
        code = {f"lib/{path}": built[path] for path in sorted(built, reverse=True)}
        present = fingerprints(self._target, _LIBRARIES)
        self._present |= present
        changes = {path: data for path, data in code.items() if present.get(path) != fingerprint(data)}
        # Files of two builds must never meet, since one name means different things in each.
        self._plan.removals += sorted(path for path in present if path in changes or path not in code)
        self._plan.changes |= changes

    def _settle_entry_point(self, name: str) -> None:
        if name == "code.py" and (rival := self._read("code.txt")) is not None:  # CircuitPython prefers it
            self._back_up("code.txt", rival)
            self._plan.removals.append("code.txt")
        ours, old = programs.entry_point(name, self._plan.has_program), self._read(name) or b""
        if old == ours:
            return
        if not programs.is_ours(name, old):
            if b"surefoot_device" in old and not self._plan.has_program:
                warn(f"the board's {name} is your own and uses surefoot_device, so it was left as it is.")
                self._plan.runs_own_program = True
                return
            self._back_up(name, old)
        self._plan.changes[name] = ours

    def _settle_settings(self) -> None:
        old = self._read(settings.NAME) or b""
        if (new := settings.with_ours(old, self._facts)) != old:
            self._plan.changes[settings.NAME] = new
            if old.strip():
                self._back_up(settings.NAME, old)

    def _back_up(self, name: str, data: bytes) -> None:
        path = PurePosixPath(name)
        for number in itertools.count(1):
            backup = f"{path.stem}_old{number}{path.suffix}"
            found = fingerprints(self._target, [backup])
            if not found or found.get(backup) == fingerprint(data):
                self._plan.backups[backup] = data
                return

    def _check_ram(self, profile: Profile, code: dict[str, bytes]) -> None:
        """An estimate, so that the board is left as it is. Loading it on the board is the real test."""
        sections = {*profile, *(f"slope.{sensor}" for sensor in profile.get("slope", ()))}
        self._plan.models = [model for model in MODELS if model in sections]
        profile_bytes = len(memory.board_text(profile))
        needed_bytes = memory.needed_bytes(self._facts.runtime, code, profile)
        free_bytes = self._free_ram_bytes
        if free_bytes is not None and needed_bytes > free_bytes:
            raise NoRoom(
                f"the board has {free_bytes // 1000} kB of memory free, and this needs about "
                f"{needed_bytes // 1000} kB (the profile is {profile_bytes // 1000} kB). "
                "Nothing was changed. " + self._plan.less_memory
            )

    def _check_disk(self) -> None:
        plan = self._plan
        written = [
            len(data) for group in (plan.backups, plan.changes, plan.drafts) for data in group.values()
        ]
        written += 2 * [len(plan.drafts.get(PROFILE_DRAFT, b""))]  # the profile proper, and its spare
        freed = [self._present[path][0] for path in {*plan.removals, *plan.changes} if path in self._present]
        check_disk(self._facts, written, freed)

    def _read(self, name: str) -> bytes | None:
        return self._target.read(name) if name in self._present else None


def _whole_profile(data: bytes | None) -> Profile | None:
    try:
        return parse_profile((data or b"").decode())
    except (ProfileError, UnicodeError):
        return None
