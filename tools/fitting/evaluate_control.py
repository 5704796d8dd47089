"""The figures of docs/control.md: ours beside the published methods.

python -m tools.fitting.evaluate_control [ankle] [knee] [network] [swing] [imu]
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from surefoot_host import fit, read_recording, replay
from surefoot_host._base.profiles import Profile
from surefoot_host._fitting.control.ankle import LAWS
from surefoot_host._fitting.control.report import timing_rows
from surefoot_host._fitting.control.thresholds import BRAKE_LAWS, load_thresholds, swing_peaks
from surefoot_host._fitting.control.trace import SWING_STATES, Trace, trace
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.twin.rows import rows_of
from surefoot_host._simulation.wearer import Leg as Stretch
from surefoot_host._simulation.wearer import Walker, Wearer, simulate_walk
from tools.core.evaluate_joints import FREE_STATES
from tools.fitting.simulated_shank import PACES, Leg, Shank, Swing
from tools.real_data import DATA

PROSTHESIS = DATA / "prosthesis" / "level.csv.gz"
_STANDING_S = 9.0
_CHANGE_S = 15.0
_PEOPLE = 8
ORTHOSIS = {
    "format": "surefoot-wiring",
    "version": 1,
    "channels": {"strain": {"chip": "hx711", "data": 2, "clock": 3}},
    "outputs": {"ankle": {"pin": 14}},
}


def only(recording: Recording, *names: str) -> Recording:
    return replace(recording, columns={name: recording.columns[name] for name in names})


def strain_walk(stretch: Stretch, wearer: Wearer, seed: int) -> Recording:
    return only(simulate_walk([stretch], seed=seed, wearer=wearer), "strain", "slope_deg")


def strain_profile(wearer: Wearer, duration_s: float = 90) -> Profile:
    """Fitted to the paper's protocol, with the ankle locked and no heel."""
    stretches = [
        Stretch(duration_s, slope_deg, speed_mps)
        for slope_deg in (0, 2.9, -2.9, 4.7, -4.7)
        for speed_mps in (0.5, 1.0)
    ]
    walks = [strain_walk(stretch, wearer, seed) for seed, stretch in enumerate(stretches)]
    profile: Profile = fit(walks, report=False).profile
    return profile


def closed_loop(profile: Profile, law: str, wearer: Wearer, change: Stretch, seed: int) -> Floats:
    """The hinge's angle in each stance from the change on, with the firmware driving it through its servo.

    The first is the stance that meets the change, before the controller can know of it.
    """
    walker = Walker([Stretch(_CHANGE_S), change], seed=seed, wearer=wearer)
    # The simulated wearer lands on the new ground from any swing that starts within 0.4 s of the change.
    first_off_s = min(time_s for time_s in walker.toe_offs_s if time_s >= _CHANGE_S - 0.4)
    angles_deg = []
    with closing(LiveTwin(walker, profile | {"ankle": LAWS[law]}, wiring=ORTHOSIS)) as board:
        for strike_s in walker.heel_strikes_s:
            if first_off_s < strike_s < walker.duration_s - 1:
                board.advance(strike_s + 0.3 - board.time_s)
                angles_deg.append(walker.ankle_deg)
    return np.array(angles_deg)


def strides_to_settle(angles_deg: Floats, goal_deg: float) -> float:
    near = np.flatnonzero(np.abs(angles_deg - goal_deg) <= 1)
    return float(near[0]) if len(near) else np.inf


def ankle() -> Iterator[str]:
    people = [(Wearer(seed=seed), strain_profile(Wearer(seed=seed))) for seed in range(_PEOPLE)]
    changes = {
        "5 deg up": Stretch(40, 5),
        "5 deg down": Stretch(40, -5),
        "3 deg heel": Stretch(40, heel_deg=3),
    }
    for name, change in changes.items():
        goal_deg = change.slope_deg - change.heel_deg
        for law in ("default", "paper"):
            runs = [
                closed_loop(profile, law, wearer, change, 100 + wearer.seed) for wearer, profile in people
            ]
            steady = [run[8:] for run in runs]
            yield (
                f"simulated, {name}, {law}: within 1 deg after "
                f"{[strides_to_settle(run, goal_deg) for run in runs]} strides; then moves "
                f"{np.abs(np.concatenate([np.diff(run) for run in steady])).mean():.2f} deg a stride, "
                f"error {np.sqrt(np.mean((np.concatenate(steady) - goal_deg) ** 2)):.2f} deg RMS"
            )
    for wedge_deg in (0.0, 2.9, 4.7):
        cells = []
        for slope_deg in (0.0, 2.9, 4.7):
            errors = np.concatenate([wedge(*person, slope_deg, wedge_deg) for person in people])
            cells.append(f"slope {slope_deg}: {errors.mean():+.1f} +- {errors.std():.1f}")
        yield f"simulated, estimated error on a {wedge_deg} deg wedge: {'; '.join(cells)}"


def wedge(wearer: Wearer, profile: Profile, slope_deg: float, wedge_deg: float) -> Floats:
    """The paper's last experiment: a locked ankle on a wedge, where the estimate should be slope - wedge."""
    walker = Walker([Stretch(20, slope_deg, heel_deg=wedge_deg)], seed=200, wearer=wearer)
    with closing(LiveTwin(walker, profile, wiring=ORTHOSIS | {"outputs": {}})) as board:
        rows = list(rows_of(board, board.signals.recording))
    return np.array([row["slope_deg"] for row in rows if row["slope_trusted"]])


def altered(log: Recording, *, rate_hz: float = 250, noisy: bool = False, zero_n: float = 0) -> Recording:
    time_s = np.arange(0, log.time_s[-1], 1 / rate_hz)
    columns = {name: np.interp(time_s, log.time_s, values) for name, values in log.columns.items()}
    columns["force_n"] += zero_n
    random = np.random.default_rng(0)
    for name, spread in (("force_n", 20), ("moment_nm", 2), ("knee_deg", 0.5)):
        columns[name] += noisy * random.normal(0, spread, len(time_s))
    return replace(log, time_s=time_s, columns=columns, terrain=None)


ALTERATIONS: dict[str, dict[str, Any]] = {
    "as recorded": {},
    "80 Hz": {"rate_hz": 80},
    "noise": {"noisy": True},
    "zero +40 N": {"zero_n": 40},
    "zero -40 N": {"zero_n": -40},
    "80 Hz, noise, +40 N": {"rate_hz": 80, "noisy": True, "zero_n": 40},
    "80 Hz, noise, -40 N": {"rate_hz": 80, "noisy": True, "zero_n": -40},
}


def first_half_profile(log: Recording) -> Profile:
    profile: Profile = fit([log.between(0, log.time_s[-1] / 2)], report=False).profile
    return profile


def knee_score(log: Recording, profile: Profile, alteration: dict[str, Any]) -> dict[str, int]:
    """What `replay` makes of the altered log, judged by the load as it was recorded."""
    walk = altered(log, **alteration)
    rows = list(replay([walk], profile, per="sample"))
    state, brake = (np.array([row[name] for row in rows]) for name in ("knee_state", "brake"))
    seen = Trace(walk, state, brake, brake == 1)
    loaded = np.interp(walk.time_s, log.time_s, log.columns["force_n"]) > 350
    peak_rows = np.searchsorted(walk.time_s, swing_peaks(log))
    return {
        "swings found": int(np.isin(state[peak_rows], SWING_STATES).sum()),
        "swings entered": len(seen.starts_s(*SWING_STATES)),
        "preswings": len(seen.starts_s("preswing")),
        "free samples above 350 N": int((loaded & np.isin(state, FREE_STATES)).sum()),
        "free samples standing": int(np.isin(state[walk.time_s < _STANDING_S], FREE_STATES).sum()),
        "state changes": int((state[1:] != state[:-1]).sum()),
    }


def knee() -> Iterator[str]:
    log = read_recording(PROSTHESIS)
    profile = first_half_profile(log)
    for name, alteration in ALTERATIONS.items():
        yield f"prosthesis/level, {name}: {knee_score(log, profile, alteration)}"


def network() -> Iterator[str]:
    yield f"prosthesis/level: {fit([PROSTHESIS], report=False).profile['validation']['knee']['network']}"


def simulated_swings(method: str, paces: list[str], seed: int = 0) -> list[Swing]:
    section = {"source": "force", "force_sign": 1, "moment_sign": 1, "toe_moment": 50, "straight_deg": 20}
    section |= {"stop_deg": 0, "turn_deg": 3, **load_thresholds(0, Shank.weight_n), **BRAKE_LAWS[method]}
    leg = Leg(section, Shank(), seed=seed)
    return [leg.stride(PACES[pace]) for pace in paces]


def swing() -> Iterator[str]:
    for pace in PACES:
        for method in BRAKE_LAWS:
            swings = simulated_swings(method, [pace] * 55)
            peaks, ends = np.array([(each.peak_deg, each.end_deg) for each in swings[5:]]).T
            yield (
                f"simulated, {pace}, {method}: first peak {swings[0].peak_deg:.1f}; strides 6 to 55 peak at "
                f"{peaks.min():.1f} to {peaks.max():.1f} and end at {ends.min():.1f} to {ends.max():.1f}; "
                f"{sum(each.impact_dps > 0 for each in swings)} of 55 hit the stop"
            )
    swings = simulated_swings("default", ["slow"] * 10 + ["fast"] * 10)[10:]
    peaks_deg, hits = [round(each.peak_deg) for each in swings], sum(each.impact_dps > 0 for each in swings)
    yield f"simulated, from slow straight to fast: peaks {peaks_deg}; {hits} hit the stop"


def imu() -> Iterator[str]:
    walk = simulate_walk([Stretch(3, speed_mps=0), Stretch(45), Stretch(45, speed_mps=0.5)])
    section = fit([only(walk, "force_n", "moment_nm", "knee_deg")], report=False).profile["knee"]
    by_load, by_imu = trace(walk, section), trace(walk, section | {"source": "imu"})
    yield from (f"simulated, IMU later by: {row}" for row in timing_rows([by_load], [by_imu]))
    load = walk.columns["force_n"] / np.percentile(walk.columns["force_n"], 95)
    for name, each in (("load cells", by_load), ("IMU", by_imu)):
        yield f"simulated, {name}: free up to {load[np.isin(each.state, FREE_STATES)].max():.0%} of peak"
    counts = []
    for person in sorted((DATA / "slope_shank").iterdir()):
        walks = [read_recording(path) for path in sorted(person.iterdir())]
        inputs = [name for name in walks[0].columns if name != "slope_deg"]
        profile = fit([only(walks[0], *inputs)], report=False).profile
        counts += [trace(each, profile["knee"]).swings_found() for each in walks[1:]]
    yield "slope_shank, fitted on the level walk: {} of {} uphill swings found".format(
        *np.sum(counts, axis=0)
    )


PARTS: dict[str, Callable[[], Iterator[str]]] = {
    part.__name__: part for part in (ankle, knee, network, swing, imu)
}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        sys.exit(__doc__)
    warnings.simplefilter("ignore")
    for chosen in sys.argv[1:] or PARTS:
        for line in PARTS[chosen]():
            print(line, flush=True)
