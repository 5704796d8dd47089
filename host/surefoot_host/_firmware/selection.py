"""Which modules one board needs for one wiring and one profile, and the files made of them."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from surefoot_device._store import needs_key
from surefoot_host._base.profiles import Profile
from surefoot_host._firmware import sources
from surefoot_host._firmware.building import build, processor_of
from surefoot_host._firmware.facts import Facts

_POINTS, _ULAB = "surefoot._ground.points", "surefoot._ground.points_ulab"


def needed_modules(facts: Facts, wiring: dict[str, Any], profile: Profile) -> dict[str, Path]:
    """All that the firmware can import, less what the tables below rule out."""
    roots = ["surefoot_device", *(["surefoot_device._known"] if "slope" in profile else [])]
    return _reached(roots, _used(facts, wiring, profile))


def firmware_files(
    facts: Facts,
    wiring: dict[str, Any],
    profile: Profile,
    scripts: Mapping[str, Path] | None = None,
    plain: bool = False,
) -> dict[str, bytes]:
    """What `flash` copies to lib/. `scripts` are further modules, which may use private names."""
    scripts = scripts or {}
    modules, known = needed_modules(facts, wiring, profile), sources.all_modules() | dict(scripts)
    modules |= _reached(list(scripts), dict.fromkeys(sources.PACKAGES, False), known)
    if "surefoot._ground.shape" in modules:
        # ulab is for a board with no machine code, and the kernel's sums are for one that then lacks it.
        has_machine_code = facts.runtime == "micropython" and processor_of(facts.mpy_format)
        modules |= _reached([_POINTS, _ULAB], dict.fromkeys(sources.PACKAGES, False))
        if plain or has_machine_code or not facts.has_ulab:
            del modules[_ULAB]
    stages = [name for name, is_used in _used_by_stages(wiring, profile).items() if is_used]
    hollow = [name for name, is_used in _used_by_kernel(wiring, profile).items() if not is_used]
    return build(
        modules, _roots(modules, scripts), facts.mpy_format, together=stages, hollow=hollow, plain=plain
    )


def script_files(scripts: Mapping[str, Path], mpy_format: int, plain: bool = False) -> dict[str, bytes]:
    """These modules, such as tests, with all that they may import."""
    modules = _reached(list(scripts), {}, sources.all_modules() | dict(scripts))
    return build(modules, _roots(modules, scripts), mpy_format, plain=plain)


def _roots(modules: Mapping[str, Path], scripts: Mapping[str, Path]) -> list[str]:
    return [name for name in modules if name in (*sources.PACKAGES, *scripts)]


def micropython_modules() -> dict[str, Path]:
    """What any MicroPython board could need, whatever its wiring and profile."""
    return _reached(["surefoot_device"], _used_by_runtime("micropython"))


def _reached(
    roots: list[str], used: dict[str, bool], known: Mapping[str, Path] | None = None
) -> dict[str, Path]:
    modules, unused = known or sources.all_modules(), [name for name in used if not used[name]]
    return {name: modules[name] for name in sorted(sources.imported_by(roots, modules, unused))}


def _used(facts: Facts, wiring: dict[str, Any], profile: Profile) -> dict[str, bool]:
    return _used_by_runtime(facts.runtime) | _used_by_wiring(wiring) | _used_by_stages(wiring, profile)


def _used_by_runtime(runtime: str) -> dict[str, bool]:
    micropython = runtime == "micropython"
    return {
        "surefoot_device._board.on_blinka": False,
        "surefoot_device._board.on_circuitpython": not micropython,
        "surefoot_device._board.on_micropython": micropython,
        "surefoot_device._link.ble_circuitpython": not micropython,
        "surefoot_device._link.ble_micropython": micropython,
    }


def _used_by_wiring(wiring: dict[str, Any]) -> dict[str, bool]:
    chips = {channel["chip"] for channel in wiring.get("channels", {}).values()}
    return {
        **{f"surefoot_device._drivers.{chip}": chip in chips for chip in ("adc", "hx711", "nau7802")},
        "surefoot_device._drivers.imu": "imu" in wiring,
        "surefoot_device._led": "led" in wiring,
        "surefoot_device._link.stride_log": wiring.get("log") == "strides",
        "surefoot_device._link.ble": bool(wiring.get("bluetooth")),
        "surefoot_device._link.ble_key": needs_key(wiring),
        "surefoot_device._outputs": "outputs" in wiring,
    }


def _by_default(section: dict[str, Any]) -> bool:
    return bool(section.get("method", "default") == "default")


def _has_imu(wiring: dict[str, Any], profile: Profile) -> bool:
    return "imu" in wiring or "imu" in profile.get("slope", {}) or "terrain" in profile


def _used_by_stages(wiring: dict[str, Any], profile: Profile) -> dict[str, bool]:
    slope, features = profile.get("slope", {}), profile.get("terrain", {}).get("features")
    return {
        "surefoot._control.ankle": "ankle" in profile,
        "surefoot._control.knee": "knee" in profile,
        "surefoot._ground.features": "terrain" in profile,
        "surefoot._ground.features_v1": features == "motion",
        "surefoot._ground.geometry": _has_imu(wiring, profile),
        "surefoot._ground.network": "terrain" in profile,
        "surefoot._ground.shape": any(_by_default(section) for section in slope.values()),
        "surefoot._ground.terrain": "terrain" in profile,
        "surefoot._papers.sigurthorsson_brake": "network" in profile.get("knee", {}),
        "surefoot._papers.sigurthorsson_terrain": features == "thesis",
        "surefoot._papers.svensson": not _by_default(slope.get("strain", {})),
        "surefoot._papers.woo": not _by_default(profile.get("angle", {})),
        "surefoot._sensors.imu": _has_imu(wiring, profile),
        "surefoot._sensors.strain": "strain" in slope,
    }


def _used_by_kernel(wiring: dict[str, Any], profile: Profile) -> dict[str, bool]:
    """Its step imports all of these, whether or not it will call them."""
    imu, paper = _has_imu(wiring, profile), not _by_default(profile.get("phases", {}))
    source = profile.get("knee", {}).get("source")
    return {
        "surefoot._kernel.ankle": "ankle" in profile,
        "surefoot._kernel.flight": imu and ("ankle" in profile or "knee" in profile),
        "surefoot._kernel.foot": not {"heel_n", "toe_n"}.isdisjoint(wiring.get("channels", {})),
        "surefoot._kernel.imu_phases": imu and not paper,
        "surefoot._kernel.imu_support": source == "imu",
        "surefoot._kernel.knee": "knee" in profile,
        "surefoot._kernel.load_cells": source not in (None, "imu"),
        "surefoot._kernel.strain": "strain" in profile.get("slope", {}),
        "surefoot._kernel.paper_phases": imu and paper,
        **dict.fromkeys((f"surefoot._kernel.{name}" for name in ("health", "imu", "tracker")), imu),
    }
