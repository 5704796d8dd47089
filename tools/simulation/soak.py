"""A long simulated walk through the twin, with seeded random faults. Exits 1 if anything went wrong.

python -m tools.simulation.soak [--hours 8] [--seed 0] [--slope-from strain|imu|geometry]

It then runs `tools.core.evaluate_joints`, at three moments of the stride for each hour.
"""

import argparse
import gc
import sys
import warnings
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field, replace
from random import Random

import numpy as np

from surefoot._sample import IMU_CHANNELS
from surefoot_host._base.profiles import Profile
from surefoot_host._firmware.decoder import Decoder, request
from surefoot_host._firmware.messages import Report, StrideSeen
from surefoot_host._fitting.fit import fit
from surefoot_host._recordings.recording import Floats, Recording
from surefoot_host._replay.results import Row, stride_row
from surefoot_host._replay.run import replay
from surefoot_host._simulation.faults import KINDS, Injection, parse_fault
from surefoot_host._simulation.twin import LiveTwin
from surefoot_host._simulation.wearer import Leg, simulate_walk
from tools.core import evaluate_joints

# The faults that leave each source of slope without true readings for as long as they last.
KILLERS = {
    "strain": ("hx711-unplugged", "hx711-low", "hx711-floating", "hx711-slow", "bridge-railed"),
    "imu": ("i2c-error", "i2c-stuck", "imu-reset", "imu-clipping", "imu-frozen", "imu-axis-stuck"),
}
KILLERS["geometry"] = KILLERS["imu"]
CHANNELS = {"strain": ("strain",), "imu": IMU_CHANNELS, "geometry": IMU_CHANNELS}
KEPT_S = {
    "strain": 0.1,
    "imu": 0.85,
    "geometry": 0.85,
}  # a stall kills too, once it has outlasted the chip's FIFO
UNSEEN_S = 0.2  # an axis that is stuck for less cannot be told from one that rests
WRONG_DEG = 5.0
OVERLAP_S = 0.06  # a stride's ends are not known more closely
SAME_TOE_OFF_S = 0.2
LAP_S = 300
MEAN_PAUSE_S = 20.0
MEMORY_LOOKS = 40
MEMORY_SLACK_BYTES = 5000  # lines and the work on a stride come and go, by some 4 kB


@dataclass
class Outcome:
    injected: list[Injection]
    toe_offs_s: Floats  # as the source of slope times them when nothing is wrong
    lap_slopes_deg: Floats  # the truth, a hundred times a second
    strides: list[Row] = field(default_factory=list)
    reported: dict[str, int] = field(default_factory=dict)
    held_bytes: list[int] = field(default_factory=list)
    longest_unfed_s: float = 0.0

    @property
    def growth_bytes(self) -> int:
        """From the second quarter to the last. In the first, most kinds of fault are still new."""
        quarter = len(self.held_bytes) // 4
        return min(self.held_bytes[-quarter:]) - min(self.held_bytes[quarter : 2 * quarter])

    def trusted_while_dead(self, source: str) -> list[tuple[Injection, Row]]:
        trusted = [row for row in self.strides if row["slope_trusted"]]
        starts_s, ends_s = (self._sensed_s([row[key] for row in trusted]) for key in ("start_s", "end_s"))
        found = []
        for fault in self.injected:
            if fault.kind in (*KILLERS[source], "stall"):
                dead_s = fault.start_s + {"stall": KEPT_S[source], "imu-axis-stuck": UNSEEN_S}.get(
                    fault.kind, 0
                )
                shared_s = np.minimum(ends_s, fault.start_s + fault.length_s) - np.maximum(starts_s, dead_s)
                found += [(fault, trusted[index]) for index in np.flatnonzero(shared_s > OVERLAP_S)]
        return found

    def _sensed_s(self, times_s: list[float]) -> Floats:
        """A row's bounds are the IMU's, whichever sensor its slope was taken from, and a fault blurs them."""
        known_s, given_s = self.toe_offs_s, np.array(times_s)
        nearest_s = known_s[np.searchsorted((known_s[1:] + known_s[:-1]) / 2, given_s)]
        return np.where(np.abs(nearest_s - given_s) < SAME_TOE_OFF_S, nearest_s, given_s)

    def errors_deg(self) -> Floats:
        """How far each trusted slope is from all that the ground was, from its stride's start to its end."""
        errors = []
        for row in self.strides:
            if row["slope_trusted"]:
                rows = np.arange(round(100 * row["start_s"]), round(100 * row["end_s"]))
                truth_deg = self.lap_slopes_deg.take(rows, mode="wrap")
                errors.append(max(row["slope_deg"] - truth_deg.max(), truth_deg.min() - row["slope_deg"], 0))
        return np.array(errors)

    def problems(self, source: str) -> list[str]:
        found = [f"trusted during {fault}: {row}" for fault, row in self.trusted_while_dead(source)]
        if wrong := np.count_nonzero(self.errors_deg() > WRONG_DEG):
            found.append(f"{wrong} trusted slopes were wrong by over {WRONG_DEG:g} deg")
        if "software-error" in self.reported:
            found.append("the core raised an exception")
        if self.growth_bytes > MEMORY_SLACK_BYTES:
            found.append(f"the firmware's objects grew by {self.growth_bytes} bytes")
        if self.longest_unfed_s > 4:
            found.append("the watchdog would have reset the board")
        if sum(row["slope_trusted"] for row in self.strides) < len(self.toe_offs_s) / 2:
            found.append("most strides were untrusted, or never reported")
        return found


def profile_for(source: str) -> Profile:
    if source == "geometry":
        return {}
    walks = [simulate_walk([Leg(40, slope_deg=slope)], seed=seed) for seed, slope in enumerate((-6, 0, 6))]
    kept = ("slope_deg", *CHANNELS[source])
    walks = [
        replace(walk, columns={name: walk.columns[name] for name in kept}, terrain=None) for walk in walks
    ]
    with warnings.catch_warnings(action="ignore"):
        return fit(walks, report=False).profile


def long_walk(duration_s: float, random: Random, source: str) -> Recording:
    """A round of five minutes that starts and ends standing, over and over."""
    legs = [Leg((LAP_S - 10) / 10, slope_deg=random.uniform(-6, 6)) for _ in range(10)]
    lap = simulate_walk([Leg(5, speed_mps=0), *legs, Leg(5, speed_mps=0)], seed=100)
    rows = round(duration_s * 100)
    columns = {name: np.resize(lap.columns[name], rows) for name in ("slope_deg", *CHANNELS[source])}
    return Recording("soak", np.arange(rows) / 100, columns)


def toe_offs_s(walk: Recording, profile: Profile) -> Floats:
    lap = walk.between(0, LAP_S)
    with warnings.catch_warnings(action="ignore"):
        times_s = [
            row["time_s"] for row in replay(lap, profile, per="event", live=True) if row["event"] == "toe_off"
        ]
    return np.concatenate([np.array(times_s) + start_s for start_s in np.arange(0, walk.time_s[-1], LAP_S)])


def random_faults(duration_s: float, random: Random, source: str) -> list[str]:
    """At times that take no notice of each other, so that some overlap."""
    chips = ("hx711", "bridge") if source == "strain" else ("i2c", "imu")
    kinds = [kind for kind in KINDS if kind.startswith((*chips, "stall", "halts", "usb"))]
    faults, start_s = [], 0.0
    while (start_s := start_s + random.expovariate(1 / MEAN_PAUSE_S)) < duration_s:
        kind = random.choice(kinds)
        length_s = random.choice((0.08, 0.4, 1.5) if kind == "stall" else (0, 0.15, 0.5, 2, 10))
        faults.append(f"{kind}@{start_s:.3f}+{length_s}")
    return faults


def held_bytes(root: object) -> int:
    """The size of all that the core's and the firmware's own objects hold."""
    total, seen, waiting = 0, set(), [root]
    while waiting:
        thing = waiting.pop()
        if id(thing) in seen:
            continue
        seen.add(id(thing))
        total += sys.getsizeof(thing)
        ours = type(thing).__module__.partition(".")[0] in ("surefoot", "surefoot_device")
        if ours or isinstance(thing, dict | list | tuple | set):
            waiting += gc.get_referents(thing)
    return total


def soak(duration_s: float, seed: int = 0, source: str = "strain") -> Outcome:
    random = Random(seed)
    walk, faults = long_walk(duration_s, random, source), random_faults(duration_s, random, source)
    profile, decoder = profile_for(source), Decoder()
    outcome = Outcome(
        [parse_fault(fault) for fault in faults],
        toe_offs_s(walk, profile),
        walk.columns["slope_deg"][: LAP_S * 100],
    )
    with closing(LiveTwin(walk, profile, faults=faults)) as board:
        board.write(request("send", "events status"))
        for _ in range(MEMORY_LOOKS):
            board.advance(duration_s / MEMORY_LOOKS)
            outcome.held_bytes.append(held_bytes(board.loop))
            for message in decoder.feed(board.read()):
                if isinstance(message, StrideSeen):
                    outcome.strides.append(
                        stride_row("soak", board.origin_s + message.time_s, message.stride)
                    )
                elif isinstance(message, Report):
                    outcome.reported = message.content["faults"]
        outcome.longest_unfed_s = board.pico.longest_unfed_us / 1e6
    return outcome


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--slope-from", choices=KILLERS, default="strain")
    arguments = parser.parse_args()
    outcome = soak(arguments.hours * 3600, arguments.seed, arguments.slope_from)
    print(f"Injected {len(outcome.injected)}:", dict(Counter(fault.kind for fault in outcome.injected)))
    print("Reported:", outcome.reported)
    trusted = sum(row["slope_trusted"] for row in outcome.strides)
    print(f"Strides: {len(outcome.toe_offs_s)} walked, {len(outcome.strides)} reported, {trusted} trusted")
    print(f"Trusted while the sensor was dead: {len(outcome.trusted_while_dead(arguments.slope_from))}")
    print(f"The worst trusted slope was wrong by {outcome.errors_deg().max():.1f} deg")
    print(f"Memory: {outcome.held_bytes[-1]} bytes on CPython, grown by {outcome.growth_bytes}")
    joints = evaluate_joints.evaluate(seed=arguments.seed, moments=max(1, round(3 * arguments.hours)))
    evaluate_joints.show(joints)
    problems = outcome.problems(arguments.slope_from) + evaluate_joints.problems(joints)
    for problem in problems:
        print("PROBLEM:", problem)
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main())
