"""A knee for a wearer of 800 N, and the steps that lead it into each state."""

from surefoot import Pipeline, Sample
from surefoot._kernel import core

SECTION = {
    "source": "force",
    "force_sign": 1,
    "moment_sign": 1,
    "lowest_n": -300,
    "unloaded_n": 100,
    "contact_n": 200,
    "release_n": 300,
    "full_n": 350,
    "highest_n": 3000,
    "toe_moment": 50,
    "straight_deg": 15,
    "stop_deg": 0,
    "turn_deg": 3,
    "stance_hold": 0.3,
    "stance_per_dps": 0.01,
    "peak_deg": 60,
    "c_i": 0.6,
    "c_t": 0.01,
    "cushion": 0,
    "adapt_factor": 2,
}

# Each state, and the samples, force, moment and final angle that lead to it from the one before.
STRIDE = (
    ("stance_flexion", 20, 800, -10, 12),
    ("stance_extension", 10, 800, 80, 2),
    ("preswing", 4, 250, 40, 4),
    ("swing_flexion", 20, 0, 0, 64),
    ("swing_extension", 20, 0, 0, 4),
)


class Rig:
    def __init__(self, **changes):
        section = dict(SECTION)
        section.update(changes)
        self.knee = Pipeline({"knee": section})
        self.sample = Sample(10_000, knee_deg=2.0)
        self.terrain = None

    def update(self, sample):
        self.knee._analysis.underfoot = self.terrain
        self.knee._core[core.DESCENDING] = self.terrain in ("stairs_down", "slope_down")
        self.knee.update(sample)

    def run(self, count, force_n, moment_nm, end_deg=None):
        """Feed `count` samples with the angle moving evenly to `end_deg`. Gives the states that were seen."""
        sample = self.sample
        sample.force_n, sample.moment_nm = force_n, moment_nm
        if force_n is not None and moment_nm is not None:
            sample.front_n, sample.back_n = (force_n + moment_nm) / 2, (force_n - moment_nm) / 2
        seen = []
        for done in range(count):
            if end_deg is not None:
                sample.knee_deg += (end_deg - sample.knee_deg) / (count - done)
            self.update(sample)
            if seen[-1:] != [self.knee.knee_state]:
                seen.append(self.knee.knee_state)
        return seen

    def reach(self, state):
        for step in STRIDE:
            self.run(*step[1:])
            assert self.knee.knee_state == step[0], (self.knee.knee_state, step[0])
            if step[0] == state:
                break
        return self
