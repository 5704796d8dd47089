"""Which modules one board needs for one wiring and one profile, and the files made of them."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from surefoot_device._store import needs_key
from surefoot_host._base.profiles import Profile
from surefoot_host._firmware import sources
from surefoot_host._firmware.building import build
from surefoot_host._firmware.facts import Facts

_KERNEL = re.compile(r'fastest\("(\w+)"\)')


def needed_modules(facts: Facts, wiring: dict[str, Any], profile: Profile) -> dict[str, Path]:
    """All that the firmware can import, less what the tables below rule out."""
    used = _used_by_runtime(facts.runtime) | _used_by_wiring(wiring) | _used_by_stages(wiring, profile)
    roots = ["surefoot_device", *(["surefoot._known"] if "slope" in profile else [])]
    return _reached(roots, used, _kinds(facts))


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
    modules |= _reached(list(scripts), dict.fromkeys(sources.PACKAGES, False), _kinds(facts), known)
    if plain:
        modules = {name: path for name, path in modules.items() if not name.endswith(("_viper", "_ulab"))}
    stages = [name for name, is_used in _used_by_stages(wiring, profile).items() if is_used]
    return build(modules, _roots(modules, scripts), facts.mpy_format, together=stages, plain=plain)


def script_files(scripts: Mapping[str, Path], mpy_format: int, plain: bool = False) -> dict[str, bytes]:
    """These modules, such as tests, with all that they may import."""
    modules = _reached(list(scripts), {}, ["plain", "ulab", "viper"], sources.all_modules() | dict(scripts))
    return build(modules, _roots(modules, scripts), mpy_format, plain=plain)


def _roots(modules: Mapping[str, Path], scripts: Mapping[str, Path]) -> list[str]:
    return [name for name in modules if name in (*sources.PACKAGES, *scripts) or "._fast" in name]


def _kinds(facts: Facts) -> list[str]:
    return ["plain", *["ulab"] * facts.has_ulab, *["viper"] * (facts.runtime == "micropython")]


def micropython_modules() -> dict[str, Path]:
    """What any MicroPython board could need, whatever its wiring and profile."""
    return _reached(["surefoot_device"], _used_by_runtime("micropython"), ["plain", "ulab", "viper"])


def _reached(
    roots: list[str], used: dict[str, bool], kinds: list[str], known: Mapping[str, Path] | None = None
) -> dict[str, Path]:
    """What the roots import, with these kinds of each kernel that they ask `fastest` for."""
    modules, unused = known or sources.all_modules(), [name for name in used if not used[name]]
    needed = sources.imported_by(roots, modules, unused)
    kernels = {kernel for name in needed for kernel in _KERNEL.findall(modules[name].read_text("utf-8"))}
    back_ends = [f"surefoot._fast.{kernel}_{kind}" for kernel in kernels for kind in kinds]
    needed |= sources.imported_by(back_ends, modules, unused)
    return {name: modules[name] for name in sorted(needed)}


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
        "surefoot_device._link.ble": bool(wiring.get("bluetooth")),
        "surefoot_device._link.ble_key": needs_key(wiring),
        "surefoot_device._outputs": "outputs" in wiring,
    }


def _used_by_stages(wiring: dict[str, Any], profile: Profile) -> dict[str, bool]:
    slope = profile.get("slope", {})
    imu = "imu" in wiring or "imu" in slope or "terrain" in profile

    def by_default(section: dict[str, Any]) -> bool:
        return bool(section.get("method", "default") == "default")

    return {
        "surefoot._control.ankle": "ankle" in profile,
        "surefoot._control.knee": "knee" in profile,
        "surefoot._gait.imu": imu,
        "surefoot._gait.load": not {"heel_n", "toe_n"}.isdisjoint(wiring.get("channels", {})),
        "surefoot._gait.strain": "strain" in slope,
        "surefoot._ground.features": "terrain" in profile,
        "surefoot._ground.features_v1": profile.get("terrain", {}).get("features") == "motion",
        "surefoot._ground.geometry": imu,
        "surefoot._ground.network": "terrain" in profile,
        "surefoot._ground.shape": any(by_default(section) for section in slope.values()),
        "surefoot._ground.terrain": "terrain" in profile,
        "surefoot._imu": imu,
        "surefoot._motion.mounting": imu or "network" in profile.get("knee", {}),
        "surefoot._motion.tracker": imu,
        "surefoot._papers.sigurthorsson_brake": "network" in profile.get("knee", {}),
        "surefoot._papers.sigurthorsson_phases": not by_default(profile.get("phases", {})),
        "surefoot._papers.sigurthorsson_terrain": profile.get("terrain", {}).get("features") == "thesis",
        "surefoot._papers.svensson": not by_default(slope.get("strain", {})),
        "surefoot._papers.woo": not by_default(profile.get("angle", {})),
    }
